"""The memory of a server that `deploy` has set up: Caddy, the web workers and the jobs.

It is the sum of their proportional set sizes (PSS), in which a shared page counts once. It needs
Linux and Caddy. Other processes that use the same libraries lower it, so an upper bound is added.
"""

import shutil
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path

import psutil
from django.contrib.auth import get_user_model
from django.urls import reverse

from benchmarks.support import scratch_site  # noqa: F401
from benchmarks.support.crowd import visit_at_once
from benchmarks.support.growing import multiply
from benchmarks.support.measure import report
from chordjury.deploy import config_files, layout
from harmonizers.io.home import home
from survey.models import Job
from tests.queue import fetched
from tests.servers import Server, free_port, serving
from tests.studies import make_study, simulate
from tests.tls import certificate
from tests.visitors import WebVisitor

CROWD = 200
SIMULATED, STORED = 200, 2_000
# Of 1 GB, the kernel, systemd and sshd need the rest.
MOST_MEGABYTES = 800


def _caddy(port: int, upstream: int) -> Server:
    """With deploy's own lines, and a certificate that it need ask nobody for."""
    key, signed = certificate(home())
    options = f"admin off\nauto_https off\nocsp_stapling off\n{config_files.CADDY_OPTIONS}"
    site = config_files.caddy_proxy(f"https://127.0.0.1:{port}", upstream).removesuffix("}\n")
    file = home() / "Caddyfile"
    file.write_text(f"{{\n{options}}}\n{site}bind 127.0.0.1\ntls {signed} {key}\n}}\n")
    folders = dict.fromkeys(("XDG_CONFIG_HOME", "XDG_DATA_HOME"), home())
    return Server(["caddy", "run", "--config", file], port, home() / "caddy.log", **folders)


def _browser(site: str) -> WebVisitor:
    visitor = WebVisitor(Origin=site)
    visitor.verify = visitor.session.verify = str(home() / "example.org.pem")
    return visitor


def _crowd(site: str) -> None:
    causes, _ = visit_at_once(f"{site}/s/crowd/", CROWD, partial(_browser, site))
    for cause, count in causes.items():
        report(f"Visits that ended in {cause}", str(count), "none", False)


def _megabytes(servers: list[Server]) -> tuple[float, float]:
    """The PSS, and a bound that counts each process's libraries in full."""
    sizes = dict.fromkeys(("Pss:", "Pss_Anon:", "Rss:", "Anonymous:"), 0.0)
    for server in servers:
        first = psutil.Process(server.process.pid)
        for process in (first, *first.children(recursive=True)):
            with suppress(OSError), Path(f"/proc/{process.pid}/smaps_rollup").open() as lines:
                for name, size, *_ in map(str.split, lines):
                    if name in sizes:
                        sizes[name] += int(size) * 1024 / 1e6
    return sizes["Pss:"], sizes["Pss_Anon:"] + sizes["Rss:"] - sizes["Anonymous:"]


def _measure(name: str, servers: list[Server], *works: Callable[[], object]) -> None:
    samples: list[tuple[float, float]] = []
    with ThreadPoolExecutor() as pool:
        running = [pool.submit(work) for work in works]
        while not samples or not all(each.done() for each in running):
            samples.append(_megabytes(servers))
            time.sleep(0.1)
    for each in running:
        each.result()
    peak, bound = map(max, zip(*samples, strict=True))
    figure = f"{peak:,.0f} MB at most; {bound:,.0f} MB if no library were shared"
    report(name, figure, f"under {MOST_MEGABYTES} MB", peak < MOST_MEGABYTES)


def main() -> None:
    if not shutil.which("caddy"):
        raise SystemExit("This benchmark needs Caddy.")
    make_study(slug="crowd", melodies=100, seconds=18, signups_per_hour=10_000)
    study = make_study(slug="analysed", melodies=100, seconds=18)
    simulate(study, SIMULATED)
    get_user_model().objects.create_superuser("benchmark", password="only for this")
    site = f"https://127.0.0.1:{(port := free_port())}"
    with (
        serving(home(), workers=layout.WORKERS, CHORDJURY_URL=site) as server,
        _caddy(port, server.port) as caddy,
    ):
        servers, admin, crowd = [server, caddy], _browser(site), partial(_crowd, site)
        admin.get(f"{site}/admin/")
        admin.submit(username="benchmark", password="only for this")
        _measure("Idle", servers, partial(time.sleep, 5))
        _measure(f"{CROWD} visits at once", servers, crowd)
        address = f"{site}{reverse('analysis:report', args=[study.slug])}?simulated=1"
        multiply(study, STORED // SIMULATED)
        making = partial(fetched, admin, address)
        for name, works in {"": [making], " during that crowd": [making, crowd]}.items():
            Job.objects.all().delete()  # or the last report would be offered again
            _measure(f"A report of {STORED:,} participants{name}", servers, *works)


if __name__ == "__main__":
    main()

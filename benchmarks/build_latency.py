"""How long an answer takes while the server builds a study, beside the same server when idle.

An answer is a posted trial and the page that follows it. Each round uploads other music, so that
no clip is there already.
"""

import statistics
import tempfile
from collections.abc import Callable
from pathlib import Path

from django.contrib.auth import get_user_model

from benchmarks.answers import at_first_trial
from benchmarks.support.clients import answer_all
from benchmarks.support.measure import report, spread
from harmonizers.io.home import home
from survey.models import Job, Study
from tests.own_files import TUNES, version
from tests.queue import waited_for
from tests.servers import serving
from tests.studies import make_study
from tests.survey.editor.making import zipped
from tests.visitors import WebVisitor

ROUNDS, CLIENTS, AT_ONCE = 3, 2, 8
MELODIES, SYSTEMS, BARS = 50, 4, 16


def _upload(admin: WebVisitor, site: str, round_: int) -> str:
    """Returns the address of the page that builds it."""
    with tempfile.TemporaryDirectory() as folder:
        for melody in range(MELODIES):
            for system in range(SYSTEMS):
                path = Path(folder, f"tune{melody}", f"system{system}.mid")
                tempo = 80 + melody + round_ / ROUNDS
                version(path, melody % len(TUNES), system, bpm=tempo, bars=BARS)
        files = {"zip": (f"round{round_}.zip", zipped(Path(folder)))}
    form = admin.get(f"{site}/admin/builder/upload/")
    fields = form.hidden | {"pattern": "{melody}/{system}.mid"}
    job = admin.session.post(form.url, fields, files=files).url
    return waited_for(admin, job).url.replace("music", "build")


def _latencies(study: Study, port: int, go_on: Callable[[int], bool]) -> list[float]:
    latencies: list[float] = []
    while go_on(len(latencies)):
        latencies += answer_all(port, at_first_trial(study, AT_ONCE), CLIENTS)
    return latencies


def _round(study: Study, port: int, admin: WebVisitor, page: str) -> tuple[list[float], ...]:
    admin.post(page, admin.page.hidden)
    building = Job.objects.filter(stage__in=Job.UNDER_WAY)
    busy = _latencies(study, port, lambda _: building.exists())
    if Job.objects.exclude(stage=Job.Stage.DONE).exists():
        raise SystemExit("The build did not succeed.")
    return _latencies(study, port, lambda count: count < min(len(busy), 500)), busy


def main() -> None:
    study, admin = make_study(melodies=100), WebVisitor()
    get_user_model().objects.create_superuser("benchmark", password="only for this")
    with serving(home()) as server:
        admin.get(f"{server.url}/admin/")
        admin.submit(username="benchmark", password="only for this")
        _latencies(study, server.port, lambda count: count < 100)  # to warm the server up
        rounds = [
            _round(study, server.port, admin, _upload(admin, server.url, number))
            for number in range(ROUNDS)
        ]
    measures: dict[str, Callable[[list[float]], float]] = {
        "Median": statistics.median,
        "95th percentile": lambda times: statistics.quantiles(times, n=20)[-1],
        "Slowest": max,
    }
    for name, measure in measures.items():
        idle, busy = ([1000 * measure(each) for each in side] for side in zip(*rounds, strict=True))
        ratios = [during / before for before, during in zip(idle, busy, strict=True)]
        times = f"idle {spread(idle, ' ms')}, building {spread(busy, ' ms')}"
        report(f"{name} answer during a build", f"{spread(ratios, 'x')}; {times}")
    report("Answers during the builds, none refused", f"{sum(len(busy) for _, busy in rounds):,}")


if __name__ == "__main__":
    main()

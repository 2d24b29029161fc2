"""Serving through a tunnel, until Ctrl-C.

There are two web servers. The tunnel leads to one that has no admin, on a port of its own.
So whether a request is local depends on its port, and on nothing that a visitor can send.
"""

import signal
import socket
import subprocess
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TextIO

from django.conf import settings
from django.db import connections

from chordjury import addresses, server
from chordjury.addresses import LOOPBACK
from chordjury.share.terminal_qr import print_qr
from chordjury.share.tunnel import Tunnel, free_port
from chordjury.site_check import as_text, check_site
from harmonizers.errors import InputError
from harmonizers.io.progress import note
from survey.jobs import processes

SECONDS_FOR_A_NEW_NAME, SECONDS_BETWEEN_TRIES = 120, 3
STOPPED = "The link no longer works. All answers so far are saved. Run serve --share again."


def share(tunnel: Tunnel, port: int, workers: int, with_admin: bool, output: TextIO) -> None:
    if settings.PUBLIC_URL:
        note("--share sets its own address and proxies. CHORDJURY_URL is ignored.")
    # A shell's background job inherits an ignored SIGINT, which the web servers would obey alone.
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.default_int_handler)
    with suppress(KeyboardInterrupt), ExitStack() as running:
        running.enter_context(server.reserved(LOOPBACK, port))
        public_port = free_port()
        note(f"Starting {tunnel.name} ...")
        url = running.enter_context(tunnel.open_to(public_port))
        running.enter_context(server.upkeep())
        shared = {"SHARED_URL": url, "SHARES_ADMIN": "1" if with_admin else "", "HOSTS": ""}
        servers = [
            running.enter_context(
                _web_server(public_port, workers, URL=url, PROXIES="1", **shared)
            ),
            running.enter_context(_web_server(port, 1, URL="", PROXIES="0", **shared)),
        ]
        running.callback(tunnel.close)  # first, since the servers take a moment to stop
        _wait_for_ports([public_port, port], servers)
        links = addresses.study_links(url)
        addresses.note_missing_account()
        connections.close_all()
        _announce(tunnel, links, port, with_admin, output)
        checked = links[0].url if links else url
        threading.Thread(target=_check, args=[checked, output], daemon=True).start()
        _watch(tunnel, servers)
    note("Stopped. The link no longer works.")


@contextmanager
def _web_server(port: int, workers: int, **variables: str) -> Iterator["subprocess.Popen[bytes]"]:
    environment = {f"CHORDJURY_{name}": value for name, value in variables.items()}
    process = processes.launch(f"{__name__}:web_main", str(port), str(workers), **environment)
    try:
        yield process
    finally:
        family = processes.descendants(process.pid) if process.poll() is None else []
        process.terminate()
        with suppress(subprocess.TimeoutExpired):
            process.wait(server.SECONDS_TO_STOP + 2)
        processes.end(process, family)


def web_main(port: str, workers: str) -> None:
    server.run_web_workers(LOOPBACK, int(port), int(workers))


def _wait_for_ports(ports: list[int], servers: list["subprocess.Popen[bytes]"]) -> None:
    for port, process in zip(ports, servers, strict=True):
        while process.poll() is None:
            with suppress(OSError), socket.create_connection((LOOPBACK, port), 1):
                break
            time.sleep(0.1)
        else:
            raise InputError("The web server did not start. The lines above say why.")


def _announce(
    tunnel: Tunnel, links: list[addresses.StudyLink], port: int, with_admin: bool, output: TextIO
) -> None:
    for link in links:
        print(f"\n{link}", file=output)
        print_qr(link.url, output)
    lines = [""]
    if not links:
        lines.append(f"No study is open. Once one is, its link is {tunnel.url}/s/SLUG/")
    lines.append(f"Admin, on this computer: http://{LOOPBACK}:{port}/admin/")
    if with_admin:
        lines.append(f"Admin, for anybody with a password: {tunnel.url}/admin/")
    lines += [
        "The link ends when this computer sleeps or goes offline, and when you press Ctrl-C.",
        tunnel.terms,
        "\nChecking the link. A new name can take a minute or two to work ...",
    ]
    print("\n".join(lines), file=output, flush=True)


def _check(url: str, output: TextIO) -> None:
    deadline = time.monotonic() + SECONDS_FOR_A_NEW_NAME
    while True:
        # Also before the first try: resolvers remember for a while that a name was not found.
        time.sleep(SECONDS_BETWEEN_TRIES)
        try:
            checks = check_site(url)
        except InputError as error:
            print(f"The link was not checked. {error}", file=output, flush=True)
            return
        is_reached = any(check.name == "site" and check.passed for check in checks)
        if is_reached or time.monotonic() > deadline:
            break
    verdict = "Serving."
    if any(check.failed for check in checks):
        verdict = f"Still serving, but listeners may not get through. Try: check_site {url}"
    print(f"{as_text(checks)}\n{verdict}", file=output, flush=True)


def _watch(tunnel: Tunnel, servers: list["subprocess.Popen[bytes]"]) -> None:
    was_connected = True
    while True:
        time.sleep(1)
        is_connected = tunnel.is_connected()
        if (status := tunnel.process.poll()) is not None:
            raise InputError(f"{tunnel.name} has ended, with status {status}. {STOPPED}")
        if any(each.poll() is not None for each in servers):
            raise InputError(f"The web server has ended. {STOPPED}")
        if is_connected and not was_connected:
            note(f"{tunnel.name} is connected again.")
        elif was_connected and not is_connected:
            note(f"{tunnel.name} has lost its connection. The link is down while it tries again.")
        was_connected = is_connected

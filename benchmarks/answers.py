"""Answers stored per second, beside oTree and beside a bare Django view.

An answer is a posted trial and the page that follows it. Every site commits each one to SQLite
with `synchronous=FULL`, and the 16 clients share the machine with the server. oTree serves from one
process and does not choose a write-ahead log, so we also run with one worker, and it with that log.
"""

import shutil
import sqlite3
import statistics
import subprocess
import sys
from collections.abc import Callable
from contextlib import ExitStack, closing
from functools import partial
from operator import truediv
from pathlib import Path
from typing import Any, NamedTuple

import requests
from django.db import transaction
from django.utils import timezone

from benchmarks.support import scratch_site  # noqa: F401
from benchmarks.support.clients import TRIALS, answer_all
from benchmarks.support.measure import report, seconds, spread
from chordjury.data_folder import DATABASE_FILE
from chordjury.gateway import LISTENER_THREADS as THREADS
from harmonizers.io.home import home
from survey import save_step
from survey.assignment import enrolment
from survey.models import Study, Trial
from tests.servers import ROOT, Server, free_port, serving
from tests.studies import make_study

OTREE = "otree==6.0.15"
# oTree pins libraries of its own, so it gets its own environment.
OTREE_ENVIRONMENT = ROOT / ".venv-otree"
CLIENTS, PARTICIPANTS, ROUNDS = 16, 160, 3


@transaction.atomic
def at_first_trial(study: Study, participants: int) -> list[str]:
    people = [enrolment.join(study) for _ in range(participants)]
    for person in people:
        save_step.save_questions(person, {}, {}, timezone.now())
        save_step.save_volume(person, timezone.now())
    return [person.visit_path() for person in people]


def _otree_server(name: str, journal_mode: str = "") -> Server:
    programs = OTREE_ENVIRONMENT / "bin"
    if not (programs / "otree").exists():
        subprocess.run([sys.executable, "-m", "venv", OTREE_ENVIRONMENT], check=True)
        subprocess.run([programs / "pip", "install", "--quiet", OTREE], check=True)
    site = shutil.copytree(Path(__file__).parent / "peers" / "otree_site", home() / name)
    (site / "_static").mkdir()
    if journal_mode:
        _stored(site / "db.sqlite3", f"PRAGMA journal_mode={journal_mode}")
    port = free_port()
    command = [programs / "otree", "prodserver", f"127.0.0.1:{port}"]
    return Server(command, port, site / "log", site, OTREE_PRODUCTION=1, PATH=programs)


def _otree_at_first_trial(url: str, participants: int) -> list[str]:
    with requests.Session() as web:
        web.trust_env = False
        wanted: dict[str, Any] = {
            "session_config_name": "listening",
            "num_participants": participants,
        }
        code = web.post(f"{url}/api/sessions", json=wanted).json()["code"]
        people = web.post(f"{url}/api/get_session/{code}", json={}).json()["participants"]
        pages = [web.get(f"{url}/InitializeParticipant/{each['code']}") for each in people]
    return [page.url.removeprefix(url) for page in pages]


def _bare_server() -> Server:
    port = free_port()
    options = f"--interface wsgi --workers 2 --blocking-threads {THREADS} --port {port}"
    command = [
        sys.executable,
        "-m",
        "granian",
        *options.split(),
        "benchmarks.peers.bare_django:application",
    ]
    return Server(command, port, home() / "bare.log", ROOT, DJANGO_SETTINGS_MODULE="")


class Site(NamedTuple):
    server: Server
    first_pages: Callable[[int], list[str]]
    database: Path

    def rate(self, participants: int) -> float:
        pages = self.first_pages(participants)
        return TRIALS * len(pages) / seconds(lambda: answer_all(self.server.port, pages, CLIENTS))


def _stored(database: Path, query: str) -> Any:
    with closing(sqlite3.connect(database)) as connection:
        return connection.execute(query).fetchone()[0]


def _sites(running: ExitStack) -> dict[str, Site]:
    ours, database = partial(at_first_trial, make_study(melodies=100)), home() / DATABASE_FILE

    def otree(name: str, journal_mode: str = "") -> Site:
        server = running.enter_context(_otree_server(name, journal_mode))
        first_pages = partial(_otree_at_first_trial, server.url)
        return Site(server, first_pages, home() / name / "db.sqlite3")

    return {
        "ours, 2 workers": Site(running.enter_context(serving(home())), ours, database),
        "oTree as it comes": otree("otree"),
        "ours, 1 worker": Site(running.enter_context(serving(home(), workers=1)), ours, database),
        "oTree with our journal mode": otree("otree-wal", "WAL"),
        "bare Django, 2 workers": Site(
            running.enter_context(_bare_server()), lambda count: ["/"] * count, database
        ),
    }


def _check_all_were_stored(sites: list[Site]) -> None:
    sent = (CLIENTS + ROUNDS * PARTICIPANTS) * TRIALS
    query = "SELECT count(winner_overall) FROM listening_player"
    theirs = [_stored(site.database, query) for site in sites]
    ours = Trial.objects.exclude(answered_at=None).count()
    if ours != 2 * sent or theirs != [sent, sent]:
        raise SystemExit(f"Sent {sent} answers to each site. We stored {ours}, and oTree {theirs}.")


def main() -> None:
    with ExitStack() as running:
        sites = _sites(running)
        for site in sites.values():
            site.rate(CLIENTS)  # to warm it up
        rounds = [[site.rate(PARTICIPANTS) for site in sites.values()] for _ in range(ROUNDS)]
    _check_all_were_stored([site for name, site in sites.items() if "oTree" in name])
    rates = dict(zip(sites, zip(*rounds, strict=True), strict=True))
    for name, site in sites.items():
        journal = _stored(site.database, "PRAGMA journal_mode")
        report(f"Answers a second, {name}, journal mode {journal}", spread(rates[name]))
    ours, otree, ours_alone, otree_with_log, bare = rates.values()
    ratios = list(map(truediv, ours, otree))
    report("Each as it comes", spread(ratios, "x"), "5x", statistics.median(ratios) >= 5)
    alike = list(map(truediv, ours_alone, otree_with_log))
    report("One process each, and one journal mode", spread(alike, "x"))
    report("Beside bare Django", spread(list(map(truediv, ours, bare)), "x"))


if __name__ == "__main__":
    main()

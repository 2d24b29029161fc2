"""Answers stored per second, beside oTree and beside a bare Django view.

An answer is a posted trial and the page that follows it. All three sites commit each one to
SQLite with `synchronous=FULL`, and the 16 clients share the machine with the server.
"""

import shutil
import sqlite3
import statistics
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import requests
from django.db import transaction
from django.utils import timezone

from benchmarks.support import scratch_site  # noqa: F401
from benchmarks.support.clients import TRIALS, answer_all
from benchmarks.support.measure import report, seconds, spread
from chordjury.worker import THREADS
from harmonizers.io.home import home
from survey import saving
from survey.assignment import enrolment
from survey.models import Study, Trial
from tests.servers import ROOT, Server, free_port, serving
from tests.studies import make_study

OTREE = "otree==6.0.15"
# oTree pins libraries of its own, so it gets its own environment.
OTREE_ENVIRONMENT = ROOT / ".venv-otree"
CLIENTS, PARTICIPANTS, ROUNDS = 16, 320, 5


@transaction.atomic
def at_first_trial(study: Study, participants: int) -> list[str]:
    people = [enrolment.join(study) for _ in range(participants)]
    for person in people:
        saving.save_questions(person, {}, {}, timezone.now())
        saving.save_volume(person, timezone.now())
    return [person.visit_path() for person in people]


def _otree_server() -> Server:
    programs = OTREE_ENVIRONMENT / "bin"
    if not (programs / "otree").exists():
        subprocess.run([sys.executable, "-m", "venv", OTREE_ENVIRONMENT], check=True)
        subprocess.run([programs / "pip", "install", "--quiet", OTREE], check=True)
    site = shutil.copytree(Path(__file__).parent / "peers" / "otree_site", home() / "otree")
    (site / "_static").mkdir()
    port = free_port()
    command = [programs / "otree", "prodserver", f"127.0.0.1:{port}"]
    return Server(command, port, home() / "otree.log", site, OTREE_PRODUCTION=1, PATH=programs)


def _otree_at_first_trial(url: str) -> list[str]:
    with requests.Session() as web:
        web.trust_env = False
        wanted: dict[str, Any] = {
            "session_config_name": "listening",
            "num_participants": PARTICIPANTS,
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


def _rate(server: Server, prepare: Callable[[], list[str]]) -> float:
    pages = prepare()
    return TRIALS * len(pages) / seconds(lambda: answer_all(server.port, pages, CLIENTS))


def _check_all_were_stored(expected: int) -> None:
    otree = sqlite3.connect(home() / "otree" / "db.sqlite3")
    (theirs,) = otree.execute("SELECT count(winner_overall) FROM listening_player").fetchone()
    ours = Trial.objects.exclude(answered_at=None).count()
    if not ours == theirs == expected:
        raise SystemExit(f"Sent {expected} answers, but we stored {ours} and oTree {theirs}.")


def main() -> None:
    study = make_study(melodies=100)
    with serving(home()) as our_site, _otree_server() as otree_site, _bare_server() as bare_site:
        # The first round only warms the servers up.
        _, *rounds = [
            (
                _rate(our_site, lambda: at_first_trial(study, PARTICIPANTS)),
                _rate(otree_site, lambda: _otree_at_first_trial(otree_site.url)),
                _rate(bare_site, lambda: ["/"] * PARTICIPANTS),
            )
            for _ in range(ROUNDS + 1)
        ]
    _check_all_were_stored((ROUNDS + 1) * PARTICIPANTS * TRIALS)
    for name, rates in zip(
        ("ours", "oTree", "bare Django"), zip(*rounds, strict=True), strict=True
    ):
        report(f"Answers a second, {name}", spread(rates))
    ratios = [ours / otree for ours, otree, _ in rounds]
    report("Answers beside oTree", spread(ratios, "x"), "5x", statistics.median(ratios) >= 5)
    report("Answers beside bare Django", spread([ours / bare for ours, _, bare in rounds], "x"))


if __name__ == "__main__":
    main()

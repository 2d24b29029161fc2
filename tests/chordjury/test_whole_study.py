"""From an empty data folder to a report, as a newcomer does it."""

import csv
import json
import re
from random import Random

import pytest

from tests.chordjury.test_command_line import HEAVY
from tests.lacking import need_torch
from tests.servers import MANAGE, Server, free_port, imitating, manage
from tests.visitors import WebVisitor

pytestmark = pytest.mark.slow

# Without `genetic`: it often chooses the very chords of `hmm`, so no ear could put them in order.
PLANTED = ["hmm", "human", "mtharmonizer", "template", "bilstm"]
PEOPLE = 60
SAMPLES_MD5 = slice(26, 42)  # in a FLAC file, however it is padded
QUICK_STUDY = f"""
slug = "quick"
systems = {sorted(PLANTED)}
corpus = "chorales"
melodies = 12
require_listening = false
min_seconds = 0
"""
STIMULI = """
for stimulus in Stimulus.objects.filter(melody__study__slug="quick"):
    print(f"{stimulus.audio},{stimulus.system}")
"""


def take_part(link, systems_by_audio, seed):
    """Knows a system only by its sound, and nearly always prefers the one planted higher."""
    visitor, rng = WebVisitor(), Random(seed)
    page = visitor.reach("trial-1", link)
    while page.step != "thanks":
        sounds = [visitor.session.get(url).content[SAMPLES_MD5] for url in page.audio[1:]]
        a, b = (PLANTED.index(rng.choice(systems_by_audio[sound])) for sound in sounds)
        winner = "a" if (a < b) == (rng.random() < 0.95) else "b"
        ratings = {"rating_a_overall": max(1, 5 - a), "rating_b_overall": max(1, 5 - b)}
        page = visitor.submit(winner_overall=winner, **ratings)


def test_the_demo_runs_and_a_planted_order_is_recovered(home, tmp_path):
    need_torch()
    first = manage("demo", "--no-serve")
    password = re.search(r"Password: (\S+)", first.stdout)[1]
    (tmp_path / "quick.toml").write_text(QUICK_STUDY)
    manage("create_study", tmp_path / "quick.toml", "--open")
    systems_by_audio = {}
    for stimulus in manage("shell", "-v0", "-c", STIMULI).stdout.splitlines():
        name, system = stimulus.split(",")
        systems_by_audio.setdefault((home / name).read_bytes()[SAMPLES_MD5], []).append(system)

    port = free_port()
    command = [*MANAGE, "demo", "--port", port]
    environment = imitating() | {
        "CHORDJURY_TEST_DRAWS": tmp_path / "draws",
        "PYTHONPROFILEIMPORTTIME": 1,
    }
    with Server(command, port, tmp_path / "demo.log", **environment) as server:
        hasty = WebVisitor()
        hasty.reach("trial-1", f"{server.url}/s/demo/")
        assert hasty.submit().status == 400
        link = f"{server.url}/s/quick/"
        for seed in range(PEOPLE):
            take_part(link, systems_by_audio, seed)
        assert (tmp_path / "draws").stat().st_size > PEOPLE
        admin = WebVisitor()
        admin.get(f"{server.url}/admin/")
        assert "Log out" in admin.submit(username="admin", password=password).text

    log = server.log.read_text()
    assert f"{server.url}/s/demo/" in log
    assert "Password:" not in log
    assert not HEAVY & {line.rpartition("|")[2].strip() for line in log.splitlines()}

    manage("run_study_analysis", "quick", "--out", tmp_path / "report")
    results = json.loads((tmp_path / "report" / "results.json").read_text())
    assert (results["participants"]["completed"], results["participants"]["analysed"]) == (
        PEOPLE,
        PEOPLE,
    )
    strength = results["bradley_terry"]["overall"]["strength"]
    assert sorted(strength, key=strength.get, reverse=True) == PLANTED
    assert results["objective"] == json.loads(
        manage("evaluate_models", "chorales", "--json").stdout
    )
    rows = list(csv.DictReader(manage("export_responses", "quick").stdout.splitlines()))
    assert len(rows) == PEOPLE * 15

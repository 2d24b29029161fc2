"""An archive gives its study's own results, where nothing else is stored."""

import json
import re
import shlex
import shutil
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command

from survey.models import Study
from survey.withdrawn_melodies import withdraw
from tests.analysis.commands import results_of
from tests.studies import make_study, simulate

pytestmark = pytest.mark.django_db
OLD_ARCHIVES = Path(__file__).parents[2] / "releases" / "archives"
OVERALL = [{"name": "overall", "label": "Overall"}]
SMALL = {"systems": ["human", "-ours", "hmm"], "melodies": 4, "trials": 3, "stimuli": "tones"}
DESIGNS = {
    "pair": {"criteria": OVERALL, "planned_comparison": {"a": "human", "b": "hmm"}},
    "rate": {"criteria": OVERALL, "levels": {"mood": ["glad", "sad"]}, "samples": ["1", "2"]},
    "rank": {"criteria": ["overall"], "names": {"hmm": "Markov"}},
    "label": {
        "questions": [{"name": "a", "label": "Sing?", "options": ["Y", "N"], "screen_out": ["N"]}]
    },
}


def unpacked(folder, *options):
    call_command("export_archive", "pilot", "--simulated", *options, out=folder / "a.zip")
    shutil.unpack_archive(folder / "a.zip", folder / "unpacked")
    return folder / "unpacked"


def by_its_command(folder, monkeypatch):
    [command] = re.findall(r"run_study_analysis ([^`\n]*)", (folder / "codebook.md").read_text())
    monkeypatch.chdir(folder)
    return results_of(*shlex.split(command))


@pytest.mark.parametrize("task", DESIGNS)
def test_the_codebooks_command_gives_the_same_results(task, tmp_path, monkeypatch):
    study = make_study(task=task, min_seconds=200, contact="Ann", **SMALL, **DESIGNS[task])
    simulate(study, 6, dropout=0.2)
    withdraw(study, "tune-001", "-3 dB", "ann")
    Study.objects.update(erased=2)
    own = results_of("pilot", "--simulated")
    folder = unpacked(tmp_path, "--anonymous", "--no-audio")
    Study.objects.update(slug="another")
    monkeypatch.setenv("CHORDJURY_HOME", str(tmp_path / "empty"))
    assert by_its_command(folder, monkeypatch) == own
    assert own["participants"]["analysed"] and own["objective"]
    assert [each.slug for each in Study.objects.all()] == ["another"]
    assert not (folder / "audio").exists()
    script = (folder / "mixed_model.R").read_text()
    assert "\nsimulated <- TRUE\nmin_seconds <- 200.0\n" in script


@pytest.mark.parametrize("release", ["1.0.0", "1.1.0"])
def test_an_earlier_releases_archive_is_analysed_by_either_command(release, tmp_path, monkeypatch):
    shutil.unpack_archive(OLD_ARCHIVES / f"{release}.zip", tmp_path)
    released = by_its_command(tmp_path, monkeypatch)
    found = results_of("--archive", OLD_ARCHIVES / f"{release}.zip")
    assert found["participants"]["analysed"] == released["participants"]["analysed"] > 0
    strengths = [each["bradley_terry"]["overall"]["strength"] for each in (found, released)]
    assert strengths[0] == strengths[1]
    assert found["study"]["melodies"] == 2
    assert "there are no objective tables" in " ".join(found["notes"])


def test_what_is_no_whole_archive_is_refused_with_its_cause(tmp_path):
    simulate(make_study(**SMALL), 1)
    folder = unpacked(tmp_path)
    manifest = json.loads((folder / "manifest.json").read_text())
    damages = [
        ("judgements.csv", None, "lacks judgements.csv"),
        ("music.jsonl", '{"name": 1', "damaged"),
        ("manifest.json", json.dumps(manifest | {"format": 99}), "newer chordjury"),
        ("manifest.json", "[]", "damaged"),
        ("manifest.json", None, "no manifest.json"),
    ]
    for name, content, cause in damages:
        (folder / name).write_text(content) if content else (folder / name).unlink()
        with pytest.raises(CommandError, match=cause):
            results_of("--archive", folder)
    with pytest.raises(CommandError, match="name no others"):
        results_of("pilot", "--archive", folder)

"""Two published studies, from their authors' folders to the report."""

import json
import re

import pytest
from django.core.management import call_command

from survey.models import Stimulus, Study
from survey.stimuli.check import check_study
from tests.own_files import outputs, recording

ACCOMONTAGE = """
systems = ["complete", "lstm", "our (pop_standard)"]
human = "complete"
melodies = 3
criteria = [
    "harmonicity",
    { name = "creativity", label = "Creativity" },
    { name = "musicality", label = "Musicality" },
]
"""
DEEPCHOIR = """
systems = ["inputs", "outputs-0.5"]
human = "inputs"
melodies = 3
show_score = true
"""


def run(source, task, keys, folder):
    """The drafted study file, with the researcher's choice of systems in place of ours."""
    path = folder / "study.toml"
    call_command("new_study", source, "--task", task, "--out", path)
    path.write_text(re.sub(r"(?m)^systems = .*", "", path.read_text("utf-8")) + keys, "utf-8")
    call_command("create_study", path, "--open")
    call_command("simulate_study", "study", "--participants", 12)
    call_command("run_study_analysis", "study", "--simulated", "--out", folder / "report")
    results = json.loads((folder / "report/results.json").read_text("utf-8"))
    return Study.objects.get(), results, (folder / "report/report.html").read_text("utf-8")


def test_accomontage2_rates_three_versions_after_the_melody(db, reference_data, tmp_path):
    study, results, page = run(
        reference_data / "outputs/accomontage2", "rate", ACCOMONTAGE, tmp_path
    )
    assert (study.protocol.references, study.protocol.versions) == (("melody",), 3)
    named = {each["kind"]: each for each in check_study(study)}
    assert set(named) == {"onset", "rhythm", "few_songs"}  # the proposed excerpt evens the lengths
    assert (named["rhythm"]["systems"], named["rhythm"]["melodies"]) == (["lstm"], ["reelsr-t51"])
    assert named["onset"]["systems"] == ["lstm"]
    assert set(named["onset"]["melodies"]) <= {"reelsd-g9", "reelsr-t42", "reelsr-t51"}
    assert set(results["rating_means"]) == {"harmonicity", "creativity", "musicality"}
    assert all(len(systems) == 3 for systems in results["rating_means"].values())
    assert results["objective"]["complete"]["accuracy"] == 1
    assert 0 < results["objective"]["our (pop_standard)"]["accuracy"] < 1
    assert "reduced to one triad" in page
    assert page.count("<audio") == page.count('alt="The score of') == 12


def test_deepchoir_asks_person_or_computer_with_the_score(db, reference_data, tmp_path):
    study, results, page = run(reference_data / "outputs/deepchoir", "label", DEEPCHOIR, tmp_path)
    assert study.protocol.criteria[0].right == {"inputs": "person", "outputs-0.5": "computer"}
    assert not Stimulus.objects.filter(image="").exists()
    assert any("another kind of score" in each["message"] for each in check_study(study))
    # Both files carry the same chord symbols, which would give an accuracy of 1.
    assert 0.2 < results["objective"]["outputs-0.5"]["accuracy"] < 0.95
    assert results["participants"]["analysed"] == 12
    assert page.count('alt="The score of') == 6
    assert set(results["labels"]["origin"]["inputs"]) == {"person", "computer"}


@pytest.mark.slow
def test_a_recorded_system_has_dashes_in_the_objective_table(db, tmp_path):
    for tune in outputs(tmp_path / "out", ("ours",), melodies=3).iterdir():
        recording(tune / "band.wav")
    _, results, page = run(tmp_path / "out", "pair", "min_seconds = 0", tmp_path)
    assert set(results["objective"]["band"].values()) == {None}
    assert (results["objective"]["ours"]["cc"], results["objective"]["ours"]["accuracy"]) == (
        1,
        None,
    )
    assert "rendered as written" in page

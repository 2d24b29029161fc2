"""A withdrawn melody is in no table, whether the answers come from a study, its export or two."""

from zipfile import ZipFile

import pytest

import chordjury
from analysis.archive.writer import write_archive
from analysis.report.text.methods import methods
from survey.withdrawn_melodies import put_back, withdraw
from tests.analysis.commands import results_of
from tests.studies import make_study, simulate

pytestmark = pytest.mark.django_db
OVERALL = {"name": "overall", "label": "Overall"}
SMALL = {"systems": ["human", "hmm"], "melodies": 4, "trials": 4, "criteria": [OVERALL]}
FIGURES = ("rating_means", "rating_differences", "bradley_terry", "without_melodies")
REASON = "-3 dB, and it clicks"  # a spreadsheet would take it for a formula


@pytest.mark.slow
def test_the_study_and_its_archive_leave_it_out_and_say_why(tmp_path):
    study = make_study(**SMALL, stimuli="tones", references=["melody"])
    simulate(study, 6)
    whole = results_of("pilot", "--simulated")
    withdraw(study, "tune-001", REASON, "ann")
    found = results_of("pilot", "--simulated")
    assert found["without_melodies"] == [{"melody": "tune-001", "reason": REASON, "trials": 6}]
    assert all(found[key] != whole[key] for key in ("rating_means", "objective"))
    scored = {each["melody"] for each in found["objective_as_written"]["melodies"]}
    assert scored == {"tune-000", "tune-002", "tune-003"}
    for text in (found["findings"], methods(found)):
        assert f'tune-001 (withdrawn: "{REASON}") is left out of every table' in " ".join(text)

    write_archive(study, tmp_path / "archive.zip", simulated=True)
    ZipFile(tmp_path / "archive.zip").extractall(tmp_path)
    assert REASON in (tmp_path / "codebook.md").read_text(encoding="utf-8")
    put_back(study, "tune-001", "ann")
    by_command = results_of("--responses", tmp_path / "judgements.csv")
    for again in (by_command, chordjury.analyse(tmp_path / "responses.csv")):
        assert {key: again[key] for key in FIGURES} == {key: found[key] for key in FIGURES}
    withdraw(study, "tune-002", "Too quiet", "ann")
    both = results_of("--responses", tmp_path / "judgements.csv", "pilot")
    assert [each["reason"] for each in both["without_melodies"]] == [REASON, "Too quiet"]


def test_joined_studies_leave_it_out_under_its_joined_name():
    first, second = (make_study(slug=slug, **SMALL) for slug in ("first", "second"))
    second.melodies.filter(name="tune-001").update(name="renamed")
    withdraw(second, "renamed", REASON, "ann")
    simulate(first, 4)
    simulate(second, 3, seed=1)
    found = results_of("first", "second", "--simulated")
    assert found["without_melodies"] == [{"melody": "tune-001", "reason": REASON, "trials": 4}]
    assert "so its answers in first are left out too" in " ".join(found["notes"])
    assert "shortened 3 completed visits" in " ".join(methods(found))

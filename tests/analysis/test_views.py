import io
import json
import os
import re
import subprocess
import sys
import zipfile

import pytest
from django.core.management import call_command

from survey.models import HistoryEntry, Trial
from tests.queue import downloaded, finished
from tests.studies import make_study, simulate
from tests.survey.admin_fixtures import client_of

RESULTS, REPORT = "/admin/analysis/pilot/results/", "/admin/analysis/pilot/report/"


def test_results_come_only_after_a_warning(study):
    page = client_of("Study viewers").get(RESULTS).text
    assert "Looking early can mislead you" in page
    assert "Findings" not in page


def test_the_warning_gives_the_planned_systems_their_printed_names(db):
    make_study(planned_comparison={"a": "human", "b": "hmm"}, names={"hmm": "Markov"})
    assert "comparison of human and Markov" in client_of("Study viewers").get(RESULTS).text


def test_each_page_needs_its_permission(study, client):
    assert client.post(RESULTS).status_code == 302
    assert client_of(None).post(RESULTS).status_code == 403
    assert client_of("Study viewers").get(REPORT).status_code == 403


@pytest.mark.slow
def test_confirming_shows_the_results_with_the_stopping_test_and_figures(db):
    simulate(make_study(planned_comparison={"a": "human", "b": "hmm"}), 5)
    viewer = client_of("Study viewers")
    page = finished(viewer, viewer.post(f"{RESULTS}?simulated=1")).text
    figures = re.findall(r'<img src="([^"]+[.]png)"', page)
    assert len(figures) > 2
    assert {viewer.get(each).content[:4] for each in figures} == {b"\x89PNG"}
    for words in ("SIMULATED", "of 1 trial. The e-value is 1,", "Bradley-Terry ranking"):
        assert words in page


def test_a_study_of_labels_shows_its_own_results_and_promises_no_stopping_test(db):
    planned = {"a": "human", "b": "hmm", "criterion": "origin"}
    simulate(make_study(task="label", systems=["human", "hmm"], planned_comparison=planned), 3)
    client = client_of("Study viewers")
    assert "e-value" not in client.get(RESULTS).text
    page = finished(client, client.post(f"{RESULTS}?simulated=1")).text
    assert "Accuracy against chance" in page and "Bradley-Terry" not in page


@pytest.mark.slow
def test_a_viewer_sees_the_levels_and_no_comment(db):
    keys = {"systems": ["human", "hmm"], "criteria": ["overall"], "melodies": 4, "min_seconds": 0}
    simulate(make_study(**keys, levels={"mood": ["glad", "sad"]}, comments=True), 4)
    Trial.objects.update(comment="quagga")
    viewer = client_of("Study viewers")
    page = finished(viewer, viewer.post(f"{RESULTS}?simulated=1")).text
    assert "levels.png" in page and 'id="level_dependence"' in page
    assert "quagga" not in page


def test_the_report_downloads_with_its_figures_and_tables(db):
    make_study(systems=["human", "hmm"])
    exporter = client_of("Study exporters")
    name, content = downloaded(exporter, exporter.get(REPORT))
    assert name == "pilot-report.zip"
    assert HistoryEntry.objects.get().deed == "Downloaded pilot-report.zip."
    names = zipfile.ZipFile(io.BytesIO(content)).namelist()
    for name in ("report.html", "results.json", "tables/flow.tex", "figures/example_1.pdf"):
        assert f"pilot-report/{name}" in names


@pytest.mark.slow
def test_a_web_worker_imports_no_heavy_library_for_these_pages():
    code = (
        "import django, sys; django.setup(); import chordjury.urls\n"
        "from analysis.objective.metric import triad_metrics\n"
        "triad_metrics(); print(*sys.modules)"
    )
    environment = os.environ | {"DJANGO_SETTINGS_MODULE": "chordjury.settings"}
    loaded = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    assert not {"numpy", "pandas", "scipy", "matplotlib"} & set(loaded.split())


def test_the_stopping_test_says_what_it_counts_and_what_an_e_value_is(db, tmp_path):
    planned = {"a": "human", "b": "hmm"}
    simulate(make_study(systems=["human", "hmm"], trials=4, planned_comparison=planned), 10)
    call_command("run_study_analysis", "pilot", "--simulated", "--no-report", out=tmp_path)
    findings = json.loads((tmp_path / "results.json").read_bytes())["findings"]
    [sentence] = [each for each in findings if each.startswith("Stopping test")]
    assert "only each listener's first choice between human and hmm" in sentence
    assert "of 10 trials" in sentence
    assert "An e-value measures the evidence for a difference" in sentence

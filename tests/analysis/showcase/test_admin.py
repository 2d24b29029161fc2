import io
import zipfile

import pytest
from django.db import transaction

from survey.jobs.cleanup import withdraw_results
from survey.models import HistoryEntry, Job, Study
from tests.queue import downloaded, finished
from tests.studies import make_study, simulate
from tests.survey.admin_fixtures import client_of

pytestmark = pytest.mark.usefixtures("quick_scores")
SHOWCASE, PAPER = "/admin/analysis/pilot/showcase/", "/admin/analysis/pilot/paper-folder/"
ONE_EXAMPLE = {"how": "drawn", "examples": 1}


@pytest.fixture
def study(db):
    return make_study(systems=["human", "hmm"], criteria=["overall"], contact="ada@example.org")


@pytest.fixture
def exporter(db):
    return client_of("Study exporters")


def test_a_viewer_is_offered_neither_download_and_gets_neither(study, exporter):
    viewer, dashboard = client_of("Study viewers"), f"/admin/survey/study/{study.pk}/change/"
    for address in (SHOWCASE, PAPER):
        assert address in exporter.get(dashboard).text
        assert address not in viewer.get(dashboard).text
        assert viewer.get(address).status_code == 403
    assert viewer.post(SHOWCASE, ONE_EXAMPLE).status_code == 403


def test_the_page_downloads_as_it_was_asked_for_after_a_warning(study, exporter):
    assert "no longer blind" in exporter.get(SHOWCASE).text
    assert "Tick at least one" in exporter.post(SHOWCASE, {"how": "named"}).text
    asked = {"how": "named", "melodies": ["tune-003"], "anonymous": "on", "title": "C&E"}
    started = exporter.post(SHOWCASE, asked)
    ready = finished(exporter, started).text
    assert "no longer blind" in ready and "licence of this music" in ready
    name, content = downloaded(exporter, started)
    assert HistoryEntry.objects.get().deed == f"Downloaded {name}."
    page = zipfile.ZipFile(io.BytesIO(content)).read("pilot-showcase/index.html").decode()
    assert "The authors chose 1" in page and "C&amp;E</h1>" in page and "ada@" not in page


def test_closing_the_study_outdates_the_page_and_an_erasure_removes_it(study, exporter):
    started = exporter.post(SHOWCASE, ONE_EXAMPLE)
    assert "Ready" in finished(exporter, started).text
    Study.objects.update(state="closed")
    assert "closed or reopened since" in exporter.get(started.url).text
    assert "no longer blind" not in exporter.get(SHOWCASE).text
    exporter.get(PAPER)
    with transaction.atomic():
        withdraw_results(study.pk)
    assert list(Job.objects.values_list("stage", flat=True)) == ["expired"] * 2


@pytest.mark.slow
def test_the_papers_folder_downloads_by_itself(study, exporter):
    assert "no answers to analyse" in finished(exporter, exporter.get(PAPER)).text
    simulate(study, 4)
    name, content = downloaded(exporter, exporter.get(f"{PAPER}?simulated=1"))
    names = zipfile.ZipFile(io.BytesIO(content)).namelist()
    assert name == "pilot-simulated-paper.zip" and "pilot-simulated-paper/results.tex" in names
    assert not any(each.endswith((".json", ".html")) for each in names)

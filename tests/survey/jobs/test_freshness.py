"""Results and exports are offered as current only while their data stand."""

from datetime import timedelta

import pytest
from django.utils import timezone

from survey.assignment import enrolment
from survey.models import Cohort, Job, Study
from tests.queue import finish_jobs, finished
from tests.studies import make_study, take_step
from tests.survey.admin_fixtures import client_of, take_part
from tests.survey.test_admin_dashboard import press, url

pytestmark = pytest.mark.django_db


@pytest.fixture
def manager():
    return client_of("Study managers")


def workbook(client, study):
    job = client.get(url("download", study), {"file": "participants.xlsx"}).url
    finish_jobs()
    assert "Ready" in client.get(job).text
    return job


@pytest.mark.parametrize("asked", ["results", "judgements.xlsx", "archive.zip"])
def test_an_exclusion_puts_results_out_of_date_until_they_are_run_again(manager, asked):
    study = make_study(task="label", systems=["human", "hmm"])
    person, _ = take_part(study), take_part(study)
    if asked == "results":
        started = manager.post("/admin/analysis/pilot/results/")
    else:
        started = manager.get(url("download", study), {"file": asked})
    assert "Out of date" not in finished(manager, started).text
    manager.post(url("exclude", person), {"reason": "A bot"})
    page = manager.get(started.url, follow=True).text
    assert "Out of date" in page and "excluded or included again" in page
    assert f"{started.url}again/" in page
    assert "Out of date" in manager.get(url("live", study)).text

    again = manager.post(f"{started.url}again/")
    assert again.url != started.url
    assert "Out of date" not in finished(manager, again).text
    manager.post(url("include", person))
    assert "Out of date" in manager.get(again.url, follow=True).text


def test_newer_answers_and_a_rebuild_count_but_other_cohorts_and_pausing_do_not(manager, study):
    person = take_part(study, steps=2)
    job = workbook(manager, study)
    enrolment.exclude(take_part(study, cohort=Cohort.SIMULATED), "Not a person")
    take_part(study, cohort=Cohort.PREVIEW)
    press(manager, study, "paused")
    assert "Ready" in manager.get(job).text
    take_step(person, person.last_step_at + timedelta(seconds=60))
    assert "joined or answered since" in manager.get(job).text
    Study.objects.update(created_at=timezone.now())
    assert "built anew since" in manager.get(job).text
    Job.objects.update(data_read={})  # as release 1.1.0 left it
    assert "another release" in manager.get(job).text


def test_a_page_left_open_does_not_pass_off_an_old_file_as_current(manager, study):
    person = take_part(study)
    job = workbook(manager, study)
    assert f"{job}result/?current" in manager.get(job).text
    enrolment.exclude(person, "A bot")
    assert manager.get(f"{job}result/?current").url == job
    assert b"".join(manager.get(f"{job}result/").streaming_content).startswith(b"PK")
    assert study.history.last().deed == "Downloaded pilot-participants.xlsx, which was out of date."

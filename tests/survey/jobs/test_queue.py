import pkgutil
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from types import SimpleNamespace

import psutil
import pytest
from django.db import connection
from django.utils import timezone

from survey.assignment import enrolment
from survey.jobs import supervisor
from survey.jobs.cleanup import sweep
from survey.jobs.kinds import BUILD, BUILDS, DOWNLOAD, KINDS, OTHERS, REPORT
from survey.jobs.queue import claim_next, enqueue
from survey.models import Job
from tests.queue import finish_jobs
from tests.servers import ROOT, imitating, serving, wait_until
from tests.survey.admin_fixtures import client_of, database_for_commands, take_part  # noqa: F401


def ask_for_archive(client, study):
    return client.get(f"/admin/survey/study/{study.pk}/download/?file=archive.zip").url


def under_way(job):
    """Its process and the one that that has started."""
    wait_until(lambda: job.refresh_from_db() or job.done == 2)
    return [psutil.Process(int(pid)) for pid in job.notes[0].split()]


def has_ended(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture
def endless(database_for_commands, admin_user, monkeypatch):  # noqa: F811
    monkeypatch.syspath_prepend(ROOT / "tests" / "imitation")
    for name, value in imitating("endless-export").items():
        monkeypatch.setenv(name, value)
    return enqueue(DOWNLOAD, "Endless", admin_user)


@pytest.mark.slow
@pytest.mark.parametrize("end", ["time limit", "You stopped it", "interrupted"])
def test_a_job_ends_with_all_that_it_started(endless, admin_client, home, monkeypatch, end):
    def worker():
        supervisor.work_off(OTHERS)
        connection.close()

    page, clock = endless.get_absolute_url(), SimpleNamespace(monotonic=time.monotonic)
    monkeypatch.setattr(supervisor, "time", clock)
    with ThreadPoolExecutor(1) as pool:
        working = pool.submit(worker)
        processes = under_way(endless)
        try:
            assert "Counting: 2 of 5" in admin_client.get(page).text
        finally:
            if end == "time limit":
                clock.monotonic = lambda: time.monotonic() + 3600
            elif end == "interrupted":
                for _ in range(2):  # so that the supervisor has seen the helper
                    seen = Job.objects.get().seen_at
                    wait_until(lambda seen=seen: Job.objects.get().seen_at > seen)
                processes[0].kill()
            else:
                admin_client.post(f"{page}stop/")
        working.result()
    wait_until(lambda: all(map(has_ended, processes)))
    assert end in admin_client.get(page).text
    assert not list(home.glob(".partial-jobs/*"))
    assert "Waiting for its turn" in admin_client.post(f"{page}again/", follow=True).text


@pytest.mark.slow
def test_a_killed_server_takes_its_job_along_which_then_shows_so(endless, admin_client, tmp_path):
    with serving(tmp_path, workers=1) as server:
        processes = under_way(endless)
        processes.append(processes[0].parent())
        server.process.kill()  # it alone
        wait_until(lambda: all(map(has_ended, processes)))
    Job.objects.update(seen_at=timezone.now() - Job.LONGEST_SILENCE)
    assert "interrupted" in admin_client.get(endless.get_absolute_url()).text


def test_each_queue_gives_out_its_own_jobs_once_and_in_turn(admin_user):
    first, build, stopped, last = (
        enqueue(kind, "", admin_user, number=number)
        for number, kind in enumerate([REPORT, BUILD, REPORT, DOWNLOAD])
    )
    for minutes, job in enumerate([last, stopped, build, first]):
        job.created_at -= timedelta(minutes=minutes)  # a coarse clock could make them equal
        job.stage = Job.Stage.STOPPED if job == stopped else job.stage
        job.save()
    assert [claim_next(OTHERS) for _ in range(3)] == [first, last, None]
    assert [claim_next(BUILDS) for _ in range(2)] == [build, None]


def test_the_stored_keys_of_jobs_stay_and_lead_to_their_work():
    assert KINDS.keys() >= {"scan", "build", "adjust", "delete", "download", "results", "report"}
    assert all(callable(pkgutil.resolve_name(kind.work)) for kind in KINDS.values())


def test_a_second_click_starts_no_second_job(study):
    client = client_of("Study exporters")
    assert ask_for_archive(client, study) == ask_for_archive(client, study)


def test_an_erasure_removes_results_and_ends_jobs_that_read(
    study, home, django_capture_on_commit_callbacks
):
    client, person = client_of("Study exporters"), take_part(study)
    ready = ask_for_archive(client, study)
    finish_jobs()
    running = ask_for_archive(client, study)
    Job.objects.filter(stage=Job.Stage.WAITING).update(stage=Job.Stage.RUNNING)
    assert list(home.glob("jobs/*/*.zip"))
    with django_capture_on_commit_callbacks() as callbacks:
        enrolment.erase(person)
    callbacks[0]()  # the other would wait for this test's transaction
    assert not list(home.glob("jobs/*"))
    for page in ready, running:
        assert "A participant was erased" in client.get(f"{page}result/", follow=True).text


def test_results_expire_and_a_waiting_job_does_not(study, home):
    client = client_of("Study exporters")
    page = ask_for_archive(client, study)
    finish_jobs()
    waiting = ask_for_archive(client, study)
    sweep()
    assert "Ready" in client.get(page).text and "Waiting" in client.get(waiting).text
    Job.objects.update(seen_at=timezone.now() - timedelta(hours=25))
    sweep()
    assert "kept for 24 hours" in client.get(page).text and "Waiting" in client.get(waiting).text
    assert not list(home.glob("jobs/*"))

"""A job's page: its progress, its file, and stopping it or running it again."""

from functools import wraps
from pathlib import PurePosixPath
from typing import IO
from uuid import UUID

from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import path
from django.views.decorators.http import require_GET, require_POST

from survey.admin.downloads import attachment
from survey.admin.error_pages import GoneError
from survey.admin.pages import admin_page
from survey.admin.permissions import View, record, require
from survey.jobs import queue, stored_files
from survey.jobs.cleanup import RESULT_HOURS, ROWS_KEPT
from survey.jobs.freshness import why_out_of_date
from survey.jobs.kinds import kind_of
from survey.models import Job

NO_SUCH_JOB = (
    f"This result belongs to somebody else, is more than {ROWS_KEPT.days} days old, or was "
    "deleted with its study. Ask for it again on the study's page."
)


def for_its_owner(view: View) -> View:
    """Call `view(request, job)` for whoever started the job, while they still have the right."""

    @wraps(view)
    def page(request: HttpRequest, job_id: UUID, **more: object) -> HttpResponseBase:
        own = Job.objects.filter(pk=job_id, owner=request.user.pk)
        queue.notice_interruptions(own)
        if not (job := own.first()):
            raise GoneError(NO_SUCH_JOB)
        if job.study_id:
            require(request.user, kind_of(job).permission, pk=job.study_id)
        return view(request, job, **more)

    return admin.site.admin_view(page)


def result_of(job: Job) -> IO[bytes] | None:
    """None if there is no file to be had. The job's page then says why."""
    if job.stage != Job.Stage.DONE or not job.result:
        return None
    try:
        return stored_files.opened(stored_files.result_name(job))
    except FileNotFoundError:  # backups leave results out
        gone = {"stage": Job.Stage.EXPIRED, "problem": "Its file is not there any more."}
        Job.objects.filter(pk=job.pk).update(**gone)
        return None


@for_its_owner
@require_GET
def job_page(request: HttpRequest, job: Job) -> HttpResponse:
    kind = kind_of(job)
    is_over = not job.is_under_way if kind.is_irreversible else job.stage == Job.Stage.DONE
    if is_over and kind.then:
        return redirect(kind.then, job.pk)
    context = {
        "title": job.title,
        "job": job,
        "study": job.study,
        "simulated": job.is_of_simulated,
        "hours": RESULT_HOURS,
        "out_of_date": why_out_of_date(job),
        "notes": job.notes if kind.is_for_the_public and job.stage == Job.Stage.DONE else [],
        "may_stop": _stoppable(job).exists(),
    }
    return admin_page(request, "admin/survey/jobs/job.html", context)


@for_its_owner
@require_GET
def progress(request: HttpRequest, job: Job) -> HttpResponse:
    """The part of the page that the browser fetches again and again, until it is empty."""
    if not job.is_under_way:
        return HttpResponse(status=204)
    return render(request, "admin/survey/jobs/progress.html", {"job": job})


@for_its_owner
@require_GET
def result(request: HttpRequest, job: Job) -> HttpResponseBase:
    """With `?current`, the link stood on a page that offered the file as current."""
    is_old = bool(why_out_of_date(job))
    if kind_of(job).then or (is_old and "current" in request.GET):
        return redirect(job)
    if not (file := result_of(job)):
        return redirect(job)
    if job.study:
        remark = ", which was out of date" if is_old else ""
        record(request, job.study, f"Downloaded {job.result}{remark}.")
    return attachment(file, job.result, PurePosixPath(job.result).suffix[1:])


@for_its_owner
@require_POST
def stop(request: HttpRequest, job: Job) -> HttpResponse:
    queue.stop(_stoppable(job), "You stopped it.")
    is_stopped = Job.objects.filter(pk=job.pk, stage=Job.Stage.STOPPED).exists()
    if kind_of(job).is_irreversible and not is_stopped:
        messages.warning(request, "It had begun, and could not be stopped.")
    return redirect(job)


@for_its_owner
@require_POST
def again(request: HttpRequest, job: Job) -> HttpResponse:
    is_current = job.stage == Job.Stage.DONE and not why_out_of_date(job)
    if is_current or kind_of(job).is_irreversible:
        return redirect(job)
    return redirect(queue.again(job))


def _stoppable(job: Job) -> QuerySet[Job]:
    stages = [Job.Stage.WAITING] if kind_of(job).is_irreversible else Job.UNDER_WAY
    return Job.objects.filter(pk=job.pk, stage__in=stages)


app_name = "jobs"
urlpatterns = [
    path("<uuid:job_id>/", job_page, name="job"),
    path("<uuid:job_id>/progress/", progress, name="progress"),
    path("<uuid:job_id>/result/", result, name="result"),
    path("<uuid:job_id>/stop/", stop, name="stop"),
    path("<uuid:job_id>/again/", again, name="again"),
]

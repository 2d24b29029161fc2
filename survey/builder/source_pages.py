"""The builder's first page: where the music comes from. It alone takes uploads."""

from typing import Any

from django import forms
from django.db import transaction
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect
from django.views.decorators.csrf import csrf_exempt, csrf_protect
from django.views.decorators.http import require_GET, require_http_methods

from harmonizers.corpus.store import corpus_names
from harmonizers.finding.listing import MOST_FILES
from survey.admin.permissions import View, for_makers
from survey.builder import kinds, uploads
from survey.builder.forms.step_form import Words, choice
from survey.builder.sketch_pages import for_its_sketcher, show
from survey.jobs import stored_files
from survey.jobs.job_pages import for_its_owner
from survey.models import Job, Sketch, Upload


class SourceForm(forms.Form):
    """Its files go to `uploads.Receiver`."""

    def __init__(self, data: QueryDict | None) -> None:
        super().__init__(data, label_suffix="")
        self.corpora = {name: name for name in corpus_names()}
        self.fields["corpus"] = choice("Corpus", "", {"": "None"} | self.corpora)
        example = "Such as {system}/{melody}.mid or {melody}_{system}.wav. A * matches anything."
        self.fields["pattern"] = Words("Pattern of the files' names", "", example, max_length=500)


def _taking_uploads(view: View) -> View:
    """The CSRF check reads the body, so it waits until the user and the size have been checked."""
    view = csrf_exempt(require_http_methods(["GET", "POST"])(view))
    view.takes_uploads = True  # type: ignore[attr-defined]  # for the site's middleware
    return view


@for_makers
@_taking_uploads
def new(request: HttpRequest) -> HttpResponse:
    return _source(request, Sketch(owner_id=request.user.pk))


@for_its_sketcher
@_taking_uploads
def source(request: HttpRequest, sketch: Sketch) -> HttpResponse:
    return _source(request, sketch)


@for_its_owner
@require_GET
def looked(request: HttpRequest, job: Job) -> HttpResponse:
    return redirect(job.sketch or "admin:survey_study_changelist")


def _source(request: HttpRequest, sketch: Sketch) -> HttpResponse:
    if request.method == "GET":
        return _page(request, sketch, SourceForm(None))
    if uploads.is_too_large(request):
        return _page(request, sketch, SourceForm(None), uploads.TOO_MUCH, status=413)
    with uploads.receiving(request) as received:
        return _take(request, sketch, received)


@csrf_protect
def _take(request: HttpRequest, sketch: Sketch, received: uploads.Receiver) -> HttpResponse:
    form, study_file = SourceForm(request.POST), received.study_file.getvalue()
    if not form.is_valid() or received.problem:
        return _page(request, sketch, form, received.problem)
    given = {key: value for key, value in form.cleaned_data.items() if value}
    if not (received.name or study_file or given.get("corpus") or sketch.upload or sketch.text):
        return _page(request, sketch, form, "Choose a zip, a folder, a corpus or a study file.")
    if received.name:
        given["earlier_upload"] = str(sketch.upload or "")
        sketch.upload = Upload(name=received.name)
        stored_files.put_from(sketch.upload.stored_name, received.packed)
    with transaction.atomic():
        if sketch.upload:
            sketch.upload.save()
        sketch.unread_file, sketch.inventory = study_file or sketch.unread_file, {}
        sketch.save()
        return redirect(kinds.look_at(sketch, **given))


def _page(
    request: HttpRequest, sketch: Sketch, form: SourceForm, problem: str = "", status: int = 200
) -> HttpResponse:
    context: dict[str, Any] = {
        "title": "The study's files" if sketch.pk else "New study",
        "sketch": sketch,
        "form": form,
        "problem": problem,
        "limits": {"bytes": uploads.MOST_BYTES, "files": MOST_FILES, "words": uploads.TOO_MUCH},
        "unfinished": [] if sketch.pk else Sketch.objects.filter(owner=sketch.owner_id),
    }
    return show(request, "source", context, status)

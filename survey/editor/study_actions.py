"""What the editor does with a study that is there: edit, copy, download, adjust, delete."""

import io
from typing import cast

from django import forms
from django.contrib import messages
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.views.decorators.http import require_GET, require_http_methods, require_POST

from survey import rights
from survey.admin.downloads import attachment
from survey.admin.job_pages import for_its_owner
from survey.admin.permissions import needs, record
from survey.changes import locked
from survey.deletion import what_is_lost
from survey.editor.design import SOURCE, Design, free_slug, has_changed_since
from survey.editor.forms.names_form import NamesForm
from survey.editor.forms.recruiting_form import OpenKeysForm
from survey.editor.responses import Link, entered, posted, refusal, show
from survey.editor.source_pages import start_scan
from survey.jobs.kinds import ADJUST, DELETE, kind_of
from survey.jobs.queue import enqueue
from survey.models import Job, Study, StudyDraft
from survey.recruiting import is_frozen
from survey.rights import CHANGE, EXPORT
from survey.stimuli.renaming import rename
from survey.studyfile.reader import StudyFile
from survey.studyfile.writer import rewritten


@needs(CHANGE)
@require_POST
def edit(request: HttpRequest, pk: int) -> HttpResponse:
    study = get_object_or_404(Study, pk=pk)
    if is_frozen(study):
        return redirect("editor:open_keys", pk)
    return _draft_from(request, study, study.slug)


@needs(EXPORT)
@require_POST
def copy(request: HttpRequest, pk: int) -> HttpResponse:
    if not rights.may_create(request.user):
        raise PermissionDenied
    study = get_object_or_404(Study, pk=pk)
    record(request, study, "Made a copy of the design.")
    return _draft_from(request, study, free_slug(f"{study.slug[:40]}-copy"))


@transaction.atomic
def _draft_from(request: HttpRequest, study: Study, slug: str) -> HttpResponse:
    keys = StudyFile(study.study_file, SOURCE).raw_keys() | {"slug": slug}
    if soundfont := study.protocol.soundfont:
        keys["soundfont"] = soundfont  # its whole path, since the file has left its folder
    user, text = cast(User, request.user), rewritten(study.study_file, keys)
    User.objects.select_for_update(no_key=True).get(pk=user.pk)  # a second click waits here
    is_edit, upload = slug == study.slug, study.uploads.first()
    for begun in StudyDraft.objects.filter(owner=user, replaces=slug if is_edit else ""):
        # An older edit would undo what has been built since.
        is_current = is_edit and begun.slug == slug and not has_changed_since(study, begun)
        if is_current or (not is_edit and (begun.text, begun.upload) == (text, upload)):
            return redirect(begun)
    draft = StudyDraft.objects.create(
        owner=user,
        text=text,
        upload=upload,
        replaces=slug if is_edit else "",
        begun_from=study.study_file if is_edit else "",
        soundfont=soundfont or "",
    )
    if study.protocol.stimuli and not draft.upload:
        return redirect(draft)
    return redirect(start_scan(draft))


@needs(EXPORT)
@require_GET
def study_file(request: HttpRequest, pk: int) -> HttpResponseBase:
    study = get_object_or_404(Study, pk=pk)
    record(request, study, f"Downloaded {study}.toml.")
    return attachment(io.BytesIO(study.study_file.encode()), f"{study}.toml", "toml")


@needs(CHANGE)
@require_http_methods(["GET", "POST"])
def open_keys(request: HttpRequest, pk: int) -> HttpResponse:
    study = get_object_or_404(Study, pk=pk)
    page = reverse("admin:survey_study_change", args=[pk])
    if not is_frozen(study):
        if not entered(request):
            return redirect(page)
        why = "All participants have been erased, so the whole study can change. Choose Edit there."
        return refusal(request, why, Link(f"Go to {study}", page), 409)
    form = OpenKeysForm(posted(request), Design.of_built(study))
    if form.is_bound and (text := form.saved_text()) is not None:
        if text == study.study_file:
            return redirect(page)
        given = {"study_id": pk, "base": study.study_file, "text": text, "back": request.path}
        return redirect(enqueue(ADJUST, f"Changing {study}", request.user, study, None, **given))
    return show(request, "open_keys", {"title": form.heading, "study": study, "form": form})


@needs(CHANGE)
@require_http_methods(["GET", "POST"])
def names(request: HttpRequest, pk: int) -> HttpResponse:
    study = get_object_or_404(Study, pk=pk)
    if request.method == "POST":
        with transaction.atomic():  # so that the form merges with the file that it replaces
            form = NamesForm(request.POST, Design.of_built(study := locked(study)))
            if (text := form.saved_text()) is not None:
                if text != study.study_file:
                    rename(study, StudyFile(text, SOURCE), request.user.get_username())
                messages.success(request, "The printed names are saved.")
                return redirect("admin:survey_study_change", pk)
    else:
        form = NamesForm(None, Design.of_built(study))
    return show(request, "open_keys", {"title": form.heading, "study": study, "form": form})


@for_its_owner
@require_GET
def adjusted(request: HttpRequest, job: Job) -> HttpResponse:
    if not (job.study and job.stage == Job.Stage.DONE):
        return redirect("admin:survey_study_changelist")
    messages.success(request, "Your changes are saved.")
    return redirect("admin:survey_study_change", job.study.pk)


class Confirmation(forms.Form):
    typed = forms.CharField(widget=forms.TextInput({"autocomplete": "off"}), label_suffix="")


@needs(CHANGE)
@require_http_methods(["GET", "POST"])
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    study = get_object_or_404(Study, pk=pk)
    form = Confirmation(posted(request))
    form.fields["typed"].label = f"To delete it, type: {study}"
    if form.is_valid():
        if form.cleaned_data["typed"] == study.slug:
            return redirect(enqueue(DELETE, f"Deleting {study}", request.user, study_id=pk))
        form.add_error("typed", "That is not this study's name, so nothing was deleted.")
    context = {"title": "Delete the study", "study": study, "lost": what_is_lost(study)}
    return show(request, "delete", context | {"form": form})


@for_its_owner
@require_GET
def deleted(request: HttpRequest, job: Job) -> HttpResponse:
    """The study's row says how far it is, since a recorded deletion outlives its job."""
    if job.is_under_way or kind_of(job) != DELETE:
        return redirect(job)
    study = Study.with_deleting.filter(pk=job.arguments["study_id"]).first()
    if not study:
        messages.success(request, "The study is deleted.")
    elif study.deleting:
        messages.warning(
            request, "The study is hidden for good, and the server will finish deleting it."
        )
    else:
        messages.warning(request, f"Nothing was deleted. {job.problem}")
        if rights.may(request.user, rights.VIEW, study):
            return redirect("admin:survey_study_change", study.pk)
    # Whoever had only this study may not see the list.
    return redirect("admin:index")

"""The editor's steps, from the grid of music to the build."""

from functools import wraps
from typing import Any

from django.contrib import admin, messages
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_GET, require_http_methods, require_POST

from harmonizers.errors import InputError
from survey import rights
from survey.admin.job_pages import for_its_owner
from survey.admin.permissions import View
from survey.editor.design import Design, has_changed_since, refuse_slug
from survey.editor.forms.criteria_form import CriteriaForm
from survey.editor.forms.language_forms import LanguagesForm, TranslationForm
from survey.editor.forms.merging_form import REVISION, digest
from survey.editor.forms.music_form import MusicForm
from survey.editor.forms.questions_form import QuestionsForm
from survey.editor.forms.recruiting_form import RecruitingForm
from survey.editor.forms.step_form import StepForm
from survey.editor.forms.task_form import TaskForm
from survey.editor.forms.words_form import WordsForm
from survey.editor.responses import Link, entered, posted, refusal, show
from survey.editor.visit_summary import visit_sentence
from survey.jobs import kinds, queue
from survey.jobs.cleanup import remove_unused_uploads
from survey.languages.codes import english_name_of
from survey.models import Job, Study, StudyDraft
from survey.recruiting import is_frozen
from survey.stimuli.advice import cautions, summary
from survey.stimuli.fairness import giveaways
from survey.studyfile.default_texts import with_default_wording
from survey.studyfile.ethics_warnings import ethics_warnings

FORMS = (MusicForm, TaskForm, CriteriaForm, WordsForm, QuestionsForm, RecruitingForm, LanguagesForm)
STEPS: dict[str, type[StepForm]] = {form.heading.lower(): form for form in FORMS}
LAST = "build"


class OvertakenError(Exception):
    """Another request has changed the draft since this one read it."""


def for_draft_owner(view: View) -> View:
    """Call `view(request, draft)` for its owner, while they have the right to its study."""

    @wraps(view)
    def page(request: HttpRequest, pk: int, **more: object) -> HttpResponseBase:
        user = request.user
        if not (draft := StudyDraft.objects.filter(pk=pk, owner=user.pk).first()):
            return gone(request, pk)
        edited = Study.objects.filter(slug=draft.replaces).first()
        if not (rights.may(user, rights.CHANGE, edited) if edited else rights.may_create(user)):
            deed = f"change the study '{draft.replaces}'" if edited else "make a study"
            return refusal(request, f"This account may not {deed} any more.", None, 403)
        # An upload is read first, since it may be the one that began the job.
        is_upload = request.method == "POST" and hasattr(view, "takes_uploads")
        if not is_upload and (job := job_under_way(draft)):
            if not entered(request):
                return redirect(job)
            why = (
                f"“{job}” is under way, so nothing can be changed now. Wait for it to finish, or "
                "stop it."
            )
            return refusal(
                request, why, Link("See its progress", job.get_absolute_url()), 409, True
            )
        try:
            return view(request, draft, **more)
        except OvertakenError:
            return page(request, pk, **more)

    return admin.site.admin_view(page)


def job_under_way(draft: StudyDraft) -> Job | None:
    queue.notice_interruptions(draft.jobs.all())
    return draft.jobs.filter(stage__in=Job.UNDER_WAY).first()


def gone(request: HttpRequest, pk: int) -> HttpResponse:
    """For a page of a draft that has been built or discarded, or is somebody else's."""
    route = request.resolver_match
    builds = Job.objects.filter(owner=request.user.pk, arguments__draft_id=pk)
    job = builds.filter(study__in=rights.studies_of(request.user)).first()
    if job and job.study:
        if request.method == "POST" and "over" in request.POST:  # a second click on Build
            return redirect(job)
        link = Link(f"Go to {job.study}", reverse("admin:survey_study_change", args=[job.study.pk]))
        why = f"This has been built as the study '{job.study}'. To change it, choose Edit there."
        return refusal(request, why, link, 404)
    if request.method == "POST" and route and route.url_name == "discard":
        return redirect("admin:survey_study_changelist")
    why = "This unfinished study has been built or discarded, or it is another account's."
    return refusal(request, why, None, 404)


@for_draft_owner
@require_http_methods(["GET", "POST"])
def step(request: HttpRequest, draft: StudyDraft, name: str) -> HttpResponse:
    if not draft.inventory:
        return _elsewhere(request, draft, "The study's music has not been read yet.")
    if name == LAST:
        return _last_step(request, Design(draft))
    if name not in STEPS:
        raise Http404
    return _form_page(request, STEPS[name](posted(request), Design(draft)), name)


@for_draft_owner
@require_http_methods(["GET", "POST"])
def translation(request: HttpRequest, draft: StudyDraft, code: str) -> HttpResponse:
    design = Design(draft)
    if not draft.inventory or code not in design.protocol.languages:
        return _elsewhere(request, draft, "The study does not offer this language any more.")
    return _form_page(request, TranslationForm(posted(request), design, code), "languages")


@for_draft_owner
@require_POST
def discard(request: HttpRequest, draft: StudyDraft) -> HttpResponse:
    if _is_stale(request, draft):
        messages.warning(
            request, "Nothing was discarded, since this was changed after you opened the page."
        )
        return redirect(draft)
    draft.delete()
    remove_unused_uploads()  # so that its share of the quota is free at once
    messages.success(request, "Discarded. No study was changed.")
    return redirect("admin:survey_study_changelist")


@for_its_owner
@require_GET
def built(request: HttpRequest, job: Job) -> HttpResponse:
    if not (job.stage == Job.Stage.DONE and kinds.kind_of(job) == kinds.BUILD and job.study):
        raise Http404
    context = {
        "title": "Your study is built",
        "study": job.study,
        "summary": summary(job.study),
        "visit": visit_sentence(job.study.protocol, job.study.mean_seconds),
        "giveaways": giveaways(job.study),
        "cautions": list(cautions(job.study)),
        "notes": job.notes,
    }
    return show(request, "built", context)


def _elsewhere(request: HttpRequest, draft: StudyDraft, why: str) -> HttpResponse:
    if not entered(request):
        return redirect(draft)
    return refusal(request, why, Link("Go on with the study", draft.get_absolute_url()), 409, True)


def _is_stale(request: HttpRequest, draft: StudyDraft) -> bool:
    """For a button that acts on the whole draft. Release 1.1.0's pages sent no revision."""
    return request.POST.get(REVISION, str(draft.revision)) != str(draft.revision)


def _form_page(request: HttpRequest, form: StepForm, name: str) -> HttpResponse:
    """Every button saves. `go` is the step that it leads to."""
    draft = form.design.draft
    if form.is_bound and (text := form.saved_text()) is not None:
        stale = form.translated_from
        is_change = (text, stale) != (draft.text, draft.translated_from)
        if is_change and not draft.revise(draft.revision, text=text, translated_from=stale):
            raise OvertakenError
        for loss in form.losses:
            messages.warning(request, loss)
        go = request.POST.get("go", "")
        if go == "source":
            return redirect("editor:source", draft.pk)
        if go in Design(draft).protocol.languages:
            return redirect("editor:translation", draft.pk, go)
        if go in (*STEPS, LAST):
            return redirect("editor:step", draft.pk, go)
        messages.success(request, "Saved.")
        return redirect(request.path)
    context = _context(form.design, name) | {"title": form.heading, "form": form}
    return show(request, "step", context)


def _last_step(request: HttpRequest, design: Design) -> HttpResponse:
    draft, protocol, problems = design.draft, design.protocol, [*design.problems.values()]
    if (go := request.POST.get("go")) in (*STEPS, LAST):
        return redirect("editor:step", draft.pk, go)
    try:
        refuse_slug(request.user, draft, protocol.slug)
    except InputError as error:
        problems.append(str(error))
    translations = LanguagesForm(None, design).to_translate()
    is_blocked = bool(problems) or any(form.stale for form in translations)
    replaced = Study.objects.filter(slug=protocol.slug).filter(slug=draft.replaces).first()
    # A digest of the study file that the user agrees to replace.
    over = digest([replaced.study_file]) if replaced else ""
    is_outdated = _is_stale(request, draft) or request.POST.get("over", over) != over
    if request.method == "POST" and not (is_blocked or is_outdated):
        with transaction.atomic():
            if not draft.revise(draft.revision):
                raise OvertakenError
            title, given = f"Building {protocol.slug}", {"draft_id": draft.pk, "over": over}
            return redirect(queue.enqueue(kinds.BUILD, title, draft.owner, None, draft, **given))
    worded = with_default_wording(protocol)
    context = _context(design, LAST) | {
        "title": "Build",
        "problems": problems,
        "is_blocked": is_blocked,
        "is_outdated": is_outdated,
        "protocol": worded,
        "ethics_warnings": list(ethics_warnings(worded)),
        "melodies": min(protocol.melodies, design.available),
        "visit": visit_sentence(protocol, design.clip_seconds),
        "task": protocol.procedure.title,
        "languages": [english_name_of(code) for code in protocol.languages],
        "translations": translations,
        "replaced": replaced,
        "over": over,
        "undoes_changes": replaced and has_changed_since(replaced, draft),
        "is_frozen": replaced and is_frozen(replaced),
    }
    return show(request, "last_step", context)


def _context(design: Design, name: str) -> dict[str, Any]:
    steps = [*STEPS, LAST]
    following = steps[min(steps.index(name) + 1, len(STEPS))]
    place = {"steps": steps, "here": name, "following": following}
    return place | {"draft": design.draft, "design": design}

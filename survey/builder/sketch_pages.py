"""The builder's steps, from the grid of music to the build."""

from functools import wraps
from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_GET, require_http_methods, require_POST

from harmonizers.errors import InputError
from survey import rights
from survey.admin.permissions import View
from survey.build.advice import cautions, summary
from survey.build.fairness import giveaways
from survey.builder import kinds
from survey.builder.design import Design, refuse_slug
from survey.builder.forms.criteria_form import CriteriaForm
from survey.builder.forms.language_forms import LanguagesForm, TranslationForm
from survey.builder.forms.music_form import MusicForm
from survey.builder.forms.questions_form import QuestionsForm
from survey.builder.forms.recruiting_form import RecruitingForm
from survey.builder.forms.step_form import StepForm
from survey.builder.forms.task_form import TASK_WORDS, TaskForm
from survey.builder.forms.words_form import WordsForm
from survey.jobs import queueing
from survey.jobs.job_pages import for_its_owner
from survey.languages.codes import english_name_of
from survey.models import Job, Sketch, Study
from survey.recruiting import is_frozen
from survey.studyfile.default_texts import with_default_wording

FORMS = (MusicForm, TaskForm, CriteriaForm, WordsForm, QuestionsForm, RecruitingForm, LanguagesForm)
STEPS: dict[str, type[StepForm]] = {form.heading.lower(): form for form in FORMS}
LAST = "build"


def for_its_sketcher(view: View) -> View:
    """Call `view(request, sketch)` for its owner, while they have the right to its study."""

    @wraps(view)
    def page(request: HttpRequest, pk: int, **more: object) -> HttpResponseBase:
        sketch = get_object_or_404(Sketch, pk=pk, owner=request.user.pk)
        edited = Study.objects.filter(slug=sketch.replaces).first()
        user = request.user
        if not (rights.may(user, rights.CHANGE, edited) if edited else rights.may_create(user)):
            raise PermissionDenied
        queueing.notice_interruptions(sketch.jobs.all())
        if job := sketch.jobs.filter(stage__in=Job.UNDER_WAY).first():
            return redirect(job)  # it would not see a change
        return view(request, sketch, **more)

    return admin.site.admin_view(page)


def show(
    request: HttpRequest, name: str, context: dict[str, Any], status: int = 200
) -> HttpResponse:
    context = admin.site.each_context(request) | context
    return render(request, f"admin/survey/builder/{name}.html", context, status=status)


def posted(request: HttpRequest) -> QueryDict | None:
    return request.POST if request.method == "POST" else None


@for_its_sketcher
@require_http_methods(["GET", "POST"])
def step(request: HttpRequest, sketch: Sketch, name: str) -> HttpResponse:
    if not sketch.inventory:
        return redirect(sketch)
    if name == LAST:
        return _last_step(request, Design(sketch))
    if name not in STEPS:
        raise Http404
    return _form_page(request, STEPS[name](posted(request), Design(sketch)), name)


@for_its_sketcher
@require_http_methods(["GET", "POST"])
def translation(request: HttpRequest, sketch: Sketch, code: str) -> HttpResponse:
    design = Design(sketch)
    if not sketch.inventory or code not in design.protocol.languages:
        return redirect(sketch)
    return _form_page(request, TranslationForm(posted(request), design, code), "languages")


@for_its_sketcher
@require_POST
def discard(request: HttpRequest, sketch: Sketch) -> HttpResponse:
    sketch.delete()
    messages.success(request, "Discarded. No study was changed.")
    return redirect("admin:survey_study_changelist")


@for_its_owner
@require_GET
def built(request: HttpRequest, job: Job) -> HttpResponse:
    if not (job.stage == Job.Stage.DONE and queueing.kind_of(job) == kinds.BUILD and job.study):
        raise Http404
    context = {
        "title": "Your study is built",
        "study": job.study,
        "summary": summary(job.study),
        "giveaways": giveaways(job.study),
        "cautions": list(cautions(job.study)),
        "notes": job.notes,
    }
    return show(request, "built", context)


def _form_page(request: HttpRequest, form: StepForm, name: str) -> HttpResponse:
    """Every button saves. `go` is the step that it leads to."""
    sketch = form.design.sketch
    if form.is_bound and (text := form.saved_text()) is not None:
        sketch.text = text
        sketch.save(update_fields=["text"])
        for loss in form.losses:
            messages.warning(request, loss)
        go = request.POST.get("go", "")
        if go in Design(sketch).protocol.languages:
            return redirect("builder:translation", sketch.pk, go)
        if go in (*STEPS, LAST):
            return redirect("builder:step", sketch.pk, go)
        messages.success(request, "Saved.")
        return redirect(request.path)
    context = _context(form.design, name) | {"title": form.heading, "form": form}
    return show(request, "step", context)


def _last_step(request: HttpRequest, design: Design) -> HttpResponse:
    sketch, protocol, problem = design.sketch, design.protocol, design.misfit
    if (go := request.POST.get("go")) in STEPS:
        return redirect("builder:step", sketch.pk, go)
    try:
        refuse_slug(request.user, sketch, protocol.slug)
    except InputError as error:
        problem = str(error)
    if request.method == "POST" and not problem:
        return redirect(kinds.build(sketch, protocol.slug))
    replaced = Study.objects.filter(slug=protocol.slug).filter(slug=sketch.replaces).first()
    context = _context(design, LAST) | {
        "title": "Build",
        "problem": problem,
        "protocol": with_default_wording(protocol),
        "task": TASK_WORDS[protocol.task][0],
        "languages": [english_name_of(code) for code in protocol.languages],
        "translations": LanguagesForm(None, design).to_translate(),
        "replaced": replaced,
        "is_frozen": replaced and is_frozen(replaced),
    }
    return show(request, "last_step", context)


def _context(design: Design, name: str) -> dict[str, Any]:
    steps = [*STEPS, LAST]
    following = steps[min(steps.index(name) + 1, len(STEPS))]
    place = {"steps": steps, "here": name, "following": following}
    return place | {"sketch": design.sketch, "design": design}

"""A study's own page: its live figures, and opening, pausing, closing and previewing it."""

from typing import Any

from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from survey import clips
from survey.admin import attendance
from survey.admin.evenness import evenness
from survey.admin.link import link_to
from survey.admin.permissions import record
from survey.build.fairness import giveaways
from survey.export.file_formats import FORMATS
from survey.languages.shortfalls import language_warnings, model_translation_notice
from survey.models import STATUSES, Cohort, Role, Study
from survey.recruiting import NO_CONTACT, is_frozen

RECENT_JOBS = 5
State = Study.State
# From each state: where a study can go, and what the button says. None leads back to a draft.
MOVES: dict[str, dict[str, str]] = {
    State.DRAFT: {State.OPEN: "Open"},
    State.OPEN: {State.PAUSED: "Pause", State.CLOSED: "Close"},
    State.PAUSED: {State.OPEN: "Resume", State.CLOSED: "Close"},
    State.CLOSED: {State.OPEN: "Reopen"},
}
MEANINGS: dict[str, str] = {
    State.DRAFT: "Only admins can see this study. Preview it, then open it.",
    State.OPEN: "Whoever opens the link can take part.",
    State.PAUSED: "Nobody new can join. Those under way can finish.",
    State.CLOSED: "Nobody new can join. Those under way have a day to finish.",
}


def change(request: HttpRequest, pk: int) -> HttpResponse:
    """The dashboard. It takes the place, and so the name, of Django's form for changing a study."""
    study = get_object_or_404(Study, pk=pk)
    context = {
        "title": study.protocol.title or study.slug,
        "link": link_to(request, study),
        "unplayable": clips.unplayable_warning(study),
        "meaning": MEANINGS[study.state],
        "moves": MOVES[study.state],
        "has_simulated": study.participants.filter(cohort=Cohort.SIMULATED).exists(),
        "tables": study.protocol.procedure.tables,
        "formats": FORMATS,
        "is_frozen": is_frozen(study),
        "jobs": study.jobs.filter(owner=request.user.pk).order_by("-created_at")[:RECENT_JOBS],
        "colleagues": study.colleagues.select_related("user").order_by("user__username"),
        "roles": Role.choices,
        "model_translated": model_translation_notice(study.protocol),
        "language_warnings": list(language_warnings(study.protocol)),
        "giveaways": giveaways(study),
    }
    context |= admin.site.each_context(request) | _figures(request, study)
    return render(request, "admin/survey/dashboard.html", context)


def live(request: HttpRequest, pk: int) -> HttpResponse:
    """The part of the dashboard that the browser fetches again and again."""
    study = get_object_or_404(Study, pk=pk)
    return render(request, "admin/survey/figures.html", _figures(request, study))


def move(request: HttpRequest, pk: int) -> HttpResponse:
    study = get_object_or_404(Study, pk=pk)
    wanted = request.POST.get("state", "")
    sources = [state for state, moves in MOVES.items() if wanted in moves]
    if Study.objects.filter(pk=pk, state__in=sources).update(state=wanted):
        record(request, study, f"Set to {wanted}.")
        messages.success(request, f"The study is now {wanted}.")
        if wanted == State.OPEN and not study.protocol.contact:
            messages.warning(request, f"Note: {NO_CONTACT}")
    else:
        messages.warning(request, f"Nothing was changed: the study is {study.state}.")
    return redirect("admin:survey_study_change", pk)


def preview(request: HttpRequest, pk: int) -> HttpResponse:
    return redirect("survey:preview", get_object_or_404(Study, pk=pk).slug)


def _figures(request: HttpRequest, study: Study) -> dict[str, Any]:
    simulated = request.GET.get("simulated") == "1"
    participants = study.participants.filter(cohort=Cohort.of(simulated))
    statuses = attendance.count_where(participants, STATUSES)
    steps = attendance.step_counts(participants, study, timezone.now())
    median = attendance.median_seconds(participants)
    return statuses | {
        "study": study,
        "simulated": simulated,
        "cohort": Cohort.of(simulated),
        "started": sum(statuses.values()),
        "under_way": sum(step.under_way for step in steps),
        "dropped": sum(step.dropped for step in steps),
        "median": None if median is None else attendance.minutes_and_seconds(median),
        "steps": steps,
        "checks": attendance.checks(participants, study.protocol),
        "evenness": evenness(study, Cohort.of(simulated)),
    }

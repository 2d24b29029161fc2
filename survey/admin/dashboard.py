"""A study's own page: its live figures, and opening, pausing, closing and previewing it."""

from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from survey import clips, secure_erase
from survey.admin import progress_counts
from survey.admin.balance import balance
from survey.admin.link import link_to
from survey.admin.pages import admin_page, back_to_study, wants_simulated
from survey.admin.pilots import pilots_of
from survey.assignment import places
from survey.changes import locked, set_state
from survey.export.file_formats import FORMATS
from survey.jobs.freshness import why_out_of_date
from survey.models import STATUSES, Cohort, Role, Study
from survey.recruiting import NO_CONTACT, is_frozen
from survey.stimuli.fairness import giveaways
from survey.studyfile.language_warnings import language_warnings, model_translation_notice
from survey.templatetags.form_words import in_form_words

RECENT_JOBS = 5
State = Study.State
# From each state: where a study can go, and what the button says. A paused pilot is a
# draft again, since "Resume" would open it. No other state leads back to a draft.
MOVES: dict[str, dict[str, str]] = {
    State.DRAFT: {State.OPEN: "Open", State.PILOT: "Start a pilot"},
    State.PILOT: {State.OPEN: "Open", State.DRAFT: "Pause the pilot"},
    State.OPEN: {State.PAUSED: "Pause", State.CLOSED: "Close"},
    State.PAUSED: {State.OPEN: "Resume", State.CLOSED: "Close", State.PILOT: "Start a pilot"},
    State.CLOSED: {State.OPEN: "Reopen"},
}
MEANINGS: dict[str, str] = {
    State.DRAFT: "Only admins can see this study. Preview it, then open it.",
    State.PILOT: "Whoever opens the link is a pilot listener, and counts in no result. "
    "You can still change the study. Opening it keeps the link.",
    State.OPEN: "Whoever opens the link can take part.",
    State.PAUSED: "Nobody new can join. Those under way can finish.",
    State.CLOSED: (
        "Nobody new can join. Those under way can finish, unless they have been away for a day."
    ),
}
AS_A_NOUN: dict[str, str] = {State.DRAFT: "a draft", State.PILOT: "a pilot"}
FULL = "Every place is taken, so newcomers are turned away. To let more in, raise the limit."
FULL_FOR_NOW = f"{FULL} A place also comes free if somebody under way drops out."


def change(request: HttpRequest, pk: int) -> HttpResponse:
    """The dashboard. It takes the place, and so the name, of Django's form for changing a study."""
    study = get_object_or_404(Study, pk=pk)
    context = {
        "link": link_to(request, study),
        "erasure_pending": secure_erase.pending_warning(),
        "unplayable": clips.unplayable_warning(study),
        "has_simulated": study.participants.filter(cohort=Cohort.SIMULATED).exists(),
        "tables": study.protocol.procedure.tables,
        "formats": FORMATS,
        "is_frozen": is_frozen(study),
        "colleagues": study.colleagues.select_related("user").order_by("user__username"),
        "roles": Role.choices,
        "model_translated": model_translation_notice(study.protocol),
        "language_warnings": list(language_warnings(study.protocol, study.factor_levels())),
        "giveaways": giveaways(study),
    }
    return admin_page(request, "admin/survey/dashboard.html", context | _live(request, study))


def live(request: HttpRequest, pk: int) -> HttpResponse:
    """The parts of the dashboard that the browser fetches again and again."""
    context = _live(request, get_object_or_404(Study, pk=pk))
    context["is_rebuilt"] = request.GET.get("built") not in (None, context["built"])
    return render(request, "admin/survey/live.html", context)


@transaction.atomic
def move(request: HttpRequest, pk: int) -> HttpResponse:
    """A button acts only on the revision of the study that its page showed."""
    study = locked(get_object_or_404(Study, pk=pk))
    wanted = request.POST.get("state", "")
    if wanted not in _moves(study):
        messages.warning(request, f"Nothing was changed: the study is {study.state}.")
    elif request.POST.get("revision") != str(study.revision):
        messages.warning(
            request,
            "Nothing was changed, because the study was changed after your page showed it. It is "
            f"{study.state}. See its History for what changed.",
        )
    else:
        set_state(study, request.user.get_username(), wanted, study.revision)
        messages.success(request, f"The study is now {AS_A_NOUN.get(wanted, wanted)}.")
        if wanted in Study.ADMITTING and not study.protocol.contact:
            messages.warning(request, f"Note: {in_form_words(NO_CONTACT)}")
    return back_to_study(pk, wants_simulated(request))


def preview(request: HttpRequest, pk: int) -> HttpResponse:
    return redirect("survey:preview", get_object_or_404(Study, pk=pk).slug)


def _live(request: HttpRequest, study: Study) -> dict[str, Any]:
    jobs = study.jobs.filter(owner=request.user.pk).order_by("-created_at")[:RECENT_JOBS]
    badge, meaning = _state_in_words(study)
    return _figures(request, study) | {
        "title": study.protocol.title or study.slug,
        "badge": badge,
        "meaning": meaning,
        "moves": _moves(study),
        "pilots": pilots_of(study),
        "built": f"{study.created_at.timestamp():.6f}",
        "jobs": [(job, why_out_of_date(job)) for job in jobs],
    }


def _moves(study: Study) -> dict[str, str]:
    moves = dict(MOVES[study.state])
    if State.PILOT in moves and is_frozen(study):
        del moves[State.PILOT]
    return moves


def _state_in_words(study: Study) -> tuple[str, str]:
    if study.state != State.OPEN or not places.is_full(study, timezone.now()):
        return study.get_state_display(), MEANINGS[study.state]
    return "Full", FULL if places.is_full_for_good(study) else FULL_FOR_NOW


def _figures(request: HttpRequest, study: Study) -> dict[str, Any]:
    simulated = wants_simulated(request)
    participants = study.participants.filter(cohort=Cohort.of(simulated))
    statuses = progress_counts.count_where(participants, STATUSES)
    steps = progress_counts.step_counts(participants, study, timezone.now())
    median = progress_counts.median_seconds(participants)
    return statuses | {
        "study": study,
        "simulated": simulated,
        "cohort": Cohort.of(simulated),
        "started": sum(statuses.values()),
        "under_way": sum(step.under_way for step in steps),
        "dropped": sum(step.dropped for step in steps),
        "median": None if median is None else progress_counts.minutes_and_seconds(median),
        "steps": steps,
        "later_steps": progress_counts.later_counts(participants, study),
        "checks": progress_counts.checks(participants, study.protocol),
        "balance": balance(study, Cohort.of(simulated)),
    }

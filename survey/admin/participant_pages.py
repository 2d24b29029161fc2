"""The list of participants, one participant's page, and excluding and erasing."""

import tomllib
from collections.abc import Sequence
from datetime import datetime

from django import forms
from django.conf import settings
from django.contrib import admin, messages
from django.db import transaction
from django.db.models import Prefetch, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern

from survey.admin import filters
from survey.admin.pages import admin_page, back_to_study
from survey.admin.permissions import ReadOnlyAdmin, record
from survey.admin.progress_counts import Seconds, minutes_and_seconds
from survey.assignment import enrolment
from survey.models import Cohort, Judgement, Participant, Presentation
from survey.rights import CHANGE, VIEW, identifiable_by, sees_every_row, studies_of
from survey.studyfile.questions import STANDARD_QUESTIONS

SAVED = "Nothing was changed: a listener in a saved pilot can only be erased."
SCREENED_OUT = "Nothing was changed: someone who was screened out cannot be excluded or included."


class ParticipantAdmin(ReadOnlyAdmin):
    study_by = "participants__pk"
    list_display = (
        *("code", "study", "status", "consented", "minutes"),
        *("attention_passed", "headphone_score", "background"),
    )
    list_filter = (
        *(filters.StudyFilter, filters.CohortFilter, filters.StatusFilter),
        *(filters.AttentionFilter, filters.HeadphoneFilter),
        *("musical_background", "harmony_knowledge"),
    )
    list_select_related = ()
    search_fields = ("code",)
    search_help_text = (
        "Enter a participant's code. Exporters and managers can also enter a whole recruiter ID."
    )
    ordering = ("-pk",)

    def get_urls(self) -> list[URLPattern]:
        return [
            self.page("<int:pk>/change/", change, VIEW),
            self.page("<int:pk>/exclude/", exclude, CHANGE, "POST"),
            self.page("<int:pk>/include/", include, CHANGE, "POST"),
            self.page("<int:pk>/erase/", erase, CHANGE, "POST"),
            *self.stock_pages("changelist"),
        ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Participant]:
        everyone = Participant.objects.prefetch_related("study")
        if sees_every_row(request.user):
            return everyone
        return everyone.filter(study__in=studies_of(request.user))

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Participant], search_term: str
    ) -> tuple[QuerySet[Participant], bool]:
        found, _ = super().get_search_results(request, queryset, search_term)
        if recruiter_id := search_term.strip().strip('"'):
            identifiable = queryset.filter(study__in=identifiable_by(request.user))
            found |= identifiable.filter(recruiter_id__iexact=recruiter_id)
        return found, False

    def status(self, participant: Participant) -> str:
        return _status(participant)

    @admin.display(description=f"Consented ({settings.TIME_ZONE})", ordering="consented_at")
    def consented(self, participant: Participant) -> datetime:
        return participant.consented_at

    @admin.display(description="Musical background", ordering="musical_background")
    def background(self, participant: Participant) -> str:
        if "musical_background" not in _asked(participant):
            return "not asked"
        return participant.get_musical_background_display()

    @admin.display(ordering=Seconds())
    def minutes(self, participant: Participant) -> str:
        return minutes_and_seconds(participant.duration_seconds)


def _status(participant: Participant) -> str:
    return participant.status.replace("_", " ")


def _asked(participant: Participant) -> Sequence[str]:
    """The standard questions that they met. A saved pilot may have had others than the study."""
    if saved := participant.saved_in:
        return tomllib.loads(saved.study_file).get("standard_questions", STANDARD_QUESTIONS)
    return participant.study.protocol.standard_questions


class ExclusionForm(forms.Form):
    reason = forms.CharField(max_length=500)


def change(request: HttpRequest, pk: int) -> HttpResponse:
    """All that is stored of a participant, in place of Django's form for changing one."""
    participant = _participant(pk)
    clips = Presentation.objects.select_related("stimulus").order_by("judged", "position")
    trials = participant.trials.select_related("melody").prefetch_related(
        Prefetch("presentations", clips),
        Prefetch("presentations__judgements", Judgement.objects.order_by("pk")),
    )
    may_identify = identifiable_by(request.user).filter(pk=participant.study_id).exists()
    given = dict(participant.extra_answers.values_list("question", "text"))
    context = {
        "title": participant.code,
        "participant": participant,
        "status": _status(participant),
        "study": participant.study,
        "simulated": participant.cohort == Cohort.SIMULATED,
        "minutes": minutes_and_seconds(participant.duration_seconds),
        "may_identify": may_identify,
        "asked": _asked(participant),
        "extra_answers": [
            (question.label, given.get(question.name))
            for question in participant.study.protocol.questions
            if (question.options or may_identify) and not participant.saved_in_id
        ],
        "trials": [] if participant.screened_out_at else trials.order_by("page"),
        "form": ExclusionForm(),
    }
    return admin_page(request, "admin/survey/participant.html", context)


@transaction.atomic
def exclude(request: HttpRequest, pk: int) -> HttpResponse:
    participant = _participant(pk)
    if participant.saved_in_id:
        messages.warning(request, SAVED)
    elif participant.screened_out_at:
        messages.warning(request, SCREENED_OUT)
    elif participant.exclusion_reason:
        messages.warning(request, f"Nothing was changed: {participant} is excluded already.")
    elif (form := ExclusionForm(request.POST)).is_valid():
        enrolment.exclude(participant, form.cleaned_data["reason"])
        record(request, participant.study, f"Excluded a {participant.cohort} participant.")
        messages.success(request, f"Excluded {participant}. The answers are kept.")
    else:
        messages.error(request, "Nobody was excluded. Give a reason of up to 500 characters.")
    return redirect("admin:survey_participant_change", pk)


@transaction.atomic
def include(request: HttpRequest, pk: int) -> HttpResponse:
    participant = _participant(pk)
    if participant.saved_in_id or participant.screened_out_at:
        messages.warning(request, SAVED if participant.saved_in_id else SCREENED_OUT)
        return redirect("admin:survey_participant_change", pk)
    # A second click must not hand a place to somebody whose own has gone stale since.
    if participant.exclusion_reason:
        enrolment.include(participant)
        record(request, participant.study, f"Included a {participant.cohort} participant again.")
    messages.success(request, f"Included {participant} again.")
    return redirect("admin:survey_participant_change", pk)


@transaction.atomic
def erase(request: HttpRequest, pk: int) -> HttpResponse:
    participant = _participant(pk)
    if not request.POST.get("confirmed"):
        messages.error(request, "Nobody was erased. Tick the box to confirm.")
        return redirect("admin:survey_participant_change", pk)
    enrolment.erase(participant)
    record(request, participant.study, f"Erased a {participant.cohort} participant.")
    messages.success(request, f"Erased {participant}. Earlier exports and backups are unchanged.")
    return back_to_study(participant.study_id, participant.cohort == Cohort.SIMULATED)


def _participant(pk: int) -> Participant:
    return get_object_or_404(Participant.objects.exclude(cohort=Cohort.PREVIEW), pk=pk)

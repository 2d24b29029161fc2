"""The list of answers: one row for each judged clip and criterion."""

from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import URLPattern, reverse
from django.utils.html import format_html

from survey.admin import filters
from survey.admin.permissions import ReadOnlyAdmin
from survey.models import Judgement
from survey.rights import sees_every_row, studies_of

# By a judgement's `preference`: how its clip stood against the other.
GRADES = {
    2: "+2 clearly better",
    1: "+1 slightly better",
    0: "0 no preference",
    -1: "-1 slightly worse",
    -2: "-2 clearly worse",
}


class JudgementAdmin(ReadOnlyAdmin):
    list_display = (
        *("participant", "trial", "melody", "criterion"),
        *("system", "shown_as", "rank", "grade", "rating", "label"),
    )
    list_display_links = None
    list_select_related = ()
    list_filter = (
        *(filters.StudyFilter, filters.CohortFilter, filters.StatusFilter),
        *(filters.CriterionFilter, filters.SystemFilter),
    )
    search_fields = ("presentation__trial__participant__code", "presentation__trial__melody__name")
    search_help_text = "A participant's code or a melody"
    ordering = ("-pk",)
    sortable_by = ()

    def get_urls(self) -> list[URLPattern]:
        return self.stock_pages("changelist")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Judgement]:
        # Fetched for the page's rows only. A join would be made for every row before sorting.
        related = ("trial__participant__study", "trial__melody", "stimulus")
        rows = Judgement.objects.prefetch_related(*(f"presentation__{name}" for name in related))
        if sees_every_row(request.user):
            return rows
        return rows.filter(presentation__trial__participant__study__in=studies_of(request.user))

    def participant(self, judgement: Judgement) -> str:
        participant = judgement.presentation.trial.participant
        page = reverse("admin:survey_participant_change", args=[participant.pk])
        return format_html('<a href="{}">{}</a>', page, participant.code)

    def trial(self, judgement: Judgement) -> str:
        return str(judgement.presentation.trial)

    def melody(self, judgement: Judgement) -> str:
        return judgement.presentation.trial.melody.name

    def system(self, judgement: Judgement) -> str:
        study = judgement.presentation.trial.participant.study
        return study.protocol.name_of(judgement.presentation.stimulus.system)

    def shown_as(self, judgement: Judgement) -> str:
        return str(judgement.presentation)

    def grade(self, judgement: Judgement) -> str | None:
        return None if judgement.preference is None else GRADES[judgement.preference]

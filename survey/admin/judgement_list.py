"""The list of answers: one row for each judged clip and criterion."""

from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import URLPattern, reverse
from django.utils.html import format_html

from survey.admin import filters
from survey.admin.permissions import ReadOnlyAdmin
from survey.models import Judgement
from survey.rights import VIEW, may_everywhere, studies_of


class JudgementAdmin(ReadOnlyAdmin):
    list_display = (
        *("participant", "trial", "melody", "criterion"),
        *("system", "shown_as", "rank", "rating", "label"),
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
        related = ("trial__participant", "trial__melody", "stimulus")
        rows = Judgement.objects.prefetch_related(*(f"presentation__{name}" for name in related))
        if may_everywhere(request.user, VIEW):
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
        return judgement.presentation.stimulus.system

    def shown_as(self, judgement: Judgement) -> str:
        return str(judgement.presentation)

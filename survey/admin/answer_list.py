"""The list of answers."""

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import URLPattern, reverse
from django.utils.html import format_html

from survey.admin import filters
from survey.admin.permissions import ReadOnlyAdmin
from survey.models import Answer


class AnswerAdmin(ReadOnlyAdmin):
    list_display = (
        *("participant", "trial", "melody", "criterion"),
        *("system_a", "system_b", "winner", "rating_a", "rating_b"),
    )
    list_display_links = None
    list_select_related = ()
    list_filter = (
        *(filters.StudyFilter, filters.CohortFilter, filters.StatusFilter),
        *(filters.CriterionFilter, filters.SystemFilter, "winner"),
    )
    search_fields = ("trial__participant__code", "trial__melody__name")
    search_help_text = "A participant's code or a melody"
    ordering = ("-pk",)
    sortable_by = ()

    def get_urls(self) -> list[URLPattern]:
        return self.stock_pages("changelist")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Answer]:
        # Fetched for the page's rows only. A join would be made for every answer before sorting.
        related = ("participant", "melody", "stimulus_a", "stimulus_b")
        return Answer.objects.prefetch_related(*(f"trial__{name}" for name in related))

    def participant(self, answer: Answer) -> str:
        participant = answer.trial.participant
        page = reverse("admin:survey_participant_change", args=[participant.pk])
        return format_html('<a href="{}">{}</a>', page, participant.code)

    def melody(self, answer: Answer) -> str:
        return answer.trial.melody.name

    @admin.display(description="system A")
    def system_a(self, answer: Answer) -> str:
        return answer.trial.stimulus_a.system

    @admin.display(description="system B")
    def system_b(self, answer: Answer) -> str:
        return answer.trial.stimulus_b.system

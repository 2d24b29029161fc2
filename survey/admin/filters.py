"""Filters for the lists of participants and answers. None reads a large table for its choices."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest

from survey.admin.progress_counts import CHECKS
from survey.models import PEOPLE, STATUSES, Cohort, Judgement, Participant, Study
from survey.rights import studies_of


class Filter(admin.SimpleListFilter):
    """A choice among named conditions, which tell only of the studies that the user may see."""

    def conditions(self, studies: QuerySet[Study]) -> dict[str, Q]:
        raise NotImplementedError

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [(name, name) for name in self.conditions(studies_of(request.user))]

    def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
        if (name := self.value()) is None:
            return queryset
        condition = self.conditions(studies_of(request.user)).get(name)
        return queryset.none() if condition is None else self.narrow(queryset, condition)

    def narrow(self, queryset: QuerySet, condition: Q) -> QuerySet:
        return queryset.filter(condition)


class ParticipantFilter(Filter):
    """Conditions on participants, which serve for their answers too."""

    def narrow(self, queryset: QuerySet, condition: Q) -> QuerySet:
        if queryset.model is Judgement:
            people = Participant.objects.filter(condition)
            return queryset.filter(presentation__trial__participant__in=people)
        return queryset.filter(condition)


class StudyFilter(ParticipantFilter):
    title = parameter_name = "study"

    def conditions(self, studies: QuerySet[Study]) -> dict[str, Q]:
        return {slug: Q(study=pk) for slug, pk in studies.values_list("slug", "pk")}


class CohortFilter(ParticipantFilter):
    """Real unless another is chosen. There is no "All", because cohorts never mix."""

    title = parameter_name = "cohort"

    def conditions(self, studies: QuerySet[Study]) -> dict[str, Q]:
        return {cohort.value: Q(cohort=cohort) for cohort in (*PEOPLE, Cohort.SIMULATED)}

    def value(self) -> str:
        return super().value() or Cohort.REAL.value

    def choices(self, changelist: Any) -> Iterator[Any]:
        _, *without_all = super().choices(changelist)
        yield from without_all


class StatusFilter(ParticipantFilter):
    title = parameter_name = "status"

    def conditions(self, studies: QuerySet[Study]) -> dict[str, Q]:
        return STATUSES

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [(name, name.replace("_", " ")) for name in STATUSES]


class AttentionFilter(ParticipantFilter):
    title = parameter_name = "attention"

    def conditions(self, studies: QuerySet[Study]) -> dict[str, Q]:
        return CHECKS["attention"]


class HeadphoneFilter(ParticipantFilter):
    title = parameter_name = "headphones"

    def conditions(self, studies: QuerySet[Study]) -> dict[str, Q]:
        return CHECKS["headphones"]


class CriterionFilter(Filter):
    title = parameter_name = "criterion"

    def conditions(self, studies: QuerySet[Study]) -> dict[str, Q]:
        names = (each.name for study in _designs(studies) for each in study.protocol.criteria)
        return {name: Q(criterion=name) for name in names}


class SystemFilter(Filter):
    title = parameter_name = "system"

    def conditions(self, studies: QuerySet[Study]) -> dict[str, Q]:
        names = (name for study in _designs(studies) for name in study.protocol.systems)
        return {name: Q(presentation__stimulus__system=name) for name in names}

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        """Studies may print one key differently, or two keys alike."""
        names: dict[str, list[str]] = {}
        for study in _designs(studies_of(request.user)):
            for key in study.protocol.systems:
                names.setdefault(key, []).append(study.protocol.name_of(key))
        labels = {key: " / ".join(dict.fromkeys(own)) for key, own in names.items()}
        times = Counter(labels.values())
        return [(key, x if times[x] == 1 else f"{x} ({key})") for key, x in labels.items()]


def _designs(studies: QuerySet[Study]) -> Iterable[Study]:
    return studies.only("protocol_json").order_by("pk")

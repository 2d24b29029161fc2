"""`pair`: choose between two versions, as in the paper, and rate them if you like."""

from collections.abc import Mapping, Sequence
from random import Random
from typing import TYPE_CHECKING, Any, NamedTuple

from django import forms
from django.utils.translation import gettext_lazy as _

from survey.studyfile.criteria import PAPER_CRITERIA, Criterion
from survey.tasks.fields import (
    Text,
    radios,
    rating_fields,
    rating_name,
    simulated_rating,
    version_name,
)
from survey.tasks.task import Answers, Impression, Task, Verdict

if TYPE_CHECKING:
    from survey.studyfile.schema import Protocol


class Choice(NamedTuple):
    label: Text
    lean: int  # from 2 for clearly A to -2 for clearly B


A, B = Choice(version_name("a"), 1), Choice(version_name("b"), -1)
TIE = Choice(_("No preference"), 0)
CHOICES = {
    "forced": {"a": A, "b": B},
    "tie": {"a": A, "tie": TIE, "b": B},
    "graded": {
        "a_clearly": Choice(_("A, clearly"), 2),
        "a": Choice(_("A, slightly"), 1),
        "tie": TIE,
        "b": Choice(_("B, slightly"), -1),
        "b_clearly": Choice(_("B, clearly"), -2),
    },
}
SIMULATED_GAP_PER_POINT = 0.8


class PairTask(Task):
    name = "pair"
    versions = range(2, 3)
    criteria = tuple(each.name for each in PAPER_CRITERIA)
    tables = ("responses", "judgements", "participants")
    summary = "compared two versions of a melody, A and B"

    def criterion_defaults(self, given: Mapping[str, Any]) -> dict[str, Any]:
        return {}

    def named_criterion(self, criterion: Criterion) -> dict[str, Any]:
        return criterion.model_dump(exclude={"right"})

    def check_options(self, protocol: "Protocol") -> None:
        if not (protocol.ranked or any(map(self.misfit, protocol.criteria))):
            raise ValueError("at least one criterion must be ranked")

    def opening(self, protocol: "Protocol") -> Text:
        return _("Each comes in two versions, A and B. Tell us which you like better.")

    def fields(self, protocol: "Protocol") -> dict[str, forms.Field]:
        choices = [(value, each.label) for value, each in CHOICES[protocol.preference].items()]
        asked = {_winner(each): radios(each.label, choices) for each in protocol.ranked}
        for criterion in protocol.rated:
            asked |= rating_fields(criterion, "ab", required=False)
        return asked

    def verdicts(
        self, protocol: "Protocol", criterion: Criterion, answers: Answers
    ) -> list[Verdict]:
        ratings = [answers.get(rating_name(criterion, slot)) for slot in "ab"]
        if not criterion.ranked:
            return [Verdict(rating=rating) for rating in ratings]
        lean = CHOICES[protocol.preference][answers[_winner(criterion)]].lean
        graded = protocol.preference == "graded"
        return [
            Verdict(2 if toward < 0 else 1, rating, preference=toward if graded else None)
            for toward, rating in zip((lean, -lean), ratings, strict=True)
        ]

    def simulate(
        self, protocol: "Protocol", criterion: Criterion, heard: Sequence[Impression], rng: Random
    ) -> Answers:
        answers: dict[str, Any] = {}
        if criterion.ranked:
            choices = CHOICES[protocol.preference]
            lean = (heard[0].quality - heard[1].quality) / SIMULATED_GAP_PER_POINT
            nearest = min(choices, key=lambda value: abs(choices[value].lean - lean))
            answers[_winner(criterion)] = nearest
        if criterion.rated:
            for slot, (_system, quality) in zip("ab", heard, strict=True):
                rating = simulated_rating(criterion, quality, rng)
                answers[rating_name(criterion, slot)] = rating
        return answers


def _winner(criterion: Criterion) -> str:
    return f"winner_{criterion.name}"

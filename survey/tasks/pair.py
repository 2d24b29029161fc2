"""`pair`: choose between two versions, as in the paper, and rate them if you like."""

from collections.abc import Mapping, Sequence
from random import Random
from typing import TYPE_CHECKING, Any, NamedTuple

from django.utils.translation import gettext_lazy as _

from survey.criteria import PAPER_CRITERIA, Criterion
from survey.tasks.form_fields import (
    Prompt,
    Text,
    radios,
    rating_name,
    rating_prompt,
    simulated_rating,
    version_name,
    with_letter,
)
from survey.tasks.task import Answers, ClipAnswer, Impression, Task

if TYPE_CHECKING:
    from survey.studyfile.schema import Protocol


class Choice(NamedTuple):
    label: Text
    lean: int  # from 2 for clearly A to -2 for clearly B


A, B = Choice(version_name("a"), 1), Choice(version_name("b"), -1)
TIE = Choice(_("No preference"), 0)
CLEARLY, SLIGHTLY = _("{letter}, clearly"), _("{letter}, slightly")
CHOICES = {
    "forced": {"a": A, "b": B},
    "tie": {"a": A, "tie": TIE, "b": B},
    "graded": {
        "a_clearly": Choice(with_letter(CLEARLY, "a"), 2),
        "a": Choice(with_letter(SLIGHTLY, "a"), 1),
        "tie": TIE,
        "b": Choice(with_letter(SLIGHTLY, "b"), -1),
        "b_clearly": Choice(with_letter(CLEARLY, "b"), -2),
    },
}
SWITCHING = _("You can switch between them as they play.")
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
        if not self.is_about_taste(protocol):
            return _("Each comes in two versions, A and B, for you to compare.")
        return _("Each comes in two versions, A and B. Tell us which you like better.")

    def lead(self, protocol: "Protocol") -> list[Text]:
        if protocol.melody_is_the_reference:
            return [_("Hear the melody alone, then versions A and B."), SWITCHING]
        return [*super().lead(protocol), SWITCHING]

    def request(self, protocol: "Protocol") -> Text:
        return _("Listen to versions A and B.")

    def prompts(self, protocol: "Protocol") -> list[Prompt]:
        choices = [(value, each.label) for value, each in CHOICES[protocol.preference].items()]
        winners = [Prompt(_winner(x), radios(x.label, choices), x) for x in protocol.ranked]
        ratings = [rating_prompt(x, slot, required=False) for x in protocol.rated for slot in "ab"]
        return winners + ratings

    def clip_answers(
        self, protocol: "Protocol", criterion: Criterion, answers: Answers
    ) -> list[ClipAnswer]:
        ratings = [answers.get(rating_name(criterion, slot)) for slot in "ab"]
        if not criterion.ranked:
            return [ClipAnswer(rating=rating) for rating in ratings]
        lean = CHOICES[protocol.preference][answers[_winner(criterion)]].lean
        graded = protocol.preference == "graded"
        return [
            ClipAnswer(2 if toward < 0 else 1, rating, preference=toward if graded else None)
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

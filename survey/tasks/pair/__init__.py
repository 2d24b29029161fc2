"""`pair`: choose between two versions, as in the paper, and rate them if you like."""

from collections.abc import Sequence
from random import Random
from typing import Any, NamedTuple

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
from survey.tasks.task import Answers, ClipAnswer, Impression, Option, Task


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
PREFERENCE = Option(
    "Possible answers",
    {
        "forced": "A or B",
        "tie": "A, B or no preference",
        "graded": "Five steps, from “A, clearly” to “B, clearly”",
    },
)
SWITCHING = _("You can switch between them as they play.")
SIMULATED_GAP_PER_POINT = 0.8


class PairTask(Task):
    name = "pair"
    possible_versions = range(2, 3)
    asks_ranks = asks_ratings = True
    default_criteria = tuple(each.name for each in PAPER_CRITERIA)
    options = {"preference": PREFERENCE}
    stylesheet = "tasks/pair/style.css"
    title = "Choose between two"
    description = "Two versions, A and B. The listener picks the better one."
    picture = "tasks/pair/picture.svg"
    position = 1
    measure = "wins"
    allows_ties = True
    summary = "compared two versions of a melody, A and B"
    tables = ("responses", "judgements", "participants")

    def template(self) -> str:
        return "tasks/pair/fields.html"

    def opening(self) -> Text:
        if not self.is_about_taste():
            return _("Each comes in two versions, A and B, for you to compare.")
        return _("Each comes in two versions, A and B. Tell us which you like better.")

    def lead(self) -> list[Text]:
        if self.melody_is_the_reference:
            return [_("Hear the melody alone, then versions A and B."), SWITCHING]
        return [*super().lead(), SWITCHING]

    def request(self) -> Text:
        return _("Listen to versions A and B.")

    def prompts(self) -> list[Prompt]:
        choices = [
            (value, each.label) for value, each in CHOICES[self.chosen["preference"]].items()
        ]
        ranked = [each for each in self.criteria if each.ranked]
        rated = [each for each in self.criteria if each.rated]
        winners = [Prompt(_winner(each), radios(each.label, choices), each) for each in ranked]
        ratings = [rating_prompt(each, slot, required=False) for each in rated for slot in "ab"]
        return winners + ratings

    def clip_answers(self, criterion: Criterion, answers: Answers) -> list[ClipAnswer]:
        ratings = [answers.get(rating_name(criterion, slot)) for slot in "ab"]
        if not criterion.ranked:
            return [ClipAnswer(rating=rating) for rating in ratings]
        lean = CHOICES[self.chosen["preference"]][answers[_winner(criterion)]].lean
        graded = self.chosen["preference"] == "graded"
        return [
            ClipAnswer(2 if toward < 0 else 1, rating, preference=toward if graded else None)
            for toward, rating in zip((lean, -lean), ratings, strict=True)
        ]

    def simulate(self, criterion: Criterion, heard: Sequence[Impression], rng: Random) -> Answers:
        answers: dict[str, Any] = {}
        if criterion.ranked:
            choices = CHOICES[self.chosen["preference"]]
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

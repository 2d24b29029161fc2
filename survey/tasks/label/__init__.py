"""`label`: hear one clip and name it. A criterion with a scale instead of labels is rated."""

from collections.abc import Mapping, Sequence
from random import Random
from statistics import NormalDist
from typing import Any

from django.utils.translation import gettext_lazy as _

from survey.criteria import COMPUTER, ORIGIN, PERSON, Criterion
from survey.tasks.form_fields import (
    Prompt,
    Text,
    radios,
    rating_name,
    rating_prompt,
    simulated_rating,
)
from survey.tasks.task import Answers, ClipAnswer, Impression, Task

SHOWN_AS = {PERSON: _("A person"), COMPUTER: _("A computer")}
SIMULATED_SHARE_WHO_KNOW = 0.4


class LabelTask(Task):
    name = "label"
    possible_versions = range(1, 2)
    asks_labels = asks_ratings = True
    default_criteria = (ORIGIN.name,)
    allows_attention_trial = False
    title = "Name one clip"
    description = "One version. Is it by a person or a computer, or of which kind?"
    picture = "tasks/label/picture.svg"
    position = 4
    measure = "labels"
    summary = "heard versions one at a time and named each"

    @classmethod
    def criterion_defaults(cls, given: Mapping[str, Any]) -> dict[str, Any]:
        if given.get("name") == ORIGIN.name:
            return ORIGIN.model_dump(include={"label", "ranked", "rated", "labels"})
        if not (given.get("labels") or given.get("rated") or "scale" in given):
            raise ValueError(
                f"criterion '{given.get('name')}' does not fit the task 'label': "
                "give it `labels` to choose from, or a `scale` to be rated on"
            )
        return {"ranked": False, "rated": not given.get("labels")}

    def check(self) -> None:
        if not any(criterion.labels for criterion in self.criteria):
            raise ValueError("the task 'label' needs a criterion with `labels`, such as 'origin'")
        super().check()

    def misfit(self, criterion: Criterion) -> str:
        if criterion.labels and criterion.rated:
            return "it has labels, so it cannot be rated too"
        return super().misfit(criterion)

    def opening(self) -> Text:
        return _("Tell us what you think each one is.")

    def request(self) -> Text:
        return _("Listen to the clip, then answer.")

    def prompts(self) -> list[Prompt]:
        return [
            _label_prompt(each) if each.labels else rating_prompt(each, "a", required=True)
            for each in self.criteria
        ]

    def clip_answers(self, criterion: Criterion, answers: Answers) -> list[ClipAnswer]:
        if criterion.rated:
            return [ClipAnswer(rating=answers[rating_name(criterion, "a")])]
        return [ClipAnswer(label=answers[_label(criterion)])]

    def simulate(self, criterion: Criterion, heard: Sequence[Impression], rng: Random) -> Answers:
        """The better a clip seems, the earlier its label: for `origin`, a person."""
        ((system, quality),), labels = heard, criterion.labels
        if criterion.rated:
            return {rating_name(criterion, "a"): simulated_rating(criterion, quality, rng)}
        label = labels[min(len(labels) - 1, int(len(labels) * NormalDist().cdf(-quality)))]
        if labels != ORIGIN.labels and rng.random() < SIMULATED_SHARE_WHO_KNOW:
            label = criterion.right.get(system, label)
        return {_label(criterion): label}


def _label_prompt(criterion: Criterion) -> Prompt:
    shown = [SHOWN_AS.get(label, label) for label in criterion.shown_labels]
    choices = zip(criterion.labels, shown, strict=True)
    return Prompt(_label(criterion), radios(criterion.label, choices), criterion)


def _label(criterion: Criterion) -> str:
    return f"label_{criterion.name}"

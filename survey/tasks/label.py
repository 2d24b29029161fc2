"""`label`: hear one clip and name it. A criterion with a scale instead of labels is rated."""

from collections.abc import Mapping, Sequence
from random import Random
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

from django.utils.translation import gettext_lazy as _

from survey.criteria import COMPUTER, ORIGIN, PERSON, Criterion
from survey.tasks.form_fields import Prompt, Text, radios, rating_prompt
from survey.tasks.rate import RateTask
from survey.tasks.task import Answers, ClipAnswer, Impression

if TYPE_CHECKING:
    from survey.studyfile.schema import Protocol

SHOWN_AS = {PERSON: _("A person"), COMPUTER: _("A computer")}
SIMULATED_SHARE_WHO_KNOW = 0.4


class LabelTask(RateTask):
    name = "label"
    versions = range(1, 2)
    criteria = (ORIGIN.name,)
    summary = "heard versions one at a time and named each"

    def criterion_defaults(self, given: Mapping[str, Any]) -> dict[str, Any]:
        if given.get("name") == ORIGIN.name:
            return ORIGIN.model_dump(include={"label", "ranked", "rated", "labels"})
        if not (given.get("labels") or given.get("rated") or "scale" in given):
            raise ValueError(
                f"criterion '{given.get('name')}' does not fit the task 'label': "
                "give it `labels` to choose from, or a `scale` to be rated on"
            )
        return {"ranked": False, "rated": not given.get("labels")}

    def check_options(self, protocol: "Protocol") -> None:
        super().check_options(protocol)
        if not any(criterion.labels for criterion in protocol.criteria):
            raise ValueError("the task 'label' needs a criterion with `labels`, such as 'origin'")
        if protocol.attention_check:
            raise ValueError(
                "attention_check does not fit the task 'label', where wrong chords have no "
                "right answer"
            )

    def misfit(self, criterion: Criterion) -> str:
        if criterion.labels and criterion.rated:
            return "it has labels, so it cannot be rated too"
        return super().misfit(criterion.model_copy(update={"labels": ()}))

    def opening(self, protocol: "Protocol") -> Text:
        return _("Tell us what you think each one is.")

    def is_about_taste(self, protocol: "Protocol") -> bool:
        return False

    def request(self, protocol: "Protocol") -> Text:
        return _("Listen to the clip, then answer.")

    def prompts(self, protocol: "Protocol") -> list[Prompt]:
        return [
            _label_prompt(each) if each.labels else rating_prompt(each, "a", required=True)
            for each in protocol.criteria
        ]

    def clip_answers(
        self, protocol: "Protocol", criterion: Criterion, answers: Answers
    ) -> list[ClipAnswer]:
        if criterion.rated:
            return super().clip_answers(protocol, criterion, answers)
        return [ClipAnswer(label=answers[_label(criterion)])]

    def simulate(
        self, protocol: "Protocol", criterion: Criterion, heard: Sequence[Impression], rng: Random
    ) -> Answers:
        """The better a clip seems, the earlier its label: for `origin`, a person."""
        if criterion.rated:
            return super().simulate(protocol, criterion, heard, rng)
        ((system, quality),), labels = heard, criterion.labels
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

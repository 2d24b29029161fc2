"""`rate`: give each version a rating on every criterion."""

from collections.abc import Mapping, Sequence
from random import Random
from statistics import mean
from typing import TYPE_CHECKING, Any

from django.utils.translation import gettext_lazy as _

from survey.criteria import Criterion
from survey.tasks.form_fields import Prompt, Text, rating_name, rating_prompt, simulated_rating
from survey.tasks.task import MOST_VERSIONS, Answers, ClipAnswer, Impression, Task, slots

if TYPE_CHECKING:
    from survey.studyfile.schema import Protocol


class RateTask(Task):
    name = "rate"
    versions = range(1, MOST_VERSIONS + 1)
    summary = "rated versions of a melody"

    def criterion_defaults(self, given: Mapping[str, Any]) -> dict[str, Any]:
        return {"ranked": False}

    def misfit(self, criterion: Criterion) -> str:
        if criterion.ranked or criterion.held_against:
            return "nothing is ranked in it, so leave out `ranked` and `held_against`"
        return super().misfit(criterion)

    def opening(self, protocol: "Protocol") -> Text:
        if protocol.versions == 1:
            return _("Tell us how you rate each one.")
        return _("Each comes in several versions. Tell us how you rate them.")

    def request(self, protocol: "Protocol") -> Text:
        if protocol.versions == 1:
            return _("Listen to the clip, then rate it.")
        return _("Listen to every version, then rate each one.")

    def prompts(self, protocol: "Protocol") -> list[Prompt]:
        return [
            rating_prompt(criterion, slot, required=True)
            for slot in slots(protocol)
            for criterion in protocol.rated
        ]

    def clip_answers(
        self, protocol: "Protocol", criterion: Criterion, answers: Answers
    ) -> list[ClipAnswer]:
        return [
            ClipAnswer(rating=answers[rating_name(criterion, slot)]) for slot in slots(protocol)
        ]

    def simulate(
        self, protocol: "Protocol", criterion: Criterion, heard: Sequence[Impression], rng: Random
    ) -> Answers:
        return {
            rating_name(criterion, slot): simulated_rating(criterion, impression.quality, rng)
            for slot, impression in zip(slots(protocol), heard, strict=True)
        }

    def noticed(self, criterion: Criterion, wrong: ClipAnswer, sound: ClipAnswer | None) -> bool:
        """With nothing beside them, the wrong chords must be rated under the scale's middle."""
        bar = sound.rating if sound else mean(criterion.scale)
        return wrong.rating is not None and bar is not None and wrong.rating < bar

"""`rate`: give each version a rating on every criterion."""

from collections.abc import Sequence
from random import Random

from django.utils.translation import gettext_lazy as _

from survey.criteria import Criterion
from survey.tasks.form_fields import Prompt, Text, rating_name, rating_prompt, simulated_rating
from survey.tasks.task import MOST_VERSIONS, Answers, ClipAnswer, Impression, Task


class RateTask(Task):
    name = "rate"
    possible_versions = range(1, MOST_VERSIONS + 1)
    asks_ratings = True
    stylesheet = "tasks/rate/style.css"
    title = "Rate each version"
    description = "Up to eight versions. Each gets marks on a scale."
    picture = "tasks/rate/picture.svg"
    position = 2
    measure = "ratings"
    allows_ties = True
    summary = "rated versions of a melody"

    def template(self) -> str:
        return "tasks/rate/fields.html" if self.versions > 1 else super().template()

    def opening(self) -> Text:
        if self.versions == 1:
            return _("Tell us how you rate each one.")
        return _("Each comes in several versions. Tell us how you rate them.")

    def request(self) -> Text:
        if self.versions == 1:
            return _("Listen to the clip, then rate it.")
        return _("Listen to every version, then rate each one.")

    def prompts(self) -> list[Prompt]:
        return [
            rating_prompt(criterion, slot, required=True)
            for slot in self.slots
            for criterion in self.criteria
        ]

    def clip_answers(self, criterion: Criterion, answers: Answers) -> list[ClipAnswer]:
        return [ClipAnswer(rating=answers[rating_name(criterion, slot)]) for slot in self.slots]

    def simulate(self, criterion: Criterion, heard: Sequence[Impression], rng: Random) -> Answers:
        return {
            rating_name(criterion, slot): simulated_rating(criterion, impression.quality, rng)
            for slot, impression in zip(self.slots, heard, strict=True)
        }

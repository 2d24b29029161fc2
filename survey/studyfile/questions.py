"""A study's own questions about the participant, and the scales that their scores add up to."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Literal, Self

from pydantic import Field, StrictFloat, model_validator

from survey.sections import Label, Name, Section, refuse_repeats, require, stored_if_set

# Under the names of their columns, in the order in which they are asked.
STANDARD_QUESTIONS = ("country", "gender", "age", "musical_background", "harmony_knowledge")


class Question(Section):
    """With options it is a choice; without, a line of free text."""

    name: Name = Field(description="Name it like a criterion.")
    label: Label = Field(description="Ask this question.")
    options: tuple[Label, ...] = Field(
        default=(), max_length=100, description="Offer these answers instead of free text."
    )
    required: bool = Field(default=False, description="Require an answer.")
    scores: tuple[StrictFloat, ...] = Field(default=(), description="Give each option a number.")
    scale: Name | None = Field(default=None, description="Add the score to this scale's sum.")
    when: Literal["before", "after"] = stored_if_set(
        "before", description="Ask it before or after the required trials."
    )
    screen_out: tuple[Label, ...] = stored_if_set((), description="These answers end the visit.")

    @model_validator(mode="after")
    def _can_screen(self) -> Self:
        if not self.screen_out:
            return self
        if not self.options:
            raise ValueError(f"question '{self.name}' needs `options` for screen_out")
        require(self.screen_out, self.options, f"choice of '{self.name}'")
        if set(self.screen_out) == set(self.options):
            raise ValueError(
                f"every answer to '{self.name}' is in screen_out, so nobody could take part"
            )
        if self.when == "after":
            raise ValueError(
                f"question '{self.name}' comes after the trials, which is too late for screen_out"
            )
        return self

    @model_validator(mode="after")
    def _scores_fit_options(self) -> Self:
        if self.scores and len(self.scores) != len(self.options):
            raise ValueError(
                f"question '{self.name}' has {len(self.options)} options and "
                f"{len(self.scores)} scores. Give one score for each option"
            )
        if self.scale and not self.scores:
            raise ValueError(f"question '{self.name}' needs `scores` to count in a scale")
        if self.scores:
            refuse_repeats(self.options, "option")
        return self

    @property
    def must_be_answered(self) -> bool:
        """Declining must be no way around `screen_out`."""
        return self.required or bool(self.screen_out)

    @property
    def eligible(self) -> list[str]:
        """The options that do not screen out."""
        return [option for option in self.options if option not in self.screen_out]

    @property
    def shown_options(self) -> tuple[str, ...]:
        """What participants read, where `options` is what is stored."""
        return self.options

    def score_of(self, answer: str | None) -> float | None:
        return self.scores[self.options.index(answer)] if answer in self.options else None


def scales_of(questions: Iterable[Question]) -> dict[str, list[Question]]:
    """A scored question that names no scale is a scale of its own."""
    scales = defaultdict(list)
    for question in questions:
        if question.scores:
            scales[question.scale or question.name].append(question)
    return dict(scales)


def total(scale: Iterable[Question], answers: Mapping[str, str]) -> float | None:
    """None if a question was declined: a partial sum would pass for a low one."""
    scores = [question.score_of(answers.get(question.name)) for question in scale]
    if None in scores:
        return None
    summed = round(sum(filter(None, scores)), 9)
    return int(summed) if summed == int(summed) else summed

"""What listeners are asked to judge, and the paper's five criteria."""

from typing import Annotated, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

Name = Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]*$", max_length=40)]
Line = Annotated[str, Field(max_length=300)]
Label = Annotated[str, Field(min_length=1, max_length=300)]


def gettext_noop(text: str) -> str:
    """Marks text for translation without needing Django's settings."""
    return text


class Section(BaseModel):
    """A part of the study file."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Criterion(Section):
    name: Name
    label: Label
    description: Line = ""
    ranked: bool = True
    rated: bool = True
    low: Label = gettext_noop("Poor")
    high: Label = gettext_noop("Excellent")
    # The ranked criterion that these ratings must not contradict; by default, their own.
    held_against: Name | None = None

    @model_validator(mode="after")
    def _is_asked(self) -> Self:
        if not (self.ranked or self.rated):
            raise ValueError(f"criterion '{self.name}' is neither ranked nor rated")
        return self

    @property
    def ranking_name(self) -> str | None:
        """The criterion whose ranking the second cleaning rule holds these ratings against."""
        return self.held_against or (self.name if self.ranked else None)


PAPER_CRITERIA = (
    Criterion(
        name="harmonicity",
        label=gettext_noop("Harmonicity"),
        description=gettext_noop("How well the chords fit the melody."),
        rated=False,
    ),
    Criterion(
        name="coherence",
        label=gettext_noop("Coherence"),
        description=gettext_noop("How well chords and melody belong together, phrase by phrase."),
        ranked=False,
        held_against="harmonicity",
    ),
    Criterion(
        name="chord_progression",
        label=gettext_noop("Chord progression"),
        description=gettext_noop("How natural the chords sound by themselves, melody aside."),
        ranked=False,
        held_against="harmonicity",
    ),
    Criterion(
        name="interestingness",
        label=gettext_noop("Interestingness"),
        description=gettext_noop("How exciting or pleasantly surprising the chords are."),
        low=gettext_noop("Dull"),
        high=gettext_noop("Very interesting"),
    ),
    Criterion(
        name="overall",
        label=gettext_noop("Overall"),
        description=gettext_noop("How good it sounds to you, all things considered."),
    ),
)

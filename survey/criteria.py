"""What listeners are asked to judge, and the criteria that can be named without a table."""

import re
from collections.abc import Collection
from typing import Any, Self

from pydantic import Field, StrictInt, model_validator

from survey.sections import Label, Line, Name, Section, refuse_repeats, require, stored_if_set

PAPER_SCALE = (1, 5)
WIDEST_SCALE = (-100, 100)
MOST_BUTTONS = 11  # a scale with more points is a slider
QUESTION_MARKS = "?\N{FULLWIDTH QUESTION MARK}\N{ARABIC QUESTION MARK}"
PERSON, COMPUTER = "person", "computer"
CRITERION_TEXTS = ("label", "description", "low", "high")
BRACES = re.compile(r"\{([^{}]*)\}")  # around a factor's name, they stand for its level


def gettext_noop(text: str) -> str:
    """Marks text for translation without needing Django's settings."""
    return text


class Criterion(Section):
    name: Name = Field(description="Name it for tables, with lower-case letters, digits and `_`.")
    label: Label = Field(description="Show this name or question to listeners.")
    description: Line = Field(default="", description="Explain it to listeners.")
    ranked: bool = Field(default=True, description="For `pair`, require a choice of A or B.")
    rated: bool = Field(default=True, description="For `pair`, offer ratings of both.")
    scale: tuple[StrictInt, ...] = Field(
        default=PAPER_SCALE, description="Give the lowest and highest rating, from -100 to 100."
    )
    low: Label = Field(default=gettext_noop("Poor"), description="Label the lowest rating.")
    high: Label = Field(default=gettext_noop("Excellent"), description="Label the highest rating.")
    points: tuple[Label, ...] = stored_if_set(
        (), description=f"Label each of up to {MOST_BUTTONS} points, lowest first."
    )
    held_against: Name | None = Field(
        default=None,
        description="Cleaning checks the ratings against this criterion's choice (default: its "
        "own).",
    )
    labels: tuple[Label, ...] = Field(
        default=(), max_length=20, description="For `label`, offer these answers."
    )
    right: dict[str, Label] = Field(
        default={}, description='Give each system its right label, as in `{ bach = "Baroque" }`.'
    )

    @model_validator(mode="before")
    @classmethod
    def _ends_follow_points(cls, keys: Any) -> Any:
        """The first and the last of `points` take the place of "Poor" and "Excellent"."""
        points = keys.get("points") if isinstance(keys, dict) else None
        if not (isinstance(points, list | tuple) and points):
            return keys
        for key, word in ("low", points[0]), ("high", points[-1]):
            default = cls.model_fields[key].default
            if word and isinstance(word, str) and keys.get(key, default) == default:
                keys = keys | {key: word}
        return keys

    @model_validator(mode="after")
    def _can_be_asked(self) -> Self:
        if not (self.ranked or self.rated or self.labels):
            raise ValueError(f"criterion '{self.name}' is neither ranked nor rated")
        least, most = WIDEST_SCALE
        if len(self.scale) != 2 or not least <= self.scale[0] < self.scale[1] <= most:
            raise ValueError(
                f"scale is {list(self.scale)}. Give the lowest and the highest rating, "
                f"such as [1, 7], within [{least}, {most}]"
            )
        if self.scale != PAPER_SCALE and not self.rated:
            raise ValueError(f"criterion '{self.name}' has a scale, but is not rated")
        if self.points and not self.rated:
            raise ValueError(f"criterion '{self.name}' has points, but is not rated")
        if self.points and len(self.values) > MOST_BUTTONS:
            raise ValueError(
                f"criterion '{self.name}' has more than {MOST_BUTTONS} points, so it is a slider, "
                "which has words only at its ends. Use `low` and `high`, or a shorter `scale`"
            )
        if self.points and len(self.points) != len(self.values):
            raise ValueError(
                f"criterion '{self.name}' has {len(self.points)} words in `points`, and its scale "
                f"{list(self.scale)} has {len(self.values)} points. Give one for each, lowest first"
            )
        if len(self.labels) == 1:
            raise ValueError(f"criterion '{self.name}' needs at least 2 labels")
        refuse_repeats(self.labels, "label")
        require(self.right.values(), self.labels, f"label of '{self.name}'")
        return self

    @property
    def is_question(self) -> bool:
        """Whether it asks something by itself, as "Which is by Bach?" does."""
        return any(mark in self.label + self.description for mark in QUESTION_MARKS)

    @property
    def shown_labels(self) -> tuple[str, ...]:
        """What participants read, where `labels` is what is stored."""
        return self.labels

    @property
    def own_texts(self) -> tuple[str, ...]:
        """Those of CRITERION_TEXTS that do not just repeat an end of `points`."""
        ends = {"low": self.points[0], "high": self.points[-1]} if self.points else {}
        return tuple(key for key in CRITERION_TEXTS if getattr(self, key) != ends.get(key))

    @property
    def all_words(self) -> list[str]:
        return [*(getattr(self, key) for key in CRITERION_TEXTS), *self.points, *self.shown_labels]

    def without_level(self, factors: Collection[str]) -> Self:
        """For reports and the admin: "Is it {mood}?" becomes "Is it [mood]?". `labels` stay."""

        def plain(text: str) -> str:
            return BRACES.sub(lambda it: f"[{it[1]}]" if it[1] in factors else it[0], text)

        texts = {key: plain(getattr(self, key)) for key in CRITERION_TEXTS}
        return self.model_copy(update=texts | {"points": tuple(map(plain, self.points))})

    @property
    def values(self) -> range:
        """The ratings that can be given."""
        return range(self.scale[0], self.scale[1] + 1)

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
ORIGIN = Criterion(
    name="origin",
    label=gettext_noop("Who wrote the chords?"),
    ranked=False,
    rated=False,
    labels=(PERSON, COMPUTER),
)
NAMED_CRITERIA = {criterion.name: criterion for criterion in (*PAPER_CRITERIA, ORIGIN)}

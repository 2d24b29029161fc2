"""Everything that a study file can say. The defaults are the paper's protocol."""

from collections import Counter
from collections.abc import Iterable
from datetime import timedelta
from typing import Annotated, Any, Literal, Self

from pydantic import Field, StrictInt, field_validator, model_validator

from harmonizers.errors import suggestion
from survey.studyfile.criteria import PAPER_CRITERIA, Criterion, Label, Line, Name, Section

PAPER_SYSTEMS = ("human", "template", "hmm", "genetic", "bilstm", "mtharmonizer")
PIANO = "Acoustic Grand Piano"
Markdown = Annotated[str, Field(max_length=50_000)]
SystemName = Annotated[str, Field(min_length=1, max_length=200)]


class Question(Section):
    """An extra question. With options it is a choice; without, a line of free text."""

    name: Name
    label: Label
    options: tuple[Label, ...] = Field(default=(), max_length=100)
    required: bool = False


class Comparison(Section):
    """The one comparison that gets an anytime-valid test."""

    a: SystemName
    b: SystemName
    criterion: Name = "overall"


class Protocol(Section):
    format: Literal[1] = 1
    slug: str = Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]*$", max_length=50)
    corpus: Label

    systems: tuple[SystemName, ...] = Field(default=PAPER_SYSTEMS, min_length=2, max_length=50)
    melodies: StrictInt = Field(default=100, ge=1, le=2000)
    trials: StrictInt = Field(default=3, ge=1, le=100)
    seed: StrictInt = Field(default=0, ge=0, lt=2**32)
    criteria: tuple[Criterion, ...] = Field(default=PAPER_CRITERIA, max_length=20)
    questions: tuple[Question, ...] = Field(default=(), max_length=30)

    require_listening: bool = True
    headphone_check: bool = False
    attention_check: bool = False

    language: str = Field(default="en", pattern=r"^[a-z]{2,3}(-[a-z0-9]{2,8})*$")
    title: Line = ""
    instructions: Markdown = ""
    consent: Markdown = ""
    debrief: Markdown = ""
    contact: Line = ""

    tempo: float | None = Field(default=None, ge=30, le=300)
    melody_instrument: Label = PIANO
    chord_instrument: Label = PIANO
    soundfont: str | None = None
    engine: str | None = None

    max_participants: StrictInt | None = Field(default=None, ge=1)
    idle_minutes: StrictInt = Field(default=15, ge=1, le=10_080)
    signups_per_hour: StrictInt = Field(default=600, ge=1)
    recruiter_parameter: str | None = Field(default=None, pattern=r"^[A-Za-z0-9_.-]{1,50}$")
    completion_url: str | None = Field(default=None, pattern=r"^https?://\S+$", max_length=2000)
    completion_code: Label | None = None

    min_seconds: float = Field(default=180, ge=0)
    equivalence_margin: float = Field(default=0.1, gt=0, lt=0.5)
    planned_comparison: Comparison | None = None

    @property
    def ranked(self) -> list[Criterion]:
        return [criterion for criterion in self.criteria if criterion.ranked]

    @property
    def rated(self) -> list[Criterion]:
        return [criterion for criterion in self.criteria if criterion.rated]

    @property
    def trial_pages(self) -> int:
        return self.trials + self.attention_check

    @property
    def idle_limit(self) -> timedelta:
        return timedelta(minutes=self.idle_minutes)

    @property
    def reference_system(self) -> str:
        """Whose chords stand against the wrong ones in the attention trial."""
        return "human" if "human" in self.systems else self.systems[0]

    @field_validator("criteria", mode="before")
    @classmethod
    def _expand_paper_names(cls, entries: Any) -> Any:
        """A bare name stands for that criterion of the paper."""
        if not isinstance(entries, list):
            return entries
        paper = {criterion.name: criterion.model_dump() for criterion in PAPER_CRITERIA}
        if "harmonicity" not in entries:
            paper = {name: fields | {"held_against": None} for name, fields in paper.items()}
        _require([entry for entry in entries if isinstance(entry, str)], paper, "paper criterion")
        return [paper[entry] if isinstance(entry, str) else entry for entry in entries]

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        _refuse_repeats(self.systems, "system")
        _refuse_repeats((criterion.name for criterion in self.criteria), "criterion")
        _refuse_repeats((question.name for question in self.questions), "question")
        if self.melodies < self.trials:
            raise ValueError(f"{self.trials} trials need at least {self.trials} melodies")
        if not (ranked := [criterion.name for criterion in self.ranked]):
            raise ValueError("at least one criterion must be ranked")
        held_against = [each.held_against for each in self.criteria if each.held_against]
        _require(held_against, ranked, "ranked criterion")
        if planned := self.planned_comparison:
            _refuse_repeats([planned.a, planned.b], "planned_comparison's system")
            _require([planned.a, planned.b], self.systems, "system of this study")
            _require([planned.criterion], ranked, "ranked criterion")
        return self


def _refuse_repeats(names: Iterable[str], kind: str) -> None:
    for name, times in Counter(names).items():
        if times > 1:
            raise ValueError(f"{kind} '{name}' is listed {times} times")


def _require(names: Iterable[str], known: Iterable[str], kind: str) -> None:
    known = list(known)
    for name in names:
        if name not in known:
            raise ValueError(f"'{name}' is not a {kind}. {suggestion(name, known)}")

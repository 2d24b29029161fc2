"""The base class of all tasks. An instance is a task as one study has set it up."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from random import Random
from statistics import mean
from typing import Any, ClassVar, Literal, NamedTuple

from django.utils.translation import gettext_lazy as _

from survey.criteria import PAPER_CRITERIA, Criterion
from survey.tasks.form_fields import Prompt, Text

# A clip's name in addresses and fields. It tells where the clip plays, and nothing else.
SLOTS = "abcdefgh"
REFERENCE_SLOTS = ("melody", "second")
MOST_VERSIONS = len(SLOTS)

Answers = Mapping[str, Any]  # a form's cleaned data
Measure = Literal["wins", "ratings", "labels"]


class ClipAnswer(NamedTuple):
    """The answer about one clip on one criterion. It is stored as a `Judgement`."""

    rank: int | None = None
    rating: int | None = None
    label: str = ""
    preference: int | None = None


class Impression(NamedTuple):
    """How good one clip seems to a simulated listener, in standard units."""

    system: str
    quality: float


class Option(NamedTuple):
    """A key that a task adds to the study file, and its field in the editor."""

    label: str
    choices: dict[str, str]  # each value with its label; the first is the default

    @property
    def default(self) -> str:
        return next(iter(self.choices))


@dataclass(frozen=True)
class Task(ABC):
    name: ClassVar[str]  # the value of `task` in a study file
    possible_versions: ClassVar[range]  # how many clips a trial can judge
    asks_ranks: ClassVar[bool] = False
    asks_ratings: ClassVar[bool] = False
    asks_labels: ClassVar[bool] = False
    default_criteria: ClassVar[tuple[str, ...]] = tuple(x.name for x in PAPER_CRITERIA if x.ranked)
    options: ClassVar[dict[str, Option]] = {}
    allows_attention_trial: ClassVar[bool] = True
    stylesheet: ClassVar[str] = ""  # FILE in the task's static/ folder is "tasks/FOLDER/FILE"

    # Its card in the editor.
    title: ClassVar[str]
    description: ClassVar[str]
    picture: ClassVar[str] = ""
    position: ClassVar[int] = 100  # in lists of tasks

    # For plan_study: the statistic that compares two systems, and whether two clips can be equal.
    measure: ClassVar[Measure]
    allows_ties: ClassVar[bool] = False

    # For exports.
    summary: ClassVar[str]  # in the codebook, after "Participants"
    tables: ClassVar[tuple[str, ...]] = ("judgements", "participants")  # the first is the default

    # From the study file.
    criteria: tuple[Criterion, ...]
    versions: int
    references: int
    melody_is_the_reference: bool
    chosen: Mapping[str, str]  # the value of each option

    @abstractmethod
    def opening(self) -> Text:
        """What the default instructions ask of the listener."""

    @abstractmethod
    def request(self) -> Text:
        """What a trial's page asks of the listener."""

    @abstractmethod
    def prompts(self) -> list[Prompt]:
        """A trial's fields, in the order of the page."""

    @abstractmethod
    def clip_answers(self, criterion: Criterion, answers: Answers) -> list[ClipAnswer]:
        """One for each judged clip, in order."""

    @abstractmethod
    def simulate(self, criterion: Criterion, heard: Sequence[Impression], rng: Random) -> Answers:
        """A simulated listener's answers on one criterion."""

    @property
    def slots(self) -> str:
        """A letter for each judged clip."""
        return SLOTS[: self.versions]

    @property
    def reference_slots(self) -> tuple[str, ...]:
        return REFERENCE_SLOTS[: self.references]

    def template(self) -> str:
        """What lays out the prompts. One in the task's folder is "tasks/FOLDER/FILE"."""
        return "survey/fields/prompts.html"

    def conflicts(self, answers: Answers) -> Iterator[tuple[str, str]]:
        """Each field that contradicts another, with what to tell the listener."""
        yield from ()

    def is_about_taste(self) -> bool:
        """Whether the default wording may speak of "better", and of there being no right answer."""
        if self.asks_labels:
            return False
        return not any(each.ranked and each.is_question for each in self.criteria)

    def lead(self) -> list[Text]:
        """The sentences above a trial's player."""
        if self.melody_is_the_reference:
            return [_("Hear the melody alone first."), self.request()]
        if self.references == 1:
            return [_("Hear the reference first. You do not judge it."), self.request()]
        if self.references:
            return [_("Hear the two references first. You do not judge them."), self.request()]
        return [self.request()]

    def passes_attention_trial(
        self, criterion: Criterion, wrong: ClipAnswer, sound: ClipAnswer | None
    ) -> bool:
        """Whether the wrong chords did worse than the sound ones, or than the scale's middle."""
        if criterion.ranked:
            return bool(sound and sound.rank and wrong.rank and sound.rank < wrong.rank)
        bar = sound.rating if sound else mean(criterion.scale)
        return wrong.rating is not None and bar is not None and wrong.rating < bar

    @classmethod
    def criterion_defaults(cls, given: Mapping[str, Any]) -> dict[str, Any]:
        """How a criterion is asked where its table in the study file does not say."""
        return {"ranked": cls.asks_ranks, "rated": cls.asks_ratings}

    @classmethod
    def named_criterion(cls, criterion: Criterion) -> dict[str, Any]:
        """A built-in criterion as a table, asked in this task's way."""
        if cls.asks_ranks and cls.asks_ratings:
            return criterion.model_dump(exclude={"right"})
        keys = criterion.model_dump(include={"name", "label", "description", "low", "high"})
        keys["labels"] = criterion.labels
        return cls.criterion_defaults(keys | {"scale": criterion.scale}) | keys

    def check(self) -> None:
        """Raises ValueError if this task cannot ask the study's criteria."""
        for criterion in self.criteria:
            if cause := self.misfit(criterion):
                raise ValueError(
                    f"criterion '{criterion.name}' does not fit the task '{self.name}': {cause}"
                )
        if self.asks_ranks and not any(criterion.ranked for criterion in self.criteria):
            raise ValueError("at least one criterion must be ranked")

    def misfit(self, criterion: Criterion) -> str:
        """Why this task cannot ask the criterion. Empty if it can."""
        if not self.asks_ranks and (criterion.ranked or criterion.held_against):
            return "nothing is ranked in it, so leave out `ranked` and `held_against`"
        if not self.asks_ratings and (criterion.rated or criterion.held_against):
            return "nothing is rated in it, so leave out `rated` and `held_against`"
        return ""

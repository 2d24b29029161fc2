"""What every task says: its clips, its fields, their judgements, and a simulated listener."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from random import Random
from typing import TYPE_CHECKING, Any, NamedTuple

from django import forms
from django.utils.translation import gettext_lazy as _

from survey.criteria import PAPER_CRITERIA, Criterion
from survey.tasks.form_fields import Prompt, Text

if TYPE_CHECKING:
    from survey.studyfile.schema import Protocol

# A clip's name in addresses and fields. It tells where the clip plays, and nothing else.
SLOTS = "abcdefgh"
REFERENCE_SLOTS = ("melody", "second")
MOST_VERSIONS = len(SLOTS)

Answers = Mapping[str, Any]  # a form's cleaned data


class ClipAnswer(NamedTuple):
    """What was said of one clip on one criterion."""

    rank: int | None = None
    rating: int | None = None
    label: str = ""
    preference: int | None = None


class Impression(NamedTuple):
    """How good one clip seems to a simulated listener, in standard units."""

    system: str
    quality: float


class Task(ABC):
    name: str
    versions: range  # how many clips a trial can judge
    criteria: tuple[str, ...] = tuple(each.name for each in PAPER_CRITERIA if each.ranked)
    tables: tuple[str, ...] = ("judgements", "participants")  # the first is the default
    summary: str  # for a codebook, after "Participants"

    @abstractmethod
    def criterion_defaults(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """How a criterion is asked where its table does not say."""

    def named_criterion(self, criterion: Criterion) -> dict[str, Any]:
        """One of ours as a table, asked in this task's way."""
        keys = criterion.model_dump(include={"name", "label", "description", "low", "high"})
        keys["labels"] = criterion.labels
        return self.criterion_defaults(keys | {"scale": criterion.scale}) | keys

    def check(self, protocol: "Protocol") -> None:
        """Raises ValueError for whatever does not fit this task."""
        least, most, systems = self.versions[0], self.versions[-1], len(protocol.systems)
        if systems < least:
            raise ValueError(f"the task '{self.name}' needs at least {least} systems")
        if protocol.versions not in self.versions:
            allowed = f"{least} to {most}" if least < most else least
            raise ValueError(
                f"versions is {protocol.versions}, but a trial of '{self.name}' has {allowed}"
            )
        if protocol.versions > systems:
            raise ValueError(f"{protocol.versions} versions need as many systems, not {systems}")
        self.check_options(protocol)
        for criterion in protocol.criteria:
            if cause := self.misfit(criterion):
                raise ValueError(
                    f"criterion '{criterion.name}' does not fit the task '{self.name}': {cause}"
                )

    def check_options(self, protocol: "Protocol") -> None:
        if protocol.preference != "forced":
            raise ValueError(f"preference is for the task 'pair', not for '{self.name}'")

    def misfit(self, criterion: Criterion) -> str:
        """Why this task cannot ask the criterion, if it cannot."""
        return "labels are for the task 'label'" if criterion.labels else ""

    @abstractmethod
    def opening(self, protocol: "Protocol") -> Text:
        """What the default instructions ask of the listener."""

    def is_about_taste(self, protocol: "Protocol") -> bool:
        """Whether the default wording may speak of "better", and of there being no right answer."""
        return not any(criterion.is_question for criterion in protocol.ranked)

    def lead(self, protocol: "Protocol") -> list[Text]:
        """The sentences above a trial's player."""
        return [*_hearing_references(protocol), self.request(protocol)]

    @abstractmethod
    def request(self, protocol: "Protocol") -> Text:
        """What a trial's page asks of the listener."""

    def template(self, protocol: "Protocol") -> str:
        """What lays out a trial's fields."""
        return f"survey/tasks/{self.name if protocol.versions > 1 else 'one_clip'}.html"

    @abstractmethod
    def prompts(self, protocol: "Protocol") -> list[Prompt]:
        """In the order of the page."""

    def fields(self, protocol: "Protocol") -> dict[str, forms.Field]:
        return {prompt.name: prompt.field for prompt in self.prompts(protocol)}

    def conflicts(self, protocol: "Protocol", answers: Answers) -> Iterator[tuple[str, str]]:
        """Each field that contradicts another, with what to tell the listener."""
        yield from ()

    @abstractmethod
    def clip_answers(
        self, protocol: "Protocol", criterion: Criterion, answers: Answers
    ) -> list[ClipAnswer]:
        """One for each judged clip, in order."""

    @abstractmethod
    def simulate(
        self, protocol: "Protocol", criterion: Criterion, heard: Sequence[Impression], rng: Random
    ) -> Answers:
        """A simulated listener's answers on one criterion."""

    def noticed(self, criterion: Criterion, wrong: ClipAnswer, sound: ClipAnswer | None) -> bool:
        """Whether the attention trial's wrong chords were judged worse than the sound ones."""
        return bool(sound and sound.rank and wrong.rank and sound.rank < wrong.rank)


def _hearing_references(protocol: "Protocol") -> list[Text]:
    if protocol.melody_is_the_reference:
        return [_("Hear the melody alone first.")]
    if len(protocol.references) == 1:
        return [_("Hear the reference first. You do not judge it.")]
    if protocol.references:
        return [_("Hear the two references first. You do not judge them.")]
    return []


def slots(protocol: "Protocol") -> str:
    return SLOTS[: protocol.versions]


def reference_slots(protocol: "Protocol") -> tuple[str, ...]:
    return REFERENCE_SLOTS[: len(protocol.references)]

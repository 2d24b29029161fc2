"""The music that a report describes: a study's items and clips, read once."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from survey.models import PoolMelody, Stimulus, Study
from survey.provenance import Provenance
from survey.same_at_each_level import same_at_each_level
from survey.studyfile.schema import Protocol


class Archived(NamedTuple):
    """What an archive has in place of the data folder."""

    clips: Mapping[str, Path]  # its audio and images, by their stored names
    table: dict[str, Any] | None  # the keys of the results, if they cannot be worked out
    left_out: frozenset[str]  # the melodies that `table` is without

    def read_clip(self, name: str) -> bytes:
        if name not in self.clips:
            raise FileNotFoundError(name)
        return self.clips[name].read_bytes()


@dataclass(frozen=True)
class StudyPool:
    """The objective tables and the examples rest on this alone. Its rows are never saved."""

    protocol: Protocol
    provenance: Provenance
    items: list[PoolMelody]
    stimuli: list[Stimulus]  # each one's `melody` is among `items`
    same_at_each_level: dict[str, list[str]]
    archived: Archived | None = None

    @property
    def songs(self) -> dict[str, str]:
        """By melody. All samples and levels of a melody are one song."""
        return {item.melody_name: item.song or item.melody_name for item in self.items}

    def without(self, melodies: Container[str]) -> "StudyPool":
        return replace(
            self,
            items=[item for item in self.items if item.melody_name not in melodies],
            stimuli=[each for each in self.stimuli if each.melody.melody_name not in melodies],
        )


def pool_of(study: Study) -> StudyPool:
    items = {item.pk: item for item in study.melodies.order_by("pk")}
    stored = Stimulus.objects.filter(melody__study=study).select_related("version")
    stimuli = list(stored.order_by("pk"))
    for stimulus in stimuli:
        stimulus.melody = items[stimulus.melody_id]
    same = same_at_each_level(study)
    return StudyPool(study.protocol, study.provenance, list(items.values()), stimuli, same)

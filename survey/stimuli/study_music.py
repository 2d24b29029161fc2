"""What a corpus and a folder of files both give a study: a version for each melody and system."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property

from harmonizers.corpus.store import Corpus
from harmonizers.errors import InputError, some
from harmonizers.excerpt import Excerpt
from harmonizers.folder_scan.clip_grid import Cell
from harmonizers.music.version import Version
from harmonizers.systems import describe_system
from harmonizers.voicings.rule import Voicing
from survey.models import PoolMelody
from survey.provenance import CorpusProvenance, Provenance
from survey.stimuli.scores import Picture


@dataclass(frozen=True)
class StudyMusic:
    """`leads` has, by melody, the version whose melody is put over other chords.

    `files` names the researcher's files of each cell, and `pictures` are their supplied scores.
    `excerpts` are those that a table gives, by `melody_name`. The versions are still whole.
    """

    melodies: Sequence[PoolMelody]
    versions: Mapping[Cell, Version]
    leads: Mapping[str, Version]
    voicing: Voicing
    provenance: Provenance
    files: Mapping[Cell, list[str]] = field(default_factory=dict)
    samples: Mapping[Cell, str] = field(default_factory=dict)
    pictures: Mapping[Cell, Picture] = field(default_factory=dict)
    excerpts: Mapping[str, Excerpt] = field(default_factory=dict)

    @cached_property
    def melody_names(self) -> dict[str, str]:
        """By item."""
        return {item.name: item.melody_name for item in self.melodies}

    def named(self, cell: Cell) -> str:
        """For messages."""
        return " + ".join(self.files.get(cell, ())) or f"{cell.melody} by {cell.system}"


def channels_of(versions: Mapping[Cell, Version]) -> int:
    """If one recording is in stereo, all clips are."""
    recordings = (version.recording for version in versions.values())
    return max((each.traits["channels"] for each in recordings if each), default=1)


@contextmanager
def reading_chords(corpus: Corpus, systems: Sequence[str]) -> Iterator[Provenance]:
    """Yields the provenance of the chords that these systems give within the block."""
    before = _provenance(corpus, systems)
    yield before
    after = _provenance(corpus, systems)
    if changed := [name for name in systems if before["systems"][name] != after["systems"][name]]:
        raise InputError(
            f"{some(changed)} was trained again while the study was being built. Build again."
        )


def _provenance(corpus: Corpus, systems: Sequence[str]) -> Provenance:
    sizes = {split: len(sheets) for split, sheets in corpus.splits.items()}
    return {
        "corpus": CorpusProvenance(
            name=corpus.name, fingerprint=corpus.fingerprint, origin=corpus.origin, excerpts=sizes
        ),
        "systems": {system: describe_system(corpus, system) for system in systems},
    }

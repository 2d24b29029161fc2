"""What a build makes before anything is stored, whether from a corpus or from files."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from harmonizers.corpus.store import Corpus
from harmonizers.errors import InputError, some
from harmonizers.io.home import home
from harmonizers.music.leadsheet import LeadSheet
from harmonizers.music.triads import Chord
from harmonizers.render import Sound
from harmonizers.systems import describe_system
from survey.clips import PREFIX
from survey.models import PlayedMidi, PoolMelody, Stimulus
from survey.provenance import CorpusProvenance, Provenance
from survey.studyfile.schema import Protocol


class Material(NamedTuple):
    """Unsaved rows, whose clips and images are in the data folder."""

    melodies: list[PoolMelody]
    stimuli: list[Stimulus]
    midis: list[PlayedMidi]
    volume_audio: str
    provenance: Provenance


def audio_folder() -> Path:
    return home() / PREFIX


def sound_of(protocol: Protocol) -> Sound:
    """Not yet checked."""
    soundfont = Path(protocol.soundfont) if protocol.soundfont else None
    return Sound(protocol.melody_instrument, protocol.chord_instrument, soundfont, protocol.engine)


def describe_melody(melody: PoolMelody, sheet: LeadSheet) -> PoolMelody:
    melody.notes, melody.bars = sheet.melody.notes, sheet.melody.bars
    melody.mode, melody.tempo = sheet.melody.key.mode, sheet.tempo
    return melody


def written(chords: Iterable[Chord]) -> str:
    return " ".join(map(str, chords))


@contextmanager
def reading_chords(corpus: Corpus, systems: Sequence[str]) -> Iterator[Provenance]:
    """Yields the provenance of the chords that these systems give within the block."""
    before = _provenance(corpus, systems)
    yield before
    after = _provenance(corpus, systems)
    if changed := [name for name in systems if before["systems"][name] != after["systems"][name]]:
        raise InputError(f"{some(changed)} was trained anew during the build. Build again.")


def _provenance(corpus: Corpus, systems: Sequence[str]) -> Provenance:
    sizes = {split: len(sheets) for split, sheets in corpus.splits.items()}
    return {
        "corpus": CorpusProvenance(
            name=corpus.name, fingerprint=corpus.fingerprint, origin=corpus.origin, excerpts=sizes
        ),
        "systems": {system: describe_system(corpus, system) for system in systems},
    }

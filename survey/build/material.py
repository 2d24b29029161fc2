"""What a build makes before anything is stored, whether from a corpus or from files."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from harmonizers.audio import Sound
from harmonizers.chords import Chord
from harmonizers.corpus.store import Corpus
from harmonizers.io.home import home
from harmonizers.leadsheet import LeadSheet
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


def corpus_provenance(corpus: Corpus, systems: Iterable[str]) -> Provenance:
    sizes = {split: len(sheets) for split, sheets in corpus.splits.items()}
    return {
        "corpus": CorpusProvenance(
            name=corpus.name, fingerprint=corpus.fingerprint, origin=corpus.origin, excerpts=sizes
        ),
        "systems": {system: describe_system(corpus, system) for system in systems},
    }

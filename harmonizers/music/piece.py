"""A piece as its file gives it: any meter, any key, chords of any length.

Every reader yields pieces. Times are in quarter notes from the first bar line.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from harmonizers.errors import InputError
from harmonizers.music.chords import TimedChord
from harmonizers.music.keys import Signature
from harmonizers.music.leadsheet import BAR, Note
from harmonizers.music.meters import Meter
from harmonizers.music.parts import NO_CHORD_PROGRAMS, ChordPrograms

MIDDLE_C = 60
MOST_BARS = 4_000
MOST_NOTES = 100_000
TEMPO_RANGE = (20, 400)
# Written into our own files, whose key can then be believed.
SOFTWARE = "chordjury"
# What Python raises when a file holds the wrong kind of value.
MALFORMED = (ValueError, TypeError, IndexError, AttributeError, ArithmeticError, RecursionError)


class Track(NamedTuple):
    name: str
    notes: list[Note]


@dataclass(frozen=True)
class Piece:
    """`meters` and `signatures` pair a time with what holds from then; a meter starts a bar.

    A `section` was cut by its author and stays whole. `song` and `split` are empty unless the
    file gives them. With `fermatas`, every phrase end is known, and its note may be held.
    `remarks` tell the user what was left out or guessed. `padding` is the silence that was put
    before a pickup. `voices` holds every note of every line, if `Choices` asked for them,
    with the General MIDI `programs` that a score gives them, and the `dynamics` of each note,
    or its MIDI velocity where `velocities` has one.
    `tempos` has every tempo mark of a score as it is played, in quarter notes a minute, and
    `pauses` the end of each melody note under a fermata.
    """

    title: str
    notes: Sequence[Note]
    chords: Sequence[TimedChord]
    length: float
    meters: Sequence[tuple[float, Meter]] = ()
    signatures: Sequence[tuple[float, Signature]] = ()
    phrase_ends: Sequence[float] = ()
    fermatas: bool = False
    tempo: float | None = None
    section: bool = False
    song: str = ""
    split: str = ""
    remarks: Sequence[str] = ()
    padding: float = 0
    voices: Sequence[Track] | None = None
    programs: Mapping[str, int] = field(default_factory=dict)
    dynamics: Mapping[str, Sequence[float]] = field(default_factory=dict)
    velocities: Mapping[str, Sequence[int | None]] = field(default_factory=dict)
    tempos: Sequence[tuple[float, float]] = ()
    pauses: Sequence[float] = ()
    chord_programs: ChordPrograms = NO_CHORD_PROGRAMS

    def __post_init__(self) -> None:
        check_length(self.length, len(self.notes))
        if not self.notes and self.voices is None:
            raise InputError("it has no melody notes")
        if self.length <= 0:
            raise InputError("its length is zero or negative")
        for onset, length, pitch in self.notes:
            if not (onset >= 0 and length >= 0 and math.isfinite(onset + length)):
                raise InputError("a note has a negative or impossible time")
            if not 0 <= pitch <= 127:
                raise InputError(f"a note has the pitch {pitch}, outside MIDI's 0 to 127")
        if not all(onset >= 0 and math.isfinite(onset + end) for onset, end, _ in self.chords):
            raise InputError("a chord has a negative or impossible time")

    def with_certain_keys(self) -> "Piece":
        signatures = [(at, signature._replace(certain=True)) for at, signature in self.signatures]
        return replace(self, signatures=signatures)


class Choices(NamedTuple):
    """What the user says of a file, where a reader would otherwise choose.

    `track` is the name or number of the melody's MIDI track, MusicXML part or ABC voice.
    `pickup` counts the quarter notes before the first bar line. With `every_voice`, a piece
    keeps the notes of all its lines, needs no melody, and has only the chords that are written.
    If it is read `as_played`, a short bar keeps its length, and what is not played is told.
    """

    track: str | None = None
    pickup: float | None = None
    every_voice: bool = False
    as_played: bool = False


NO_CHOICES = Choices()


class Entry(NamedTuple):
    """One piece of a file, not yet read, so that a bad one does not stop the others."""

    source: str
    parse: Callable[[], Piece]
    file: Path | None = None

    def read(self) -> Piece:
        try:
            return self.parse()
        except InputError:
            raise
        except KeyError as error:
            raise InputError(
                f"it is damaged ({error} is missing or unknown); export it again"
            ) from error
        except MALFORMED as error:
            raise InputError(f"it is damaged ({str(error)[:200]}); export it again") from error


def check_length(quarters: float, notes: int = 0) -> None:
    if not quarters <= MOST_BARS * BAR:
        raise InputError(f"it is longer than the limit of {MOST_BARS:,} bars; split it")
    if notes > MOST_NOTES:
        raise InputError(f"it has more than the limit of {MOST_NOTES:,} notes; split it")


def plausible_tempo(quarters_per_minute: float | None) -> float | None:
    slowest, fastest = TEMPO_RANGE
    if quarters_per_minute and slowest <= quarters_per_minute <= fastest:
        return round(quarters_per_minute, 1)
    return None


def top_line(notes: Iterable[Note]) -> list[Note]:
    """One note at a time: the highest of those that start together, ended by the next."""
    line: list[Note] = []
    for note in sorted(notes, key=lambda note: (note.onset, -note.pitch)):
        if note.length <= 0 or (line and note.onset == line[-1].onset):
            continue
        if line and line[-1].onset + line[-1].length > note.onset + 1e-9:
            line[-1] = line[-1]._replace(length=note.onset - line[-1].onset)
        line.append(note)
    return line

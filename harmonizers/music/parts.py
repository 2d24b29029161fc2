"""Notes as they are played: one part for each instrument. Times are in quarter notes."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from harmonizers.music.controllers import SUSTAIN
from harmonizers.music.leadsheet import Note

# A part's role. Its name in the file is dropped, since that may tell who made it.
MELODY, CHORDS, DRUMS, OTHER = "melody", "chords", "drums", "part"
# Kinds of MIDI message: the status byte without its channel.
CONTROL, PROGRAM_CHANGE, PRESSURE, PITCH_BEND = 0xB0, 0xC0, 0xD0, 0xE0
PEDAL_DOWN = 64  # the least value of SUSTAIN that holds notes
DRUM_CHANNEL = 9  # from 0; MusicXML, ABC and people count from 1
MELODY_VELOCITY = 96  # at mezzo forte


class PlayedNote(NamedTuple):
    onset: float
    length: float
    pitch: int
    velocity: int


class Control(NamedTuple):
    """A MIDI message other than a note, such as the pedal."""

    time: float
    kind: int
    data: tuple[int, ...]


class ChordPrograms(NamedTuple):
    """The General MIDI programs that a file names for its chord symbols, and for their bass."""

    chords: int | None = None
    bass: int | None = None


NO_CHORD_PROGRAMS = ChordPrograms()


class Part(NamedTuple):
    """Notes and controls are in time order. Without a program change, its instrument is open."""

    role: str
    played: tuple[PlayedNote, ...]
    controls: tuple[Control, ...] = ()

    @classmethod
    def of_notes(
        cls, role: str, notes: Sequence[Note], velocity: int, dynamics: Sequence[float] = ()
    ) -> "Part":
        """`velocity` is that of mezzo forte, and `dynamics` has each note's share of it."""
        marked = zip(notes, dynamics or [1] * len(notes), strict=True)
        played = (PlayedNote(*note, min(round(velocity * share), 127)) for note, share in marked)
        return cls(role, tuple(sorted(played)))

    @property
    def notes(self) -> list[Note]:
        return [Note(onset, length, pitch) for onset, length, pitch, _ in self.played]

    @property
    def programs(self) -> set[int]:
        """The General MIDI programs that its notes are played with."""
        changes = [(at, data[0]) for at, kind, data in self.controls if kind == PROGRAM_CHANGE]
        times, programs = [at for at, _ in changes], [0, *(program for _, program in changes)]
        return {programs[bisect_right(times, note.onset)] for note in self.played}

    def transposed(self, semitones: int) -> "Part":
        if not semitones:
            return self
        played = (
            PlayedNote(at, length, pitch + semitones, velocity)
            for at, length, pitch, velocity in self.played
        )
        return self._replace(played=tuple(played))

    def with_default_program(self, program: int) -> "Part":
        if any(control.kind == PROGRAM_CHANGE for control in self.controls):
            return self
        return self._replace(controls=(Control(0, PROGRAM_CHANGE, (program,)), *self.controls))

    def with_pedal_as_lengths(self, last: float) -> "Part":
        """The sustain pedal delays a note's end until it is lifted or the key is struck again.

        A pedal that is never lifted holds until the time `last`.
        """
        if not (pedal := [each for each in self.controls if _is_pedal(each)]):
            return self
        times = [each.time for each in pedal]
        lifts = [*(each.time for each in pedal if each.data[1] < PEDAL_DOWN), inf]
        held, struck_again = [], dict[int, float]()
        for onset, length, pitch, velocity in reversed(self.played):
            end = onset + length
            if (moves := bisect_left(times, end)) and pedal[moves - 1].data[1] >= PEDAL_DOWN:
                lifted = min(lifts[bisect_left(lifts, end)], last)
                end = max(end, min(lifted, struck_again.get(pitch, lifted)))
            struck_again[pitch] = onset
            held.append(PlayedNote(onset, end - onset, pitch, velocity))
        others = tuple(each for each in self.controls if not _is_pedal(each))
        return Part(self.role, tuple(reversed(held)), others)


def _is_pedal(control: Control) -> bool:
    return control.kind == CONTROL and control.data[0] == SUSTAIN

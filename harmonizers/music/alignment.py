"""Finding a known melody among a file's notes, where it may have moved in time or pitch."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

from harmonizers.music.chords import TimedChord
from harmonizers.music.leadsheet import Note
from harmonizers.music.quantize import SIXTEENTHS

# The share of the melody's notes that a track must hold. Harmonizers quantize some away.
ENOUGH = 0.75
# The file's melody begins among its first notes, with one of the melody's first.
FIRST_OF_FILE, FIRST_OF_MELODY = 12, 6


class Alignment(NamedTuple):
    """Our time is the file's times `scale`, plus `offset`; our pitch its own plus `semitones`."""

    scale: float = 1
    offset: float = 0
    semitones: int = 0

    def time(self, quarters: float) -> float:
        return quarters * self.scale + self.offset

    @property
    def inverse(self) -> "Alignment":
        return Alignment(1 / self.scale, -self.offset / self.scale, -self.semitones)

    def note(self, note: Note) -> Note:
        return Note(self.time(note.onset), note.length * self.scale, note.pitch + self.semitones)

    def chord(self, chord: TimedChord) -> TimedChord:
        symbol = chord.symbol.transposed(self.semitones)
        return TimedChord(self.time(chord.onset), self.time(chord.end), symbol)


def find_melody(melody: Sequence[Note], notes: Sequence[Note]) -> tuple[float, Alignment] | None:
    """The share of the melody that is among `notes`, and where. None if it is not there."""
    wanted = set(map(mark, melody))
    ours, theirs = Counter(pitch for _, pitch in wanted), Counter(note.pitch for note in notes)

    @cache
    def has_the_pitches(semitones: int) -> bool:
        """A quick upper bound of the share, which rules out most tracks and keys."""
        held = sum(min(count, theirs[pitch - semitones]) for pitch, count in ours.items())
        return held >= ENOUGH * len(wanted)

    best = 0.0, Alignment()
    for alignment in _candidates(melody, notes):
        if not has_the_pitches(alignment.semitones):
            continue
        share = len(wanted & {mark(alignment.note(note)) for note in notes}) / len(wanted)
        if share > best[0]:
            best = share, alignment
        if share == 1:
            break
    return best if best[0] >= ENOUGH else None


def mark(note: Note) -> tuple[int, int]:
    """What two copies of a note share, even if one was played a little early or late."""
    return round(note.onset * SIXTEENTHS + 0.001), note.pitch


def _candidates(melody: Sequence[Note], notes: Sequence[Note]) -> Iterator[Alignment]:
    yield Alignment()
    ours, theirs = melody[-1].onset - melody[0].onset, notes[-1].onset - notes[0].onset
    # A program that writes seconds under another tempo stretches all times alike.
    for scale in dict.fromkeys([1, ours / theirs if ours and theirs else 1]):
        for our, their in product(melody[:FIRST_OF_MELODY], notes[:FIRST_OF_FILE]):
            offset = our.onset - their.onset * scale
            if scale == 1:
                offset = round(offset * SIXTEENTHS) / SIXTEENTHS
            yield Alignment(scale, offset, our.pitch - their.pitch)

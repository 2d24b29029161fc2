"""From played times to note values: what one staff shows in one bar. Times are in steps."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from harmonizers.music.leadsheet import Note

QUARTER = 24
# Steps between the points of a beat's grid, from the plainest: sixteenths, triplets, and finer.
GRIDS = (6, 8, 3, 4)
SLACK = 1.25  # steps
FINEST_DIVISION = 48  # of a quarter note, where times are written exactly
# Each value's length, with its name and whether it is dotted.
PLAIN = {
    **{96: ("whole", False), 72: ("half", True), 48: ("half", False)},
    **{36: ("quarter", True), 24: ("quarter", False), 18: ("eighth", True)},
    **{12: ("eighth", False), 9: ("16th", True), 6: ("16th", False), 3: ("32nd", False)},
}
TRIPLETS = (16, 8, 4)


class Value(NamedTuple):
    """A chord, a note or a rest. `tied_on` holds the pitches that are tied to the next."""

    start: int | Fraction
    length: int | Fraction
    pitches: tuple[int, ...]
    tied_on: frozenset[int]

    @property
    def is_triplet(self) -> bool:
        return self.length in TRIPLETS

    @property
    def written_length(self) -> int:
        """A value of no plain length is written as the next longer one, in a tuplet."""
        if self.length in PLAIN:
            return int(self.length)
        undotted = (length for length, (_, is_dotted) in PLAIN.items() if not is_dotted)
        return min((length for length in undotted if length > self.length), default=max(PLAIN))

    @property
    def shape(self) -> tuple[str, bool]:
        return PLAIN[self.written_length]


def bar_values(notes: Sequence[Note], length: int, pulse: int, entry: int = 0) -> list[Value]:
    """`notes` are timed in steps from the bar line, and may begin before it or end after it.

    No rest is written before the `entry` of a pickup.
    """
    grids = [_grid(notes, beat) for beat in range(0, length + QUARTER, QUARTER)]

    def snapped(time: float) -> int:
        beat, within = divmod(min(max(time, 0), length), QUARTER)
        grid = grids[int(beat)]
        return min(int(beat) * QUARTER + round(within / grid) * grid, length)

    spans = []
    for onset, span, pitch in notes:
        start, end = snapped(onset), snapped(onset + span)
        if onset > -SLACK and start < length:  # however short it is, it was struck
            end = max(end, min(start + grids[start // QUARTER], length))
        spans.append((start, end, pitch, onset + span > length + GRIDS[0] / 2))
    cuts = {entry, length, *(time for span in spans if span[0] < span[1] for time in span[:2])}
    values = []
    for first, last in pairwise(sorted(cuts)):
        held = [span for span in spans if span[0] <= first < span[1]]
        pitches = tuple(sorted({pitch for _, _, pitch, _ in held}))
        for start, stop in _writable(first, last, pulse):
            tied = frozenset(pitch for _, end, pitch, goes_on in held if end > stop or goes_on)
            values.append(Value(start, stop - start, pitches, tied))
    return values


def exact_values(line: Sequence[Note], length: int, pulse: int) -> list[Value]:
    """The same for one note at a time, whose times are kept even where they fit no grid."""
    spans = [(exact(onset), exact(onset + span), pitch) for onset, span, pitch in line]
    inner = (time for start, end, _ in spans for time in (start, end) if 0 < time < length)
    values = []
    for first, last in pairwise(sorted({Fraction(0), Fraction(length), *inner})):
        held = [(end, pitch) for start, end, pitch in spans if start <= first < end]
        is_on_steps = first.denominator == last.denominator == 1
        pieces = _writable(int(first), int(last), pulse) if is_on_steps else _beats(first, last)
        for start, stop in pieces:
            tied = frozenset(pitch for end, pitch in held if end > stop)
            values.append(Value(start, stop - start, tuple(pitch for _, pitch in held), tied))
    return values


def exact(steps: float) -> Fraction:
    return Fraction(steps / QUARTER).limit_denominator(FINEST_DIVISION) * QUARTER


def _beats(start: Fraction, end: Fraction) -> Iterator[tuple[Fraction, Fraction]]:
    """Split at each quarter note."""
    inner = range((start // QUARTER + 1) * QUARTER, math.ceil(end), QUARTER)
    return pairwise([start, *map(Fraction, inner), end])


def _grid(notes: Sequence[Note], beat: int) -> int:
    onsets = [note.onset - beat for note in notes if beat <= note.onset < beat + QUARTER]
    for grid in GRIDS:
        if all(abs(onset - round(onset / grid) * grid) <= SLACK for onset in onsets):
            return grid
    return GRIDS[0]


def _writable(start: int, end: int, pulse: int) -> Iterator[tuple[int, int]]:
    """Split where one value cannot be written, or would hide the beat."""
    while start < end:
        next_quarter = min(start - start % QUARTER + QUARTER, end)
        if start % 3 or (next_quarter - start) % 3:
            room, lengths = next_quarter - start, list(TRIPLETS)
        else:
            is_syncopation = start % 12 == 0 and end - start in (24, 36) and pulse == QUARTER
            is_free = start % pulse == 0 or is_syncopation
            room = (end if is_free else min(start - start % pulse + pulse, end)) - start
            if room % 3:  # it ends within a triplet
                room -= (start + room) % QUARTER
            lengths = list(PLAIN)
        length = max((each for each in lengths if each <= room), default=next_quarter - start)
        yield start, start + length
        start += length

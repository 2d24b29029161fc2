"""One melody with one system's chords, cropped and merged as every metric takes them.

Times are in quarter notes. Wherever a harmony is None, it is N.C.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from math import ceil, floor, inf
from typing import NamedTuple

from analysis.objective.tonal_space import PITCH_POINTS
from harmonizers.music.chords import NO_SYMBOL, Symbol, TimedChord
from harmonizers.music.leadsheet import Key, Note
from harmonizers.music.meters import TOLERANCE, Meter
from harmonizers.music.quantize import SIXTEENTHS
from harmonizers.symbols.harte import harte_label

TIMES_KEPT = 10_000  # most times recur, and looking one up is quicker than rounding it


@dataclass(frozen=True, eq=False)
class Harmony:
    """A chord whatever its spelling. `harmony_of` makes one object of each, so `is` compares them.

    All are pitch classes, and the bass is among the tones.
    """

    root: int
    bass: int
    tones: frozenset[int]

    @cached_property
    def point(self) -> list[float]:
        """In the tonal space."""
        points = [PITCH_POINTS[tone] for tone in self.tones]
        return [sum(axis) / len(points) for axis in zip(*points, strict=True)]


_one_harmony = cache(Harmony)


@cache
def harmony_of(symbol: Symbol) -> Harmony | None:
    return None if symbol == NO_SYMBOL else _one_harmony(symbol.root, symbol.bass, symbol.tones)


class Event(NamedTuple):
    """A harmony for as long as it lasts without a gap."""

    onset: float
    end: float
    harmony: Harmony


# The part of a note under one event: its pitch class, the harmony, its length, and its frames.
Stretch = tuple[int, Harmony, float, int]


class Timeline:
    """The notes and the chords are in order, and neither overlap.

    `meters` has each change of meter with its time. The first also holds before its time.
    """

    def __init__(
        self,
        notes: Sequence[Note],
        chords: Sequence[TimedChord],
        meters: Sequence[tuple[float, Meter]],
        key: Key,
        reference: Sequence[TimedChord] | None = None,
    ) -> None:
        self.notes, self.meters, self.key = notes, meters, key
        deciding = chords if reference is None else reference
        sounding = [chord for chord in deciding if chord.symbol != NO_SYMBOL]
        times = [(chord.onset, chord.end) for chord in (*sounding[:1], *sounding[-1:])]
        times += [(note.onset, note.onset + note.length) for note in (*notes[:1], *notes[-1:])]
        self.start = min((onset for onset, _ in times), default=0)
        self.end = max((end for _, end in times), default=0)
        # These fill the span, with NO_SYMBOL in the gaps.
        self.chords = list(_filled(chords, self.start, self.end))
        self.reference = None if reference is None else Timeline(notes, reference, meters, key)

    @cached_property
    def segments(self) -> list[tuple[float, float, Harmony | None]]:
        """The events and the gaps between them, as onset, end and harmony."""
        merged: list[tuple[float, float, Harmony | None]] = []
        for onset, end, symbol in self.chords:
            harmony = harmony_of(symbol)
            if merged and merged[-1][2] is harmony:
                onset = merged.pop()[0]
            merged.append((onset, end, harmony))
        return merged

    @cached_property
    def events(self) -> list[Event]:
        return [Event(onset, end, harmony) for onset, end, harmony in self.segments if harmony]

    @cached_property
    def stretches(self) -> list[Stretch]:
        """Notes under N.C. have none."""
        stretches, events = [], self.events
        onsets, ends = [event.onset for event in events], [event.end for event in events]
        for onset, length, pitch in self.notes:
            end = onset + length
            first, stop = (
                bisect_right(ends, onset + TOLERANCE),
                bisect_left(onsets, end - TOLERANCE),
            )
            for since, until, harmony in events[first:stop]:
                since, until = max(onset, since), min(end, until)
                frames = _frames_before(until) - _frames_before(since)
                stretches.append((pitch % 12, harmony, until - since, frames))
        return stretches

    @cached_property
    def on_beats(self) -> list[Harmony | None]:
        """The harmony at every beat of the span."""
        return self.harmonies_at(_beats(tuple(self.meters), self.start, self.end))

    @cached_property
    def label_pairs(self) -> dict[tuple[str, str], float]:
        """For how long each chord of the reference sounds with each of these, as Harte labels."""
        times: dict[tuple[str, str], float] = defaultdict(float)
        ours, reached = iter(self.chords), self.start
        own = next(ours, None)
        for _, end, symbol in self.reference.chords if self.reference else ():
            label = _label_above(symbol.root, symbol)
            while own and reached < end - TOLERANCE:
                until = min(own.end, end)
                times[label, _label_above(symbol.root, own.symbol)] += until - reached
                reached = until
                if own.end < reached + TOLERANCE:
                    own = next(ours, None)
        return times

    def harmonies_at(self, times: Sequence[float]) -> list[Harmony | None]:
        """The times lie within the span."""
        ends = [end - TOLERANCE for _, end, _ in self.segments[:-1]]
        harmonies = [harmony for _, _, harmony in self.segments]
        return [harmonies[bisect_right(ends, time)] for time in times]

    def meter_at(self, time: float) -> tuple[float, Meter]:
        """With the time of one of its bar lines."""
        begun = bisect_right(self.meters, time + TOLERANCE, key=lambda change: change[0])
        return self.meters[max(begun - 1, 0)]


@lru_cache
def _beats(meters: tuple[tuple[float, Meter], ...], start: float, end: float) -> list[float]:
    limits, times = [-inf, *(at for at, _ in meters[1:]), inf], []
    for (origin, meter), since, until in zip(meters, limits, limits[1:], strict=False):
        beat = 4 / meter.unit
        first = ceil((max(start, since) - origin - TOLERANCE) / beat)
        stop = ceil((min(end, until) - origin - TOLERANCE) / beat)
        times += [origin + number * beat for number in range(first, stop)]
    return times


@lru_cache(TIMES_KEPT)
def sixteenth(time: float) -> int:
    """The nearest, with halves rounded up."""
    return floor(time * SIXTEENTHS + 0.5 + TOLERANCE)


@cache
def _label_above(root: int, symbol: Symbol) -> str:
    """Moved until that root is C, so that fewer pairs of labels differ."""
    return harte_label(symbol.transposed(-root))


@lru_cache(TIMES_KEPT)
def _frames_before(time: float) -> int:
    """A frame is read at its middle."""
    return ceil(time * SIXTEENTHS - 0.5 - TOLERANCE)


def _filled(chords: Sequence[TimedChord], start: float, end: float) -> Iterator[TimedChord]:
    reached = start
    for chord in chords:
        onset, until, symbol = chord
        if onset == reached and onset + TOLERANCE < until <= end:  # as most are
            yield chord
            reached = until
            continue
        onset, until = max(onset, reached), min(until, end)
        if until - onset > TOLERANCE:
            if onset - reached > TOLERANCE:
                yield TimedChord(reached, onset, NO_SYMBOL)
                reached = onset
            yield TimedChord(reached, until, symbol)
            reached = until
    if end - reached > TOLERANCE:
        yield TimedChord(reached, end, NO_SYMBOL)

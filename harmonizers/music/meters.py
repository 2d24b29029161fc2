"""Time signatures, and where their bars take chords. Times are in quarter notes."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from harmonizers.errors import InputError

HALF_BAR = 2
# Tuplets make times inexact; differences below this are rounding.
TOLERANCE = 1e-6
MOST_MIDI_BEATS = 255
# The beats under each chord, by the number of beats in the bar.
COMPOUND_BEATS = {6: (3, 3), 9: (3, 3, 3), 12: (6, 6)}


class Meter(NamedTuple):
    beats: int
    unit: int

    @classmethod
    def checked(cls, beats: int, unit: int) -> "Meter":
        if not (0 < beats < 1000 and 0 < unit < 1000):
            raise InputError(f"{beats}/{unit} is not a time signature")
        return cls(beats, unit)

    @classmethod
    def of_length(cls, quarters: float) -> "Meter":
        length = Fraction(quarters).limit_denominator(48)
        return cls(length.numerator, length.denominator * 4)

    @property
    def in_midi(self) -> "Meter":
        """As MIDI can state it: a power of two below, rounded up, and at most 255 above."""
        is_plain = self.unit.bit_count() == 1
        meter = self if is_plain else Meter(math.ceil(self.quarters * 4), 16)
        return meter if meter.beats <= MOST_MIDI_BEATS else COMMON_TIME

    @property
    def quarters(self) -> float:
        return self.beats * 4 / self.unit

    @property
    def is_common(self) -> bool:
        return self in ((4, 4), (2, 2))

    def __str__(self) -> str:
        return f"{self.beats}/{self.unit}"


COMMON_TIME = Meter(4, 4)
GROUPED_BEATS = {Meter(5, 4): (3, 2), Meter(15, 8): (6, 6, 3), Meter(18, 8): (6, 6, 6)}


class Slot(NamedTuple):
    """The time that one chord fills."""

    onset: float
    length: float

    @property
    def end(self) -> float:
        return self.onset + self.length


class Bar(NamedTuple):
    onset: float
    meter: Meter
    slots: tuple[Slot, ...]

    @property
    def end(self) -> float:
        return self.onset + self.meter.quarters


def commonest(meters: Sequence[Meter]) -> Meter:
    """The earlier wins a tie."""
    return Counter(meters).most_common(1)[0][0] if meters else COMMON_TIME


def meter_changes(meters: Sequence[Meter]) -> list[tuple[float, Meter]]:
    """The onset and meter of the first bar, and of each that differs from the one before."""
    changes: list[tuple[float, Meter]] = []
    for bar in lay_bars(meters):
        if not changes or bar.meter != changes[-1][1]:
            changes.append((bar.onset, bar.meter))
    return changes


def lay_bars(meters: Sequence[Meter]) -> Iterator[Bar]:
    """Bars of these meters, end to end."""
    in_common_time = commonest(meters).is_common
    onset = 0.0
    for meter in meters:
        # A long bar in a song in 4/4 adds beats to it, and keeps its pulse.
        is_extended = in_common_time and meter.quarters > COMMON_TIME.quarters and meter.unit <= 4
        slots, start = [], onset
        for length in _half_bars(meter) if is_extended else chord_lengths(meter):
            slots.append(Slot(round(start, 9), length))
            start += length
        yield Bar(round(onset, 9), meter, tuple(slots))
        onset += meter.quarters


def chord_lengths(meter: Meter) -> list[float]:
    """How long each chord of a bar lasts: about a half bar of 4/4, in whole groups of beats."""
    groups = GROUPED_BEATS.get(meter) or COMPOUND_BEATS.get(meter.beats)
    if groups and meter.unit <= 16:
        return [beats * 4 / meter.unit for beats in groups]
    return _half_bars(meter)


def _half_bars(meter: Meter) -> list[float]:
    """A remainder under a dotted quarter note joins the last half bar."""
    count = max(int((meter.quarters + 0.5) // HALF_BAR), 1)
    return [float(HALF_BAR)] * (count - 1) + [meter.quarters - HALF_BAR * (count - 1)]

"""From a piece to lead sheets: one for each passage in one meter and key."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Container, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeVar

from harmonizers.chords import NO_CHORD, Chord
from harmonizers.formats.piece import Piece, TimedSymbol, top_line
from harmonizers.keys import Signature, find_key
from harmonizers.leadsheet import BAR, HALF_BAR, LeadSheet, Melody, Note
from harmonizers.meters import COMMON_TIME, Meter
from harmonizers.symbols import NO_SYMBOL

T = TypeVar("T")
# Tuplets make times inexact; differences below this are rounding.
TOLERANCE = 1e-6


class Span(NamedTuple):
    start: float
    end: float
    meter: Meter
    signature: Signature | None


def spans(piece: Piece) -> list[Span]:
    """Cut at each change of meter, and at the bar line nearest to each change of key."""
    meters = _changes((at, COMMON_TIME if m.is_common else m) for at, m in piece.meters)
    meters = meters or [(0, COMMON_TIME)]
    signatures = _changes((_nearest_bar_line(at, meters), sign) for at, sign in piece.signatures)
    cuts = sorted({0, *(at for at, _ in [*meters, *signatures] if at < piece.length), piece.length})
    return [
        Span(start, end, _at(start, meters)[1], _at(start, signatures)[1] if signatures else None)
        for start, end in pairwise(cuts)
    ]


def passages(piece: Piece) -> Iterator[tuple[Span, LeadSheet]]:
    """Each passage in 4/4 or 2/2, in its own key."""
    notes = top_line(piece.notes)
    for span in spans(piece):
        if span.meter.is_common:
            inside = notes_between(notes, span.start, span.end, origin=span.start)
            chords = chords_between(piece.chords, span.start, span.end, origin=span.start)
            bars = bars_in(span.end - span.start)
            yield span, lead_sheet(inside, chords, bars, span.signature, piece.tempo)


def lead_sheet(
    notes: Sequence[Note],
    chords: Sequence[TimedSymbol],
    bars: int,
    signature: Signature | None,
    tempo: float | None,
) -> LeadSheet:
    """Find the key, and reduce the chords to one triad per half bar."""
    triads = half_bar_chords(chords, bars, signature.scale if signature else ())
    key = find_key(notes, triads, signature)
    if not signature or key != signature.key:
        triads = half_bar_chords(chords, bars, Signature.of_key(key).scale)
    return LeadSheet(Melody(tuple(notes), bars, key), triads, tempo=tempo)


def half_bar_chords(
    chords: Iterable[TimedSymbol], bars: int, scale: Container[int]
) -> tuple[Chord, ...]:
    """The triad, or the silence, that lasts longest in each half bar; the earlier wins a tie."""
    sounding: list[dict[Chord, float]] = [{} for _ in range(bars * 2)]
    for onset, end, symbol in _with_silences(chords, bars * BAR):
        triad = symbol.triad(scale)
        for index in range(int(onset // HALF_BAR), math.ceil(end / HALF_BAR - TOLERANCE)):
            overlap = min(end, (index + 1) * HALF_BAR) - max(onset, index * HALF_BAR)
            sounding[index][triad] = round(sounding[index].get(triad, 0) + overlap, 6)
    return tuple(max(times, key=times.__getitem__, default=NO_CHORD) for times in sounding)


def notes_between(line: Sequence[Note], start: float, end: float, origin: float) -> list[Note]:
    """What sounds of a melody from `start` to `end`, timed from `origin`."""
    first = max(bisect_left(line, (start,)) - 1, 0)
    notes = []
    for onset, length, pitch in line[first : bisect_left(line, (end,))]:
        if onset < start or onset + length > end:
            onset, length = max(onset, start), min(onset + length, end) - max(onset, start)
        if length > TOLERANCE:
            notes.append(Note(round(float(onset - origin), 9), round(float(length), 9), pitch))
    return notes


def chords_between(
    chords: Iterable[TimedSymbol], start: float, end: float, origin: float
) -> list[TimedSymbol]:
    return [
        TimedSymbol(max(onset, start) - origin, min(until, end) - origin, symbol)
        for onset, until, symbol in chords
        if onset < end and until > max(start, onset)
    ]


def bars_in(quarters: float) -> int:
    """A bar that is begun counts."""
    return math.ceil(quarters / BAR - TOLERANCE)


def _with_silences(chords: Iterable[TimedSymbol], end: float) -> Iterator[TimedSymbol]:
    reached = 0.0
    for chord in sorted(chords, key=lambda chord: chord.onset):
        if chord.onset > reached:
            yield TimedSymbol(reached, chord.onset, NO_SYMBOL)
        yield chord
        reached = max(reached, chord.end)
    yield TimedSymbol(reached, end, NO_SYMBOL)


def _changes(marks: Iterable[tuple[float, T]]) -> list[tuple[float, T]]:
    """In time order, without restatements. Of two marks at one time, the later counts."""
    changes: list[tuple[float, T]] = []
    for at, value in sorted(dict(marks).items(), key=lambda mark: mark[0]):
        if not changes or value != changes[-1][1]:
            changes.append((max(at, 0) if changes else 0, value))
    return changes


def _at(time: float, changes: Sequence[tuple[float, T]]) -> tuple[float, T]:
    return changes[max(bisect_right(changes, time, key=lambda change: change[0]) - 1, 0)]


def _nearest_bar_line(time: float, meters: Sequence[tuple[float, Meter]]) -> float:
    start, meter = _at(time, meters)
    return start + round((time - start) / meter.quarters) * meter.quarters

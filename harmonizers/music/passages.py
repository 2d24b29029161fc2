"""From a piece to lead sheets: one for each passage in one meter and key."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple, TypeVar

from harmonizers.music.key_finding import find_key
from harmonizers.music.keys import Signature
from harmonizers.music.leadsheet import BAR, Key, LeadSheet, Melody, Note
from harmonizers.music.meters import COMMON_TIME, TOLERANCE, Meter, Slot
from harmonizers.music.piece import Piece, TimedChord, check_length, top_line
from harmonizers.music.triads import NO_CHORD, Chord
from harmonizers.symbols import NO_SYMBOL

T = TypeVar("T")
SHORTEST_BAR = 1 / 64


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
            meters = [COMMON_TIME] * bars_in(span.end - span.start)
            yield span, lead_sheet(inside, chords, meters, span.signature, piece.tempo)


def bar_meters(piece: Piece) -> list[Meter]:
    """The meter of each bar. A bar that a change of meter cuts short has a meter of its own."""
    changes = _changes(mark for mark in piece.meters if mark[0] < piece.length - SHORTEST_BAR)
    changes = changes or [(0, COMMON_TIME)]
    ends = [*(at for at, _ in changes[1:]), piece.length]
    meters: list[Meter] = []
    for (start, meter), end in zip(changes, ends, strict=True):
        whole = int((end - start) / meter.quarters + TOLERANCE)
        check_length(len(meters) + whole)  # as if each bar were a quarter note, to bound the work
        meters += [meter] * whole
        if (rest := end - start - whole * meter.quarters) > SHORTEST_BAR:
            meters.append(meter if end == piece.length else Meter.of_length(rest))
    return meters or [changes[0][1]]


def lead_sheet(
    notes: Sequence[Note],
    chords: Sequence[TimedChord],
    meters: Sequence[Meter],
    signature: Signature | None,
    tempo: float | None,
) -> LeadSheet:
    """Find the key, and reduce the chords to triads. `meters` has one entry for each bar."""
    melody = Melody(tuple(notes), len(meters), Key(0, "major"))
    own_meters = () if set(meters) <= {COMMON_TIME} else tuple(meters)
    sheet = LeadSheet(melody, (), tempo=tempo, meters=own_meters)
    slots = sheet.chord_times
    triads = triads_in(slots, chords, signature.scale if signature else ())
    key = find_key(notes, triads, signature)
    if not signature or key != signature.key:
        triads = triads_in(slots, chords, Signature.of_key(key).scale)
    return replace(sheet, melody=replace(melody, key=key), chords=triads)


def triads_in(
    slots: Sequence[Slot], chords: Iterable[TimedChord], scale: Container[int]
) -> tuple[Chord, ...]:
    """The triad, or the silence, that lasts longest in each slot; the earlier wins a tie."""
    onsets = [slot.onset for slot in slots]
    sounding: list[dict[Chord, float]] = [{} for _ in slots]
    for onset, end, symbol in _with_silences(chords, slots[-1].end if slots else 0):
        triad = symbol.triad(scale)
        for index in range(bisect_right(onsets, onset) - 1, bisect_left(onsets, end - TOLERANCE)):
            overlap = min(end, slots[index].end) - max(onset, onsets[index])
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
    chords: Iterable[TimedChord], start: float, end: float, origin: float
) -> list[TimedChord]:
    return [
        TimedChord(max(onset, start) - origin, min(until, end) - origin, symbol)
        for onset, until, symbol in chords
        if onset < end and until > max(start, onset)
    ]


def bars_in(quarters: float) -> int:
    """A bar that is begun counts."""
    return math.ceil(quarters / BAR - TOLERANCE)


def _with_silences(chords: Iterable[TimedChord], end: float) -> Iterator[TimedChord]:
    reached = 0.0
    for chord in sorted(chords, key=lambda chord: chord.onset):
        if chord.onset > reached:
            yield TimedChord(reached, chord.onset, NO_SYMBOL)
        yield chord
        reached = max(reached, chord.end)
    yield TimedChord(reached, end, NO_SYMBOL)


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

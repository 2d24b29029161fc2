"""From a piece to versions: the whole of it, or each passage in one meter and key."""

import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple, TypeVar

from harmonizers.music.chords import chords_between
from harmonizers.music.key_finding import find_key
from harmonizers.music.keys import Signature
from harmonizers.music.leadsheet import BAR, Key, Note
from harmonizers.music.meters import COMMON_TIME, TOLERANCE, Meter
from harmonizers.music.piece import Piece, check_length, top_line
from harmonizers.music.triad_view import triads_in
from harmonizers.music.version import Version, steady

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


def passages(piece: Piece) -> Iterator[tuple[Span, Version]]:
    """Each passage in 4/4 or 2/2, in its own key."""
    notes = top_line(piece.notes)
    for span in spans(piece):
        if span.meter.is_common:
            version = Version(
                notes_between(notes, span.start, span.end, origin=span.start),
                chords_between(piece.chords, span.start, span.end, origin=span.start),
                [COMMON_TIME] * bars_in(span.end - span.start),
                tempos=steady(piece.tempo),
            )
            yield span, with_key(version, span.signature)


def whole_version(piece: Piece, key: Key | None = None) -> Version:
    """The whole piece at its own times, in the given key or else the one that is found."""
    version = Version(
        notes_between(top_line(piece.notes), 0, piece.length, origin=0),
        chords_between(piece.chords, 0, piece.length),
        bar_meters(piece.meters, piece.length),
        tempos=steady(piece.tempo),
    )
    stated = main_signature(piece)
    if version.chords and version.melody and stated and stated.certain:
        version = _with_first_slot_filled(version)
    return with_key(version, Signature.of_key(key, certain=True) if key else stated)


def with_key(version: Version, signature: Signature | None) -> Version:
    """In the key that its notes, its chords and the signature show."""
    triads = triads_in(version.slots, version.chords, signature.scale if signature else ())
    key = find_key(version.melody, triads, signature)
    if signature and signature.key == key and signature.steps != Signature.of_key(key).steps:
        return replace(version, key=key, mode=signature.steps)
    return replace(version, key=key)


def main_signature(piece: Piece) -> Signature | None:
    bars = Counter[Signature | None]()
    for span in spans(piece):
        bars[span.signature] += bars_in(span.end - span.start)
    return bars.most_common(1)[0][0]


def bar_meters(marks: Sequence[tuple[float, Meter]], length: float) -> list[Meter]:
    """The meter of each bar. A bar that a change of meter cuts short has a meter of its own."""
    changes = _changes(mark for mark in marks if mark[0] < length - SHORTEST_BAR)
    changes = changes or [(0, COMMON_TIME)]
    ends = [*(at for at, _ in changes[1:]), length]
    meters: list[Meter] = []
    for (start, meter), end in zip(changes, ends, strict=True):
        whole = int((end - start) / meter.quarters + TOLERANCE)
        check_length(len(meters) + whole)  # as if each bar were a quarter note, to bound the work
        meters += [meter] * whole
        if (rest := end - start - whole * meter.quarters) > SHORTEST_BAR:
            meters.append(meter if end == length else Meter.of_length(rest))
    return meters or [changes[0][1]]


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


def bars_in(quarters: float) -> int:
    """A bar that is begun counts."""
    return math.ceil(quarters / BAR - TOLERANCE)


def _with_first_slot_filled(version: Version) -> Version:
    """In our own files the first chord waits for the pickup, but stands for its whole slot."""
    first, entry = version.chords[0], version.melody[0].onset
    onsets = [slot.onset for slot in version.slots if slot.onset <= entry]
    if abs(first.onset - entry) > TOLERANCE or len(onsets) < 2:
        return version
    return replace(version, chords=(first._replace(onset=onsets[-1]), *version.chords[1:]))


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

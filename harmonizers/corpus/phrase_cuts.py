"""Cutting a whole song into excerpts of about eight bars."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from harmonizers.music.chords import chords_between
from harmonizers.music.leadsheet import BAR, HALF_BAR, Note
from harmonizers.music.meters import TOLERANCE, Slot
from harmonizers.music.passages import bars_in, notes_between
from harmonizers.music.triad_view import ringing_on, triad_sheet
from harmonizers.music.triads import NO_CHORD
from harmonizers.music.version import Version

USUAL_BARS = 8
LONGEST_BARS = 16
# A rest this long is an interlude, which no excerpt spans.
INTERLUDE = 2 * BAR
# What a cut costs away from a phrase end. An excerpt n bars from the usual length costs n squared.
AFTER_LONG_NOTE, AT_BAR_LINE, THROUGH_NOTE, BETWEEN_FERMATAS = 6, 7, 9, 100
# Where no phrase end is marked, phrases most likely come in fours.
PHRASE_BARS, OUT_OF_PHRASE = 4, 10


class Cut(NamedTuple):
    time: float
    bar: int
    cost: float = 0


def cut(
    version: Version, phrase_ends: Sequence[float], fermatas: bool
) -> Iterator[tuple[int, Version]]:
    """Each excerpt with the index of its first bar."""
    for notes in _between_interludes(version.melody):
        for start, end in pairwise(_cheapest(_possible_cuts(notes, phrase_ends, fermatas))):
            yield int(start.time // BAR), _excerpt(version, start.time, end.time, fermatas)


def _between_interludes(notes: Sequence[Note]) -> Iterator[Sequence[Note]]:
    first = 0
    for index, (note, following) in enumerate(pairwise(notes), start=1):
        if following.onset - note.onset - note.length >= INTERLUDE:
            yield notes[first:index]
            first = index
    if notes:
        yield notes[first:]


def _possible_cuts(notes: Sequence[Note], ends: Sequence[float], fermatas: bool) -> list[Cut]:
    start, end = notes[0].onset, notes[-1].onset + notes[-1].length
    first_bar, last_bar = int(start // BAR), bars_in(end)
    inner = [Cut(at, _downbeat_bar(at)) for at in ends if start < at < end - TOLERANCE]
    for bar in range(first_bar + 1, last_bar):
        cost = BETWEEN_FERMATAS if fermatas else _cost_at(bar * BAR, notes)
        inner.append(Cut(bar * BAR, bar, cost))
    return [
        Cut(first_bar * BAR, _downbeat_bar(start)),
        *sorted(inner),
        Cut(last_bar * BAR, last_bar),
    ]


def _downbeat_bar(time: float) -> int:
    """A phrase that starts in the second half of a bar has a pickup, which adds no length."""
    return math.floor((time + HALF_BAR) / BAR)


def _cost_at(bar_line: float, notes: Sequence[Note]) -> int:
    nearby = notes_between(notes, bar_line - BAR, bar_line + 1, origin=bar_line)
    before = [note for note in nearby if note.onset < 0]
    if before and before[-1].onset + before[-1].length > TOLERANCE:
        return THROUGH_NOTE
    return AT_BAR_LINE if before and before[-1].onset > -HALF_BAR else AFTER_LONG_NOTE


def _cheapest(cuts: Sequence[Cut]) -> list[Cut]:
    """The cheapest way from the first cut to the last, by dynamic programming."""
    best: list[tuple[float, int]] = [(0, 0)]
    for index, here in enumerate(cuts[1:], start=1):
        ways = []
        for earlier in reversed(range(index)):
            bars = here.bar - cuts[earlier].bar
            if bars > LONGEST_BARS:
                break
            cost = (bars - USUAL_BARS) ** 2 + here.cost
            cost += OUT_OF_PHRASE if here.cost and bars % PHRASE_BARS else 0
            ways.append((best[earlier][0] + cost, earlier))
        best.append(min(ways))
    path = [len(cuts) - 1]
    while path[-1]:
        path.append(best[path[-1]][1])
    return [cuts[index] for index in reversed(path)]


def _excerpt(version: Version, start: float, end: float, hold: bool) -> Version:
    """Whole bars: silence before a pickup, and the last chord ringing on to the bar line."""
    origin = start // BAR * BAR
    bars = bars_in(end - origin)
    length = bars * BAR
    notes = notes_between(version.melody, start, end, origin)
    if hold and notes:
        notes[-1] = notes[-1]._replace(length=length - notes[-1].onset)
    first, stop = start // HALF_BAR * HALF_BAR, math.ceil(end / HALF_BAR - TOLERANCE) * HALF_BAR
    chords = chords_between(version.chords, first, stop, origin)
    excerpt = replace(version, melody=notes, chords=chords, bars=version.bars[:bars])
    excerpt = ringing_on(excerpt, Slot(stop - origin - HALF_BAR, HALF_BAR), length)
    if hold and notes and triad_sheet(excerpt).chords[-1] == NO_CHORD:
        return ringing_on(excerpt, Slot(length - BAR, HALF_BAR), length)
    return excerpt

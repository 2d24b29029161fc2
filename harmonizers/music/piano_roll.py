"""Played notes on a grid of ticks: what is struck together, and what sounds at each tick."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from harmonizers.music.leadsheet import Note

QUARTER = 48  # ticks
SIXTEENTH, TRIPLET = QUARTER // 4, QUARTER // 3
SPREAD = 0.15  # notes that begin within this part of a quarter note are struck together
SILENT = 128  # the lowest pitch where nothing sounds


class Stroke(NamedTuple):
    """Pitches that are struck together, until the last is released, and those still `held`."""

    onset: int
    end: int
    pitches: set[int]
    held: set[int]

    @property
    def sounding(self) -> set[int]:
        return self.pitches | self.held

    @property
    def is_chord(self) -> bool:
        return len({pitch % 12 for pitch in self.pitches}) >= 3


class PianoRoll(NamedTuple):
    """`classes` is 12 by ticks, true where that pitch class sounds. `lowest` is a pitch a tick."""

    strokes: list[Stroke]
    classes: np.ndarray
    lowest: np.ndarray


def piano_roll(notes: Sequence[Note], ticks: int) -> PianoRoll:
    """Of the notes that begin in the first `ticks`. Each lasts at least a sixteenth."""
    roll = PianoRoll([], np.zeros((12, ticks), bool), np.full(ticks, SILENT, np.int16))
    ends: dict[int, int] = {}  # by pitch
    spans = []
    for onset, struck in _struck_together(notes, ticks).items():
        # A key that is released a little late is no part of the next chord.
        ends = {pitch: end for pitch, end in ends.items() if end > onset + SIXTEENTH}
        pitches, held, last = set(), set(ends), 0
        for at, length, pitch in struck:
            end = max(_snap(at + length), onset + SIXTEENTH)
            spans.append((pitch, onset, end))
            pitches.add(pitch)
            ends[pitch], last = end, max(last, end)
        roll.strokes.append(Stroke(onset, last, pitches, held))
    for pitch, onset, end in sorted(spans, reverse=True):
        roll.classes[pitch % 12, onset:end] = True
        roll.lowest[onset:end] = pitch
    return roll


def _struck_together(notes: Sequence[Note], ticks: int) -> dict[int, list[Note]]:
    struck: dict[int, list[Note]] = {}
    first, onset = -np.inf, 0
    for note in sorted(notes):
        if note.onset - first >= SPREAD:
            first, onset = note.onset, max(_snap(note.onset), 0)
        if onset < ticks and note.onset + note.length > 0:
            struck.setdefault(onset, []).append(note)
    return struck


def _snap(quarters: float) -> int:
    """To a sixteenth, unless it is plainly a triplet."""
    ticks = quarters * QUARTER
    triplet = round(ticks / TRIPLET) * TRIPLET
    return triplet if abs(ticks - triplet) < 1.5 else round(ticks / SIXTEENTH) * SIXTEENTH

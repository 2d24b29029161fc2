"""Pickups that a file does not mark, and that the user states."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import TypeVar

from harmonizers.errors import InputError
from harmonizers.music.chords import TimedChord
from harmonizers.music.leadsheet import Note
from harmonizers.music.meters import COMMON_TIME, Meter
from harmonizers.music.piece import Piece, Track

T = TypeVar("T")
Marks = Sequence[tuple[float, T]]
# To be taken for the downbeat, a beat must bear this many times the weight of the file's own.
CLEAR_ACCENT = 2
FEWEST_BARS = 3


def padding_for(pickup: float, first_onset: float, meter: Meter) -> float:
    """The silence to add, so that the melody begins `pickup` quarter notes before a bar line."""
    bar = meter.quarters
    if not 0 <= pickup < bar:
        raise InputError(
            f"--pickup must be from 0 to under {bar:g} quarter notes, a bar of {meter}"
        )
    # A pickup of whole beats may open with a short rest.
    start = math.floor(first_onset + 1e-6) if pickup and pickup % 1 == 0 else first_onset
    # A first note this early follows a rest that belongs to the pickup.
    if start < pickup and (start + pickup) % bar:
        start = 0
    return round(-(start + pickup), 6) % bar


def with_pickup(piece: Piece, pickup: float) -> Piece:
    first_onset = min((note.onset for note in piece.notes), default=0)
    padding = padding_for(pickup, first_onset, opening_meter(piece.meters))
    return replace(
        piece,
        notes=later_notes(piece.notes, padding),
        chords=[TimedChord(at + padding, end + padding, one) for at, end, one in piece.chords],
        length=piece.length + padding,
        meters=later_changes(piece.meters, padding),
        signatures=later_changes(piece.signatures, padding),
        tempos=later_changes(piece.tempos, padding),
        phrase_ends=[end + padding for end in piece.phrase_ends],
        pauses=[end + padding for end in piece.pauses],
        padding=piece.padding + padding,
        voices=piece.voices
        and [Track(name, later_notes(own, padding)) for name, own in piece.voices],
    )


def likely_pickup(notes: Sequence[Note], meter: Meter) -> float | None:
    """If a melody starts with the file, and its long notes and its last miss the downbeat."""
    bar, last = meter.quarters, notes[-1].onset
    if notes[0].onset or last < FEWEST_BARS * bar:
        return None
    weights = Counter[float]()
    for note in notes:
        weights[note.onset % bar] += round(min(note.length, bar) ** 2 * 16)
    beat, weight = weights.most_common(1)[0]
    is_clear = weight >= CLEAR_ACCENT * weights[0] and beat == last % bar and beat % 0.5 == 0
    # Phrases often end on the half bar.
    return beat if is_clear and beat != bar / 2 else None


def opening_meter(meters: Marks[Meter]) -> Meter:
    """Of several at the start, the last counts."""
    return dict(meters)[min(meters)[0]] if meters else COMMON_TIME


def later_notes(notes: Sequence[Note], quarters: float) -> list[Note]:
    return [note._replace(onset=note.onset + quarters) for note in notes]


def later(marks: Marks[T], quarters: float) -> list[tuple[float, T]]:
    return [(at + quarters, mark) for at, mark in marks]


def later_changes(marks: Marks[T], quarters: float) -> list[tuple[float, T]]:
    """What holds at the start holds for the silence before it too."""
    in_order = sorted(dict(marks).items(), key=lambda mark: mark[0])
    changes = [next(same) for _, same in groupby(in_order, key=lambda mark: mark[1])]
    return [*changes[:1], *later(changes[1:], quarters)]

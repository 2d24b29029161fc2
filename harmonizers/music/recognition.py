"""Naming the chords that an accompaniment plays, whatever its texture.

The notes are cut into cells of about a beat. Each run of cells in a bar is scored against the
common chords, and dynamic programming picks the best runs. `block_chord` names each run's tones.
"""

from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from harmonizers.music.chords import FIFTH, Symbol, TimedChord, symbol_of_tones
from harmonizers.music.leadsheet import Note
from harmonizers.music.meters import Meter, lay_bars

QUARTER = 48  # ticks, in which all times are counted here
SIXTEENTH, TRIPLET = QUARTER // 4, QUARTER // 3
SPREAD = 7  # notes that begin within so many ticks are struck together
HELD = QUARTER * 3 // 2  # a block chord this long is not short: silence after it is meant
LONGEST_RUN = 8  # cells
SILENT = 128  # the lowest pitch where nothing sounds

# The weights were tuned on the tuning songs of benchmarks/recognition.py. A quarter note in
# which only chord tones sound scores 1.
RARITY = {
    (0, 4, 7): 0.0,
    (0, 3, 7): 0.0,
    (0, 3, 6): 0.05,
    (0, 4, 8): 0.15,
    (0, 2, 7): 0.12,
    (0, 5, 7): 0.12,
    (0, 4, 7, 10): 0.08,
    (0, 3, 7, 10): 0.08,
    (0, 4, 7, 11): 0.1,
    (0, 3, 6, 10): 0.1,
    (0, 3, 6, 9): 0.1,
}
ON_THE_BEAT, MELODY_WEIGHT = 0.5, 0.3
MISSING_TONE, IN_THE_KEY = 0.1, 0.1
ROOT_IN_BASS, FOREIGN_BASS = 0.12, 0.2
CHANGE_ON_HALF_BAR, CHANGE_ON_BEAT, CHANGE_OFF_BEAT = 0.2, 0.3, 0.5
NEW_BASS = 0.15
THROUGHOUT = 0.9

# Semitones above a root, from the surest sign of that root to the weakest.
ROOT_SIGNS = [
    [{4, 7}, {3, 7}],
    [{4, 10}, {3, 10}, {4, 11}, {3, 6}, {4, 8}],
    [{7}],
    [{4}, {3}],
]
# Semitones that make the bass the root whatever else sounds: sixths, and sevenths on the bass.
BASS_IS_ROOT = [{4, 7}, {3, 7, 9}, {3, 6, 10}, {4, 10}, {5, 7, 10}]
SEVENTHS = [{0, third, fifth, top} for third, fifth in ((4, 7), (3, 7), (4, 8)) for top in (10, 11)]
SEVENTHS += [{0, 3, 6, 9}, {0, 3, 6, 10}]
# A step is an extension, and lies an octave higher, beside any of these steps.
EXTENDS = {1: {3, 4, 5}, 2: {3, 4, 5}, 3: {4}, 5: {3, 4}, 6: {4, 7}, 8: {7}, 9: {10, 11}}

# Each common chord on each root, in semitones above the bass, so that no key is favoured.
SHAPES = [symbol_of_tones(root, steps, 0) for root in range(12) for steps in RARITY]
TONES = np.array([[(tone - s.root) % 12 in s.steps for s in SHAPES] for tone in range(12)], float)


class Stroke(NamedTuple):
    """Notes that are struck together. `end` is when the last of them is released."""

    onset: int
    end: int
    pitches: frozenset[int]

    @property
    def is_chord(self) -> bool:
        return len({pitch % 12 for pitch in self.pitches}) >= 3


class Roll(NamedTuple):
    """A piano roll: for each tick, the pitch classes that sound and the lowest pitch."""

    classes: np.ndarray
    lowest: np.ndarray


class Cells(NamedTuple):
    """The stretches at whose starts a chord may change. Each array has a row for each cell."""

    onsets: np.ndarray
    bars: np.ndarray
    change_costs: np.ndarray
    are_blocks: np.ndarray  # in a bar of nothing but block chords
    first_strokes: list[Stroke]


def recognise_chords(
    notes: Sequence[Note],
    bars: Sequence[Meter],
    melody: Sequence[Note] = (),
    pedalled: Sequence[Note] = (),
) -> list[TimedChord]:
    """The chords of an accompaniment, with gaps where it rests. A repeated chord is one chord.

    `notes` are as the keys were held, and `pedalled` as the sustain pedal lets them ring.
    `bars` has a meter for each bar. The `melody` is weak evidence, and completes thin chords.
    """
    bar_lines, beats = _grid(bars)
    length = int(bar_lines[-1])
    strokes, roll = _played(notes, length)
    if not strokes:
        return []
    tune = _played(melody, length)[1]
    ringing = np.minimum(roll.lowest, _played(pedalled, length)[1].lowest) < SILENT
    cells = _cells(strokes, roll, bar_lines, beats)
    named = list(_named_runs(cells, roll, tune))
    return _timed(named, cells, ringing, bar_lines, beats)


def block_chord(pitches: Collection[int]) -> Symbol:
    """Of notes struck together. The lowest possible root wins, so C E G A is C6 and not Am7."""
    bass, *upper = sorted(pitches)
    root = _root([bass, *upper])
    steps = {(pitch - root) % 12 for pitch in pitches}
    under = (bass - root) % 12
    is_foreign = under in (1, 2, 5, 6, 8, 9) and steps & EXTENDS[under]
    if is_foreign and all((pitch - bass) % 12 for pitch in upper):
        steps.remove(under)  # as in F/G
    stacked = (step + 12 if steps & EXTENDS.get(step, set()) else step for step in steps)
    return symbol_of_tones(root, stacked, bass)


def root_of_seventh(pitches: Collection[int]) -> int | None:
    """The lowest pitch on which these are a triad with its seventh, if any."""
    return next((root for root in sorted(pitches) if _above(root, pitches) in SEVENTHS), None)


def _root(rising: Sequence[int]) -> int:
    if any(sign <= _above(rising[0], rising) for sign in BASS_IS_ROOT):
        return rising[0]
    if (root := root_of_seventh(rising)) is not None:
        return root
    for signs in ROOT_SIGNS:
        for root in rising:
            if any(sign <= _above(root, rising) for sign in signs):
                return root
    return rising[0]


def _above(root: int, pitches: Collection[int]) -> set[int]:
    return {(pitch - root) % 12 for pitch in pitches}


def _grid(bars: Sequence[Meter]) -> tuple[np.ndarray, dict[int, float]]:
    """The bar lines, and what a change of chord costs on each beat."""
    bar_lines, beats = [0], {}
    for onset, meter, slots in lay_bars(bars):
        start, end = round(onset * QUARTER), round((onset + meter.quarters) * QUARTER)
        beat = QUARTER
        if meter.unit >= 8:
            beat = QUARTER * 3 // 2 if meter.quarters % 1.5 == 0 else QUARTER // 2
        beats |= dict.fromkeys(range(start, end, beat), CHANGE_ON_BEAT)
        beats |= {round(slot.onset * QUARTER): CHANGE_ON_HALF_BAR for slot in slots}
        bar_lines.append(end)
    return np.array(bar_lines), beats


def _played(notes: Sequence[Note], length: int) -> tuple[list[Stroke], Roll]:
    """The notes on a grid of sixteenths and triplets, up to `length`."""
    groups: list[list[Note]] = []
    for note in sorted(notes):
        if groups and (note.onset - groups[-1][0].onset) * QUARTER < SPREAD:
            groups[-1].append(note)
        else:
            groups.append([note])
    strokes: list[Stroke] = []
    spans = []
    for group in groups:
        onset = max(_snap(group[0].onset), 0)
        if onset >= length or (group[-1].onset + group[-1].length) <= 0:
            continue
        ends = [max(_snap(at + long), onset + SIXTEENTH) for at, long, _ in group]
        strokes.append(Stroke(onset, max(ends), frozenset(note.pitch for note in group)))
        spans += [(note.pitch, onset, end) for note, end in zip(group, ends, strict=True)]
    roll = Roll(np.zeros((12, length), bool), np.full(length, SILENT, np.int16))
    for pitch, onset, end in sorted(spans, reverse=True):
        roll.classes[pitch % 12, onset:end] = True
        roll.lowest[onset:end] = pitch
    return strokes, roll


def _snap(quarters: float) -> int:
    """To a sixteenth, unless it is plainly a triplet."""
    ticks = quarters * QUARTER
    triplet = round(ticks / TRIPLET) * TRIPLET
    return triplet if abs(ticks - triplet) < 1.5 else round(ticks / SIXTEENTH) * SIXTEENTH


def _cells(
    strokes: Sequence[Stroke], roll: Roll, bar_lines: np.ndarray, beats: dict[int, float]
) -> Cells:
    """One for each beat in which notes are struck, and for each chord struck off the beat."""
    onsets = [stroke.onset for stroke in strokes]
    beat_lines = np.array(sorted(beats))
    their_beats = beat_lines[np.searchsorted(beat_lines, onsets, "right") - 1].tolist()
    their_bars = (np.searchsorted(bar_lines, onsets, "right") - 1).tolist()
    firsts: dict[int, Stroke] = {}
    are_blocks = np.ones(len(bar_lines), bool)
    for stroke, before, beat, bar in zip(
        strokes, [strokes[0], *strokes], their_beats, their_bars, strict=False
    ):
        is_afterbeat = beat not in firsts and stroke.end - stroke.onset < QUARTER
        is_change = stroke.is_chord and not is_afterbeat
        if is_change or (beat not in firsts and before.onset <= beat) or stroke is before:
            firsts.setdefault(stroke.onset if is_change else beat, stroke)
        elif before.onset < beat:
            firsts.setdefault(beat, stroke)
        lost_its_bass = (
            stroke.pitches < before.pitches and min(stroke.pitches) > min(before.pitches) + FIFTH
        )
        are_blocks[bar] &= stroke.is_chord and not lost_its_bass
    starts = np.array(list(firsts))
    bars = np.searchsorted(bar_lines, starts, "right") - 1
    costs = np.array([beats.get(start, CHANGE_OFF_BEAT) for start in firsts])
    return Cells(starts, bars, costs, are_blocks[bars], list(firsts.values()))


def _named_runs(cells: Cells, roll: Roll, tune: Roll) -> Iterator[tuple[int, int, Symbol]]:
    """The first cell of each run, the cell after its last, and its chord."""
    struck = [stroke.onset for stroke in cells.first_strokes]
    quarters = np.minimum(np.diff(cells.onsets, append=len(roll.lowest)) / QUARTER, 2)
    ticks = np.add.reduceat(roll.classes, cells.onsets, axis=1, dtype=int).T
    sounding = np.add.reduceat(roll.lowest < SILENT, cells.onsets, dtype=int)
    shares = ticks / sounding[:, None]
    sung = np.add.reduceat(tune.classes & (roll.lowest < SILENT), cells.onsets, axis=1, dtype=int).T
    sung = sung / sounding[:, None]
    weights = shares + ON_THE_BEAT * roll.classes[:, struck].T
    weights += MELODY_WEIGHT * (sung + ON_THE_BEAT * tune.classes[:, struck].T)
    weights *= (quarters / weights.sum(axis=1))[:, None]
    lowest = np.minimum.reduceat(roll.lowest, cells.onsets)
    around = np.pad(lowest, 1, constant_values=SILENT)
    is_bass = (lowest <= around[:-2]) & (lowest <= around[2:])
    costs = cells.change_costs - NEW_BASS * is_bass
    for first, stop, shape in _best_runs(cells, weights, lowest % 12, costs):
        bass = int(lowest[first])
        if cells.are_blocks[first]:
            stroke = cells.first_strokes[first]
            late = min((stroke.onset + stroke.end) // 2, stroke.onset + QUARTER // 2)
            held = np.flatnonzero(roll.classes[:, min(late, len(roll.lowest) - 1)]).tolist()
            under = min(int(roll.lowest[min(late, len(roll.lowest) - 1)]), *stroke.pitches)
            yield (
                first,
                stop,
                block_chord({under, *stroke.pitches, *(120 + c for c in held if (c - under) % 12)}),
            )
            continue
        chord = shape.transposed(bass)
        tones = {(chord.root + step) % 12 for step in chord.steps}
        always = set(np.flatnonzero(shares[first:stop].min(axis=0) >= THROUGHOUT).tolist())
        basses = {int(low) % 12 for low in lowest[first:stop][is_bass[first:stop]]}
        is_fifth = (bass - chord.root) % 12 == FIFTH
        if bass % 12 not in tones | always or (is_fifth and chord.root in basses):
            bass = chord.root
        if always <= tones:
            yield first, stop, chord._replace(bass=bass % 12)
        else:
            yield (
                first,
                stop,
                block_chord(
                    [0, *(12 + (t - bass) % 12 for t in tones | always if (t - bass) % 12)]
                ).transposed(bass),
            )


def _best_runs(
    cells: Cells, weights: np.ndarray, basses: np.ndarray, costs: np.ndarray
) -> list[tuple[int, int, Symbol]]:
    count = len(weights)
    firsts, sizes = np.divmod(np.arange(count * LONGEST_RUN), LONGEST_RUN)
    lasts = firsts + sizes
    inside = np.minimum(lasts, count - 1)
    possible = (lasts < count) & (cells.bars[firsts] == cells.bars[inside])
    possible &= (sizes == 0) | ~cells.are_blocks[firsts]
    firsts, stops = firsts[possible], lasts[possible] + 1
    totals = np.vstack([np.zeros(12), weights.cumsum(axis=0)])
    upward = (basses[firsts, None] + np.arange(12)) % 12
    heard = np.take_along_axis(totals[stops] - totals[firsts], upward, axis=1)
    key = totals[-1][upward] / totals[-1].max()
    prior = np.array(
        [ROOT_IN_BASS * (shape.root == 0) - RARITY[shape.steps] for shape in SHAPES]
    ) - FOREIGN_BASS * (1 - TONES[0])
    each_quarter = prior - MISSING_TONE * (heard < 1e-9) @ TONES
    each_quarter -= IN_THE_KEY * np.maximum(1 - 4 * key, 0) @ TONES
    scores = (heard @ TONES + heard.sum(axis=1, keepdims=True) * each_quarter).round(6)
    gains = scores.max(axis=1) - costs[firsts]
    best = [0.0] + [-np.inf] * count
    last_run = [(0, 0)] * (count + 1)
    runs = zip(
        firsts.tolist(), stops.tolist(), gains.tolist(), scores.argmax(axis=1).tolist(), strict=True
    )
    for first, stop, gain, shape in runs:
        if best[first] + gain > best[stop] + 1e-9:
            best[stop], last_run[stop] = best[first] + gain, (first, shape)
    found = []
    while count:
        first, shape = last_run[count]
        found.append((first, count, SHAPES[shape]))
        count = first
    return found[::-1]


def _timed(
    named: Sequence[tuple[int, int, Symbol]],
    cells: Cells,
    ringing: np.ndarray,
    bar_lines: np.ndarray,
    beats: dict[int, float],
) -> list[TimedChord]:
    onsets = [*cells.onsets.tolist(), len(ringing)]
    changes = [
        one.end >= other.onset
        for (one, other), is_block in zip(
            pairwise(cells.first_strokes), cells.are_blocks, strict=False
        )
        if is_block and one.pitches != other.pitches
    ]
    held = QUARTER if 2 * sum(changes) > len(changes) else HELD
    chords: list[TimedChord] = []
    for first, stop, symbol in named:
        onset, limit = onsets[first], onsets[stop]
        end = onset + int(np.flatnonzero(ringing[onset:limit])[-1]) + 1
        is_block = cells.are_blocks[first]
        if not (is_block and end - onset >= held and end in beats):
            end = min(int(bar_lines[np.searchsorted(bar_lines, end)]), limit)
        if chords and chords[-1].end == onset / QUARTER:
            before = chords[-1].symbol
            alternates = not is_block and symbol == before._replace(bass=(before.root + FIFTH) % 12)
            if symbol == before or alternates:
                chords[-1] = chords[-1]._replace(end=end / QUARTER)
                continue
        chords.append(TimedChord(onset / QUARTER, end / QUARTER, symbol))
    return chords

"""Naming the chords that an accompaniment plays, whatever its texture.

The notes are cut into cells of about a beat. Each run of cells in a bar is scored against the
common chords, and dynamic programming picks the best runs. `block_chord` names each run's tones.
Times are in the piano roll's ticks.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from harmonizers.music.chords import FIFTH, FLAT_FIFTH, Symbol, TimedChord, symbol_of_tones
from harmonizers.music.leadsheet import Note
from harmonizers.music.meters import HALF_BAR, Meter, lay_bars
from harmonizers.music.piano_roll import QUARTER, SILENT, SIXTEENTH, PianoRoll, Stroke, piano_roll

# From benchmarks/recognition.py, for whoever is shown recognised chords.
ACCURACY = (
    "On 517 pop piano tracks, the recogniser has the right triad 93.7% of the time, and also the "
    "right seventh and bass 87.6%. On 150 generated chorales, it has the right triad 89.2%."
)

# The weights were tuned on the tuning songs of benchmarks/recognition.py. In each quarter note
# a chord scores its share of what sounds, from 0 to 1, less its rarity.
RARITY = {
    (0, 4, 7): 0.0,
    (0, 3, 7): 0.0,
    (0, 3, 6): 0.05,
    (0, 4, 8): 0.15,
    (0, 2, 7): 0.25,
    (0, 5, 7): 0.25,
    (0, 4, 7, 10): 0.07,
    (0, 3, 7, 10): 0.07,
    (0, 4, 7, 11): 0.08,
    (0, 3, 6, 10): 0.08,
    (0, 3, 6, 9): 0.1,
}
ROOT_IN_BASS = 0.1  # added in each quarter note
MISSING_TONE = 0.05  # taken off for each tone that is not heard
OUT_OF_KEY = 0.03  # and at most this much more, if it is not heard in the cells nearby
MISSING_MINOR_THIRD = 0.01  # and this much more, since an open fifth is more often major
ACCENT = 1.25  # what sounds at a cell's first stroke counts this much more
MELODY = 0.1  # a melody note's weight, beside an accompanying note's 1
SOPRANO = 1.0  # the same, where it is one of up to four voices
CHANGE_ON_HALF_BAR = 0.28
CHANGE_ON_BEAT = 0.3
CHANGE_OFF_BEAT = 0.6
NEW_BASS = 0.1  # taken off a change's cost where the bass line is lowest
NEW_VOICING = 0.25  # and where the bass is struck under other tones

VOICES = 4
PART_WRITING = 0.5  # more than this share of cells strikes a bass under fewer than VOICES notes
NEARBY = 4  # cells on either side
LONGEST_RUN = 8  # cells
THROUGHOUT = 0.9  # a tone that sounds for this share of every cell is no passing note
HELD = QUARTER * 3 // 2  # silence after a chord of this length is a rest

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
SHAPES = [symbol_of_tones(root, steps) for root in range(12) for steps in RARITY]
TONES = np.array([[tone in shape.tones for shape in SHAPES] for tone in range(12)], float)
ROOTS = np.array([shape.root for shape in SHAPES])
HAS_MINOR_THIRD = np.array([shape.steps[1] == 3 for shape in SHAPES])
RARITIES = np.array([RARITY[shape.steps] for shape in SHAPES])


class Grid(NamedTuple):
    """Where bars, half bars and beats begin. Each list ends with the end of the last bar."""

    bars: list[int]
    half_bars: list[int]
    beats: list[int]


class Cell(NamedTuple):
    """A stretch at whose start the chord may change, with the first stroke in it.

    `is_block` if its bar has nothing but block chords, each of which is then a chord of its own.
    """

    onset: int
    bar: int
    stroke: Stroke
    is_block: bool


class Evidence(NamedTuple):
    """What is heard in each cell. The first three have a column for each pitch class."""

    played: np.ndarray  # as shares of the time in which the accompaniment sounds
    sung: np.ndarray
    weights: np.ndarray  # of both; they add up to the cell's length in quarter notes
    basses: np.ndarray  # pitch classes
    is_dip: np.ndarray  # whether it goes as low as the cells beside it
    change_costs: np.ndarray


class Run(NamedTuple):
    """The cells from `first` up to `stop`, under one chord."""

    first: int
    stop: int
    chord: Symbol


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
    grid = _grid(bars)
    keys, tune, pedal = (piano_roll(line, grid.bars[-1]) for line in (notes, melody, pedalled))
    if not keys.strokes:
        return []
    cells = _cells(keys.strokes, grid)
    heard = _evidence(cells, keys, tune, grid)
    runs = [run._replace(chord=_as_played(run, cells, heard)) for run in _best_runs(cells, heard)]
    return _timed(runs, cells, np.minimum(keys.lowest, pedal.lowest) < SILENT, grid)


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


def _grid(bars: Sequence[Meter]) -> Grid:
    grid, end = Grid([], [], []), 0
    for onset, meter, slots in lay_bars(bars):
        start, end = round(onset * QUARTER), round((onset + meter.quarters) * QUARTER)
        beat = 1 if meter.unit < 8 else 1.5 if meter.quarters % 1.5 == 0 else 0.5
        grid.bars.append(start)
        grid.half_bars.extend(round(slot.onset * QUARTER) for slot in slots)
        grid.beats.extend(range(start, end, round(beat * QUARTER)))
    return Grid(*([*lines, end] for lines in grid))


def _cells(strokes: Sequence[Stroke], grid: Grid) -> list[Cell]:
    """One for each beat in which notes are struck, and for each chord struck off the beat."""
    starts: list[tuple[int, int, Stroke]] = []
    kinds = defaultdict(set)  # of the strokes in each bar
    for before, stroke in pairwise([strokes[0], *strokes]):
        bar = bisect_right(grid.bars, stroke.onset) - 1
        beat = grid.beats[bisect_right(grid.beats, stroke.onset) - 1]
        kind = _kind(stroke, before)
        kinds[bar].add(kind)
        if kind == "chord":
            starts.append((stroke.onset, bar, stroke))
        elif not starts or starts[-1][0] < beat:
            starts.append((beat, bar, stroke))
    blocks = {bar for bar in kinds if kinds[bar] in ({"chord"}, {"fifth"})}
    return [Cell(onset, bar, stroke, bar in blocks) for onset, bar, stroke in starts]


def _kind(stroke: Stroke, before: Stroke) -> Literal["chord", "fifth", "part"]:
    """A chord that is repeated without its bass is only a part of that chord."""
    bass = min(stroke.sounding)
    if stroke.pitches < before.pitches and bass > min(before.pitches) + FIFTH:
        return "part"
    if stroke.is_chord:
        return "chord"
    return "fifth" if _above(bass, stroke.pitches) == {0, FIFTH} and not stroke.held else "part"


def _evidence(cells: Sequence[Cell], keys: PianoRoll, tune: PianoRoll, grid: Grid) -> Evidence:
    onsets = np.array([cell.onset for cell in cells])
    accents = [cell.stroke.onset for cell in cells]
    sounds = keys.lowest < SILENT
    ticks = np.add.reduceat(sounds, onsets, dtype=int)
    played, sung = (
        (np.add.reduceat(roll.classes & sounds, onsets, axis=1, dtype=int) / ticks).T
        for roll in (keys, tune)
    )
    lowest = np.minimum.reduceat(keys.lowest, onsets)
    is_dip = lowest <= np.minimum(np.append(SILENT, lowest[:-1]), np.append(lowest[1:], SILENT))
    basses = _bass_line(cells, lowest.tolist())
    is_voicing = np.array(
        [
            bass in cell.stroke.pitches and len(_above(bass, cell.stroke.sounding)) > 1
            for cell, bass in zip(cells, basses, strict=True)
        ]
    )
    has_room = np.array([len(cell.stroke.sounding) < VOICES for cell in cells])
    is_part_writing = np.mean(is_voicing & has_room) > PART_WRITING
    melody = SOPRANO if is_part_writing else MELODY
    weights = played + ACCENT * keys.classes[:, accents].T
    weights += melody * (sung + ACCENT * tune.classes[:, accents].T)
    quarters = np.minimum(np.diff(onsets, append=len(sounds)) / QUARTER, HALF_BAR)
    weights *= (quarters / weights.sum(axis=1))[:, None]
    on_beats = dict.fromkeys(grid.beats, CHANGE_ON_BEAT)
    on_beats |= dict.fromkeys(grid.half_bars, CHANGE_ON_HALF_BAR)
    costs = np.array([on_beats.get(cell.onset, CHANGE_OFF_BEAT) for cell in cells])
    costs -= NEW_BASS * is_dip + NEW_VOICING * is_voicing
    return Evidence(played, sung, weights, np.array(basses) % 12, is_dip, costs)


def _bass_line(cells: Sequence[Cell], lowest: Sequence[int]) -> list[int]:
    """A pitch for each cell. What lies an octave above the bar's bass leaves that in force."""
    basses: list[int] = []
    floors: dict[int, int] = {}  # by bar
    for cell, low in zip(cells, lowest, strict=True):
        first = min(cell.stroke.sounding)
        bass = first if first - low <= 2 else low  # a step down is a passing note
        floors[cell.bar] = min(bass, floors.get(cell.bar, bass))
        basses.append(bass if bass < floors[cell.bar] + 12 else basses[-1])
    return basses


def _best_runs(cells: Sequence[Cell], heard: Evidence) -> list[Run]:
    """The division into runs whose chords score most, less the cost of each change."""
    spans = [
        (first, last + 1)
        for first, cell in enumerate(cells)
        for last in range(first, min(first + (1 if cell.is_block else LONGEST_RUN), len(cells)))
        if cells[last].bar == cell.bar
    ]
    firsts, stops = np.array(spans).T
    scores = _scores(firsts, stops, heard)
    gains = (scores.max(axis=1) - heard.change_costs[firsts]).tolist()
    shapes = scores.argmax(axis=1)
    best = [0.0] + [-np.inf] * len(cells)  # of the cells before each place
    last_span = [0] * len(best)
    for index, (first, stop) in enumerate(spans):
        if best[first] + gains[index] > best[stop] + 1e-9:
            best[stop], last_span[stop] = best[first] + gains[index], index
    runs, place = [], len(cells)
    while place:
        first, stop = spans[last_span[place]]
        chord = SHAPES[shapes[last_span[place]]].transposed(int(heard.basses[first]))
        runs.append(Run(first, stop, chord))
        place = first
    return runs[::-1]


def _scores(firsts: np.ndarray, stops: np.ndarray, heard: Evidence) -> np.ndarray:
    """How well each of the SHAPES fits each run of cells: runs by shapes."""
    from_bass = (heard.basses[firsts, None] + np.arange(12)) % 12

    def summed(by_cell: np.ndarray, margin: int = 0) -> np.ndarray:
        totals = np.vstack([np.zeros(12), by_cell.cumsum(axis=0)])
        within = totals[np.minimum(stops + margin, len(by_cell))]
        within -= totals[np.maximum(firsts - margin, 0)]
        return np.take_along_axis(within, from_bass, axis=1)

    weights, nearby = summed(heard.weights), summed(heard.weights, NEARBY)
    in_bass = summed(np.eye(12)[heard.basses] * heard.weights.sum(axis=1, keepdims=True))
    quarters = weights.sum(axis=1, keepdims=True)
    is_rare = 1 - nearby / nearby.max(axis=1, keepdims=True)
    missing = (weights == 0) * (MISSING_TONE + OUT_OF_KEY * is_rare)
    scores = (weights - quarters * missing) @ TONES - quarters * RARITIES
    scores -= MISSING_MINOR_THIRD * quarters * HAS_MINOR_THIRD * (weights[:, (ROOTS + 3) % 12] == 0)
    scores += ROOT_IN_BASS * in_bass[:, ROOTS]
    return scores.round(9)  # so that ties fall alike in any key


def _as_played(run: Run, cells: Sequence[Cell], heard: Evidence) -> Symbol:
    """The run's chord over its bass, with any other tone that sounds throughout."""
    first, stop, chord = run
    _, _, stroke, is_block = cells[first]
    third, fifth = ((chord.root + step) % 12 for step in chord.steps[1:3])
    if is_block and (stroke.is_chord or heard.sung[first, third] < THROUGHOUT):
        return block_chord(stroke.sounding)
    played, basses = heard.played[first:stop], heard.basses[first:stop]
    bass = int(basses[0])
    if bass == fifth and chord.root in basses[heard.is_dip[first:stop]]:
        bass = chord.root  # an oom-pah that begins on the fifth
    tones = set(np.flatnonzero(played.min(axis=0) >= THROUGHOUT).tolist())
    if tones <= chord.tones:
        return chord._replace(bass=bass) if bass in chord.tones else chord
    tones |= {tone for tone in chord.tones if played[:, tone].any()}
    return block_chord([bass, *(bass + (tone - bass) % 12 for tone in tones)])


def _timed(
    runs: Sequence[Run], cells: Sequence[Cell], rings: np.ndarray, grid: Grid
) -> list[TimedChord]:
    """A held chord ends with its sound. A short one fills its bar, as far as the next chord."""
    onsets = [*(cell.onset for cell in cells), grid.bars[-1]]
    are_joined = [
        one.stroke.end >= other.onset
        for one, other in pairwise(cells)
        if one.is_block and one.stroke.pitches != other.stroke.pitches
    ]
    # Where block chords mostly join, even one of a beat is held.
    held = QUARTER if 2 * sum(are_joined) > len(are_joined) else HELD
    chords: list[TimedChord] = []
    reached = 0
    for first, stop, chord in runs:
        onset, bar, stroke, is_block = cells[first]
        sounding = np.flatnonzero(rings[onset : onsets[stop]])
        end = onset + int(sounding[-1]) + 1
        if len(sounding) == end - onset >= held:
            lines = grid.beats if is_block else grid.half_bars
        else:
            lines = grid.bars
            if reached <= grid.bars[bar] >= onset - QUARTER:  # afterbeats
                onset = grid.bars[bar]
        end = min(
            lines[bisect_left(lines, max(end - SIXTEENTH, onsets[stop - 1] + 1))], onsets[stop]
        )
        if chords and reached == onset and (both := _as_one(chords[-1].symbol, chord, stroke)):
            chords[-1] = TimedChord(chords[-1].onset, end / QUARTER, both)
        else:
            chords.append(TimedChord(onset / QUARTER, end / QUARTER, chord))
        reached = end
    return chords


def _as_one(before: Symbol, chord: Symbol, stroke: Stroke) -> Symbol | None:
    """The chord that both are, if it repeats or a lone bass moves between its root and fifth."""
    if chord == before:
        return chord
    for whole, part in ((before, chord), (chord, before)):
        is_fifth = (part.bass - whole.root) % 12 in (FIFTH, FLAT_FIFTH)
        if is_fifth and whole.bass == whole.root and part.tones <= whole.tones:
            return None if stroke.is_chord else whole
    return None

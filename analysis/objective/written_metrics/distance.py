"""How far a version's chords, their steps and their timing lie from the human ones.

LD, TPSD and DICD follow harmonizers_transformer, which takes half bars where we take beats. De
Haas's original TPSD seems to measure from the tonic, and not from the chord before.
"""

from bisect import bisect_right
from collections.abc import Sequence
from functools import cache, partial
from itertools import accumulate, pairwise
from operator import sub

from analysis.objective.written.metric import mean, written_metric
from analysis.objective.written.timeline import Harmony, Timeline, sixteenth

LONGEST_GAP = 17  # sixteenths
SHIFTS_AT_ONCE = 256  # bounds the memory of a long piece
OCTAVE_BITS = 12 * 8
ONE_OCTAVE = 2**OCTAVE_BITS - 1
Beat = tuple[Harmony, Harmony]  # the version's, and the human one
_distance = partial(written_metric, topic="distance", better="lower", needs_human=True)


def _earth_movers_distance(counts: Sequence[float]) -> float | None:
    """Between the two histograms that `counts` holds end to end."""
    middle = LONGEST_GAP + 1
    ours, theirs = list(accumulate(counts[:middle])), list(accumulate(counts[middle:]))
    if not (ours[-1] and theirs[-1]):
        return None
    return sum(abs(a / ours[-1] - b / theirs[-1]) for a, b in zip(ours, theirs, strict=True))


@_distance(
    "Onset EMD",
    "difference in how long after a note all melodies' chords begin, in sixteenths",
    pool=_earth_movers_distance,
)
def onset_emd(timeline: Timeline, human: Timeline) -> list[int]:
    notes = [sixteenth(note.onset) for note in timeline.notes]
    return _gaps(timeline, notes) + _gaps(human, notes)


@_distance("LD", "Levenshtein distance per beat")
def ld(timeline: Timeline, human: Timeline) -> float | None:
    from rapidfuzz.distance import Levenshtein

    if not (beats := len(human.on_beats)):
        return None
    return Levenshtein.distance(timeline.on_beats, human.on_beats) / beats


@_distance("TPSD", "tonal pitch step distance")
def tpsd(timeline: Timeline, human: Timeline) -> float | None:
    import numpy as np

    if not (steps := _steps(timeline, human)):
        return None
    ours = np.array([_size(a, b) for (a, _), (b, _) in steps] * 2)
    theirs, places = np.array([_size(c, d) for (_, c), (_, d) in steps]), np.arange(len(steps))
    batches = (
        places[at : at + SHIFTS_AT_ONCE, None] for at in range(0, len(steps), SHIFTS_AT_ONCE)
    )
    least = min(abs(ours[shifts + places] - theirs).sum(axis=1).min() for shifts in batches)
    return int(least) / len(steps)


@_distance("DICD", "directed interval class distance")
def dicd(timeline: Timeline, human: Timeline) -> float | None:
    return mean(
        (sum(map(abs, map(sub, _intervals(a, b), _intervals(c, d)))), 1)
        for (a, c), (b, d) in _steps(timeline, human)
    )


def _gaps(timeline: Timeline, notes: Sequence[int]) -> list[int]:
    """How many events begin 0, 1, 2 ... sixteenths after the latest note."""
    counts = [0] * (LONGEST_GAP + 1)
    for event in timeline.events:
        if begun := bisect_right(notes, onset := sixteenth(event.onset)):
            counts[min(onset - notes[begun - 1], LONGEST_GAP)] += 1
    return counts


def _steps(timeline: Timeline, human: Timeline) -> list[tuple[Beat, Beat]]:
    """Each beat with the next, among the beats where both versions have a chord."""
    beats = zip(timeline.on_beats, human.on_beats, strict=True)
    sounding = [(own, other) for own, other in beats if own and other]
    return list(pairwise(sounding))


def _size(one: Harmony, other: Harmony) -> int:
    """The roots' distance in fifths, and what is new at each of three levels."""
    if one is other:
        return 0
    return _size_of_roots((other.root - one.root) % 12) + len(other.tones - one.tones)


@cache
def _size_of_roots(interval: int) -> int:
    fifths = 7 * interval % 12
    new_root, new_with_fifth = {interval} - {0}, {interval, (interval + 7) % 12} - {0, 7}
    return min(fifths, 12 - fifths) + len(new_root) + len(new_with_fifth)


def _intervals(one: Harmony, other: Harmony) -> bytes:
    """How often each interval leads from a tone of one chord up to a tone of the other.

    With a byte for each pitch class, that is the product of two numbers, folded into one octave.
    """
    product = _bytes_set(one, -1) * _bytes_set(other, 1)
    return ((product >> OCTAVE_BITS) + (product & ONE_OCTAVE)).to_bytes(12)


@cache
def _bytes_set(harmony: Harmony, direction: int) -> int:
    return sum(256 ** (direction * tone % 12) for tone in harmony.tones)

"""Naming the chord that a set of notes spells."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence

from harmonizers.music.chords import TimedChord
from harmonizers.music.leadsheet import Note
from harmonizers.music.triads import NO_CHORD, VOCABULARY
from harmonizers.symbols import Symbol, symbol_of_tones

# Semitones above a root, from the surest sign of that root to the weakest.
ROOT_SIGNS = [
    [{4, 7}, {3, 7}],
    [{4, 10}, {3, 6}, {4, 8}],
    [{7}],
    [{4}, {3}],
]
TRIADS = [
    (Symbol.of_chord(chord), frozenset(chord.tones)) for chord in VOCABULARY if chord != NO_CHORD
]
ON_THE_BEAT = 2
MISSING_TONE, ROOT_IN_BASS = 0.15, 0.05


def block_chord(pitches: Collection[int]) -> Symbol:
    """Of notes struck together. The lowest possible root wins, so C E G A is C and not Am."""
    above = {root: {(pitch - root) % 12 for pitch in pitches} for root in sorted(pitches)}
    bass = min(pitches)
    if above[bass] >= {3, 6, 10} or above[bass] >= {5, 7, 10}:  # half-diminished, or 7sus4
        return symbol_of_tones(bass, above[bass])
    for signs in ROOT_SIGNS:
        for root, steps in above.items():
            if any(sign <= steps for sign in signs):
                return symbol_of_tones(root, steps, bass)
    return symbol_of_tones(bass, above[bass])


def root_of_seventh(classes: Collection[int]) -> int | None:
    """If these pitch classes are a triad with the seventh above its root."""
    for symbol, tones in TRIADS:
        sevenths = (9, 10) if symbol.triad().quality == "diminished" else (10, 11)
        if any(tones | {(symbol.root + step) % 12} == set(classes) for step in sevenths):
            return symbol.root
    return None


def moving_chords(notes: Iterable[Note], step: float) -> Iterator[TimedChord]:
    """Of voices that move or arpeggiate: one chord for every `step` quarter notes."""
    by_step = defaultdict(list)
    for note in notes:
        for index in range(int(note.onset / step), math.ceil((note.onset + note.length) / step)):
            by_step[index].append(note)
    for index, sounding in sorted(by_step.items()):
        start, end = index * step, (index + 1) * step
        yield TimedChord(start, end, _best_triad(sounding, start, end))


def _best_triad(sounding: Sequence[Note], start: float, end: float) -> Symbol:
    """The triad that covers most of what sounds, above all of what sounds at the start."""
    weights = [0.0] * 12
    for onset, length, pitch in sounding:
        stress = ON_THE_BEAT if onset <= start else 1
        weights[pitch % 12] += stress * (min(onset + length, end) - max(onset, start))
    bass = min(sounding, key=lambda note: (max(note.onset, start), note.pitch)).pitch % 12
    total = sum(weights)
    heard = {tone for tone, weight in enumerate(weights) if weight}

    def fit(triad: tuple[Symbol, frozenset[int]]) -> float:
        symbol, tones = triad
        covered = sum(weights[tone] for tone in tones) / total
        return covered - MISSING_TONE * len(tones - heard) + ROOT_IN_BASS * (symbol.root == bass)

    return max((triad for triad in TRIADS if triad[0].root in heard), key=fit)[0]

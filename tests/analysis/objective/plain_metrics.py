"""The six metrics in plain Python, straight from their definitions: the tests' oracle."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from harmonizers.music.leadsheet import HALF_BAR, LeadSheet, Melody
from harmonizers.music.padding import written_places
from harmonizers.music.triads import NO_CHORD, Chord

CIRCLES = ((7 * math.pi / 6, 1), (3 * math.pi / 2, 1), (2 * math.pi / 3, 0.5))  # angle, radius
CONSONANT_INTERVALS = {0, 3, 4, 7, 8, 9}
PERFECT_FOURTH = 5


def six_metrics(melody: Melody, chords: Sequence[Chord]) -> dict[str, float]:
    """Of a melody with its own chords."""
    written = written_places(LeadSheet(melody, tuple(chords)))
    labels = Counter(chords[place] for place in written)
    shares = [count / len(written) for count in labels.values()]
    chords = [chord if place in written else NO_CHORD for place, chord in enumerate(chords)]
    return {
        "che": -sum(share * math.log(share) for share in shares),
        "cc": len(shares),
        "ctd": chord_tonal_distance(chords),
        "ctnctr": chord_tone_ratio(melody, chords),
        "pcs": pitch_consonance(melody, chords),
        "mctd": melody_chord_distance(melody, chords),
    }


def chord_tonal_distance(chords: Sequence[Chord]) -> float:
    points = [centroid(chord.tones) for chord in chords if chord != NO_CHORD]
    return mean([math.dist(first, second) for first, second in pairwise(points)])


def chord_tone_ratio(melody: Melody, chords: Sequence[Chord]) -> float:
    fits = []
    for at, note in enumerate(melody.notes):
        chord = chords[int(note.onset // HALF_BAR)]
        if chord != NO_CHORD:
            following = melody.notes[at + 1 : at + 2]
            proper = any(abs(after.pitch - note.pitch) <= 2 for after in following)
            fits.append(note.pitch % 12 in chord.tones or proper)
    return mean(fits)


def pitch_consonance(melody: Melody, chords: Sequence[Chord]) -> float:
    scores = []
    for onset, length, pitch in melody.notes:
        for sixteenth in range(int(onset * 4), math.ceil((onset + length) * 4)):
            middle = (sixteenth + 0.5) / 4
            if onset <= middle < onset + length:
                chord = chords[int(middle // HALF_BAR)]
                if chord != NO_CHORD:
                    scores.append(sum(consonance((pitch - tone) % 12) for tone in chord.tones))
    return mean(scores)


def melody_chord_distance(melody: Melody, chords: Sequence[Chord]) -> float:
    total = total_time = 0.0
    for onset, length, pitch in melody.notes:
        for half_bar in range(int(onset // HALF_BAR), math.ceil((onset + length) / HALF_BAR)):
            start, end = half_bar * HALF_BAR, (half_bar + 1) * HALF_BAR
            if chords[half_bar] != NO_CHORD:
                time = min(onset + length, end) - max(onset, start)
                total += time * math.dist(centroid([pitch % 12]), centroid(chords[half_bar].tones))
                total_time += time
    return total / total_time if total_time else math.nan


def consonance(interval: int) -> int:
    if interval in CONSONANT_INTERVALS:
        return 1
    return 0 if interval == PERFECT_FOURTH else -1


def centroid(pitch_classes: Sequence[int]) -> list[float]:
    return [
        mean([radius * wave(angle * pitch_class) for pitch_class in pitch_classes])
        for angle, radius in CIRCLES
        for wave in (math.sin, math.cos)
    ]


def mean(values: Sequence[float]) -> float:
    return sum(values) / len(values) if values else math.nan

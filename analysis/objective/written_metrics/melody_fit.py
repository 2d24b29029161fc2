"""How the melody's notes lie to the chords under them."""

from functools import cache
from math import dist

from analysis.objective.tonal_space import INTERVAL_SCORES, PITCH_POINTS
from analysis.objective.written.metric import mean, written_metric
from analysis.objective.written.timeline import Harmony, Timeline

STEP = 2  # semitones


@written_metric("CTnCTR", "share of notes that are chord tones or move on by step", "melody_fit")
def ctnctr(timeline: Timeline) -> float | None:
    pitches = [note.pitch for note in timeline.notes]
    harmonies = timeline.harmonies_at([note.onset for note in timeline.notes])
    following = [*pitches[1:], None]
    return mean(
        (pitch % 12 in harmony.tones or (after is not None and abs(after - pitch) <= STEP), 1)
        for pitch, after, harmony in zip(pitches, following, harmonies, strict=False)
        if harmony
    )


@written_metric("PCS", "pitch consonance score", "melody_fit")
def pcs(timeline: Timeline) -> float | None:
    stretches = timeline.stretches
    return mean((_consonance(pitch, harmony), frames) for pitch, harmony, _, frames in stretches)


@written_metric("MCTD", "tonal distance between melody and chord", "melody_fit")
def mctd(timeline: Timeline) -> float | None:
    stretches = timeline.stretches
    return mean((_distance(pitch, harmony), length) for pitch, harmony, length, _ in stretches)


@written_metric("Note in chord", "share of time in which the note is a chord tone", "melody_fit")
def note_in_chord(timeline: Timeline) -> float | None:
    stretches = timeline.stretches
    return mean((pitch in harmony.tones, frames) for pitch, harmony, _, frames in stretches)


@cache
def _consonance(pitch_class: int, harmony: Harmony) -> float:
    """Scaled to three tones, so that a triad has the paper's value."""
    scores = [INTERVAL_SCORES[(pitch_class - tone) % 12] for tone in harmony.tones]
    return 3 * sum(scores) / len(scores)


@cache
def _distance(pitch_class: int, harmony: Harmony) -> float:
    return dist(PITCH_POINTS[pitch_class], harmony.point)

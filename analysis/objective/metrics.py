"""The paper's six metrics and two accuracies, for many melodies at once.

Conventions: logarithms are natural and distances Euclidean. N.C. is a label like any other in
CHE, CC and the accuracies. CTD skips it, and the last three metrics leave out the notes under it.
Padding is left out of all eight. A value that has nothing to average over is NaN.
"""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from harmonizers.features import CHORD_FUNCTIONS, CHORD_TONES, CHORDS, Notes, chord_indices
from harmonizers.music.leadsheet import LeadSheet
from harmonizers.music.padding import written_places
from harmonizers.music.triads import INDEX, NO_CHORD, Chord

# Harte's tonal space: the circles of fifths, minor thirds and major thirds.
_ANGLES = np.outer(np.arange(12), [7 * np.pi / 6, 3 * np.pi / 2, 2 * np.pi / 3])
_PITCH_POINTS = np.hstack([np.sin(_ANGLES), np.cos(_ANGLES)]) * np.tile([1, 1, 0.5], 2)
_CHORD_POINTS = CHORD_TONES @ _PITCH_POINTS / 3
_CHORD_DISTANCE = np.linalg.norm(_CHORD_POINTS[:, None] - _CHORD_POINTS, axis=-1)
_PITCH_DISTANCE = np.linalg.norm(_CHORD_POINTS[:, None] - _PITCH_POINTS, axis=-1)

_INTERVAL_SCORES = np.array([1, -1, -1, 1, 1, 0, -1, 1, 1, 1, -1, -1])
_CONSONANCE = CHORD_TONES @ np.array([np.roll(_INTERVAL_SCORES, tone) for tone in range(12)])
_SILENT = INDEX[NO_CHORD]


def measure(
    sheets: Sequence[LeadSheet], chords: Sequence[Sequence[Chord]]
) -> dict[str, np.ndarray]:
    """One value per melody for each metric. The accuracies compare with the sheets' chords.

    Those chords also tell where the padding is.
    """
    lengths = [sheet.melody.half_bars for sheet in sheets]
    if [len(sequence) for sequence in chords] != lengths:
        raise ValueError("Every melody needs one chord per half bar.")
    count = len(sheets)
    melody = np.repeat(np.arange(count), lengths)
    given = chord_indices(chain.from_iterable(chords))
    human = chord_indices(chain.from_iterable(sheet.chords for sheet in sheets))
    notes = Notes.of([sheet.melody for sheet in sheets])
    written = _written(sheets)
    given[~written] = _SILENT
    labels = np.bincount((melody * CHORDS + given)[written], minlength=count * CHORDS)
    histogram = labels.reshape(-1, CHORDS)
    same_function = CHORD_FUNCTIONS[given] == CHORD_FUNCTIONS[human]
    return {
        "accuracy": _mean_by(melody[written], (given == human)[written], count),
        "function_accuracy": _mean_by(melody[written], same_function[written], count),
        "che": _entropy(histogram),
        "cc": np.count_nonzero(histogram, axis=1).astype(float),
        "ctd": _chord_tonal_distance(given, melody, count),
        "ctnctr": _chord_tone_ratio(given, notes, count),
        "pcs": _mean_over_time(_CONSONANCE, notes.sixteenth_counts(), given, melody, count),
        "mctd": _mean_over_time(_PITCH_DISTANCE, notes.profiles(), given, melody, count),
    }


def _written(sheets: Sequence[LeadSheet]) -> np.ndarray:
    """For each half bar of all the sheets, whether it is not padding."""
    written = np.zeros(sum(len(sheet.chords) for sheet in sheets), bool)
    first = 0
    for sheet in sheets:
        places = written_places(sheet)
        written[first + places.start : first + places.stop] = True
        first += len(sheet.chords)
    return written


def _entropy(histogram: np.ndarray) -> np.ndarray:
    melody, chord = histogram.nonzero()
    share = histogram[melody, chord] / histogram.sum(axis=1)[melody]
    return np.bincount(melody, share * np.log(1 / share), len(histogram))


def _chord_tonal_distance(chords: np.ndarray, melody: np.ndarray, count: int) -> np.ndarray:
    sounding = chords != _SILENT
    chords, melody = chords[sounding], melody[sounding]
    neighbours = melody[1:] == melody[:-1]
    distances = _CHORD_DISTANCE[chords[:-1], chords[1:]]
    return _mean_by(melody[1:][neighbours], distances[neighbours], count)


def _chord_tone_ratio(chords: np.ndarray, notes: Notes, count: int) -> np.ndarray:
    at_onset = chords[notes.first_row + notes.start.astype(np.intp)]
    fits = CHORD_TONES[at_onset, notes.pitch % 12] > 0
    fits[:-1] |= (np.abs(np.diff(notes.pitch)) <= 2) & (np.diff(notes.melody) == 0)
    counted = at_onset != _SILENT
    return _mean_by(notes.melody[counted], fits[counted], count)


def _mean_over_time(
    scores: np.ndarray, time: np.ndarray, chords: np.ndarray, melody: np.ndarray, count: int
) -> np.ndarray:
    """The mean of scores[chord, pitch class], weighted by time[half bar, pitch class]."""
    counted = chords != _SILENT
    totals = np.einsum("ij,ij->i", scores[chords], time) * counted
    weights = np.einsum("ij->i", time) * counted
    return _ratio(np.bincount(melody, totals, count), np.bincount(melody, weights, count))


def _mean_by(melody: np.ndarray, values: np.ndarray, count: int) -> np.ndarray:
    return _ratio(np.bincount(melody, values, count), np.bincount(melody, minlength=count))


def _ratio(totals: np.ndarray, weights: np.ndarray) -> np.ndarray:
    return np.divide(totals, weights, out=np.full(len(totals), np.nan), where=weights > 0)

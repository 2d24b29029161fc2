"""Many melodies with one system's triads, and the paper's metrics of all of them at once.

Conventions: logarithms are natural and distances Euclidean. N.C. is a label like any other in
CHE, CC and the accuracies. CTD skips it, and the last three metrics leave out the notes under it.
Padding is left out of all eight. A value that has nothing to average over is NaN.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain

import numpy as np

from analysis.objective.tonal_space import INTERVAL_SCORES, PITCH_POINTS
from harmonizers.features import (
    CHORD_FUNCTIONS,
    CHORD_TONES,
    CHORDS,
    Notes,
    chord_indices,
    chords_at,
    split_by_melody,
)
from harmonizers.music.leadsheet import LeadSheet
from harmonizers.music.padding import written_places
from harmonizers.music.triads import INDEX, NO_CHORD, Chord

_PITCH_POINTS = np.array(PITCH_POINTS)
_CHORD_POINTS = CHORD_TONES @ _PITCH_POINTS / 3
_CHORD_DISTANCE = np.linalg.norm(_CHORD_POINTS[:, None] - _CHORD_POINTS, axis=-1)
_PITCH_DISTANCE = np.linalg.norm(_CHORD_POINTS[:, None] - _PITCH_POINTS, axis=-1)

_CONSONANCE = CHORD_TONES @ np.array([np.roll(INTERVAL_SCORES, tone) for tone in range(12)])
_SILENT = INDEX[NO_CHORD]


class TriadBatch:
    """`references` hold the melodies with the human chords, which also locate the padding.

    The arrays have one entry per half bar of all melodies. Each metric gives one value per melody.
    """

    def __init__(self, references: Sequence[LeadSheet], chords: Sequence[Sequence[Chord]]) -> None:
        self.references, self.melodies = references, [sheet.melody for sheet in references]
        lengths = [melody.half_bars for melody in self.melodies]
        if [len(sequence) for sequence in chords] != lengths:
            raise ValueError("Every melody needs one chord per half bar.")
        self.count = len(references)
        self.melody = np.repeat(np.arange(self.count), lengths)
        self.notes = Notes.of(self.melodies)
        self.written = _written(references)
        self.chords = chord_indices(chain.from_iterable(chords))
        self.human = chord_indices(chain.from_iterable(sheet.chords for sheet in references))
        self.chords[~self.written] = self.human[~self.written] = _SILENT

    @cached_property
    def sheets(self) -> list[LeadSheet]:
        """The melodies with the system's chords, and N.C. in the padding."""
        return self._sheets_with(self.chords)

    @cached_property
    def human_sheets(self) -> list[LeadSheet]:
        return self._sheets_with(self.human)

    def accuracy(self) -> np.ndarray:
        return self._share_of_half_bars(self.chords == self.human)

    def function_accuracy(self) -> np.ndarray:
        return self._share_of_half_bars(CHORD_FUNCTIONS[self.chords] == CHORD_FUNCTIONS[self.human])

    def chord_entropy(self) -> np.ndarray:
        melody, chord = self._histogram.nonzero()
        share = self._histogram[melody, chord] / self._histogram.sum(axis=1)[melody]
        return np.bincount(melody, share * np.log(1 / share), self.count)

    def chord_coverage(self) -> np.ndarray:
        return np.count_nonzero(self._histogram, axis=1)

    def chord_distance(self) -> np.ndarray:
        sounding = self.chords != _SILENT
        chords, melody = self.chords[sounding], self.melody[sounding]
        neighbours = melody[1:] == melody[:-1]
        distances = _CHORD_DISTANCE[chords[:-1], chords[1:]]
        return self._mean_by(melody[1:][neighbours], distances[neighbours])

    def chord_tone_ratio(self) -> np.ndarray:
        notes = self.notes
        at_onset = self.chords[notes.first_row + notes.start.astype(np.intp)]
        fits = CHORD_TONES[at_onset, notes.pitch % 12] > 0
        # A non-chord tone counts as fitting if the next note is within two semitones.
        fits[:-1] |= (np.abs(np.diff(notes.pitch)) <= 2) & (np.diff(notes.melody) == 0)
        counted = at_onset != _SILENT
        return self._mean_by(notes.melody[counted], fits[counted])

    def pitch_consonance(self) -> np.ndarray:
        return self._mean_over_time(_CONSONANCE, self.notes.sixteenth_counts())

    def melody_distance(self) -> np.ndarray:
        return self._mean_over_time(_PITCH_DISTANCE, self.notes.profiles())

    @cached_property
    def _histogram(self) -> np.ndarray:
        """Counts of half bars, in the shape (melodies, chords)."""
        cells = (self.melody * CHORDS + self.chords)[self.written]
        return np.bincount(cells, minlength=self.count * CHORDS).reshape(-1, CHORDS)

    def _sheets_with(self, chords: np.ndarray) -> list[LeadSheet]:
        pairs = zip(self.references, split_by_melody(chords, self.melodies), strict=True)
        return [replace(sheet, chords=chords_at(indices)) for sheet, indices in pairs]

    def _share_of_half_bars(self, holds: np.ndarray) -> np.ndarray:
        return self._mean_by(self.melody[self.written], holds[self.written])

    def _mean_over_time(self, scores: np.ndarray, time: np.ndarray) -> np.ndarray:
        """The mean of scores[chord, pitch class], weighted by time[half bar, pitch class]."""
        counted = self.chords != _SILENT
        totals = np.einsum("ij,ij->i", scores[self.chords], time) * counted
        return self._mean_by(self.melody, totals, np.einsum("ij->i", time) * counted)

    def _mean_by(
        self, melody: np.ndarray, totals: np.ndarray, weights: np.ndarray | None = None
    ) -> np.ndarray:
        """For each melody, the sum of its totals over the sum of its weights."""
        total, weight = (np.bincount(melody, each, self.count) for each in (totals, weights))
        return np.divide(total, weight, out=np.full(self.count, np.nan), where=weight > 0)


def _written(sheets: Sequence[LeadSheet]) -> np.ndarray:
    """For each half bar of all the sheets, whether it is not padding."""
    written = np.zeros(sum(len(sheet.chords) for sheet in sheets), bool)
    first = 0
    for sheet in sheets:
        places = written_places(sheet)
        written[first + places.start : first + places.stop] = True
        first += len(sheet.chords)
    return written

"""The genetic algorithm's fitness, F1 + F2 + F3 + F4 (after Kitahara et al. 2018)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from harmonizers.features import CHORDS, SIXTEENTHS, Notes, chord_indices, split_by_melody
from harmonizers.music.leadsheet import LeadSheet, Melody

POSITIONS = 8
ENTROPY_STEP = 0.25
ENTROPY_BINS = int(np.log(CHORDS) / ENTROPY_STEP) + 1
SMOOTHING = 0.1


class Fitness(NamedTuple):
    """Log probabilities from the training split. The last axis is the outcome."""

    given_pitch: np.ndarray  # F1; twelve pitch classes, then the rest
    given_two_chords: np.ndarray  # F2
    given_position: np.ndarray  # F3
    of_entropy: np.ndarray  # F4

    @classmethod
    def learn(cls, train: Sequence[LeadSheet]) -> "Fitness":
        sequences = [chord_indices(sheet.chords) for sheet in train]
        chords = np.concatenate(sequences)
        pitches = np.zeros((CHORDS, 13))
        np.add.at(pitches, chords, _sixteenths([sheet.melody for sheet in train]))
        trigrams = np.zeros((CHORDS, CHORDS, CHORDS))
        positions = np.zeros((POSITIONS, CHORDS))
        entropies = np.zeros(ENTROPY_BINS)
        for sequence in sequences:
            np.add.at(trigrams, (sequence[:-2], sequence[1:-1], sequence[2:]), 1)
            np.add.at(positions, (np.arange(len(sequence)) % POSITIONS, sequence), 1)
            entropies[_entropy_bins(sequence)] += 1
        return cls(*map(_smoothed_log, (pitches.T, trigrams, positions, entropies)))

    def local_scores(self, melodies: Sequence[Melody]) -> list[np.ndarray]:
        """F1 + F3 of each chord in each half bar: the terms that ignore the other chords."""
        return [
            counts @ self.given_pitch + self.given_position[np.arange(len(counts)) % POSITIONS]
            for counts in split_by_melody(_sixteenths(melodies), melodies)
        ]

    def of(self, genes: np.ndarray, local: np.ndarray) -> np.ndarray:
        """The fitness of genes[half bar, individual, melody] for local[half bar, melody, chord]."""
        total = self.of_entropy[_entropy_bins(genes)]
        first_cell = np.arange(genes.shape[-1]) * CHORDS
        for scores, chords in zip(local, genes, strict=True):
            total += scores.take(first_cell + chords)
        pairs = genes[:-2] * np.int32(CHORDS) + genes[1:-1]
        for trigrams in pairs * CHORDS + genes[2:]:
            total += self.given_two_chords.take(trigrams)
        return total


def _sixteenths(melodies: Sequence[Melody]) -> np.ndarray:
    """How many sixteenths of each half bar hold each pitch class, and how many a rest."""
    sounding = Notes.of(melodies).sixteenth_counts()
    return np.column_stack([sounding, np.maximum(SIXTEENTHS - sounding.sum(axis=1), 0)])


def _entropy_bins(genes: np.ndarray) -> np.ndarray:
    """Entropy along the first axis is log(length) less the mean log of each gene's count."""
    counts = np.zeros(genes.shape, np.min_scalar_type(len(genes)))
    for chords in genes:
        counts += (genes == chords).view(np.uint8)
    product = np.ones(genes.shape[1:])
    for count in counts:
        product *= count
    entropy = np.log(len(genes)) - np.log(product) / len(genes)
    return (entropy / ENTROPY_STEP).astype(np.intp)


def _smoothed_log(counts: np.ndarray) -> np.ndarray:
    smoothed = np.ascontiguousarray(counts) + SMOOTHING
    return np.log(smoothed / smoothed.sum(axis=-1, keepdims=True))

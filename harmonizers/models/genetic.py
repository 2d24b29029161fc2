"""A genetic algorithm that evolves the populations of many melodies at once.

Genes are chord indices, held as [half bar, individual, melody]. The melodies of a batch share
their random draws, which depend only on the seed and the length. That makes a generation a few
whole-array steps, and gives a melody the same chords in any batch.

Run to convergence, the fitness prefers a few common chords. In Yeh et al. this model was the most
varied (CHE 1.58), so their search, which they do not describe, probably stopped early.
"""

from collections.abc import Mapping, Sequence
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field
from pydantic.dataclasses import dataclass

from harmonizers.features import (
    CHORDS,
    SIXTEENTHS,
    Notes,
    chord_indices,
    chords_at,
    group_by_length,
    split_by_melody,
)
from harmonizers.models.threads import stop_if_cancelled
from harmonizers.music.leadsheet import LeadSheet, Melody
from harmonizers.music.triads import Chord

TOURNAMENT = 3
MUTATIONS_PER_CHILD = 1.5
PROPOSALS = 64
PROPOSAL_TEMPERATURE = 6
LONGEST_STRETCH = 64  # half bars: the longest excerpt that a corpus holds
MELODIES_AT_ONCE = 128  # keeps the working arrays within the processor's cache
POSITIONS = 8
ENTROPY_STEP = 0.25
ENTROPY_BINS = int(np.log(CHORDS) / ENTROPY_STEP) + 1
SMOOTHING = 0.1


@dataclass
class Genetic:
    population: Annotated[int, Field(ge=2, le=10_000)] = 100
    generations: Annotated[int, Field(ge=0, le=100_000)] = 100

    def fit(self, train: Sequence[LeadSheet], validation: Sequence[LeadSheet], seed: int) -> None:
        self.fitness = Fitness.learn(train)
        self.seed = seed

    def harmonize(self, melodies: Sequence[Melody]) -> list[tuple[Chord, ...]]:
        by_melody = [
            np.split(scores, range(LONGEST_STRETCH, len(scores), LONGEST_STRETCH))
            for scores in self.fitness.local_scores(melodies)
        ]
        best = iter(self._solve([stretch for stretches in by_melody for stretch in stretches]))
        return [chords_at(np.hstack([next(best) for _ in stretches])) for stretches in by_melody]

    def _solve(self, stretches: Sequence[np.ndarray]) -> list[np.ndarray]:
        best: dict[int, np.ndarray] = {}
        for group in group_by_length(map(len, stretches)):
            for first in range(0, len(group), MELODIES_AT_ONCE):
                batch = group[first : first + MELODIES_AT_ONCE]
                winners = self._evolve(np.stack([stretches[at] for at in batch], axis=1))
                best.update(zip(batch, winners.T, strict=True))
        return [best[at] for at in range(len(stretches))]

    def _evolve(self, local: np.ndarray) -> np.ndarray:
        """The fittest genes [half bar, melody] after the last generation."""
        length, melodies, _ = local.shape
        random = np.random.default_rng([self.seed, length])
        proposals = proposed_chords(local)
        draws = random.integers(PROPOSALS, size=(length, self.population))
        genes = proposals[np.arange(length)[:, None], draws]
        for _ in range(self.generations):
            stop_if_cancelled()
            scores = self.fitness.of(genes, local)
            elite = genes[:, scores.argmax(axis=0), np.arange(melodies)]
            genes = _cross(_select(genes, scores, random), random)
            _mutate(genes, proposals, random)
            genes[:, 0] = elite
        return genes[:, self.fitness.of(genes, local).argmax(axis=0), np.arange(melodies)]

    def state(self) -> dict[str, np.ndarray]:
        return {**self.fitness._asdict(), "seed": np.array([self.seed])}

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        self.fitness = Fitness(*(state[name] for name in Fitness._fields))
        self.seed = state["seed"].item()


def proposed_chords(local: np.ndarray) -> np.ndarray:
    """Chords to draw new genes from, [half bar, draw, melody]; those that fit recur more often."""
    weights = np.exp((local - local.max(axis=-1, keepdims=True)) / PROPOSAL_TEMPERATURE)
    cumulative = weights.cumsum(axis=-1) / weights.sum(axis=-1, keepdims=True)
    quantiles = (np.arange(PROPOSALS) + 0.5) / PROPOSALS
    chords = [(cumulative > quantile).argmax(axis=-1) for quantile in quantiles]
    return np.stack(chords, axis=1).astype(np.uint8)


def _select(genes: np.ndarray, scores: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Each parent is the fittest of a few individuals drawn at random."""
    length, population, melodies = genes.shape
    rivals = random.integers(population, size=(TOURNAMENT, population))
    winners = rivals[scores[rivals].argmax(axis=0), np.arange(population)[:, None]]
    return genes.reshape(length, -1).take(winners * melodies + np.arange(melodies), axis=1)


def _cross(parents: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Two-point crossover: each parent takes a run of chords from its neighbour."""
    length, population, _ = parents.shape
    start, end = np.sort(random.integers(length + 1, size=(2, population)), axis=0)
    half_bars = np.arange(length)[:, None]
    half_bar, child = np.nonzero((start <= half_bars) & (half_bars < end))
    parents[half_bar, child] = parents[half_bar, child - 1]
    return parents


def _mutate(genes: np.ndarray, proposals: np.ndarray, random: np.random.Generator) -> None:
    length, population, _ = genes.shape
    half_bar, child = np.nonzero(random.random((length, population)) < MUTATIONS_PER_CHILD / length)
    genes[half_bar, child] = proposals[half_bar, random.integers(PROPOSALS, size=len(child))]


class Fitness(NamedTuple):
    """F1 + F2 + F3 + F4 (after Kitahara et al. 2018), as log probabilities from training.

    The last axis of each table is the outcome.
    """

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

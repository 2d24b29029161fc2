"""A hidden Markov model (Lim et al. 2017): chords emit pitch class profiles."""

from collections.abc import Mapping, Sequence
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field
from pydantic.dataclasses import dataclass

from harmonizers.features import CHORDS, Notes, chord_indices, chords_at, group_by_length, profiles
from harmonizers.music.leadsheet import LeadSheet, Melody
from harmonizers.music.triads import Chord

# The paper gives no floor. Without a sizeable one, a rare chord that never met some pitch class
# gets an enormous density, and wins almost everywhere.
VARIANCE_FLOORS = (0.001, 0.003, 0.01, 0.03, 0.1)
FLOOR_WITHOUT_VALIDATION = 0.01
MELODIES_AT_ONCE = 128  # keeps the working arrays within the processor's cache


class Parameters(NamedTuple):
    """The states are the chords seen in training, listed in `chords`."""

    chords: np.ndarray
    prior: np.ndarray
    transitions: np.ndarray
    means: np.ndarray
    variances: np.ndarray

    def floored(self, floor: float) -> "Parameters":
        return self._replace(variances=np.maximum(self.variances, floor))


@dataclass
class HiddenMarkov:
    beta: Annotated[float, Field(ge=0, lt=1)] = 0.08
    variance_floor: Annotated[float, Field(gt=0, le=1)] | None = None

    def fit(self, train: Sequence[LeadSheet], validation: Sequence[LeadSheet], seed: int) -> None:
        parameters = _estimate(train, self.beta)
        self.variance_floor = self.variance_floor or _best_floor(parameters, validation)
        self.parameters = parameters.floored(self.variance_floor)

    def harmonize(self, melodies: Sequence[Melody]) -> list[tuple[Chord, ...]]:
        return [chords_at(path) for path in decode(self.parameters, profiles(melodies))]

    def state(self) -> dict[str, np.ndarray]:
        return self.parameters._asdict()

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        self.parameters = Parameters(**state)


def _estimate(train: Sequence[LeadSheet], beta: float) -> Parameters:
    observed = Notes.of([sheet.melody for sheet in train]).profiles()
    sequences = [chord_indices(sheet.chords) for sheet in train]
    labels = np.concatenate(sequences)
    chords, counts = np.unique(labels, return_counts=True)
    prior = counts / counts.sum()

    pairs = np.concatenate([sequence[:-1] * CHORDS + sequence[1:] for sequence in sequences])
    bigrams = np.bincount(pairs, minlength=CHORDS**2).reshape(CHORDS, CHORDS)[chords][:, chords]
    bigrams[bigrams.sum(axis=1) == 0] = 1
    transitions = (1 - beta) * prior + beta * bigrams / bigrams.sum(axis=1, keepdims=True)

    segments = [observed[labels == chord] for chord in chords]
    means = np.array([segment.mean(axis=0) for segment in segments])
    variances = np.array([segment.var(axis=0) for segment in segments])
    return Parameters(chords, prior, transitions, means, variances)


def _best_floor(parameters: Parameters, validation: Sequence[LeadSheet]) -> float:
    if not validation:
        return FLOOR_WITHOUT_VALIDATION
    observed = profiles([sheet.melody for sheet in validation])
    human = chord_indices(chord for sheet in validation for chord in sheet.chords)

    def correct(floor: float) -> int:
        return int((np.concatenate(decode(parameters.floored(floor), observed)) == human).sum())

    return max(VARIANCE_FLOORS, key=correct)


def decode(parameters: Parameters, observed: Sequence[np.ndarray]) -> list[np.ndarray]:
    """The likeliest chord indices for each sequence of profiles."""
    log_prior, log_transitions = np.log(parameters.prior), np.log(parameters.transitions)
    paths: dict[int, np.ndarray] = {}
    for group in group_by_length(map(len, observed)):
        for first in range(0, len(group), MELODIES_AT_ONCE):
            batch = group[first : first + MELODIES_AT_ONCE]
            emissions = _log_emissions(parameters, np.stack([observed[at] for at in batch]))
            states = viterbi(log_prior, log_transitions, emissions)
            paths.update(zip(batch, parameters.chords[states], strict=True))
    return [paths[at] for at in range(len(observed))]


def _log_emissions(parameters: Parameters, observed: np.ndarray) -> np.ndarray:
    """Log densities of diagonal Gaussians, with the square multiplied out."""
    means, variances = parameters.means, parameters.variances
    constant = (means**2 / variances + np.log(2 * np.pi * variances)).sum(axis=1)
    return observed @ (means / variances).T - (observed**2 @ (1 / variances).T + constant) / 2


def viterbi(prior: np.ndarray, transitions: np.ndarray, emissions: np.ndarray) -> np.ndarray:
    """Best paths [melody, step] from log probabilities; `emissions` is [melody, step, state]."""
    scores = emissions.transpose(1, 2, 0).copy()  # melodies last, where NumPy is fastest
    scores[0] += prior[:, None]
    for step in range(1, len(scores)):
        scores[step] += (scores[step - 1][:, None] + transitions[:, :, None]).max(axis=0)
    # Finding the best predecessor again on the way back is cheaper than keeping them all.
    path = [scores[-1].argmax(axis=0)]
    for earlier in scores[-2::-1]:
        path.append((earlier + transitions[:, path[-1]]).argmax(axis=0))
    return np.stack(path[::-1], axis=1)

"""Two BiLSTM layers over pitch class profiles (Lim et al. 2017), stopped on validation loss.

The paper's fixed ten epochs suit a corpus of its size, and would be too few for a small one.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Annotated, ClassVar

import numpy as np
import torch
from pydantic import Field
from pydantic.dataclasses import dataclass
from torch import Tensor, nn
from torch.nn.functional import cross_entropy

from harmonizers.features import CHORDS, chord_indices, chords_at, profiles
from harmonizers.io.progress import note
from harmonizers.models.networks import (
    Examples,
    dropout,
    load_weights,
    one_thread,
    seeded,
    weights_of,
)
from harmonizers.music.leadsheet import LeadSheet, Melody
from harmonizers.music.triads import Chord

DROPOUT = 0.2
# An epoch of a small corpus is too few steps to tell a plateau from noise.
LEAST_STEPS_OF_PATIENCE = 40
EPOCHS_BETWEEN_NOTES = 5


class BiLSTMNetwork(nn.Module):
    def __init__(self, units: int, outputs: int) -> None:
        super().__init__()
        self.lstm = nn.LSTM(12, units, num_layers=2, bidirectional=True, batch_first=True)
        self.output = nn.Linear(2 * units, outputs)

    def forward(self, melodies: Tensor, random: torch.Generator | None = None) -> Tensor:
        return self.output(dropout(self.lstm(melodies)[0], DROPOUT, random))


@dataclass
class BiLSTM:
    units: Annotated[int, Field(ge=1, le=2048)] = 128
    learning_rate: Annotated[float, Field(gt=0, le=1)] = 0.005
    batch_size: Annotated[int, Field(ge=1)] = 64
    epochs: Annotated[int, Field(ge=1)] = 60
    patience: Annotated[int, Field(ge=1)] = 3

    outputs: ClassVar[int] = CHORDS

    def loss(self, outputs: Tensor, chords: Tensor) -> Tensor:
        """Summed over half bars, one to a row."""
        return cross_entropy(outputs, chords, reduction="sum")

    def chord_scores(self, outputs: Tensor) -> Tensor:
        return outputs

    @one_thread()
    def fit(self, train: Sequence[LeadSheet], validation: Sequence[LeadSheet], seed: int) -> None:
        self.network = self._new_network(seed)
        random = torch.Generator().manual_seed(seed)
        optimizer = torch.optim.Adam(self.network.parameters(), self.learning_rate, fused=True)
        examples, held_out = self._examples(train), self._examples(validation or train)
        patience = max(self.patience, LEAST_STEPS_OF_PATIENCE // len(examples))
        best_loss, best_epoch, best_weights = math.inf, 0, self.state()
        for epoch in range(1, self.epochs + 1):
            self._train_epoch(examples, optimizer, random)
            loss = self._mean_loss(held_out)
            if loss < best_loss:
                best_loss, best_epoch, best_weights = loss, epoch, self.state()
            elif epoch - best_epoch >= patience:
                break
            if epoch % EPOCHS_BETWEEN_NOTES == 0:
                note(f"  {type(self).__name__}: epoch {epoch}, loss {loss:.3f}")
        load_weights(self.network, best_weights)

    def _train_epoch(
        self, examples: Examples, optimizer: torch.optim.Optimizer, random: torch.Generator
    ) -> None:
        for melodies, chords in examples.batches(random):
            loss = self.loss(self.network(melodies, random).flatten(0, 1), chords.flatten())
            optimizer.zero_grad()
            (loss / examples.half_bars_per_batch).backward()
            optimizer.step()

    @torch.no_grad()
    def _mean_loss(self, examples: Examples) -> float:
        losses = (
            self.loss(self.network(melodies).flatten(0, 1), chords.flatten()).item()
            for melodies, chords in examples.batches(torch.Generator())
        )
        return sum(losses) / examples.half_bars

    def _examples(self, sheets: Sequence[LeadSheet]) -> Examples:
        chords = [chord_indices(sheet.chords) for sheet in sheets]
        return Examples(_inputs([sheet.melody for sheet in sheets]), chords, self.batch_size)

    def _new_network(self, seed: int) -> BiLSTMNetwork:
        return seeded(lambda: BiLSTMNetwork(self.units, self.outputs), seed)

    @one_thread()
    @torch.no_grad()
    def harmonize(self, melodies: Sequence[Melody]) -> list[tuple[Chord, ...]]:
        # One at a time: batching changes the rounding, which could flip a near tie.
        outputs = (self.network(torch.from_numpy(melody)) for melody in _inputs(melodies))
        return [chords_at(self.chord_scores(output).argmax(dim=1).numpy()) for output in outputs]

    def state(self) -> dict[str, np.ndarray]:
        return weights_of(self.network)

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        self.network = self._new_network(seed=0)
        load_weights(self.network, state)


def _inputs(melodies: Sequence[Melody]) -> list[np.ndarray]:
    return [profile.astype(np.float32) for profile in profiles(melodies)]

"""Training BiLSTM and MTHarmonizer beside the torch loop that one would write first.

Both sides have the same layers, optimizer, learning rate, batch size and stopping rule, and the
whole machine: the peer leaves the cores to torch, and we give each network one.
"""

import copy
import math
import statistics
from collections.abc import Sequence
from functools import partial

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import cross_entropy
from torch.utils.data import DataLoader, TensorDataset

from benchmarks.support.corpora import imported
from benchmarks.support.measure import compare, report
from harmonizers.features import CHORD_FUNCTIONS, CHORDS, OTHERS, chord_indices, profiles
from harmonizers.models.bilstm import DROPOUT, BiLSTM
from harmonizers.models.mtharmonizer import MTHarmonizer
from harmonizers.models.threads import train_in_parallel
from harmonizers.music.leadsheet import LeadSheet

SETTINGS = MTHarmonizer()
FUNCTIONS = torch.from_numpy(CHORD_FUNCTIONS)
REPEATS = 2
SAME_ACCURACY = 0.01  # about what a change of seed moves it by


class Plain(nn.Module):
    def __init__(self, multitask: bool) -> None:
        super().__init__()
        self.multitask = multitask
        self.lstm = nn.LSTM(12, SETTINGS.units, 2, batch_first=True, bidirectional=True)
        self.dropout = nn.Dropout(DROPOUT)
        self.chord = nn.Linear(2 * SETTINGS.units, CHORDS)
        self.function = nn.Linear(2 * SETTINGS.units, 3)

    def loss(self, melodies: Tensor, chords: Tensor) -> Tensor:
        states, chords = self.dropout(self.lstm(melodies)[0]).flatten(0, 1), chords.flatten()
        loss = cross_entropy(self.chord(states), chords)
        if self.multitask:
            loss = loss + SETTINGS.gamma * cross_entropy(self.function(states), FUNCTIONS[chords])
        return loss

    @torch.no_grad()
    def accuracy(self, melodies: Tensor, chords: Tensor) -> float:
        states = self.lstm(melodies)[0]
        scores = self.chord(states).softmax(-1)
        if self.multitask:
            scores *= self.function(states).softmax(-1)[..., FUNCTIONS]
            scores[..., FUNCTIONS.eq(OTHERS)] *= SETTINGS.alpha
        return (scores.argmax(-1) == chords).float().mean().item()


def tensors(sheets: Sequence[LeadSheet]) -> tuple[Tensor, Tensor]:
    """The benchmark's clips all have eight bars, so the peer needs no padding."""
    melodies = np.stack(profiles([sheet.melody for sheet in sheets]))
    chords = np.stack([chord_indices(sheet.chords) for sheet in sheets])
    return torch.from_numpy(melodies).float(), torch.from_numpy(chords)


def train_plainly(
    train: Sequence[LeadSheet], validation: Sequence[LeadSheet], multitask: bool
) -> Plain:
    network = best = Plain(multitask)
    optimizer = torch.optim.Adam(network.parameters(), SETTINGS.learning_rate)
    batches = DataLoader(TensorDataset(*tensors(train)), SETTINGS.batch_size, shuffle=True)
    held_out = tensors(validation)
    best_loss, best_epoch = math.inf, 0
    for epoch in range(SETTINGS.epochs):
        network.train()
        for melodies, chords in batches:
            optimizer.zero_grad()
            network.loss(melodies, chords).backward()
            optimizer.step()
        with torch.no_grad():
            loss = network.eval().loss(*held_out).item()
        if loss < best_loss:
            best, best_loss, best_epoch = copy.deepcopy(network), loss, epoch
        elif epoch - best_epoch >= SETTINGS.patience:
            break
    return best


def accuracy(model: BiLSTM, sheets: Sequence[LeadSheet]) -> float:
    answers = model.harmonize([sheet.melody for sheet in sheets])
    return float(np.mean(np.stack(list(map(chord_indices, answers))) == tensors(sheets)[1].numpy()))


def main() -> None:
    with imported() as corpus:
        data = corpus.train, corpus.validation
    torch.manual_seed(0)
    torch.optim.Adam(Plain(False).parameters())  # the first optimizer loads more of torch
    our_models: list[BiLSTM] = []
    plain_models: list[Plain] = []

    def ours() -> None:
        models, seed = (BiLSTM(), MTHarmonizer()), len(our_models) // 2
        train_in_parallel([partial(model.fit, *data, seed) for model in models])
        our_models.extend(models)

    def peer() -> None:
        plain_models.extend(train_plainly(*data, multitask) for multitask in (False, True))

    compare("Training BiLSTM and MTHarmonizer, against a plain loop", ours, peer, 1, REPEATS)
    for first, name in enumerate(("BiLSTM", "MTHarmonizer")):
        our = statistics.mean(accuracy(model, corpus.test) for model in our_models[first::2])
        test = tensors(corpus.test)
        plain = statistics.mean(model.accuracy(*test) for model in plain_models[first::2])
        figure = f"ours {our:.1%}, plain loop {plain:.1%}"
        report(f"{name}, mean accuracy", figure, "within a point", our >= plain - SAME_ACCURACY)


if __name__ == "__main__":
    main()

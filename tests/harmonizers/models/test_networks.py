"""Each network against brute force, or against the paper's formula worked by hand."""
# ruff: noqa: E402

import math

import numpy as np
import pytest

torch = pytest.importorskip("torch", reason="PyTorch is not installed")

from harmonizers.features import CHORDS, chord_indices
from harmonizers.models.bilstm import BiLSTM
from harmonizers.models.crf.chain import TRANSITION_GAIN, Chain
from harmonizers.models.crf.encoding import encode_chords, encode_melody
from harmonizers.models.mtharmonizer import MTHarmonizer
from harmonizers.models.threads import train_in_parallel
from harmonizers.music.leadsheet import Key, Melody, Note
from harmonizers.music.triads import BY_NAME, INDEX
from tests.harmonizers.models.songs import arpeggios, chords, songs

TRAIN = songs(range(100, 140))
C_MAJOR = Key(0, "major")


def test_mtharmonizer_boosts_other_chords_by_alpha_and_weighs_functions_by_gamma():
    model, undecided = MTHarmonizer(), torch.zeros(1, CHORDS + 3)
    boosts = model.chord_scores(undecided).exp()[0]
    unboosted = {name for name, chord in BY_NAME.items() if boosts[INDEX[chord]] == 1}
    assert unboosted == {"C", "Am", "Cm", "A", "G", "Bdim"}
    assert boosts.max().item() == pytest.approx(1.8)
    loss = model.loss(undecided, torch.tensor([0])).item()
    assert loss == pytest.approx(math.log(49) + 1.5 * math.log(3))


def test_training_keeps_the_weights_of_the_best_validation_epoch():
    """These validation chords are never seen in training, so every epoch does worse on them."""
    validation = [arpeggios(chords("Db Eb F# Bb Db Eb F# Bb"))]
    short, long = (BiLSTM(units=8, epochs=epochs, batch_size=8) for epochs in (1, 60))
    for model in (short, long):
        model.fit(TRAIN, validation, seed=0)
    assert all(np.array_equal(value, long.state()[key]) for key, value in short.state().items())


def test_the_chain_agrees_with_brute_force():
    torch.manual_seed(0)
    chain, emissions, holds = Chain(), torch.randn(1, 3, CHORDS), torch.randn(1, 3, 1)
    torch.nn.init.normal_(chain.transitions, std=0.3)
    across, within = TRANSITION_GAIN * chain.transitions.detach()
    first, second, third = emissions[0]
    opening = first[:, None] + second + within + holds[0, 1] * torch.eye(CHORDS)
    scores = opening[:, :, None] + third + across + holds[0, 2] * torch.eye(CHORDS)
    joint = scores.exp() / scores.exp().sum()
    expected = torch.stack([joint.sum((1, 2)), joint.sum((0, 2)), joint.sum((0, 1))])
    assert torch.allclose(chain.marginals(emissions, holds)[0], expected, atol=1e-5)
    loss = chain.loss(emissions, holds, torch.tensor([[7, 7, 0]])).item()
    assert loss == pytest.approx(-joint[7, 7, 0].log().item(), abs=1e-4)


def test_crf_reads_minor_in_its_relative_key_and_remembers_a_note_through_a_rest():
    melody = Melody((Note(0.5, 0.75, 60), Note(2, 2, 63)), 1, Key(0, "minor"))
    assert encode_melody(melody).tolist() == [
        [36, 36, 9, 21, 21, 33, 33, 33, 1],
        [0, 12, 12, 12, 12, 12, 12, 12, 1],
    ]
    in_minor = arpeggios(chords("Cm G"), "minor")
    assert list(encode_chords(in_minor)) == list(chord_indices(chords("Am E")))


def test_networks_train_alike_alone_and_side_by_side():
    alone, *together = (BiLSTM(units=8, epochs=3, batch_size=8) for _ in range(3))
    threads = torch.get_num_threads()
    alone.fit(TRAIN, [], seed=1)
    assert torch.get_num_threads() == threads
    train_in_parallel([lambda model=model: model.fit(TRAIN, [], seed=1) for model in together])
    for model in together:
        assert all(
            np.array_equal(value, model.state()[key]) for key, value in alone.state().items()
        )

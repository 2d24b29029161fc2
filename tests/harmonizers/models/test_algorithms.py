"""Each model against brute force, or against the paper's formula worked by hand."""

import math
import threading
from collections import Counter
from itertools import pairwise, product

import numpy as np
import pytest

from harmonizers.features import chord_indices, profiles
from harmonizers.models.genetic import Fitness, Genetic
from harmonizers.models.hmm import HiddenMarkov, viterbi
from harmonizers.models.template import Template
from harmonizers.models.threads import stop_if_cancelled, train_in_parallel
from harmonizers.music.leadsheet import Key, Melody, Note
from harmonizers.music.triads import INDEX
from tests.harmonizers.models.songs import arpeggios, chords, song, songs

TRAIN = songs(range(100, 140))
C_MAJOR = Key(0, "major")


def test_a_profile_shares_a_tied_note_between_its_half_bars():
    melody = Melody((Note(0, 1 / 3, 60), Note(1, 2.5, 74)), 1, C_MAJOR)
    expected = np.zeros((2, 12))
    expected[0, 0], expected[0, 2], expected[1, 2] = 1 / 6, 0.5, 0.75
    assert profiles([melody])[0] == pytest.approx(expected)


def test_template_ties_fall_evenly_on_the_common_chords_that_fit():
    held_c = Melody((Note(0, 1200, 60),), 300, C_MAJOR)
    model = Template()
    model.fit(TRAIN, [], seed=0)
    counts = Counter(map(str, model.harmonize([held_c])[0]))
    assert counts.keys() == {"C", "F", "Am"}
    assert min(counts.values()) > 160


def test_template_ties_follow_the_seed_and_share_0_allows_every_triad():
    held_c = Melody((Note(0, 400, 60),), 100, C_MAJOR)
    answers = []
    for seed in (0, 1):
        model = Template(share=0)
        model.fit(TRAIN, [], seed)
        answers += model.harmonize([held_c])
    assert answers[0] != answers[1]
    assert len(set(answers[0])) == 12


@pytest.mark.parametrize("steps", [1, 2, 5])
def test_viterbi_agrees_with_brute_force(steps):
    random = np.random.default_rng(steps)
    prior, transitions = random.normal(size=4), random.normal(size=(4, 4))
    emissions = random.normal(size=(20, steps, 4))
    for path, emitted in zip(viterbi(prior, transitions, emissions), emissions, strict=True):
        scores = {
            states: prior[states[0]]
            + sum(transitions[pair] for pair in pairwise(states))
            + emitted[range(steps), states].sum()
            for states in product(range(4), repeat=steps)
        }
        assert tuple(path) == max(scores, key=scores.get)


def test_hmm_transitions_weigh_the_bigram_by_beta():
    model = HiddenMarkov()
    model.fit([arpeggios(chords("C C C G"))], [], seed=0)
    prior, bigrams = np.array([0.75, 0.25]), np.array([[2 / 3, 1 / 3], [0.5, 0.5]])
    assert model.parameters.transitions == pytest.approx(0.92 * prior + 0.08 * bigrams)
    assert model.parameters.variances.min() == model.variance_floor


def test_fitness_is_the_sum_of_the_papers_four_terms():
    fitness, sheet = Fitness.learn(TRAIN), song(1, bars=6)
    genes = chord_indices(song(2, bars=6).chords)
    sixteenths = [note.pitch % 12 for note in sheet.melody.notes for _ in range(2)]
    entropy = -sum(count / 12 * math.log(count / 12) for count in Counter(genes).values())
    expected = (
        sum(fitness.given_pitch[pitch, genes[at // 8]] for at, pitch in enumerate(sixteenths))
        + sum(fitness.given_two_chords[tuple(genes[at : at + 3])] for at in range(10))
        + sum(fitness.given_position[at % 8, chord] for at, chord in enumerate(genes))
        + fitness.of_entropy[int(entropy / 0.25)]
    )
    (local,) = fitness.local_scores([sheet.melody])
    found = fitness.of(genes.astype(np.uint8)[:, None, None], local[:, None])
    assert found.item() == pytest.approx(expected)
    assert all(np.allclose(np.exp(table).sum(axis=-1), 1) for table in fitness)


def test_evolution_finds_the_best_of_all_sequences_for_a_short_melody():
    model = Genetic()
    model.fit(TRAIN, [], seed=0)
    melody = Melody((Note(0, 3, 64), Note(3, 2, 65), Note(5, 3, 62)), 2, C_MAJOR)
    seen = sorted({INDEX[chord] for sheet in TRAIN for chord in sheet.chords})
    every = np.array(list(product(seen, repeat=4)), np.uint8).T
    scores = model.fitness.of(every[..., None], model.fitness.local_scores([melody])[0][:, None])
    assert list(chord_indices(model.harmonize([melody])[0])) == list(every[:, scores.argmax()])


def test_a_failed_job_stops_the_others():
    def endless():
        while not threading.Event().wait(0.01):
            stop_if_cancelled()

    with pytest.raises(ZeroDivisionError):
        train_in_parallel([lambda: 1 / 0, endless])
    stop_if_cancelled()

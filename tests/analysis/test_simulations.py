"""Small seeded versions of the benchmarks. Their bounds allow for their few studies."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import logit

from analysis.stats.bradley_terry import bradley_terry
from analysis.stats.planning import Design, plan
from analysis.stats.stopping import e_value, stopping_test
from benchmarks.coverage import UNCLUSTERED, coverage
from benchmarks.false_alarms import TWO_SYSTEMS, A, B, stopping_rates
from benchmarks.support.synthetic import Listeners
from tests.analysis.answers import responses


def test_intervals_cover_the_truth_where_unclustered_ones_do_not():
    covered = coverage(melodies=20, studies=40, truth_repeats=15)
    assert covered.pop(UNCLUSTERED) < 0.85
    assert len(covered) == 6
    assert all(share >= 0.9 for share in covered.values())
    assert covered["Bradley-Terry contrasts"] < 0.99


def test_watching_the_e_value_raises_few_false_alarms():
    ours, repeated_binomial = stopping_rates(TWO_SYSTEMS, participants=50, melodies=10, studies=30)
    assert ours <= 0.05 < repeated_binomial


def test_the_e_value_finds_a_strong_preference():
    listeners = replace(TWO_SYSTEMS, strengths={A: 0, B: 2}, melody_spread=0.3)
    assert stopping_rates(listeners, participants=60, melodies=100, studies=10)[0] >= 0.9


def test_e_values_average_one_under_the_null():
    outcomes = (np.arange(2**8)[:, None] >> np.arange(8) & 1).astype(bool)
    assert np.mean([e_value(votes, np.arange(8)) for votes in outcomes]) == pytest.approx(1)


def test_one_melody_is_never_enough_to_stop():
    assert e_value(np.ones(500, dtype=bool), np.zeros(500, dtype=int)) < 2


def test_only_a_participants_first_vote_on_the_planned_pair_counts():
    votes = responses("""
        participant trial system_a system_b winner
        1 10 x y a
        1 9  y x a
        2 1  x z b
        2 2  y x b
    """)
    test = stopping_test(votes, "x", "y")
    assert (test["n"], test["wins"], test["may_stop"]) == (2, 1, False)


def test_the_planned_number_of_participants_has_the_planned_power():
    planned = plan(Design(systems=4, melodies=30, trials=3, preference=0.7, spread=0.3), 0.8)
    gap = logit(0.7) * 1.07  # the spreads pull the share of wins back to 0.7
    listeners = Listeners({"w": gap / 2, "x": -gap / 2, "y": 0, "z": 0}, 0.3, 0.3, side_bias=0)
    trials, rng = listeners.assigned(planned["participants"], 30), np.random.default_rng(0)
    tests = [bradley_terry(listeners.answer(trials, rng))["contrasts"][0] for _ in range(200)]
    assert np.mean([test["estimate"] for test in tests]) == pytest.approx(logit(0.7), abs=0.07)
    assert np.mean([test["low"] > 0 for test in tests]) == pytest.approx(0.8, abs=0.08)

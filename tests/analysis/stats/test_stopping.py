from dataclasses import replace

import numpy as np
import pytest

from analysis.stats.stopping import e_value, stopping_test
from benchmarks.early_stopping import TWO_SYSTEMS, A, B, stopping_rates
from tests.analysis.small_tables import responses, votes_of


def test_watching_the_e_value_raises_few_false_alarms():
    ours, repeated_binomial = stopping_rates(TWO_SYSTEMS, participants=50, songs=10, studies=30)
    assert ours <= 0.05 < repeated_binomial


def test_the_e_value_finds_a_strong_preference():
    listeners = replace(TWO_SYSTEMS, strengths={A: 0, B: 2}, song_spread=0.3)
    assert stopping_rates(listeners, participants=60, songs=100, studies=10)[0] >= 0.9


def test_e_values_average_one_under_the_null():
    outcomes = (np.arange(2**8)[:, None] >> np.arange(8) & 1).astype(bool)
    assert np.mean([e_value(votes, np.arange(8)) for votes in outcomes]) == pytest.approx(1)


def test_one_song_is_never_enough_to_stop():
    rows = "".join(f"{number} tune-{number} hymn x y a\n" for number in range(60))
    table = responses(f"participant melody song system_a system_b winner\n{rows}")
    assert stopping_test(votes_of(table), "overall", "x", "y")["e_value"] < 2
    assert stopping_test(votes_of(table.drop(columns="song")), "overall", "x", "y")["may_stop"]


def test_only_a_participants_first_choice_on_the_planned_pair_counts():
    table = responses("""
        participant trial system_a system_b winner
        1 10 x y a
        1 9  y x a
        2 1  x z b
        2 2  y x b
        3 1  x y tie
    """)
    test = stopping_test(votes_of(table), "overall", "x", "y")
    assert (test["n"], test["wins"], test["may_stop"]) == (2, 1, False)

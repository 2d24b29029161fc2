import numpy as np
import pandas as pd
import pytest

from analysis.objective.intervals import objective_intervals
from analysis.objective.metric_names import METRICS
from analysis.stats.agreement import metric_agreement
from harmonizers.leadsheet import Key, LeadSheet, Melody
from tests.analysis.answers import responses


def interval(values, songs):
    sheets = [LeadSheet(Melody((), 4, Key(0, "major")), (), song=str(song)) for song in songs]
    return objective_intervals({"x": {"che": np.array(values)}}, sheets)["x"]["che"]


def test_more_excerpts_of_the_same_songs_do_not_narrow_an_interval():
    values = np.random.default_rng(0).normal(size=100)
    once = interval(values, range(100))
    assert once["high"] - once["low"] == pytest.approx(2 * 1.96 * values.std() / 10, rel=0.1)
    assert interval(values.repeat(5), np.arange(100).repeat(5)) == pytest.approx(once)


def test_one_song_with_a_value_gives_no_interval():
    assert interval([1, 2, np.nan], "aab") == {"low": None, "high": None}


def test_agreement_counts_the_choices_that_a_metric_predicts():
    values = {"human": 2.0, "x": 5.0, "y": 1.0, "z": 1.0}
    scores = pd.DataFrame(
        {metric: list(values.values()) for metric in METRICS},
        pd.MultiIndex.from_product([["m"], values]),
    )
    votes = responses("""
        participant melody system_a system_b winner
        1 m     x     y a
        2 m     y     x b
        3 m     human y b
        4 m     y     z a
        5 other x     y a
    """)
    table = metric_agreement(votes, scores)
    counts = {rule: (share["wins"], share["n"]) for rule, share in table["che"].items()}
    assert counts == {"higher": (2, 3), "nearer_human": (0, 2)}
    assert table["accuracy"]["higher"]["n"] == 2

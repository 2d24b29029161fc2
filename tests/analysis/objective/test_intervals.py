import numpy as np
import pytest

from analysis.objective.table import objective_intervals
from harmonizers.music.leadsheet import Key, LeadSheet, Melody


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

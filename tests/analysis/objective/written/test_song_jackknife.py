import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

from analysis.stats.song_jackknife import difference_over_songs, over_songs


def mean(sums):
    return sums[:, 0] / sums[:, 1]


def rows(values):
    return np.column_stack([values, np.ones(len(values))])


def test_with_one_melody_a_song_it_is_the_paired_t_test():
    a, b = np.random.default_rng(0).normal(size=(2, 9))
    found = difference_over_songs(rows(a), rows(b), list("abcdefghi"), mean)
    test = stats.ttest_rel(a, b)
    low, high = test.confidence_interval()
    expected = {"n": 9, "estimate": (a - b).mean(), "low": low, "high": high, "p": test.pvalue}
    assert found == pytest.approx(expected)


def test_with_equal_songs_it_is_the_clustered_test_of_statsmodels():
    values, songs = np.random.default_rng(1).normal(size=24), np.repeat(range(6), 4)
    fit = sm.OLS(values, np.ones(24)).fit(
        cov_type="cluster", cov_kwds={"groups": songs}, use_t=True
    )
    found = over_songs(rows(values), list(map(str, songs)), mean)
    assert [found["low"], found["high"]] == pytest.approx(fit.conf_int()[0])
    assert found["p"] == pytest.approx(fit.pvalues[0])


def test_intervals_cover_when_songs_are_unequal_and_their_excerpts_alike():
    rng, songs = np.random.default_rng(2), np.repeat(range(8), [1, 1, 2, 2, 3, 5, 8, 12])
    samples = (rng.normal(size=8)[songs] + rng.normal(0, 0.5, len(songs)) for _ in range(600))
    found = [over_songs(rows(values), list(map(str, songs)), mean) for values in samples]
    assert 0.94 <= np.mean([each["low"] < 0 < each["high"] for each in found]) <= 0.99


@pytest.mark.parametrize(
    ("values", "songs", "interval", "p"),
    [
        ([1, 2, 4], "aaa", (None, None), None),
        ([0, 0, 0], "abc", (None, None), 1),
        ([0.1, 0.1, 0.1], "abc", (None, None), 0.25),
        ([2] * 6, "abcdef", (2, 2), 1 / 32),
    ],
)
def test_one_song_or_equal_values_claim_no_more_than_they_show(values, songs, interval, p):
    found = over_songs(rows(values), list(songs), mean)
    assert (found["low"], found["high"], found["p"]) == (*interval, p)

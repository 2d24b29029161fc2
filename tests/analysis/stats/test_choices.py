import math
from itertools import pairwise

import numpy as np
import pytest
from scipy import stats
from statsmodels.discrete.discrete_model import Logit
from statsmodels.stats.proportion import proportion_confint
from statsmodels.stats.sandwich_covariance import cov_cluster_2groups

from analysis.json_values import as_json
from analysis.results import analyse
from analysis.stats.bradley_terry import bradley_terry
from analysis.stats.means import shares
from analysis.stats.uncertainty import Clusters
from benchmarks.support.synthetic import Listeners, simulated_judgements
from tests.analysis.small_tables import votes, votes_of


def test_win_probability_counts_both_sides():
    results = analyse(votes(("x", "y", 6, 2), ("y", "x", 1, 1)))
    assert as_json(results["win_probability"])["overall"] == {"x": {"y": 0.7}, "y": {"x": 0.3}}
    cell = results["win_probability_intervals"]["overall"]["y"]["x"]
    assert (cell["wins"], cell["n"]) == (3, 10)
    assert (cell["low"], cell["high"]) == pytest.approx(proportion_confint(3, 10, method="wilson"))


def test_a_pair_that_never_met_is_missing():
    results = analyse(votes(("x", "y", 2, 1), ("y", "z", 2, 1)))
    assert results["win_probability"]["overall"]["x"]["z"] is None
    assert any("1 pair that never met" in note for note in results["notes"])


@pytest.mark.parametrize("pattern", [[1, 1, 1, 0], [1, 1, 1, 1]])
def test_repeating_each_participants_vote_does_not_narrow_the_interval(pattern):
    once = np.array(pattern * 5, dtype=float)
    (alone,) = shares(once[:, None], Clusters(np.arange(20), np.arange(20)))
    (repeated,) = shares(
        once.repeat(10)[:, None], Clusters(np.arange(20).repeat(10), np.arange(200))
    )
    assert repeated["low"] <= alone["low"]


def simulated_votes(listeners, participants, songs):
    return votes_of(simulated_judgements(listeners, participants, songs, criteria=["overall"]))


def test_contrasts_have_statsmodels_estimates_and_nearly_its_two_way_clustered_errors():
    answers = simulated_votes(Listeners(hasty=0), 200, 20)
    design = np.column_stack([(np.eye(6)[answers.a] - np.eye(6)[answers.b])[:, 1:], np.ones(600)])
    peer = Logit(answers.a_won, design).fit(disp=False)
    two_way, _, _ = cov_cluster_2groups(peer, answers.clusters.participant, answers.clusters.song)

    model = bradley_terry(answers)

    ours = model["contrasts"][0]
    assert [-ours["estimate"], ours["se_independent"]] == pytest.approx(
        [peer.params[0], peer.bse[0]]
    )
    # Ours also allow for clusters of unequal weight.
    assert ours["se"] == pytest.approx(math.sqrt(two_way[0, 0]), rel=0.03)
    assert 17 < ours["df"] <= 19
    assert model["order_effect"]["estimate"] == pytest.approx(peer.params[-1])


def test_clusters_never_narrow_an_interval():
    listeners = Listeners(song_spread=0, excerpt_spread=0)
    for contrast in bradley_terry(simulated_votes(listeners, 60, 4))["contrasts"]:
        assert contrast["high"] - contrast["low"] >= 2 * 1.9599 * contrast["se_independent"]


def test_more_wins_lower_p_until_a_system_is_unbeaten():
    def lead(wins):
        meetings = ("x", "y", wins, 12 - wins), ("z", "x", 0, 12), ("y", "z", 6, 6)
        return bradley_terry(votes_of(votes(*meetings)))["contrasts"][0]

    leads = [lead(wins) for wins in range(6, 13)]
    assert all(more["p"] < fewer["p"] for fewer, more in pairwise(leads))
    assert leads[-1]["p"] < 1e-4


@pytest.mark.parametrize("wins", range(4, 10))
def test_an_interval_leaves_out_zero_just_when_the_test_does(wins):
    (contrast,) = bradley_terry(votes_of(votes(("x", "y", wins, 0))))["contrasts"]
    ratio = 2 * ((wins + 0.5) * math.log((2 * wins + 1) / (wins + 1)) - math.log(wins + 1) / 2)
    assert contrast["p"] == pytest.approx(stats.chi2.sf(ratio, 1), rel=1e-4)
    assert (contrast["low"] > 0) == (contrast["p"] < 0.05) == (wins > 4)


def test_an_unbeaten_system_gets_firths_estimate_and_an_explanation():
    results = analyse(votes(("x", "y", 7, 0)))
    (contrast,) = results["bradley_terry"]["overall"]["contrasts"]
    assert contrast["estimate"] == pytest.approx(math.log(7.5 / 0.5))
    assert any("x never lost" in note and "penalised" in note for note in results["notes"])


def test_a_table_that_lists_the_winner_first_has_no_order_effect():
    results = analyse(votes(("x", "y", 9, 0), ("y", "x", 3, 0)))
    model = results["bradley_terry"]["overall"]
    assert model["contrasts"][0]["estimate"] == pytest.approx(math.log(3))
    assert model["order_effect"]["estimate"] is None
    assert any("lists the winner first" in note for note in results["notes"])


def test_a_disconnected_design_is_compared_only_within_its_groups():
    results = analyse(votes(("w", "x", 6, 2), ("y", "z", 1, 4)))
    contrasts = results["bradley_terry"]["overall"]["contrasts"]
    assert {(each["a"], each["b"]): each["estimate"] for each in contrasts} == pytest.approx(
        {("w", "x"): math.log(3), ("y", "z"): math.log(1 / 4)}
    )
    assert any("disconnected" in note and "(w, x) and (y, z)" in note for note in results["notes"])


@pytest.mark.parametrize(
    ("wins", "losses", "equivalent"), [(200, 200, True), (5, 5, False), (100, 300, False)]
)
def test_equivalence_needs_a_narrow_interval_near_one_half(wins, losses, equivalent):
    (test,) = analyse(votes(("x", "human", wins, losses)))["equivalence"]["choices"]["overall"]
    assert test["estimate"] == pytest.approx(wins / (wins + losses))
    assert test["equivalent"] is equivalent
    assert (test["low"] > 0.4 and test["high"] < 0.6) is equivalent

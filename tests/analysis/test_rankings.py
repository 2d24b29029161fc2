import math

import numpy as np
import pandas as pd
import pytest
from statsmodels.discrete.discrete_model import Logit
from statsmodels.stats.multitest import multipletests
from statsmodels.stats.proportion import proportion_confint
from statsmodels.stats.sandwich_covariance import cov_cluster_2groups

from analysis.results import analyse
from analysis.stats.bradley_terry import bradley_terry
from analysis.stats.uncertainty import Clusters, proportion, with_holm
from benchmarks.support.synthetic import Listeners
from tests.analysis.answers import votes


def test_win_probability_counts_both_sides():
    results = analyse(votes(("x", "y", 6, 2), ("y", "x", 1, 1)))
    assert results["win_probability"]["overall"] == {"x": {"y": 0.7}, "y": {"x": 0.3}}
    cell = results["win_probability_intervals"]["overall"]["y"]["x"]
    assert (cell["wins"], cell["n"]) == (3, 10)
    assert (cell["low"], cell["high"]) == pytest.approx(proportion_confint(3, 10, method="wilson"))


def test_a_pair_that_never_met_is_missing():
    results = analyse(votes(("x", "y", 2, 1), ("y", "z", 2, 1)))
    assert results["win_probability"]["overall"]["x"]["z"] is None
    assert any("1 pair that never met" in note for note in results["notes"])


@pytest.mark.parametrize("pattern", [[1, 1, 1, 0], [1, 1, 1, 1]])
def test_repeating_each_participants_vote_does_not_narrow_the_interval(pattern):
    once = np.array(pattern * 5, dtype=bool)
    alone = proportion(once, Clusters(np.arange(20), np.arange(20)))
    repeated = proportion(once.repeat(10), Clusters(np.arange(20).repeat(10), np.arange(200)))
    assert repeated["low"] <= alone["low"]


def test_contrasts_have_statsmodels_two_way_clustered_errors():
    listeners = Listeners()
    answers = listeners.answer(listeners.assigned(150, 20), np.random.default_rng(0))
    a, b = (pd.get_dummies(answers[side], dtype=float) for side in ("system_a", "system_b"))
    design = (a - b).drop(columns="hmm").assign(side=1.0)
    peer = Logit(answers["winner"] == "a", design).fit(disp=False)
    two_way, _, _ = cov_cluster_2groups(peer, *Clusters.of(answers))

    model = bradley_terry(answers)

    ours = next(each for each in model["contrasts"] if (each["a"], each["b"]) == ("human", "hmm"))
    assert ours["estimate"] == pytest.approx(peer.params["human"])
    assert ours["se"] == pytest.approx(math.sqrt(two_way[0, 0]))
    assert ours["df"] == 19
    assert model["order_effect"]["estimate"] == pytest.approx(peer.params["side"])


def test_few_clusters_never_narrow_an_interval():
    listeners = Listeners(melody_spread=0)
    answers = listeners.answer(listeners.assigned(60, 4), np.random.default_rng(0))
    for contrast in bradley_terry(answers)["contrasts"]:
        assert contrast["se"] >= contrast["se_independent"]
        assert contrast["df"] == 3


def test_an_unbeaten_system_gets_firths_estimate_and_an_explanation():
    results = analyse(votes(("x", "y", 7, 0)))
    (contrast,) = results["bradley_terry"]["overall"]["contrasts"]
    assert contrast["estimate"] == pytest.approx(math.log(7.5 / 0.5))
    assert any("x never lost" in note and "penalised" in note for note in results["notes"])


def test_a_side_that_always_wins_is_penalised_too():
    model = bradley_terry(votes(("x", "y", 5, 0), ("y", "x", 5, 0)))
    assert model["penalised"]
    assert model["unbeaten"] == []
    assert model["strength"] == pytest.approx({"x": 0, "y": 0})
    assert model["order_effect"]["estimate"] == pytest.approx(math.log(5.5 / 0.5))


def test_a_disconnected_design_is_compared_only_within_its_groups():
    results = analyse(votes(("w", "x", 6, 2), ("y", "z", 1, 4)))
    contrasts = results["bradley_terry"]["overall"]["contrasts"]
    assert {(each["a"], each["b"]): each["estimate"] for each in contrasts} == pytest.approx(
        {("w", "x"): math.log(3), ("y", "z"): math.log(1 / 4)}
    )
    assert any("disconnected" in note and "(w, x) and (y, z)" in note for note in results["notes"])


def test_holm_agrees_with_statsmodels_and_skips_tests_without_a_p():
    p = [0.04, 0.001, 0.03, 0.5, 0.03, 0.9]
    first, *others = with_holm([{"p": value} for value in [math.nan, *p]])
    assert math.isnan(first["p_holm"])
    assert [test["p_holm"] for test in others] == pytest.approx(multipletests(p, method="holm")[1])


@pytest.mark.parametrize(
    ("wins", "losses", "equivalent"), [(200, 200, True), (5, 5, False), (100, 300, False)]
)
def test_equivalence_needs_a_narrow_interval_near_one_half(wins, losses, equivalent):
    (test,) = analyse(votes(("x", "human", wins, losses)))["equivalence"]["choices"]["overall"]
    assert test["estimate"] == pytest.approx(wins / (wins + losses))
    assert test["equivalent"] is equivalent
    assert (test["low"] > 0.4 and test["high"] < 0.6) is equivalent

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.miscmodels.ordinal_model import OrderedModel
from statsmodels.stats.weightstats import ttost_paired

from analysis.stats.equivalence import equivalence_of_ratings
from analysis.stats.ordinal import ordinal_model
from analysis.stats.ratings import clip_ratings, paired_tests, rating_summary, ratings_by_opponent
from benchmarks.support.synthetic import Listeners
from tests.analysis.answers import responses


def simulated_clips(listeners, participants):
    rng = np.random.default_rng(1)
    clips = clip_ratings(listeners.answer(listeners.assigned(participants, 30), rng))
    return clips[rng.random(len(clips)) > 0.2]


def paired(clips, a, b):
    means = clips.pivot_table("rating", "participant", "system", observed=True)[[a, b]].dropna()
    return means[a], means[b]


def test_means_and_the_opponent_table_follow_the_system_to_either_side():
    clips = clip_ratings(
        responses("""
            participant system_a system_b rating_a rating_b
            1 x y 5 2
            2 y x 1 4
            3 z x . 3
        """)
    )
    assert rating_summary(clips)["x"] == {"mean": 4, "sd": 1, "n": 3, "counts": [0, 0, 1, 1, 1]}
    assert ratings_by_opponent(clips)["x"] == {"y": {"mean": 4.5, "n": 2}, "z": {"mean": 3, "n": 1}}


@pytest.mark.parametrize("participants", [9, 60])
@pytest.mark.parametrize("listeners", [Listeners(), Listeners({"human": 1, "x": 0, "y": 0})])
def test_paired_tests_agree_with_scipy(listeners, participants):
    clips = simulated_clips(listeners, participants)
    for test in paired_tests(clips):
        a, b = paired(clips, test["a"], test["b"])
        peer = stats.ttest_rel(a, b)
        assert [test[key] for key in ("n", "t", "p", "low", "high")] == pytest.approx(
            [len(a), peer.statistic, peer.pvalue, *peer.confidence_interval()]
        )
        assert test["effect_size"] == pytest.approx((a - b).mean() / (a - b).std())
        assert test["wilcoxon"]["p"] == pytest.approx(stats.wilcoxon(a, b).pvalue)


def test_without_melodies_equivalence_is_statsmodels_paired_tost():
    clips = simulated_clips(Listeners(), 60).drop(columns="melody")
    tests = equivalence_of_ratings(paired_tests(clips), margin=0.5)
    assert len(tests) == 5
    for test in tests:
        system, human = paired(clips, test["system"], "human")
        assert test["estimate"] == pytest.approx((system - human).mean())
        assert test["p"] == pytest.approx(ttost_paired(system, human, -0.5, 0.5)[0])


def test_identical_differences_give_no_p_value():
    table = responses("participant system_a system_b rating_a rating_b \n 1 x y 4 2 \n 2 x y 5 3")
    (test,) = paired_tests(clip_ratings(table))
    assert test["estimate"] == 2
    assert np.isnan([test["p"], test["p_holm"], test["clustered"]["p"]]).all()


def test_the_ordinal_model_agrees_with_statsmodels():
    clips = simulated_clips(Listeners({"human": 1, "x": 0, "y": -1}), 60)
    design = pd.get_dummies(clips[["system", "opponent", "shown_as_a"]], drop_first=True)
    peer = OrderedModel(clips["rating"], design.astype(float), distr="logit").fit(
        method="bfgs", gtol=1e-7, disp=False
    )

    model = ordinal_model(clips)

    human_minus_x = model["contrasts"][0]
    opponent = {name: effect["estimate"] for name, effect in model["opponent"].items()}
    ours = [
        -human_minus_x["estimate"],
        opponent["y"] - opponent["human"],
        model["order_effect"]["estimate"],
    ]
    assert ours == pytest.approx(list(peer.params[["system_x", "opponent_y", "shown_as_a"]]), 1e-3)
    assert human_minus_x["se_independent"] == pytest.approx(peer.bse["system_x"], 1e-3)


def test_with_two_systems_the_ordinal_model_has_no_opponent():
    model = ordinal_model(simulated_clips(Listeners({"human": 1, "x": 0}), 40))
    assert model["opponent"] == {}
    assert model["contrasts"][0]["low"] > 0


@pytest.mark.parametrize("rows", ["1 x y 5 1 \n 2 y x 2 4", "1 x y 3 3 \n 2 y x 3 3", "1 x y 3 ."])
def test_ratings_that_do_not_determine_the_ordinal_model_give_none(rows):
    table = responses(f"participant system_a system_b rating_a rating_b \n {rows}")
    assert ordinal_model(clip_ratings(table)) is None

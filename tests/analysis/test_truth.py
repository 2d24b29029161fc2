"""Small seeded versions of the benchmarks. Their bounds allow for their few studies."""

from typing import get_args

import numpy as np
import pytest

from analysis.result_types import ClaimKind
from analysis.results import analyse
from analysis.stats.planning import PlannedDesign
from analysis.study_plan import plan
from benchmarks.planned_power import simulated_power
from benchmarks.support.scorecard import score
from benchmarks.support.synthetic import Listeners, SimulatedStudy, pool_of, protocol_for
from benchmarks.support.task_designs import protocol_of, task_worlds
from benchmarks.support.task_studies import TaskStudy
from benchmarks.support.task_truth import TaskTruth
from benchmarks.support.true_values import Truth, mean_ratings
from benchmarks.truth import worlds

pytestmark = pytest.mark.slow


def test_the_simulated_answers_follow_the_stated_truth():
    listeners, rng = Listeners({"x": 1, "y": 0}, hasty=0), np.random.default_rng(0)
    study = SimulatedStudy(protocol_for(listeners, criteria=["overall"]), pool_of(20), 40, 0, 0)
    tables = [study.answer(listeners, study.draw_music(listeners, rng), rng) for _ in range(300)]
    of_x = np.array([table.loc[table["system"] == "x", ["rank", "rating"]] for table in tables])
    rank, rating = np.nanmean(of_x, axis=(0, 1))
    assert 2 - rank == pytest.approx(0.729, abs=0.015)  # expit(1 +- 0.2)
    assert rating == pytest.approx(mean_ratings(listeners.strengths, 0.3)["x"], abs=0.03)


def test_equal_systems_that_suit_different_songs_are_seldom_called_different():
    listeners = worlds(["human", "hmm", "genetic"])["all equal"]
    card = score(listeners, protocol_for(listeners, criteria=["overall"]), pool_of(8), 60, 60)
    assert all(card.false_claims(kind) <= 0.1 for kind in get_args(ClaimKind))
    assert all(np.mean(shares) >= 0.9 for shares in card.covered.values())


def test_differences_on_one_criterion_do_not_spread_to_the_ratings_of_another():
    listeners = Listeners({"human": 0, "x": 0}, {"harmonicity": {"human": 1.5, "x": 0}}, 0.3, 0)
    protocol, rng = (
        protocol_for(listeners, criteria=["harmonicity", "coherence"]),
        np.random.default_rng(0),
    )
    study = SimulatedStudy(protocol, pool_of(100), 100, 0, 0)
    paper, false, true = [], [], []
    for _ in range(20):
        truth = Truth(study, listeners, study.draw_music(listeners, rng))
        results = analyse(study.answer(listeners, truth.music, rng), protocol)
        claims = [claim for claims in results["claims"] for claim in claims]
        paper.append(results["t_tests"][0]["p"] < 0.05)
        false.append(not all(map(truth.holds, claims)))
        true.append({"choice", "equivalent_rating"} <= {claim["kind"] for claim in claims})
    assert np.mean(false) <= 0.15
    assert np.mean(paper) >= 0.8 and np.mean(true) >= 0.8


def test_the_planned_number_of_participants_has_the_planned_power():
    design = PlannedDesign(3, 30, 30, trials=3, criteria=1, preference=0.7, spread=0.3)
    participants = plan(design, 0.8)["participants"]
    assert simulated_power(design, participants, False, 150) == pytest.approx(0.8, abs=0.08)


@pytest.mark.parametrize("design", ["graded", "rate-all", "rank", "label-3"])
def test_each_tasks_intervals_hold_the_truth_and_its_claims_are_seldom_false(design):
    protocol = protocol_of(design)
    listeners = task_worlds(protocol)["some differ"]
    card = score(listeners, protocol, pool_of(20), 30, 12, 0, TaskStudy, TaskTruth)
    assert all(card.false_claims(kind) <= 0.2 for kind in get_args(ClaimKind))
    assert np.mean([np.mean(shares) for shares in card.covered.values()]) >= 0.92
    assert any(np.mean(shares) > 0.1 for shares in card.found.values())

from collections import Counter
from itertools import combinations
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from survey.assignment.plan import PlannedTrial, counts_of, expected_counts, plan_trials


def plan_many(participants, systems=6, trials=3, melodies=100, seed=0):
    names, pool = [f"s{n}" for n in range(systems)], [f"m{n}" for n in range(melodies)]
    counts, rng, plans = Counter(), Random(seed), []
    for _ in range(participants):
        plans.append(plan_trials(names, pool, trials, counts, rng))
        counts.update(counts_of(plans[-1]))
    return names, pool, plans


def spread(values):
    values = list(values)
    return max(values) - min(values)


@given(st.integers(2, 30), st.integers(1, 20), st.integers(0, 99))
def test_nobody_hears_a_system_again_before_hearing_all_others(systems, trials, seed):
    names, _, plans = plan_many(3, systems, trials, melodies=20, seed=seed)
    for plan in plans:
        heard = Counter(system for trial in plan for system in trial[1:])
        assert spread(heard[name] for name in names) <= 1
        assert len({trial.melody for trial in plan}) == trials
        assert all(trial.system_a != trial.system_b for trial in plan)


@pytest.mark.parametrize("seed", range(3))
def test_the_papers_study_is_balanced_in_every_respect(seed):
    names, pool, plans = plan_many(202, seed=seed)
    trials = [trial for plan in plans for trial in plan]
    sides = Counter(trial[1:] for trial in trials)
    melodies = Counter(trial.melody for trial in trials)
    positions = Counter((s, n) for plan in plans for n, trial in enumerate(plan) for s in trial[1:])
    assert spread(sides[a, b] + sides[b, a] for a, b in combinations(names, 2)) <= 1
    assert max(abs(sides[a, b] - sides[b, a]) for a, b in sides) <= 1
    assert spread(melodies[name] for name in pool) <= 1
    assert len(positions) == 18
    assert spread(positions.values()) <= 3


@pytest.mark.parametrize(("systems", "trials"), [(2, 3), (3, 1), (5, 3), (7, 3), (10, 5), (4, 7)])
def test_other_designs_spread_their_pairs_and_sides_evenly(systems, trials):
    names, _, plans = plan_many(100, systems, trials)
    sides = Counter(trial[1:] for plan in plans for trial in plan)
    assert spread(sides[a, b] + sides[b, a] for a, b in combinations(names, 2)) <= 2
    assert max(abs(sides[a, b] - sides[b, a]) for a, b in sides) <= 2


@pytest.mark.parametrize("systems", range(3, 13))
def test_without_dropouts_the_pairs_are_even_after_every_single_participant(systems):
    names, _, plans = plan_many(120, systems, trials=systems // 2)
    met = Counter(dict.fromkeys(map(frozenset, combinations(names, 2)), 0))
    for plan in plans:
        met.update(frozenset(trial[1:]) for trial in plan)
        assert spread(met.values()) <= 1


def test_every_way_of_pairing_six_systems_is_used():
    _, _, plans = plan_many(202)
    assert len({frozenset(frozenset(trial[1:]) for trial in plan) for plan in plans}) == 15


def test_the_longer_somebody_is_silent_the_less_they_count():
    theirs = counts_of([PlannedTrial("tune", "x", "y")])
    expected = expected_counts(theirs + theirs, [(0.75, theirs)])
    assert expected["sides", "x", "y"] == 125

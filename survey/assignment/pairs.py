"""Which two systems meet in each of a participant's trials."""

import math
from collections.abc import Sequence
from itertools import combinations, zip_longest
from random import Random
from typing import NamedTuple

from survey.assignment.counts import Expected, meetings

Pair = tuple[str, str]
Cost = tuple[float, ...]  # each concern outweighs all that follow it
SEARCH_STEPS = 5_000


class Fixture(NamedTuple):
    round: int
    sides: Pair  # such that each system is A in every other round


def choose_pairs(systems: Sequence[str], trials: int, counts: Expected, rng: Random) -> list[Pair]:
    """Pairs in batches, in each of which no system sounds twice."""
    met = {pair: meetings(counts, *pair) for pair in combinations(systems, 2)}
    schedule = _round_robin(systems, season=min(met.values()) // 2)
    chosen: list[Pair] = []

    def cost(pair: Pair) -> Cost:
        heard_by_this_participant = sum(system in other for system in pair for other in chosen)
        appearances = sum(counts["system", system, ""] for system in pair)
        repeats = chosen.count(pair)
        return heard_by_this_participant, repeats, met[pair], appearances, schedule[pair].round

    while (missing := trials - len(chosen)) > 0:
        costs = {pair: cost(pair) for pair in rng.sample(list(met), len(met))}
        chosen += _cheapest_matching(costs, min(missing, len(systems) // 2))
    return [schedule[pair].sides for pair in chosen]


def _round_robin(systems: Sequence[str], season: float) -> dict[Pair, Fixture]:
    """A tournament that is played twice, once on each side, and then drawn anew.

    Ties between pairs follow it. Broken at random, they can leave as the least used pairs some
    that no one participant can take together, such as two triangles among six systems.
    """
    seats = Random(season).sample(range(len(systems)), len(systems))
    rounds = len(systems) if len(systems) % 2 else len(systems) - 1

    def fixture(pair: Pair, one: int, other: int) -> Fixture:
        # With an even number, the last seat meets whoever would otherwise sit a round out.
        if rounds in (one, other):
            number = 2 * min(one, other) % rounds
            leads = (number + (one == rounds)) % 2
        else:
            number, leads = (one + other) % rounds, (other - one) % rounds % 2
        return Fixture(number, pair if leads else (pair[1], pair[0]))

    pairs = zip(combinations(systems, 2), combinations(seats, 2), strict=True)
    return {pair: fixture(pair, *their_seats) for pair, their_seats in pairs}


def _cheapest_matching(costs: dict[Pair, Cost], size: int) -> list[Pair]:
    """Branch and bound. With very many systems it stops at the best found in SEARCH_STEPS."""
    best: list[Pair] = []
    best_cost: Cost = (math.inf,)
    steps = 0

    def extend(matching: list[Pair], spent: Cost, candidates: list[Pair]) -> None:
        nonlocal best, best_cost, steps
        if len(matching) == size:
            best, best_cost = matching, spent
            return
        for index, pair in enumerate(candidates):
            steps += 1
            at_least = _plus(spent, costs[pair], times=size - len(matching))
            if at_least >= best_cost or steps > SEARCH_STEPS:
                return
            disjoint = [other for other in candidates[index + 1 :] if set(pair).isdisjoint(other)]
            extend([*matching, pair], _plus(spent, costs[pair]), disjoint)

    extend([], (), sorted(costs, key=costs.__getitem__))
    return best


def _plus(spent: Cost, cost: Cost, times: int = 1) -> Cost:
    return tuple(old + times * new for old, new in zip_longest(spent, cost, fillvalue=0))

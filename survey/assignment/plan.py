"""Which pairs, sides, positions and melodies the next participant gets.

Each choice takes whatever is least used so far. `Counts` holds all that
must be known of earlier participants, so the cost does not grow with their number.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, permutations, zip_longest
from random import Random
from typing import NamedTuple

Pair = tuple[str, str]
CountKey = tuple[str, str, str]
Counts = Counter[CountKey]
Cost = tuple[float, ...]  # each concern outweighs all that follow it

PLACES: CountKey = ("places", "", "")
DROPOUTS: CountKey = ("dropouts", "", "")
SEARCH_STEPS = 5_000
ORDERS_TRIED = 24


class PlannedTrial(NamedTuple):
    melody: str
    system_a: str
    system_b: str


def plan_trials(
    systems: Sequence[str], melodies: Sequence[str], trials: int, counts: Counts, rng: Random
) -> list[PlannedTrial]:
    """One participant's trials, in order. Add `counts_of` them to `counts` before the next."""
    pairs = _best_order(_choose_pairs(systems, trials, counts, rng), counts, rng)
    unheard = rng.sample(melodies, len(melodies))
    planned: list[PlannedTrial] = []
    for pair in pairs:
        first, second = _choose_sides(pair, planned, counts, rng)
        melody = _choose_melody(unheard, pair, counts)
        unheard.remove(melody)
        planned.append(PlannedTrial(melody, first, second))
    return planned


def counts_of(trials: Iterable[PlannedTrial]) -> Counts:
    """What one participant adds to the counts."""
    counts = Counter([PLACES])
    for position, (melody, first, second) in enumerate(trials):
        counts.update([("melody", melody, ""), ("sides", first, second), ("first", first, "")])
        for system in (first, second):
            counts.update(
                [
                    ("system", system, ""),
                    ("position", system, str(position)),
                    ("heard", melody, system),
                ]
            )
    return counts


def expected_counts(counts: Counts, silent: Iterable[tuple[float, Counts]]) -> Counts:
    """Counts in hundredths, less those of participants under way by how surely they have left.

    Counting them in full until their places expire would steer others away from their pairs.
    """
    expected = Counter({key: 100 * count for key, count in counts.items()})
    for share_of_idle_limit, theirs in silent:
        for key, count in theirs.items():
            expected[key] -= round(100 * share_of_idle_limit) * count
    return expected


def _choose_pairs(systems: Sequence[str], trials: int, counts: Counts, rng: Random) -> list[Pair]:
    """Pairs in batches, in each of which no system sounds twice."""
    meetings = {
        (first, second): counts["sides", first, second] + counts["sides", second, first]
        for first, second in combinations(systems, 2)
    }
    round_of = _round_robin(systems, season=min(meetings.values()))
    chosen: list[Pair] = []

    def cost(pair: Pair) -> Cost:
        first, second = pair
        heard_by_this_participant = sum((first in other) + (second in other) for other in chosen)
        appearances = counts["system", first, ""] + counts["system", second, ""]
        return (
            heard_by_this_participant,
            chosen.count(pair),
            meetings[pair],
            appearances,
            round_of[pair],
        )

    while (missing := trials - len(chosen)) > 0:
        costs = {pair: cost(pair) for pair in rng.sample(list(meetings), len(meetings))}
        chosen += _cheapest_matching(costs, min(missing, len(systems) // 2))
    return chosen


def _round_robin(systems: Sequence[str], season: int) -> dict[Pair, int]:
    """Each pair's round in a tournament, drawn anew each time that all pairs have met.

    Ties between pairs follow it. Broken at random, they can leave as the least used pairs some
    that no one participant can take together, such as two triangles among six systems.
    """
    seats = Random(season).sample(range(len(systems)), len(systems))
    rounds = len(systems) if len(systems) % 2 else len(systems) - 1

    def round_of(one: int, other: int) -> int:
        # With an even number, the last seat meets whoever would otherwise sit a round out.
        return (2 * min(one, other) if rounds in (one, other) else one + other) % rounds

    pairs = zip(combinations(systems, 2), combinations(seats, 2), strict=True)
    return {pair: round_of(*their_seats) for pair, their_seats in pairs}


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


def _best_order(pairs: list[Pair], counts: Counts, rng: Random) -> Sequence[Pair]:
    def uses(order: Sequence[Pair]) -> int:
        return sum(
            counts["position", system, str(position)]
            for position, pair in enumerate(order)
            for system in pair
        )

    return min(_orders(pairs, rng), key=uses)


def _orders(pairs: list[Pair], rng: Random) -> Iterator[Sequence[Pair]]:
    if math.factorial(len(pairs)) <= ORDERS_TRIED:
        return permutations(rng.sample(pairs, len(pairs)))
    return (rng.sample(pairs, len(pairs)) for _ in range(ORDERS_TRIED))


def _choose_sides(pair: Pair, earlier: list[PlannedTrial], counts: Counts, rng: Random) -> Pair:
    def uses(sides: Pair) -> tuple[int, int, int, float]:
        first, second = sides
        repeats = sum((trial.system_a, trial.system_b) == sides for trial in earlier)
        surplus_as_a = 2 * counts["first", first, ""] - counts["system", first, ""]
        return repeats, counts["sides", first, second], surplus_as_a, rng.random()

    return min([pair, (pair[1], pair[0])], key=uses)


def _choose_melody(melodies: Sequence[str], pair: Pair, counts: Counts) -> str:
    def uses(melody: str) -> tuple[int, int]:
        with_these_systems = counts["heard", melody, pair[0]] + counts["heard", melody, pair[1]]
        return counts["melody", melody, ""], with_these_systems

    return min(melodies, key=uses)

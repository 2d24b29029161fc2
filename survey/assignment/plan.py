"""Which systems, in which order, on which melodies the next participant gets.

Each choice takes whatever is least used so far.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import permutations
from random import Random
from typing import NamedTuple

from survey.assignment.counts import Expected, PlannedTrial
from survey.assignment.groups import choose_groups
from survey.assignment.pairs import choose_pairs

Systems = tuple[str, ...]
ORDERS_TRIED = 24


class TrialDesign(NamedTuple):
    systems: Sequence[str]
    songs: Mapping[str, str]  # each melody's
    trials: int
    versions: int = 2
    # The (melody, system) that have no clip. Only trials of one version can do without some.
    gaps: frozenset[tuple[str, str]] = frozenset()


def plan_trials(design: TrialDesign, counts: Expected, rng: Random) -> list[PlannedTrial]:
    """One participant's trials, in order. Add `counts_of` them to `counts` before the next."""
    groups: Sequence[Systems]
    if design.versions == 2:
        groups = choose_pairs(design.systems, design.trials, counts, rng)
    else:
        groups = choose_groups(design.systems, design.versions, design.trials, counts, rng)
    unheard = rng.sample(list(design.songs), len(design.songs))
    planned: list[PlannedTrial] = []
    for group in _best_order(groups, counts, rng):
        systems = _seat(group, planned, counts, rng)
        planned.append(_with_melody(systems, unheard, planned, design, counts))
        unheard.remove(planned[-1].melody)
    return planned


def _best_order(groups: Sequence[Systems], counts: Expected, rng: Random) -> Sequence[Systems]:
    def uses(order: Sequence[Systems]) -> float:
        return sum(
            counts["position", system, str(position)]
            for position, group in enumerate(order)
            for system in group
        )

    return min(_orders(groups, rng), key=uses)


def _orders(groups: Sequence[Systems], rng: Random) -> Iterator[Sequence[Systems]]:
    if math.factorial(len(groups)) <= ORDERS_TRIED:
        return permutations(rng.sample(groups, len(groups)))
    return (rng.sample(groups, len(groups)) for _ in range(ORDERS_TRIED))


def _seat(group: Systems, earlier: list[PlannedTrial], counts: Expected, rng: Random) -> Systems:
    """The order that puts each system where it has stood least; for two, the rarer order."""
    own = Counter((system, slot) for _, systems in earlier for slot, system in enumerate(systems))
    surplus: dict[tuple[str, int], float] = {}
    for system in group:
        stood = [counts["slot", system, str(n)] + own[system, n] for n in range(len(group))]
        surplus |= {(system, n): times - sum(stood) / len(stood) for n, times in enumerate(stood)}

    def uses_of_two(sides: Systems) -> tuple[float, ...]:
        repeats = sum(trial.systems == sides for trial in earlier)
        # The given order stands unless a system has been on that side clearly more often.
        lopsided = max(0.5, surplus[sides[0], 0], surplus[sides[1], 1])
        return repeats, counts["sides", sides[0], sides[1]], lopsided

    if len(group) == 2:
        return min([group, group[::-1]], key=uses_of_two)
    # Cubes, so that filling a gap of 2 goes before filling two gaps of 1. Chance breaks ties.
    costs = {seat: (times + 0.5) ** 3 + 1e-6 * rng.random() for seat, times in surplus.items()}

    @cache
    def cheapest(unseated: Systems) -> tuple[float, Systems]:
        slot, options = len(group) - len(unseated), []
        for index, system in enumerate(unseated):
            cost, rest = cheapest(unseated[:index] + unseated[index + 1 :])
            options.append((costs[system, slot] + cost, (system, *rest)))
        return min(options, default=(0, ()))

    return cheapest(group)[1]


def _with_melody(
    systems: Systems,
    unheard: list[str],
    earlier: list[PlannedTrial],
    design: TrialDesign,
    counts: Expected,
) -> PlannedTrial:
    """A least used melody, from a song that this participant has not heard if there is one."""
    possible = [each for each in unheard if (each, systems[0]) not in design.gaps]
    if not possible:  # this participant has heard all that the system has
        melody = min(unheard, key=lambda each: counts["melody", each, ""])
        having = [each for each in design.systems if (melody, each) not in design.gaps]
        return PlannedTrial(melody, (min(having, key=lambda each: counts["system", each, ""]),))
    heard_songs = Counter(design.songs[trial.melody] for trial in earlier)
    fewest = min(counts["melody", each, ""] for each in possible)
    waiting = Counter(
        design.songs[each] for each in possible if counts["melody", each, ""] == fewest
    )
    # A song gives each participant one melody, so one with many waiting must not be left for last.
    turns_left = waiting.total() // design.trials

    def uses(melody: str) -> tuple[float, ...]:
        song = design.songs[melody]
        with_these_systems = sum(counts["heard", melody, system] for system in systems)
        can_wait = waiting[song] < turns_left
        return heard_songs[song], counts["melody", melody, ""], can_wait, with_these_systems

    return PlannedTrial(min(possible, key=uses), systems)

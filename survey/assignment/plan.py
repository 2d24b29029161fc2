"""Which systems, in which order, on which melodies the next participant gets.

Each choice takes whatever is least used so far. A plan is made under the study's lock, so every
search in it is bounded.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import permutations
from operator import getitem
from random import Random

from survey.assignment.counts import CountTable, PlannedTrial, TrialDesign
from survey.assignment.groups import choose_groups
from survey.assignment.melodies import UnheardMelodies
from survey.assignment.pairs import choose_pairs
from survey.assignment.slots import SlotOrder, Systems

ORDERS_TRIED = 24


def plan_trials(design: TrialDesign, counts: CountTable, rng: Random) -> list[PlannedTrial]:
    """One participant's trials, in order. Add `counts_of` them to `counts` before the next."""
    names = design.systems
    groups: Sequence[Systems]
    if design.versions == 2:
        groups = choose_pairs(names, design.trials, counts, rng)
    else:
        groups = choose_groups(names, design.versions, design.trials, counts, rng)
    slots, melodies = SlotOrder(names, counts, rng), UnheardMelodies(design, counts, rng)
    return [
        melodies.take_for(tuple(names[system] for system in slots.order(group)))
        for group in _best_order(groups, names, counts, rng)
    ]


def _best_order(
    groups: Sequence[Systems], names: Sequence[str], counts: CountTable, rng: Random
) -> Sequence[Systems]:
    of_system = [counts.row("position", name) for name in names]
    # For each group, how often its systems were heard at each position.
    uses = {
        group: list(map(sum, zip(*(of_system[system] for system in group), strict=True)))
        for group in set(groups)
    }
    positions = range(len(groups))
    return min(
        _orders(groups, rng),
        key=lambda order: sum(map(getitem, map(uses.__getitem__, order), positions)),
    )


def _orders(groups: Sequence[Systems], rng: Random) -> Iterator[Sequence[Systems]]:
    if math.factorial(len(groups)) <= ORDERS_TRIED:
        return permutations(rng.sample(groups, len(groups)))
    return (sorted(groups, key=lambda _: rng.random()) for _ in range(ORDERS_TRIED))

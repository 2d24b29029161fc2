"""Which systems, in which order, on which melodies the next participant gets.

A plan chooses systems, then levels, then melodies and samples, each time whatever is least used so
far. It is made under a lock on the study's row and sees all earlier plans, so people who arrive at
once are balanced too, on any number of servers. A crowd therefore waits for the sum of its plans,
and every search in a plan is bounded.
"""

from collections.abc import Collection, Sequence
from random import Random
from typing import NamedTuple

from survey.assignment.counts import CountTable
from survey.assignment.design import PlannedTrial, TrialDesign
from survey.assignment.lineups import choose_systems, line_up
from survey.assignment.melodies import MelodyChoice
from survey.assignment.uncounted import kept_for_practice, practice_trials


class PlannedVisit(NamedTuple):
    practice: list[PlannedTrial]
    required: list[PlannedTrial]
    optional: list[PlannedTrial]


def plan_visit(design: TrialDesign, counts: CountTable, rng: Random) -> PlannedVisit:
    """The required trials choose first, so the others take nothing from their balance."""
    barred = kept_for_practice(design, counts, rng) | design.withdrawn
    required = plan_trials(design, counts, rng, barred=barred)
    optional = (
        plan_trials(design, counts.optional(), rng, required, barred) if design.optional else []
    )
    return PlannedVisit(practice_trials(design, required + optional, rng), required, optional)


def plan_trials(
    design: TrialDesign,
    counts: CountTable,
    rng: Random,
    earlier: Sequence[PlannedTrial] = (),
    barred: Collection[str] = (),
) -> list[PlannedTrial]:
    """One participant's trials, in order. Add `counts_of` them to `counts` before the next.

    With `counts.optional()` they are the optional ones. No trial has a `barred` melody.
    """
    groups = choose_systems(design, counts, rng, earlier)
    melodies = MelodyChoice(design, counts, rng, earlier, barred)
    return melodies.trials_for(line_up(design, groups, counts, rng))

"""The answer of `plan_study`, as data and in words."""

from textwrap import fill
from typing import TypedDict

from analysis.stats.multiplicity import ALPHA
from analysis.stats.planning import MAX_PARTICIPANTS, Intention, power_curve
from harmonizers.errors import InputError

WIDTH = 80


class PowerAt(TypedDict):
    participants: int
    power: float
    power_if_planned: float


class StudyPlan(TypedDict):
    """`participants` is for the report's verdict, and None if no number gives that power."""

    participants: int | None
    participants_if_planned: int
    power: float
    systems: int
    melodies: int
    songs: int
    trials: int
    criteria: int
    preference: float
    spread: float
    power_curve: list[PowerAt]


def plan(intention: Intention, power: float) -> StudyPlan:
    """The participants needed, and the power that fewer or more of them would give."""
    curve, level = power_curve(intention), intention.level_of_a_verdict
    if (if_planned := curve.participants_for(power, ALPHA)) is None:
        option = "--melodies" if intention.songs == intention.melodies else "--songs"
        raise InputError(
            f"With {intention.songs} songs, even {MAX_PARTICIPANTS:,} participants give only "
            f"{curve.power(MAX_PARTICIPANTS, ALPHA):.0%} power, because systems do better on some "
            f"songs than on others. Raise {option}, or look for a larger --preference."
        )
    needed = curve.participants_for(power, level)
    sizes = {max(2, round((needed or if_planned) * factor)) for factor in (0.5, 0.75, 1, 1.5, 2)}
    return {
        "participants": needed,
        "participants_if_planned": if_planned,
        "power": power,
        "systems": intention.systems,
        "melodies": intention.melodies,
        "songs": intention.songs,
        "trials": intention.trials,
        "criteria": intention.criteria,
        "preference": intention.preference,
        "spread": intention.spread,
        "power_curve": [
            {
                "participants": size,
                "power": round(curve.power(size, level), 4),
                "power_if_planned": round(curve.power(size, ALPHA), 4),
            }
            for size in sorted(sizes | {if_planned})
        ],
    }


def describe(planned: StudyPlan) -> str:
    share, needed = 100 * planned["preference"], planned["participants"]
    enough = f"{needed:,} participants give" if needed else "No number of participants gives"
    summary = (
        f"{enough} {100 * planned['power']:g}% power for the report to find a true "
        f"{share:g}:{100 - share:g} preference between two of {planned['systems']} systems, with "
        f"{planned['melodies']} melodies from {planned['songs']} songs and {planned['trials']} "
        f"trials each. If the study file names that pair as its planned_comparison, which is "
        f"judged without a correction for other tests, {planned['participants_if_planned']:,} do."
    )
    criterion = f"the main one of {planned['criteria']} criteria"
    assumptions = (
        "That counts participants who finish and are not too quick, for "
        f"{criterion if planned['criteria'] > 1 else 'one criterion'} (--criteria). It assumes "
        "that a system's strength varies among songs, and among listeners, with an SD of "
        f"{planned['spread']:g} log odds (--spread)."
    )
    rows = [
        f"{row['participants']:>12,}  {row['power']:>5.0%}  {row['power_if_planned']:>10.0%}"
        for row in planned["power_curve"]
    ]
    table = ["Participants  Power  If planned", *rows]
    return "\n".join([fill(summary, WIDTH), "", *table, "", fill(assumptions, WIDTH)])

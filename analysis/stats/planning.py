"""How many participants it takes to show that one system is preferred to another.

The test is the Bradley-Terry contrast of the two, with the other systems halfway between them.
Its variance is worked out on trials that the survey's own code assigns, and has two parts: one
that falls with the number of participants, and one that only more melodies can reduce.
"""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from random import Random
from textwrap import fill

import numpy as np
import pandas as pd
from scipy import stats
from scipy.special import expit, logit

from analysis.stats.uncertainty import Array, Record, critical_value
from harmonizers.errors import InputError
from survey.assignment.counts import Counts, counts_of
from survey.assignment.plan import TrialDesign, plan_trials

MAX_PARTICIPANTS = 1_000_000
SAMPLE_TRIALS = 1500


@dataclass(frozen=True)
class Design:
    """`spread` is the SD, in log odds, of a system's strength among melodies and among tastes."""

    systems: int
    melodies: int
    trials: int
    preference: float
    spread: float

    def __post_init__(self) -> None:
        if self.preference == 0.5:
            raise InputError("A preference of 0.5 is no preference. Try --preference 0.6.")
        if self.melodies < self.trials:
            raise InputError(f"{self.trials} trials need at least as many melodies.")


@dataclass(frozen=True)
class PowerCurve:
    design: Design
    variance_per_participant: float
    variance_from_melodies: float

    def power(self, participants: int) -> float:
        """The chance that the two-sided 5% test finds the preferred system ahead."""
        variance = self.variance_per_participant / participants + self.variance_from_melodies
        df = min(participants, self.design.melodies) - 1
        shift = abs(logit(self.design.preference)) / math.sqrt(variance)
        return float(stats.nct.sf(critical_value(df), df, shift))

    def participants_for(self, power: float) -> int | None:
        """The fewest that give this power, or None if no number does with so few melodies."""
        # With fewer, not every pair would meet.
        fewest = max(2, math.ceil(math.comb(self.design.systems, 2) / self.design.trials))
        candidates = range(fewest, MAX_PARTICIPANTS + 1)
        position = bisect_left(candidates, power, key=self.power)
        return candidates[position] if position < len(candidates) else None


def plan(design: Design, power: float) -> Record:
    """The participants needed, and the power that fewer or more of them would give."""
    curve = power_curve(design)
    if (needed := curve.participants_for(power)) is None:
        raise InputError(
            f"With {design.melodies} melodies, even {MAX_PARTICIPANTS:,} participants give only "
            f"{curve.power(MAX_PARTICIPANTS):.0%} power, because systems do better on some "
            "melodies than on others. Raise --melodies, or look for a larger --preference."
        )
    sizes = sorted({max(2, round(needed * factor)) for factor in (0.5, 0.75, 1, 1.5, 2)})
    powers = [{"participants": size, "power": round(curve.power(size), 4)} for size in sizes]
    return {"participants": needed, "power": power, **asdict(design), "power_curve": powers}


def describe(planned: Record) -> str:
    share = 100 * planned["preference"]
    summary = (
        f"{planned['participants']:,} participants give {100 * planned['power']:g}% power to "
        f"find a true {share:g}:{100 - share:g} preference between two of {planned['systems']} "
        f"systems, with {planned['melodies']} melodies and {planned['trials']} trials each."
    )
    assumptions = (
        "That counts participants who finish and pass the cleaning rules, for one comparison "
        "tested at 5%. It assumes that a system's strength varies among melodies, and among "
        f"listeners, with an SD of {planned['spread']:g} log odds (--spread)."
    )
    rows = [f"{row['participants']:>12,}  {row['power']:>5.0%}" for row in planned["power_curve"]]
    return "\n".join(
        [fill(summary, 80), "", "Participants  Power", *rows, "", fill(assumptions, 80)]
    )


def assigned_trials(
    participants: int, systems: Sequence[str], melodies: Sequence[str], trials: int, seed: int = 0
) -> pd.DataFrame:
    """The trials that the survey gives to participants who all finish."""
    counts: Counts = Counter()
    rng = Random(seed)
    rows = []
    for participant in range(participants):
        planned = plan_trials(TrialDesign(systems, {m: m for m in melodies}, trials), counts, rng)
        counts.update(counts_of(planned))
        rows += [(participant, n, each.melody, *each.systems) for n, each in enumerate(planned, 1)]
    return pd.DataFrame(rows, columns=["participant", "trial", "melody", "system_a", "system_b"])


def power_curve(design: Design) -> PowerCurve:
    participants = math.ceil(max(SAMPLE_TRIALS, math.comb(design.systems, 2)) / design.trials)
    systems, melodies = (list(map(str, range(n))) for n in (design.systems, design.melodies))
    trials = assigned_trials(participants, systems, melodies, design.trials)
    units = np.eye(design.systems)
    meetings = units[trials["system_a"].astype(int)] - units[trials["system_b"].astype(int)]

    contrast = units[0] - units[1]
    chance = expit(meetings @ contrast * logit(design.preference) / 2)
    weight = chance * (1 - chance)
    solved = np.linalg.pinv(meetings.T * weight @ meetings, hermitian=True) @ contrast
    # How far the estimate moves when a system is stronger, by one log odds, in just one trial.
    pull = (weight * (meetings @ solved))[:, None] * meetings

    from_tastes = design.spread**2 * _shared(pull, trials["participant"])
    # In a large study, each melody carries an equal share of every system's trials.
    from_melodies = design.spread**2 * np.square(pull.sum(axis=0)).sum() / design.melodies
    return PowerCurve(design, (contrast @ solved + from_tastes) * participants, from_melodies)


def _shared(pull: Array, groups: pd.Series) -> float:
    """The variance that trials of one group add together, beyond what each has by itself."""
    together = pd.DataFrame(pull).groupby(groups).sum().to_numpy()
    return float(np.square(together).sum() - np.square(pull).sum())

"""How often looking after every participant stops a study in which the systems are equal."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import stats

from analysis.stats.stopping import THRESHOLD, e_value, first_votes
from analysis.stats.uncertainty import ALPHA
from benchmarks.support.measure import report
from benchmarks.support.synthetic import PAPER_LIKE, Listeners

STUDIES = 1000
ASSIGNMENTS = 10  # each serves many studies, with new melodies and listeners every time
A, B = "human", "mtharmonizer"
SIX_SYSTEMS = Listeners(PAPER_LIKE | {B: PAPER_LIKE[A]})
# Every participant hears the pair three times, so each melody gathers many votes.
TWO_SYSTEMS = Listeners({A: 0, B: 0})


def stops(answers: pd.DataFrame) -> tuple[bool, bool]:
    """Whether the e-value ever calls a difference, and whether a repeated binomial test does."""
    a_won, melody = first_votes(answers, A, B)
    votes = np.arange(1, len(a_won) + 1)  # the other participants change nothing
    wins = a_won.cumsum()
    p = 2 * stats.binom.cdf(np.minimum(wins, votes - wins), votes, 0.5)
    return any(e_value(a_won[:n], melody[:n]) >= THRESHOLD for n in votes), bool((p < ALPHA).any())


def stopping_rates(
    listeners: Listeners, participants: int, melodies: int, studies: int
) -> tuple[float, float]:
    assignments = [listeners.assigned(participants, melodies, seed) for seed in range(ASSIGNMENTS)]
    rng = np.random.default_rng(melodies)
    outcomes = [stops(listeners.answer(assignments[n % ASSIGNMENTS], rng)) for n in range(studies)]
    ours, binomial = np.mean(outcomes, axis=0)
    return ours, binomial


def main() -> None:
    for listeners, participants in ((SIX_SYSTEMS, 202), (TWO_SYSTEMS, 100)):
        for melodies in (100, 20):
            ours, binomial = stopping_rates(listeners, participants, melodies, STUDIES)
            report(
                f"False alarms in {STUDIES} studies of {len(listeners.strengths)} systems, "
                f"{melodies} melodies and {participants} participants",
                f"{ours:.1%}; a repeated binomial test {binomial:.1%}",
                "at most 5%",
                ours <= ALPHA,
            )
    # A test that never stops would raise no false alarm either.
    unequal = replace(TWO_SYSTEMS, strengths={A: 0.9, B: 0}, melody_spread=0.3)
    found, _ = stopping_rates(unequal, 100, 100, STUDIES // 5)
    report("Stops within 100 participants for a true preference of about 70:30", f"{found:.1%}")


if __name__ == "__main__":
    main()

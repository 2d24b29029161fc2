"""How often looking after every participant stops a study in which the systems are equal."""

from dataclasses import replace

import numpy as np
from scipy.special import bdtr

from analysis.answers.derived import answers_in
from analysis.stats.multiplicity import ALPHA
from analysis.stats.observations import Votes
from analysis.stats.stopping import THRESHOLD, e_value, first_votes
from benchmarks.support.measure import report
from benchmarks.support.synthetic import (
    PAPER_LIKE,
    Listeners,
    SimulatedStudy,
    pool_of,
    protocol_for,
)

STUDIES = 400
A, B = "human", "mtharmonizer"
SIX_SYSTEMS = Listeners(PAPER_LIKE | {B: PAPER_LIKE[A]})
# Every participant hears the pair, so each song gathers many votes.
TWO_SYSTEMS = Listeners({A: 0, B: 0})


def stops(votes: Votes) -> tuple[bool, bool]:
    """Whether the e-value ever calls a difference, and whether a repeated binomial test does."""
    a_won, song = first_votes(votes, A, B)
    so_far = np.arange(1, len(a_won) + 1)  # the other participants change nothing
    wins = a_won.cumsum()
    p = 2 * bdtr(np.minimum(wins, so_far - wins), so_far, 0.5)
    return any(e_value(a_won[:n], song[:n]) >= THRESHOLD for n in so_far), bool((p < ALPHA).any())


def stopping_rates(
    listeners: Listeners, participants: int, songs: int, studies: int
) -> tuple[float, float]:
    protocol, rng = protocol_for(listeners, criteria=["overall"]), np.random.default_rng(songs)
    study = SimulatedStudy(protocol, pool_of(songs), participants, hasty=0, seed=0)
    tables = (
        study.answer(listeners, study.draw_music(listeners, rng), rng) for _ in range(studies)
    )
    outcomes = [stops(answers_in(table, protocol).votes["overall"]) for table in tables]
    ours, binomial = np.mean(outcomes, axis=0)
    return ours, binomial


def main() -> None:
    for listeners, participants in ((SIX_SYSTEMS, 202), (TWO_SYSTEMS, 100)):
        for songs in (100, 20):
            ours, binomial = stopping_rates(listeners, participants, songs, STUDIES)
            report(
                f"False alarms in {STUDIES} studies of {len(listeners.strengths)} systems, "
                f"{songs} songs and {participants} participants",
                f"{ours:.1%}; a repeated binomial test {binomial:.1%}",
                "at most 5%",
                ours <= ALPHA,
            )
    # A test that never stops would raise no false alarm either.
    unequal = replace(TWO_SYSTEMS, strengths={A: 0.85, B: 0}, song_spread=0.3, excerpt_spread=0)
    found, _ = stopping_rates(unequal, 100, 100, STUDIES // 2)
    report("Stops within 100 participants for a true preference of 70:30", f"{found:.1%}")


if __name__ == "__main__":
    main()

"""An anytime-valid test of one comparison: a researcher may watch it and stop at any moment.

Each song has its own chance that system a wins, drawn from a beta distribution. Under the null
hypothesis that distribution is centred on one half, with any spread. The e-value divides the
votes' probability under a fixed mixture of centres and spreads by their greatest probability
under the null (universal inference: Wasserman, Ramdas and Balakrishnan 2020). It never exceeds
the likelihood ratio against the true null, which is a martingale, so by Ville's inequality it
reaches 1/alpha, at any time, with probability at most alpha.
"""

from collections import Counter
from functools import lru_cache

import numpy as np
from scipy.special import betaln, logsumexp

from analysis.stats.multiplicity import ALPHA
from analysis.stats.observations import NO_INDEX, TIE, Votes
from analysis.stats.records import StoppingTest
from analysis.stats.uncertainty import Array

THRESHOLD = 1 / ALPHA
CENTRES = np.linspace(0.02, 0.98, 49)
# Beta(4, 4): preferences from 30:70 to 70:30 get most of the weight, as in listening tests.
CENTRE_WEIGHTS = (CENTRES * (1 - CENTRES)) ** 3 / ((CENTRES * (1 - CENTRES)) ** 3).sum()
# Of the beta distribution: from songs that each have a sure winner to songs that are all alike.
CONCENTRATIONS = np.geomspace(0.01, 100_000, 57)
LARGEST_LOG = 700  # beyond it, exp overflows


def stopping_test(votes: Votes | None, criterion: str, a: str, b: str) -> StoppingTest:
    """Test a against b on the votes of one criterion, if there are any yet."""
    a_won, song = first_votes(votes, a, b) if votes else (np.zeros(0, bool), np.zeros(0, int))
    evidence = e_value(a_won, song)
    return {
        "criterion": criterion,
        "a": a,
        "b": b,
        "n": len(a_won),
        "wins": int(a_won.sum()),
        "e_value": evidence,
        "threshold": THRESHOLD,
        "may_stop": evidence >= THRESHOLD,
    }


def first_votes(votes: Votes, a: str, b: str) -> tuple[Array, Array]:
    """Whether a won, and on which song. One vote per participant, so that a taste counts once.

    Ties favour neither system, and are passed over.
    """
    pair = [votes.systems.index(name) if name in votes.systems else NO_INDEX for name in (a, b)]
    met = votes.where(np.isin(votes.a, pair) & np.isin(votes.b, pair) & (votes.a_won != TIE))
    first = met.where(np.unique(met.clusters.participant, return_index=True)[1])
    return (first.a_won == 1) == (first.a == pair[0]), first.clusters.song


def e_value(a_won: Array, song: Array) -> float:
    """The evidence that either system is preferred. The order of the votes does not matter."""
    if len(a_won) == 0:
        return 1.0
    wins, losses = (np.bincount(song, side).tolist() for side in (a_won, ~a_won))
    tallies = Counter(zip(wins, losses, strict=True))
    likelihood = np.sum([n * _log_probability(*tally) for tally, n in sorted(tallies.items())], 0)
    mixture = logsumexp(likelihood, b=CENTRE_WEIGHTS[:, None] / len(CONCENTRATIONS))
    null = likelihood[np.isclose(CENTRES, 0.5)].max()
    return float(np.exp(min(mixture - null, LARGEST_LOG)))


@lru_cache(maxsize=1024)
def _log_probability(wins: float, losses: float) -> Array:
    """Of one song's votes, for each centre and concentration."""
    alpha, beta = np.outer(CENTRES, CONCENTRATIONS), np.outer(1 - CENTRES, CONCENTRATIONS)
    return betaln(alpha + wins, beta + losses) - betaln(alpha, beta)

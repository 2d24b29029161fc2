"""An anytime-valid test of one comparison: a researcher may watch it and stop at any moment.

Each melody has its own chance that system a wins, drawn from a beta distribution. Under the null
hypothesis that distribution is centred on one half, with any spread. The e-value divides the
votes' probability under a fixed mixture of centres and spreads by their greatest probability
under the null (universal inference: Wasserman, Ramdas and Balakrishnan 2020). It never exceeds
the likelihood ratio against the true null, which is a martingale, so by Ville's inequality it
reaches 1/alpha, at any time, with probability at most alpha.
"""

from collections import Counter
from functools import lru_cache

import numpy as np
import pandas as pd
from scipy import stats
from scipy.special import betaln, logsumexp

from analysis.stats.uncertainty import ALPHA, Array, Clusters, Record

THRESHOLD = 1 / ALPHA
CENTRES = np.linspace(0.02, 0.98, 49)
# Preferences between 30:70 and 70:30 get most of the weight, as they do in listening tests.
CENTRE_WEIGHTS = stats.beta.pdf(CENTRES, 4, 4) / stats.beta.pdf(CENTRES, 4, 4).sum()
# From melodies that each have a sure winner to melodies that are all alike.
CONCENTRATIONS = np.geomspace(0.01, 100_000, 57)
LARGEST_LOG = 700  # beyond it, exp overflows


def stopping_test(votes: pd.DataFrame, a: str, b: str) -> Record:
    """Test a against b on the votes of one criterion, given in each participant's own order."""
    a_won, melody = first_votes(votes, a, b)
    evidence = e_value(a_won, melody)
    return {
        "a": a,
        "b": b,
        "n": len(a_won),
        "wins": int(a_won.sum()),
        "e_value": evidence,
        "threshold": THRESHOLD,
        "may_stop": evidence >= THRESHOLD,
    }


def first_votes(votes: pd.DataFrame, a: str, b: str) -> tuple[Array, Array]:
    """Whether a won, and on which melody. One vote per participant, so a taste counts once."""
    meetings = votes[votes["system_a"].isin([a, b]) & votes["system_b"].isin([a, b])]
    meetings = meetings.drop_duplicates("participant")
    a_won = (meetings["winner"] == "a") == (meetings["system_a"] == a)
    return a_won.to_numpy(), Clusters.of(meetings).melody


def e_value(a_won: Array, melody: Array) -> float:
    """The evidence that either system is preferred. The order of the votes does not matter."""
    if len(a_won) == 0:
        return 1.0
    wins, losses = (np.bincount(melody, side).tolist() for side in (a_won, ~a_won))
    tallies = Counter(zip(wins, losses, strict=True))
    likelihood = np.sum([n * _log_probability(*tally) for tally, n in sorted(tallies.items())], 0)
    mixture = logsumexp(likelihood, b=CENTRE_WEIGHTS[:, None] / len(CONCENTRATIONS))
    null = likelihood[np.isclose(CENTRES, 0.5)].max()
    return float(np.exp(min(mixture - null, LARGEST_LOG)))


@lru_cache(maxsize=1024)
def _log_probability(wins: float, losses: float) -> Array:
    """Of one melody's votes, for each centre and concentration."""
    alpha, beta = np.outer(CENTRES, CONCENTRATIONS), np.outer(1 - CENTRES, CONCENTRATIONS)
    return betaln(alpha + wins, beta + losses) - betaln(alpha, beta)

"""Win probabilities, mean ranks and graded preferences, without a model. A tie is half a win."""

from itertools import combinations

import numpy as np

from analysis.stats.means import Scores, combined_means, shares, within
from analysis.stats.observations import TIE, Ranks, Votes
from analysis.stats.records import Estimate, GradedPreference, Number, Outcomes, Share

PAIRS_AT_ONCE = 20  # each batch has a column for each pair, and a row for each of their votes
GRADES = (2, 1, 0, -1, -2)


def win_probabilities(votes: Votes) -> tuple[dict[str, dict[str, Share]], list[Outcomes]]:
    """`table[x][y]` is how often x beat y; and the wins, ties and losses of each pair that met."""
    names = votes.systems
    pair, earlier_won = votes.by_pair()
    met = np.unique(pair)
    found: dict[int, Share] = {}
    for batch in np.array_split(met, len(met) // PAIRS_AT_ONCE + 1):
        own = np.isin(pair, batch)
        won = np.where(pair[own, None] == batch, earlier_won[own, None], np.nan)
        found |= zip(batch.tolist(), shares(won, votes.clusters.where(own)), strict=True)
    tied = np.bincount(pair[earlier_won == TIE], minlength=len(names) ** 2).tolist()

    table: dict[str, dict[str, Share]] = {names[system]: {} for system in votes.heard}
    outcomes = []
    for x, y in combinations(votes.heard.tolist(), 2):
        a, b, at = names[x], names[y], x * len(names) + y
        share = found.get(at) or Share(estimate=None, wins=0, n=0, low=None, high=None)
        losses = share["n"] - share["wins"] - tied[at]
        table[a][b], table[b][a] = share, _from_the_other_side(share, losses)
        if share["n"]:
            outcomes.append(Outcomes(a=a, b=b, wins=share["wins"], ties=tied[at], losses=losses))
    return table, outcomes


def _from_the_other_side(share: Share, losses: int) -> Share:
    def rest(part: Number) -> Number:
        return None if part is None else 1 - part

    return {
        "estimate": rest(share["estimate"]),
        "wins": losses,
        "n": share["n"],
        "low": rest(share["high"]),
        "high": rest(share["low"]),
    }


def side_bias(votes: Votes) -> Share:
    """How often the clip shown as A won."""
    return shares(votes.a_won[:, None], votes.clusters)[0]


def mean_ranks(ranks: Ranks) -> dict[str, Estimate]:
    """Each system's mean place. Its p tests against the middle place, which chance would give."""
    middle, heard = (ranks.versions + 1) / 2, ranks.heard
    scores = Scores(ranks.value - middle, ranks.system, ranks.clusters)
    found = combined_means(scores, np.eye(len(ranks.systems))[heard])
    worst = float(ranks.versions.max())
    return {
        ranks.systems[system]: within(each, 1.0, worst, middle[ranks.system == system].mean())
        for system, each in zip(heard, found, strict=True)
    }


def graded_preferences(votes: Votes) -> list[GradedPreference]:
    """For each pair that met, the mean from 2 for clearly `a` to -2 for clearly `b`."""
    votes, names = votes.where(~np.isnan(votes.lean)), votes.systems
    lean = np.where(votes.a < votes.b, votes.lean, -votes.lean)
    sides = np.column_stack([np.minimum(votes.a, votes.b), np.maximum(votes.a, votes.b)])
    pairs, pair = np.unique(sides, axis=0, return_inverse=True)
    found = combined_means(Scores(lean, pair, votes.clusters), np.eye(len(pairs)))
    return [
        {
            "a": names[a],
            "b": names[b],
            "n": int((pair == at).sum()),
            "counts": [int((lean[pair == at] == grade).sum()) for grade in GRADES],
            **within(found[at], GRADES[-1], GRADES[0]),
        }
        for at, (a, b) in enumerate(pairs)
    ]

"""What the votes show without a model. A tie counts as half a win."""

from itertools import combinations

import numpy as np

from analysis.stats.observations import TIE, Votes
from analysis.stats.records import Number, Outcomes, Share
from analysis.stats.shares import shares
from analysis.stats.uncertainty import batches


def win_probabilities(votes: Votes) -> tuple[dict[str, dict[str, Share]], list[Outcomes]]:
    """`table[x][y]` is how often x beat y; and the wins, ties and losses of each pair that met."""
    names = votes.systems
    earlier, later = np.minimum(votes.a, votes.b)[:, None], np.maximum(votes.a, votes.b)[:, None]
    earlier_won = np.where(votes.a < votes.b, votes.a_won, 1 - votes.a_won)[:, None]

    table: dict[str, dict[str, Share]] = {names[system]: {} for system in votes.heard}
    outcomes = []
    for pairs in batches(list(combinations(votes.heard, 2)), len(votes)):
        first, second = np.transpose(pairs)
        won = np.where((earlier == first) & (later == second), earlier_won, np.nan)
        tied = (won == TIE).sum(axis=0).tolist()
        for (x, y), share, ties in zip(pairs, shares(won, votes.clusters), tied, strict=True):
            a, b, losses = names[x], names[y], share["n"] - share["wins"] - ties
            table[a][b], table[b][a] = share, _from_the_other_side(share, losses)
            if share["n"]:
                outcomes.append(Outcomes(a=a, b=b, wins=share["wins"], ties=ties, losses=losses))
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

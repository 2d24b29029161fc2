"""Mean ranks, and the mean strength of graded preferences."""

import numpy as np

from analysis.stats.cell_means import Scores, combined_means, within
from analysis.stats.observations import Ranks, Votes
from analysis.stats.records import Estimate, GradedPreference

GRADES = (2, 1, 0, -1, -2)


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

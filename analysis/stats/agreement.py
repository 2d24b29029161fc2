"""How well each objective metric predicts which of two clips a listener chose."""

import numpy as np
import pandas as pd

from analysis.objective.metric_names import ACCURACIES, METRICS
from analysis.stats.uncertainty import Array, Clusters, Record, proportion
from harmonizers.systems import HUMAN


def metric_agreement(votes: pd.DataFrame, scores: pd.DataFrame) -> dict[str, Record]:
    """For each metric, how often the clip with the higher value won, and the one nearer human.

    `scores` has a column per metric and a row per (melody, system). Ties are left out. So are
    trials with the human clip wherever that clip is the yardstick, and would always be best.
    """
    a, b, human = (
        scores.reindex(pd.MultiIndex.from_arrays([votes["melody"], systems]))
        for systems in (votes["system_a"], votes["system_b"], [HUMAN] * len(votes))
    )
    a_won = (votes["winner"] == "a").to_numpy()
    between_models = ((votes["system_a"] != HUMAN) & (votes["system_b"] != HUMAN)).to_numpy()
    clusters = Clusters.of(votes)

    def success(lead_of_a: Array, models_only: bool) -> Record:
        decided = (np.abs(lead_of_a) > 1e-9) & (between_models | (not models_only))
        return proportion(((lead_of_a > 0) == a_won)[decided], clusters.where(decided))

    table = {}
    for metric in METRICS:
        of_a, of_b, of_human = (clips[metric].to_numpy() for clips in (a, b, human))
        table[metric] = {"higher": success(of_a - of_b, models_only=metric in ACCURACIES)}
        if metric not in ACCURACIES:  # for these, nearer is higher
            nearness = np.abs(of_b - of_human) - np.abs(of_a - of_human)
            table[metric]["nearer_human"] = success(nearness, models_only=True)
    return table

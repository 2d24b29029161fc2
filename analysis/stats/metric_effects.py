"""How well each objective metric predicts which of two clips a listener chose.

`scores` maps a metric to its values in the shape (melodies, systems), with NaN where undefined.
"""

from collections.abc import Collection, Mapping

import numpy as np

from analysis.stats.bradley_terry import terms_of
from analysis.stats.logistic import fit_votes
from analysis.stats.means import shares
from analysis.stats.multiplicity import UNCORRECTED
from analysis.stats.observations import Votes
from analysis.stats.records import Effect, Share
from analysis.stats.uncertainty import ROUNDING, Array


def metric_effects(votes: Votes, scores: Mapping[str, Array]) -> dict[str, Effect]:
    """Each metric's own coefficient when it joins the Bradley-Terry model, beside the systems.

    The unit is log odds per standard deviation of the difference between two clips. A metric
    that says nothing beyond which systems met is left out.
    """
    terms = terms_of(votes)
    systems, each_vote = terms.design[terms.kind], np.arange(len(votes))
    effects: dict[str, Effect] = {}
    for metric, values in scores.items():
        lead = np.nan_to_num(values[votes.melody, votes.a] - values[votes.melody, votes.b])
        own = lead - systems @ np.linalg.solve(systems.T @ systems, systems.T @ lead)
        if min(own.std(), lead.std()) > ROUNDING:
            design = np.column_stack([systems, own / lead.std()])
            (estimate,), _ = fit_votes(votes, design, each_vote, np.eye(design.shape[1])[-1:])
            effects[metric] = {**estimate, **UNCORRECTED}
    return effects


def metric_agreement(
    votes: Votes, scores: Mapping[str, Array], human: int | None, against_human: Collection[str]
) -> dict[str, dict[str, Share]]:
    """For each metric, how often the clip with the higher value won, and the one nearer `human`.

    Equal values are left out. So are trials with the human clip wherever that clip is the
    reference, and would always be best. Metrics `against_human` have only the first rule.
    """
    between_models = np.where((votes.a == human) | (votes.b == human), np.nan, 1)
    leads = {}
    for metric, values in scores.items():
        of_a, of_b = values[votes.melody, votes.a], values[votes.melody, votes.b]
        if metric in against_human:
            leads[metric, "higher"] = (of_a - of_b) * between_models
            continue
        of_human = np.nan if human is None else values[votes.melody, human]
        leads[metric, "higher"] = of_a - of_b
        nearness = np.abs(of_b - of_human) - np.abs(of_a - of_human)
        leads[metric, "nearer_human"] = nearness * between_models

    lead, a_won = np.column_stack(list(leads.values())), votes.a_won[:, None]
    outcomes = np.select([lead > ROUNDING, lead < -ROUNDING], [a_won, 1 - a_won], np.nan)
    table: dict[str, dict[str, Share]] = {metric: {} for metric in scores}
    for (metric, rule), share in zip(leads, shares(outcomes, votes.clusters), strict=True):
        table[metric][rule] = share
    return table

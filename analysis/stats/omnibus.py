"""Whether the systems differ at all, by the tests that papers usually report.

Both take each participant's mean for each system, and so ignore that songs recur. Where everyone
judged every system they are the usual repeated-measures ANOVA and Friedman's (1937) test.
Otherwise each participant is a block of the systems that they judged.

statsmodels' AnovaRM refuses incomplete blocks, and has no correction for sphericity.
"""

import numpy as np
import pandas as pd
from scipy import special

from analysis.stats.observations import ClipJudgements
from analysis.stats.records import Anova, Friedman, Omnibus
from analysis.stats.uncertainty import ROUNDING, Array


def omnibus(answers: ClipJudgements) -> Omnibus | None:
    """None unless two participants each judged two systems."""
    means = answers.means_by_participant()
    means = means[(~np.isnan(means)).sum(axis=1) > 1]
    if len(means) < 2:
        return None
    means = means[:, ~np.isnan(means).all(axis=0)]
    return {
        "n": len(means),
        "complete": not np.isnan(means).any(),
        "anova": _anova(means),
        "friedman": _friedman(means),
    }


def _anova(means: Array) -> Anova:
    judged, centred = ~np.isnan(means), _centred(means)
    between, df1 = _explained(centred, judged, np.ones(len(means)))
    error, df2 = np.square(centred).sum() - between, int(judged.sum()) - len(means) - df1
    anova = Anova(f=None, df1=df1, df2=df2, p=None, epsilon=None, p_corrected=None)
    if df2 and error > ROUNDING:
        anova["f"] = f = float(between / df1 / (error / df2))
        anova["p"] = float(special.fdtrc(df1, df2, f))
        if judged.all():  # Greenhouse and Geisser (1959)
            spread = np.cov(centred.T)
            anova["epsilon"] = epsilon = float(spread.trace() ** 2 / df1 / np.square(spread).sum())
            anova["p_corrected"] = float(special.fdtrc(epsilon * df1, epsilon * df2, f))
    return anova


def _friedman(means: Array) -> Friedman:
    # Rounded, so that equal means tie however they were summed.
    ranks = pd.DataFrame(means.round(9)).rank(axis=1).to_numpy()
    judged, centred = ~np.isnan(ranks), _centred(ranks)
    variance = np.square(centred).sum(axis=1) / (judged.sum(axis=1) - 1)
    statistic, df = _explained(centred, judged, variance)
    if not df:
        return {"statistic": None, "df": 0, "p": None}
    return {"statistic": statistic, "df": df, "p": float(special.chdtrc(df, statistic))}


def _centred(values: Array) -> Array:
    return np.nan_to_num(values - np.nanmean(values, axis=1, keepdims=True))


def _explained(centred: Array, judged: Array, variance: Array) -> tuple[float, int]:
    """The sum of squares between systems, in units of each block's variance, and its df."""
    shared = judged.T * (variance / judged.sum(axis=1)) @ judged
    sizes, directions = np.linalg.eigh(np.diag(variance @ judged) - shared)
    kept = sizes > ROUNDING * max(sizes.max(), 1)
    along = centred.sum(axis=0) @ directions[:, kept]
    return float((np.square(along) / sizes[kept]).sum()), int(kept.sum())

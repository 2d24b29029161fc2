"""Whether a logistic model's maximum likelihood estimate exists (Albert and Anderson 1984)."""

import numpy as np
from scipy.optimize import linprog

from analysis.stats.uncertainty import Array


def is_separated(gradients: Array) -> bool:
    """Whether some change of the coefficients suits an answer better and none worse, without end.

    Each row holds a direction in which the coefficients make one observed answer more likely.
    """
    best = linprog(
        -gradients.sum(axis=0), A_ub=-gradients, b_ub=np.zeros(len(gradients)), bounds=(-1, 1)
    )
    return bool(-best.fun > 1e-6)

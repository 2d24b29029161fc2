"""A known answer from R's ordinal package, on two factors, which the command does not fit."""

import numpy as np
import pandas as pd
import pytest

from analysis.stats.ordinal import cumulative_logit


def to_3_decimals(expected):
    return pytest.approx(expected, abs=5e-4)


def test_wine_ratings_give_the_published_cumulative_logit(reference_data):
    wine = pd.read_csv(reference_data / "statistics/ordinal/wine.csv")
    design = np.column_stack([wine["temp"] == "warm", wine["contact"] == "yes"]).astype(float)
    fit = cumulative_logit(wine["rating"].to_numpy(), design, np.ones(len(wine)))
    assert fit.coefficients == to_3_decimals([2.5031, 1.5278, -1.3444, 1.2508, 3.4669, 5.0064])

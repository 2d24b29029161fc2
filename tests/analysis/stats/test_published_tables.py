"""Known answers from R's BradleyTerry2 and ordinal packages, and from an independent fit."""

import numpy as np
import pandas as pd
import pytest

from analysis.answers.reading import read_judgements
from analysis.results import analyse
from analysis.stats.ordinal import cumulative_logit
from tests.analysis.small_tables import votes


def to_3_decimals(expected):
    return pytest.approx(expected, abs=5e-4)


def model_of_counts(path):
    return analyse(votes(*pd.read_csv(path).itertuples(index=False)))["bradley_terry"]["overall"]


def relative_to(model, reference):
    strength = model["strength"]
    return {name: value - strength[reference] for name, value in strength.items()}


def contrast(model, *pair):
    return next(each for each in model["contrasts"] if {each["a"], each["b"]} == set(pair))


def test_baseball_gives_the_published_strengths_and_home_advantage(reference_data):
    model = model_of_counts(reference_data / "statistics/bradleyterry2/baseball.csv")
    assert relative_to(model, "Baltimore") == to_3_decimals(
        {
            "Baltimore": 0,
            "Boston": 1.1438,
            "Cleveland": 0.7047,
            "Detroit": 1.4754,
            "Milwaukee": 1.6196,
            "New York": 1.2813,
            "Toronto": 1.3271,
        }
    )
    assert contrast(model, "Boston", "Baltimore")["se"] == to_3_decimals(0.3378)
    assert model["order_effect"]["estimate"] == to_3_decimals(0.3023)
    assert model["order_effect"]["se"] == to_3_decimals(0.1309)


def test_citations_give_the_published_strengths(reference_data):
    model = model_of_counts(reference_data / "statistics/bradleyterry2/citations.csv")
    assert relative_to(model, "Biometrika") == to_3_decimals(
        {"Biometrika": 0, "Comm Statist": -2.9491, "JASA": -0.4796, "JRSS-B": 0.2690}
    )


def test_sound_quality_votes_give_the_known_clustered_errors(reference_data, tmp_path):
    table = pd.read_csv(reference_data / "statistics/soundquality/soundquality.csv")
    table["winner"] = np.where(table["a_preferred"], "a", "b")
    names = {"listener": "participant", "a": "system_a", "b": "system_b"}
    table.rename(columns=names).to_csv(file := tmp_path / "votes.csv", index=False)

    model = analyse(read_judgements(file))["bradley_terry"]["overall"]

    assert model["order_effect"]["estimate"] is None
    for system, known in {
        "Mono": [-2.6114, 0.0519, 0.2103],
        "Original": [-0.1357, 0.0393, 0.0705],
    }.items():
        found = contrast(model, system, "Stereo")
        assert [found["estimate"], found["se_independent"], found["se"]] == to_3_decimals(known)


def test_wine_ratings_give_the_published_cumulative_logit(reference_data):
    wine = pd.read_csv(reference_data / "statistics/ordinal/wine.csv")
    design = np.column_stack([wine["temp"] == "warm", wine["contact"] == "yes"]).astype(float)
    fit = cumulative_logit(wine["rating"].to_numpy(), design, np.ones(len(wine)))
    assert fit.coefficients == to_3_decimals([2.5031, 1.5278, -1.3444, 1.2508, 3.4669, 5.0064])

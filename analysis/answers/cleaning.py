"""The paper's two cleaning rules. They return new frames: no stored answer is ever changed."""

from collections.abc import Mapping

import pandas as pd

from analysis.answers.reading import trial_key
from analysis.stats.uncertainty import Array


def completed(responses: pd.DataFrame) -> pd.DataFrame:
    return responses[responses["status"] == "completed"]


def without_hasty(responses: pd.DataFrame, min_seconds: float) -> pd.DataFrame:
    """Rule 1: drop everything from participants who took less than `min_seconds`."""
    if "duration_seconds" not in responses:
        return responses
    return responses[~(responses["duration_seconds"] < min_seconds)]


def without_contradictions(
    responses: pd.DataFrame, held_against: Mapping[str, str | None]
) -> pd.DataFrame:
    """Rule 2: blank both ratings where the clip that lost the ranking was rated higher.

    `held_against` names the criterion whose ranking counts. If the table has no such
    criterion, the rated one's own ranking counts.
    """
    ranking = _ranking_for_each_row(responses, held_against)
    lead_of_a = responses["rating_a"] - responses["rating_b"]
    contradicts = ((ranking == "a") & (lead_of_a < 0)) | ((ranking == "b") & (lead_of_a > 0))
    return responses.assign(
        rating_a=responses["rating_a"].mask(contradicts),
        rating_b=responses["rating_b"].mask(contradicts),
    )


def _ranking_for_each_row(responses: pd.DataFrame, held_against: Mapping[str, str | None]) -> Array:
    key = trial_key(responses)
    # Without trial numbers, a participant's second meeting of a pair is a trial of its own.
    repeat = responses.groupby([*key, "criterion"], observed=True).cumcount()
    rows = responses[key].assign(repeat=repeat, criterion=responses["criterion"].astype(str))
    rankings = rows.assign(winner=responses["winner"])
    asked = set(rows["criterion"].unique())
    deciding = {
        name: held_against[name] if held_against.get(name) in asked else name for name in asked
    }
    wanted = rows.assign(criterion=rows["criterion"].map(deciding).astype(str))
    return wanted.merge(rankings, how="left", on=list(wanted))["winner"].to_numpy()


def count_ratings(responses: pd.DataFrame) -> int:
    return int(responses[["rating_a", "rating_b"]].count().sum())

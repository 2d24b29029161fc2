"""Who took part, and how many were lost on the way to the analysis."""

import pandas as pd

from analysis.answers.reading import trial_key
from analysis.stats.rankings import votes_in
from analysis.stats.uncertainty import Record

CATEGORIES = ("country", "gender", "musical_background", "harmony_knowledge")
CHECKS = ("attention_passed", "headphones_passed")
# With fewer choices than this, a careful listener often keeps to one side by chance.
CHOICES_TO_SHOW_A_HABIT = 6


def count(responses: pd.DataFrame) -> int:
    return responses["participant"].nunique()


def flow(responses: pd.DataFrame, analysed: pd.DataFrame) -> Record:
    """The numbers of participants, from those with any answer to those who are analysed."""
    status = responses.drop_duplicates("participant")["status"].tolist()
    return {
        "answered": len(status),
        "incomplete": status.count("incomplete"),
        "excluded": status.count("excluded"),
        "completed": status.count("completed"),
        "too_quick": status.count("completed") - count(analysed),
        "analysed": count(analysed),
    }


def summary(responses: pd.DataFrame) -> Record:
    """Counts and means for as many of the participants' details as the table has."""
    people = responses.drop_duplicates("participant")
    details: Record = {name: _tally(people[name]) for name in CATEGORIES + CHECKS if name in people}
    if "age" in people:
        details["age"] = _described(people["age"])
    if "duration_seconds" in people:
        details["minutes"] = _described(people["duration_seconds"] / 60)
    return details | {
        "trials": _count_trials(responses),
        "always_one_side": _count_one_sided(votes_in(responses)),
    }


def passed_every_check(responses: pd.DataFrame) -> pd.DataFrame:
    return responses[~(responses.filter(CHECKS) == "no").any(axis=1)]


def _tally(answers: pd.Series) -> dict[str, int]:
    return {answer or "not_given": int(n) for answer, n in answers.value_counts().items() if n}


def _described(values: pd.Series) -> Record:
    values = values.dropna()
    return {"mean": values.mean(), "sd": values.std(), "median": values.median(), "n": len(values)}


def _count_trials(responses: pd.DataFrame) -> int:
    rows = responses.groupby([*trial_key(responses), "criterion"], observed=True).size()
    return int(rows.groupby(trial_key(responses), observed=True).max().sum())


def _count_one_sided(votes: pd.DataFrame) -> int:
    sides = votes.groupby("participant", observed=True)["winner"].agg(["nunique", "size"])
    return int(((sides["nunique"] == 1) & (sides["size"] >= CHOICES_TO_SHOW_A_HABIT)).sum())

"""Whether those who went on to the optional trials differ from those who stopped."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from analysis.answers.derived import Answers
from analysis.answers.groups import Grouping
from analysis.answers.participant_columns import is_a_trait
from analysis.comparisons import splits
from analysis.result_types import OptionalTrials, TraitTest
from analysis.stats.multiplicity import SMALLEST_GROUP_TESTED, holm
from analysis.stats.observations import NO_INDEX
from analysis.stats.records import Number
from analysis.stats.uncertainty import NEGLIGIBLE, Array

WENT_ON, STOPPED = "went on", "stopped"
# A rarer answer is not tested, since it could show nothing and would weaken the other tests.
LEAST_GIVEN = 5


def optional_trials(answers: Answers, kept: Array, main: str) -> OptionalTrials:
    """Their answers are compared on the required trials, which both groups had."""
    optional = answers.of_trials(answers.is_optional).clips
    went_on = np.isin(np.arange(len(kept)), optional.participant)
    grouping = Grouping([WENT_ON, STOPPED], np.where(kept, ~went_on, NO_INDEX))
    (split,) = splits(answers.required(), {"": grouping}, main).values()
    traits = list(_traits(answers.people[kept], went_on[kept]))
    for trait, p in zip(traits, holm([each["p"] for each in traits]), strict=True):
        trait["p_holm"] = trait["p_verdict"] = p
    return {**split, "trials": len(np.unique(optional.trial)), "traits": traits}


def _traits(people: pd.DataFrame, went_on: Array) -> Iterator[TraitTest]:
    for column in filter(is_a_trait, people):
        is_number = people[column].dtype == float
        given = (people[column].notna() & (people[column] != "")).to_numpy()
        values, theirs = people[column][given], went_on[given]
        if min(theirs.sum(), (~theirs).sum()) < SMALLEST_GROUP_TESTED:
            continue
        for answer in [None] if is_number else _common_answers(values):
            numbers = (values if is_number else values == answer).to_numpy(float)
            one, other = numbers[theirs], numbers[~theirs]
            yield {
                "column": column,
                "answer": answer,
                "went_on": float(one.mean()),
                "stopped": float(other.mean()),
                "p": _welch(one, other) if is_number else _fisher(one, other),
                "p_holm": None,
                "p_verdict": None,
            }


def _common_answers(values: pd.Series) -> list[str | None]:
    """Of two answers only one, since their shares sum to 1."""
    counts = values.astype(object).value_counts().sort_index(ascending=False)
    common = counts.index[(counts >= LEAST_GIVEN) & (counts <= len(values) - LEAST_GIVEN)]
    return list(common[:1] if len(counts) == 2 else common)


def _welch(one: Array, other: Array) -> Number:
    from scipy.stats import ttest_ind  # slow to import, and few studies need it

    if one.var() < NEGLIGIBLE or other.var() < NEGLIGIBLE:
        return None
    return float(ttest_ind(one, other, equal_var=False).pvalue)


def _fisher(one: Array, other: Array) -> Number:
    from scipy.stats import fisher_exact

    counts = [[int(each.sum()), int((1 - each).sum())] for each in (one, other)]
    return float(fisher_exact(counts).pvalue)

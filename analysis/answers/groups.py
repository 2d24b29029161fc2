"""Groups of participants, by what they said about themselves."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from analysis.answers.participant_columns import BACKGROUND, QUESTION, SCALE, is_a_trait
from analysis.stats.observations import NO_INDEX
from analysis.stats.uncertainty import Array
from harmonizers.errors import InputError
from harmonizers.io.spreadsheets import plain_name
from survey.studyfile.schema import Protocol

MOST_GROUPS = 12
# With more questions, none is split by default: they are probably the items of a scale.
MOST_DEFAULT_SPLITS = 5


class Grouping(NamedTuple):
    groups: list[str]
    group_of: Array  # for each participant, an index of `groups`, or NO_INDEX
    median: float | None = None


def groupings(
    people: pd.DataFrame, analysed: Array, protocol: Protocol, asked: Sequence[str] = ()
) -> dict[str, Grouping]:
    """By column: those that are `asked` for, or the usual ones that divide the participants."""
    if not analysed.any():
        return {}
    found, named = {}, [trait_column("--split", name, people) for name in asked]
    for column in named or usual_splits(_traits(people)):
        grouping = _grouping(people[column].where(analysed), _options(column, protocol))
        if 1 < len(grouping.groups) <= MOST_GROUPS:
            found[column] = grouping
        elif asked:
            raise InputError(
                f"--split: the number of different answers under {column} is "
                f"{len(grouping.groups)}. It takes 2 to {MOST_GROUPS} to make groups."
            )
    return found


def usual_splits(columns: Sequence[str]) -> list[str]:
    questions = [name for name in columns if name.startswith(QUESTION)]
    usual = [name for name in columns if name == BACKGROUND or name.startswith(SCALE)]
    return usual + (questions if len(questions) <= MOST_DEFAULT_SPLITS else [])


def _traits(people: pd.DataFrame) -> list[str]:
    return sorted(filter(is_a_trait, people))


def trait_column(option: str, name: str, people: pd.DataFrame) -> str:
    possible = _traits(people)
    for prefix in ("", SCALE, QUESTION):
        if prefix + plain_name(name) in possible:
            return prefix + plain_name(name)
    raise InputError(
        f"{option}: no column '{name}' has one answer for each participant. "
        + (f"These do: {', '.join(possible)}." if possible else "Nor has any other.")
    )


def _options(column: str, protocol: Protocol) -> Sequence[str]:
    questions = {QUESTION + question.name: question.options for question in protocol.questions}
    return questions.get(column, ("yes", "no"))


def _grouping(answers: pd.Series, options: Sequence[str]) -> Grouping:
    if answers.dtype == float:
        return _at_the_median(answers.to_numpy())
    given = set(answers.dropna().unique()) - {""}
    groups = [name for name in options if name in given] + sorted(given - set(options))
    if len(groups) > MOST_GROUPS:
        numbers = pd.to_numeric(answers.astype(object), errors="coerce")
        if numbers.nunique() == len(groups):
            return _at_the_median(numbers.to_numpy(float))
    return Grouping(groups, pd.Index(groups).get_indexer(answers.astype(object)))


def _at_the_median(values: Array) -> Grouping:
    """Those at the median join the lower half, unless that leaves nobody above."""
    known = values[~np.isnan(values)]
    if len(np.unique(known)) < 2:
        return Grouping(list(map(str, known[:1])), np.full(len(values), NO_INDEX))
    median = float(np.median(known))
    if known.max() > median:
        groups, is_high = [f"up to {median:g}", f"above {median:g}"], values > median
    else:
        groups, is_high = [f"below {median:g}", f"from {median:g}"], values >= median
    return Grouping(groups, np.where(np.isnan(values), NO_INDEX, is_high), median)

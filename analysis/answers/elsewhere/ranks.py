"""Ranks among the columns that were taken for ratings, which would turn every finding round."""

import re

import pandas as pd

from analysis.answers import cells
from analysis.answers.elsewhere.table import Table
from analysis.answers.layouts import OF_THE_TRIAL
from harmonizers.errors import InputError

ASKS_FOR_RANKS = re.compile(r"(?<![a-z])rank(s|ed|ing)?(?![a-z])", re.IGNORECASE)
PLACE_IN_WORDS = re.compile(r"(\d{1,2})(st|nd|rd|th)\b.*", re.IGNORECASE)
LEAST_TRIALS = 4  # fewer may hold 1, 2, 3 by chance
LEAST_SHARE_RANKED = 0.9  # a form lets people give one place twice


def are_stated(table: Table) -> bool:
    """`--column rank=rating`, where the ratings are a column of our own making."""
    columns = table.options.columns
    return columns.get("rank") == "rating" and "rating" not in columns and not table.find("rating")


def tell_from_ratings(table: Table) -> None:
    column = table.column("rating")
    if not column or column == "rating" or "rating" in table.options.columns or table.cells.empty:
        return
    if are_stated(table) or _are_ranks(table, column):
        table.cells["RANK"] = table.each(column, _place)
        table.taken |= {"rank": "RANK", "rating": ""}
        table.told["rank"] = table.headings.get(column) or table.told["rating"]
        table.clerical.add(column)
        table.say("The answers are read as ranks, with 1 for the best.")


def _are_ranks(table: Table, column: str) -> bool:
    """Refuses where only the numbers, or only the question, speak for it."""
    if table.each(column, lambda text: bool(PLACE_IN_WORDS.fullmatch(text))).mean() > 0.5:
        return True
    trial = [table.cells[x] for x in table.columns(OF_THE_TRIAL)]
    places = table.each(column, lambda text: cells.number_in(_place(text))).astype(float)
    if table.column("rank") or not trial or not (places == 1).any():
        return False
    trials = places.groupby(trial)
    size, different, highest, lowest = map(trials.transform, ("size", "nunique", "max", "min"))
    is_ranked = (size > 1) & (size == different) & (size == highest) & (lowest == 1)
    are_in_order = is_ranked.mean() >= LEAST_SHARE_RANKED
    asks = [
        bool(ASKS_FOR_RANKS.search(x)) for x in table.stacked or [table.headings.get(column, "")]
    ]
    if any(asks) and not all(asks) and not are_in_order:
        _drop_questions_of_ranks(table, is_ranked)
        return False
    if table.options.scales:
        return False
    is_asked = all(asks)
    if is_asked and are_in_order:
        return True
    if are_in_order and trials.ngroups >= LEAST_TRIALS:
        cause = "the clips of a trial have the numbers from 1 up, once each"
    elif is_asked and places.max() <= size.max():
        cause = "the question asks for ranks, but clips of one trial share a number"
    else:
        return False
    raise InputError(
        f"{table.name}: {cause}. For ratings, of which the highest is best, give --scale LOW,HIGH."
        "\nIf they are ranks, with 1 for the best: --column rank=rating"
    )


def _drop_questions_of_ranks(table: Table, is_ranked: pd.Series) -> None:
    """A form may ask for ratings in some grids, and for ranks in others."""
    if question := [table.cells[x] for x in table.columns(("melody", "criterion"))]:
        share = is_ranked.groupby(question).transform("mean")
        reason = "that hold ranks, to be analysed apart with a --stack that matches only those"
        table.drop(share >= LEAST_SHARE_RANKED, reason)


def _place(text: str) -> str:
    return found[1] if (found := PLACE_IN_WORDS.fullmatch(text)) else text

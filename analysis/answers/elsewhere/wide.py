"""Tables with several answers in a row: a column for each clip, rater or question, and counts."""

import re
from collections import Counter
from collections.abc import Mapping

import numpy as np
import pandas as pd

from analysis.answers import cells
from analysis.answers.elsewhere.column_names import COUNTS, is_bookkeeping, raters_in, usual_meaning
from analysis.answers.elsewhere.patterns import (
    PLACEHOLDER,
    Parts,
    Proposal,
    as_hints,
    names_systems,
    parts_of,
    proposals,
)
from analysis.answers.elsewhere.table import PLACE, ROW, SOURCE, Table
from analysis.answers.elsewhere.worded_ratings import looks_rated
from analysis.answers.layouts import OF_THE_TRIAL
from analysis.answers.participant_columns import DECIDING, DETAILS, QUESTION, SCALE
from harmonizers.errors import InputError, counted, shell_word, some

MOST_VOTES_COUNTED = 500_000
SUMMARIES = {"total", "sum", "mean", "average", "avg", "median", "sd", "std", "stdev"}


def stack(table: Table, named: Mapping[str, Mapping[str, str]], answer: str, origin: str) -> None:
    """A row for each filled cell of the columns in `named`, which gives what each stands for."""
    for column in named.keys() & table.flaws.keys():
        raise InputError(
            f"{table.name}: several columns of answers have the heading "
            f"{table.headings[column][:100]!r}. Begin each heading with the name of its melody."
        )
    _drop_summary_rows(table, [column for column in table.headings if column not in named])
    values = table.cells[list(named)].to_numpy(object)
    is_filled = np.array([not cells.is_blank(text) for text in values.flat], dtype=bool)
    is_filled = is_filled.reshape(values.shape)
    table.account.rows["without an answer"] += int((~is_filled.any(axis=1)).sum())
    rows, columns = np.nonzero(is_filled)
    table.cells = table.cells.drop(columns=list(named)).iloc[rows].reset_index(drop=True)
    table.make(answer, pd.Series(values[rows, columns], dtype=object), origin)
    for ours in next(iter(named.values())):
        names = np.array([each[ours] for each in named.values()], dtype=object)
        table.make(ours, pd.Series(names[columns], dtype=object), "the headings of those columns")
    table.stacked = [f"{table.headings.pop(x)} {table.texts.get(x, '')}" for x in named]
    table.answers = []


def _drop_summary_rows(table: Table, others: list[str]) -> None:
    """People add totals and means at the foot of a sheet, and name them in its first column."""
    if others:
        is_named = table.each(others[0], lambda text: cells.folded(text).strip(":") in SUMMARIES)
        is_last = is_named.astype(bool)[::-1].groupby(table.cells[SOURCE]).cummin()[::-1]
        if others[0] == next(iter(table.headings)) and is_last.equals(is_named):
            table.drop(is_last, "of totals or means")


def stack_by_pattern(table: Table, pattern: str) -> None:
    placeholders = set(PLACEHOLDER.findall(pattern))
    answer = "winner" if "system_a" in placeholders else "rating"
    named = max((_matches(table, pattern, each) for each in _labellings(table)), key=len)
    if not named:
        hints = as_hints(stack_proposals(table), "--stack")
        found = some(list(_labellings(table)[0].values()), 12)
        message = f"--stack: no heading matches {shell_word(pattern)}. There are: {found}."
        raise table.no_answers("\n".join([message, *hints]))
    summaries = [x for x, parts in named.items() if SUMMARIES & {*map(str.lower, parts.values())}]
    if 0 < len(summaries) < len(named):
        named = _without(table, named, summaries, "of totals or means")
    rated = {x: parts for x, parts in named.items() if looks_rated(table.cells[x], table.options)}
    # A column of unknown words is no comment if it shares words with a column of ratings.
    words = {text for column in rated for text in table.cells[column] if not cells.is_blank(text)}
    others = [x for x in named if x not in rated and words.isdisjoint(table.cells[x])]
    if rated and others and answer == "rating":
        named = _without(table, named, others, "without ratings")
    if not table.options.stack and (strays := _strays(named)):
        named = _without(table, named, strays, "on other things")

    is_a_form = not table.columns(("system", "melody", "song", "criterion"))
    if table.lacks("participant") and "participant" not in placeholders:
        if ids := [x for x in table.free() if usual_meaning(x) == "participant"]:
            table.take("participant", ids[0])
        elif is_a_form:
            row_names = table.cells[SOURCE] + ", row " + table.cells[ROW].astype(str)
            table.make("participant", row_names, "one for each row")
    origin = f"{counted(len(named), 'column')}, as --stack {shell_word(pattern)}"
    stack(table, named, answer, origin)


def _without(table: Table, named: Parts, columns: list[str], reason: str) -> Parts:
    names = some([table.texts.get(column) or table.headings[column] for column in columns])
    table.say(f"Passed over {counted(len(columns), 'column')} {reason}: {names}.")
    return {column: parts for column, parts in named.items() if column not in columns}


def _strays(named: Mapping[str, Mapping[str, str]]) -> list[str]:
    """Such as `Your skills [piano]`: a question whose systems no other question has."""
    times = Counter(parts["system"] for parts in named.values())
    question = {x: (parts.get("melody"), parts.get("criterion")) for x, parts in named.items()}
    usual = {question[x] for x, parts in named.items() if times[parts["system"]] > 1}
    return [column for column in named if usual and question[column] not in usual]


def stack_proposals(table: Table) -> list[Proposal]:
    """Patterns for the columns that hold ratings, or else for those that hold a few words."""
    found: list[Proposal] = []
    for labels in _labellings(table):
        rated = [text for x, text in labels.items() if looks_rated(table.cells[x], table.options)]
        grid = [x for x, text in labels.items() if text.endswith("]")]
        in_a_grid = [labels[x] for x in grid if not _holds_choices(table, x)]
        proposed = proposals(rated if len(rated) > 1 else in_a_grid, table.options.systems)
        if proposed and proposed[0].is_sure:
            return proposed
        found = found or proposed
    return [each for each in found if not all(re.fullmatch(r"Q?[\d_]+", x) for x in each.systems)]


def _holds_choices(table: Table, column: str) -> bool:
    words = set(map(cells.folded, table.cells[column].unique()))
    return names_systems(words, table.options.systems) or not words.isdisjoint(("a", "b"))


def rated_headings(table: Table) -> list[str]:
    headings = _labellings(table)[-1]
    return [text for x, text in headings.items() if looks_rated(table.cells[x], table.options)]


def _labellings(table: Table) -> list[dict[str, str]]:
    """The columns that may be stacked, by their questions if the tool gives them, and headings."""
    spent = {*OF_THE_TRIAL, *DETAILS, *DECIDING, "system", *SUMMARIES, *table.named_by_where()}
    headings = {
        column: table.headings[column]
        for column in table.free()
        if column not in spent
        and not is_bookkeeping(column)
        and usual_meaning(column) not in ("participant", *DETAILS)
        and not table.headings[column].startswith((QUESTION, SCALE))
    }
    texts = {column: table.texts[column] for column in headings if column in table.texts}
    return [texts, headings] if texts else [headings]


def _matches(table: Table, pattern: str, labels: Mapping[str, str]) -> dict[str, dict[str, str]]:
    parts = parts_of(pattern, list(labels.values()), table.options.systems)
    return {column: parts[text] for column, text in labels.items() if text in parts}


def stack_raters(table: Table) -> None:
    """The other columns name the clip. A lone one names melodies, unless it names systems."""
    raters = raters_in(table.free())
    known = {*raters, "melody", "system", "song", "criterion", *SUMMARIES}
    others = [column for column in table.free() if column not in known]
    for column in list(others):
        if (ours := usual_meaning(column)) in ("system", "melody") and table.lacks(ours):
            # A stimulus with a name of its own in every row is a melody of a single system.
            if column.startswith("stimulus") and table.cells[column].is_unique:
                continue
            table.take(ours, column)
            others.remove(column)
    if len(others) == 1 and table.lacks("melody"):
        lone, song = others[0], table.column("song")
        # The melodies of a song are its own, but a system or a remark recurs across songs.
        if not song or table.cells.groupby(lone)[song].nunique().max() <= 1:
            table.take("melody", others.pop())
    if not others and table.lacks("system"):
        table.take("system", "")
    named = {rater: {"participant": rater} for rater in raters}
    stack(table, named, "rating", f"the columns of {len(raters)} raters")


def count_out_votes(table: Table) -> None:
    """A row for each vote that the columns of wins and ties count."""
    columns = {winner: table.column(ours) for ours, winner in COUNTS.items() if table.column(ours)}
    counts = np.zeros((len(table.cells), len(columns)), dtype=int)
    total = 0
    for index, row in enumerate(table.cells.to_dict("records")):
        for side, column in enumerate(columns.values()):
            text, place = row[column], f"{row[PLACE]}, row {row[ROW]}"
            count = re.fullmatch(r"(\d{1,9})([.,]0)?", "0" if cells.is_blank(text) else text)
            if not count:
                cause = f"{column} is {text[:60]!r}. Write a whole number, without separators."
                raise InputError(f"{place}: {cause}")
            if (total := total + int(count[1])) > MOST_VOTES_COUNTED:
                cause = f"the counts add up to more than the limit of {MOST_VOTES_COUNTED:,}."
                raise InputError(f"{place}: {cause}")
            counts[index, side] = int(count[1])
    rows, sides = np.divmod(np.repeat(np.arange(counts.size), counts.ravel()), len(columns))
    table.cells = table.cells.iloc[rows].reset_index(drop=True)
    table.make("winner", pd.Series(np.array(list(columns), dtype=object)[sides]))
    table.taken["trial"] = ""
    if table.lacks("participant"):
        table.taken["participant"] = ""

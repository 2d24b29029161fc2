"""Files of answers as one table with our columns, and the notes on how it was read."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from analysis.answers import cells
from analysis.answers.design_columns import FACTOR
from analysis.answers.elsewhere.column_names import (
    ANSWERS,
    CLIP_FILE,
    OUR_COLUMNS,
    RATINGS,
    SYSTEMS,
    is_ours,
)
from analysis.answers.elsewhere.factors import take_the_design
from analysis.answers.elsewhere.files import read_tables
from analysis.answers.elsewhere.patterns import check_pattern
from analysis.answers.elsewhere.repeats import check_repeats
from analysis.answers.elsewhere.reshape import reshape
from analysis.answers.elsewhere.table import (
    FILE,
    PLACE,
    ROW,
    SHEET,
    SOURCE,
    Account,
    NoAnswers,
    Table,
)
from analysis.answers.elsewhere.worded_ratings import given_words, meanings_of
from analysis.answers.layouts import ANONYMOUS, OF_THE_TRIAL, OUR_OWN_COLUMN, layout_of
from analysis.answers.table_options import EVERY_CRITERION, TableOptions
from analysis.answers.table_source import GUESSED_SCALE, SCALE_ENDS, SLIDER
from harmonizers.errors import InputError, counted, listed, some, suggestion
from harmonizers.io.spreadsheets import TableFile, plain_name

MOST_LISTED = 12
LEAST_ROWS_OF_A_COPY = 4  # fewer may be equal by chance


class Gathered(NamedTuple):
    name: str
    cells: pd.DataFrame
    headings: dict[str, str]  # theirs, by our name
    place: Callable[[int], str]
    notes: list[str]


def gather(paths: Sequence[TableFile], options: TableOptions) -> Gathered:
    options, account = _checked(options), Account()
    tables = _of_one_kind(_reshaped(read_tables(paths, options, account), account), account)
    take_the_design(tables)
    first = tables[0]
    if len(sources := [name for table in tables for name in _sources(table)]) > 1:
        account.sentences.append(f"Read {len(sources)} files or sheets as one: {listed(sources)}.")
    for table in tables:
        account.sentences += [*_what_was_taken(table), *table.account.sentences]
        account.rows += table.account.rows

    rows = pd.concat(map(_under_our_names, tables), ignore_index=True).fillna("")
    theirs = pd.concat(map(_unread, tables), ignore_index=True).fillna("")
    if "participant" not in rows:
        rows = rows.assign(participant=rows.index.astype(str), **{ANONYMOUS: "yes"})
    if len(sources) > 1:
        is_kept = ~_copies(rows, account)
        rows, theirs = (each[is_kept].reset_index(drop=True) for each in (rows, theirs))
    _put_numbers_for_words(rows, options, account)
    layout = layout_of(list(rows))
    repeats = check_repeats(rows, layout, theirs, first.events, first.trial_number)

    def place(row: int) -> str:
        return f"{rows.at[row, PLACE]}, row {rows.at[row, ROW]}"

    headings = {ours: first.headings[x] for ours, x in first.taken.items() if x in first.headings}
    return Gathered(first.name, rows, headings, place, [*account.notes(), *repeats])


def _checked(options: TableOptions) -> TableOptions:
    columns = {plain_name(ours): plain_name(name) for ours, name in options.columns.items()}
    for ours in columns:
        if not is_ours(ours):
            advice = suggestion(ours, OUR_COLUMNS)
            raise InputError(f"--column takes OURS=THEIRS, and '{ours}' is not ours. {advice}")
    for option, pattern in {"--stack": options.stack, "--clips": options.clips}.items():
        if pattern:
            check_pattern(pattern, option)
    return replace(options, columns=columns, words=given_words(options.words))


def _reshaped(tables: Sequence[Table], account: Account) -> list[Table]:
    read, refusals = [], []
    for table in tables:
        sources, size = _sources(table), len(table.cells)
        try:
            reshape(table)
        except NoAnswers as refusal:
            refusals.append((size, refusal))
            account.pass_over(sources, refusal.reason)
            continue
        read.append(table)
        if emptied := sorted(set(sources) - set(_sources(table))):
            account.pass_over(emptied, "of which no row is left")
    if not read:
        raise max(refusals, key=lambda each: each[0])[1]
    return read


def _of_one_kind(tables: Sequence[Table], account: Account) -> list[Table]:
    """Those that ask the same as most files do, or else as the first."""
    kinds: dict[Hashable, list[Table]] = {}
    for table in tables:
        asked = frozenset(x for x in (*OF_THE_TRIAL, *SYSTEMS, *ANSWERS) if table.column(x))
        kinds.setdefault((table.tool, asked - {"song"}), []).append(table)
    chosen = max(kinds.values(), key=lambda kind: sum(len(_sources(table)) for table in kind))
    for kind in kinds.values():
        if kind is not chosen:
            names = [name for table in kind for name in _sources(table)]
            account.pass_over(names, "with answers under other headers, to be analysed apart")
    return chosen


def _sources(table: Table) -> list[str]:
    return list(table.cells[SOURCE].unique())


def _read_columns(table: Table) -> dict[str, str]:
    names = dict.fromkeys([*table.taken, *filter(is_ours, table.free())])
    return {ours: column for ours in names if (column := table.column(ours))}


def _under_our_names(table: Table) -> pd.DataFrame:
    columns = _read_columns(table) | {name: name for name in (PLACE, ROW, SOURCE, FILE, SHEET)}
    if OUR_OWN_COLUMN in table.headings:
        columns[OUR_OWN_COLUMN] = OUR_OWN_COLUMN
    rows = pd.DataFrame({ours: table.cells[column] for ours, column in columns.items()})
    if SCALE_ENDS[0] in columns and columns[SCALE_ENDS[0]] not in table.headings:
        rows[GUESSED_SCALE] = "yes"
    return rows.assign(**{SLIDER: "yes"}) if table.tool else rows


def _unread(table: Table) -> pd.DataFrame:
    read = set(_read_columns(table).values()) - {table.trial_number}
    return table.cells[[x for x in (*table.headings, FILE, SHEET) if x not in read]]


def _what_was_taken(table: Table) -> list[str]:
    """Nothing for our own export, whose results equal those of the database."""
    read = _read_columns(table)
    if table.is_our_export and all(ours in (x, FACTOR + x) for ours, x in read.items()):
        return []
    origins = {
        ours: table.headings.get(column) or table.told.get(ours, f"the {column.lower()}'s name")
        for ours, column in read.items()
        if ours not in (*SCALE_ENDS, CLIP_FILE)
    }
    pairs = [f"{ours} = {text}" for ours, text in origins.items() if text not in ("", ours)]
    if same := [ours for ours, text in origins.items() if text == ours]:
        pairs.append(f"{', '.join(same)} as named")
    lead = f"Read as saved by {table.tool}. " if table.tool else ""
    unread = [table.headings[x][:60] for x in table.free() if x not in read.values()]
    rest = f" Not read: {some(unread, MOST_LISTED)}." if unread else ""
    rest += " To divide the results by one of these, add --split NAME." if unread else ""
    return [f"{lead}The columns are taken as: {'; '.join(pairs)}.{rest}"]


def _copies(rows: pd.DataFrame, account: Account) -> pd.Series:
    """The rows of participants whom an earlier file holds too, if all their answers are equal."""
    participant = rows["participant"].map(cells.folded)
    is_later = rows[SOURCE] != rows[SOURCE].groupby(participant).transform("first")
    if not is_later.any():
        return is_later
    shared = rows[participant.isin(participant[is_later])]
    answers = shared[[x for x in (*OF_THE_TRIAL, *SYSTEMS, *ANSWERS) if x in rows]]
    digests = pd.util.hash_pandas_object(answers, index=False)
    by_source = digests.groupby([participant[shared.index], shared[SOURCE]]).sum()
    if is_later.sum() >= LEAST_ROWS_OF_A_COPY and (by_source.groupby(level=0).nunique() == 1).all():
        names = listed(list(rows.loc[is_later, SOURCE].unique()))
        account.rows[f"of {names}, copied from an earlier file or sheet"] = int(is_later.sum())
        return is_later
    has_one_each = participant.groupby(rows[SOURCE]).nunique().max() == 1
    noun = "file" if rows[FILE].nunique() == rows[SOURCE].nunique() else "sheet"
    is_named = rows[noun.upper()].nunique() == rows[SOURCE].nunique()
    account.sentences.append(
        f"{counted(participant[is_later].nunique(), 'participant ID')} in several files or sheets: "
        "each is taken as one listener. If they are different people, give them different IDs"
        + (f", or add --column participant={noun}" if has_one_each and is_named else ".")
    )
    return pd.Series(False, rows.index)


def _put_numbers_for_words(rows: pd.DataFrame, options: TableOptions, account: Account) -> None:
    if "status" in rows:
        words = {text: options.words.get(cells.folded(text), text) for text in set(rows["status"])}
        rows["status"] = rows["status"].map(words)
    columns = [name for name in RATINGS if name in rows]
    criteria = rows.get("criterion", pd.Series("overall", rows.index))
    criteria = criteria.map({text: plain_name(text) for text in criteria.unique()})
    for criterion, own in rows[columns].groupby(criteria):
        stated = options.scales.get(criterion) or options.scales.get(EVERY_CRITERION)
        numbers, ends = meanings_of(set(own.to_numpy().flat), options.words, stated)
        if not numbers:
            continue
        rows.loc[own.index, columns] = own.replace(numbers)
        if ends:
            for name, end in zip((*SCALE_ENDS, GUESSED_SCALE), (*ends, "yes"), strict=True):
                rows[name] = rows.get(name, pd.Series("", rows.index)).mask(
                    criteria == criterion, str(end)
                )
        ordered = sorted(numbers, key=lambda text: (cells.number_in(numbers[text]) or 0, text))
        pairs = listed([f"{x[:60]} = {numbers[x] or 'no answer'}" for x in ordered], MOST_LISTED)
        account.sentences.append(f"Worded ratings are read as: {pairs}. --words gives others.")

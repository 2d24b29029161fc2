"""A table of somebody else's while it is being read, and the account of what was done to it."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import pandas as pd

from analysis.answers.table_options import TableOptions
from harmonizers.errors import InputError, counted, listed
from harmonizers.io.spreadsheets import plain_name

# Their columns are named in lower case, so ours beside them are in capitals.
PLACE, ROW = "PLACE", "ROW"  # for messages: the file with its sheet, and the row's number
FILE, SHEET = "FILE", "SHEET"  # which options may name as `file` and `sheet`
SOURCE = "SOURCE"  # a name for the file or sheet that no other has
SESSION = "SESSION"  # one listener's rows, where a tool saves them together
PREFIX = re.compile(r"^(input\.|answer\.|spreadsheet:_?)")


class NoAnswers(InputError):
    """The table is not one of answers. Among other tables, it is passed over for `reason`."""

    def __init__(self, message: str, reason: str) -> None:
        super().__init__(message)
        self.reason = reason


@dataclass
class Account:
    sentences: list[str] = field(default_factory=list)
    rows: Counter[str] = field(default_factory=Counter)  # passed over, by reason
    sources: dict[str, list[str]] = field(default_factory=dict)  # the same for files and sheets

    def pass_over(self, sources: Iterable[str], reason: str) -> None:
        self.sources.setdefault(reason, []).extend(sources)

    def notes(self) -> list[str]:
        notes = list(dict.fromkeys(self.sentences))
        for reason, names in self.sources.items():
            number = counted(len(names), "file or sheet", "files or sheets")
            notes.append(f"Passed over {number} {reason}: {listed(names, 10)}.")
        notes += [f"Passed over {counted(n, 'row')} {why}." for why, n in self.rows.items() if n]
        return notes


@dataclass
class Table:
    name: str
    cells: pd.DataFrame  # text, but for ROW
    headings: dict[str, str]  # their columns, and how each was written
    options: TableOptions
    flaws: dict[str, str]  # refusals that are due if a column is read; under "" if any is
    account: Account = field(default_factory=Account)
    taken: dict[str, str] = field(default_factory=dict)  # our name to its column, or "" for none
    told: dict[str, str] = field(default_factory=dict)  # where a column that we made comes from
    stacked: list[str] = field(default_factory=list)  # the questions of columns that became rows

    # What the module of a tool says of its export:
    tool: str = ""
    clerical: set[str] = field(default_factory=set)  # columns never to be taken by their name
    answers: list[str] = field(default_factory=list)  # columns that may hold the answers
    events: list[str] = field(default_factory=list)  # columns that tell a trial's rows apart
    trial_number: str = ""
    texts: dict[str, str] = field(default_factory=dict)  # each column's question, if given apart

    @property
    def is_our_export(self) -> bool:
        return {"participant", "trial", "criterion", "status", "simulated"} <= set(self.headings)

    def find(self, name: str) -> str | None:
        """The column that an option names, with or without a prefix such as `Input.`"""
        name = plain_name(name)
        if name in self.headings:
            return name
        if name.upper() in (FILE, SHEET):
            return name.upper()
        return next((column for column in self.headings if short_name(column) == name), None)

    def column(self, ours: str) -> str:
        """The column that stands for one of ours, or "". One that stands for another is spent."""
        if ours in self.taken:
            return self.taken[ours]
        return ours if ours in self.free() else ""

    def columns(self, ours: Iterable[str]) -> list[str]:
        """The same for several, without those that no column stands for."""
        return list(filter(None, map(self.column, ours)))

    def named_by_where(self) -> set[str]:
        return {column for each in self.options.where if (column := self.find(each.column))}

    def free(self) -> list[str]:
        spent = {*self.clerical, *self.taken, *self.taken.values()}
        return [column for column in self.headings if column not in spent]

    def lacks(self, ours: str) -> bool:
        """Whether nothing is settled about it yet."""
        return ours not in self.taken and not self.column(ours)

    def take(self, ours: str, column: str) -> None:
        """Unless `--column` says otherwise."""
        if ours not in self.options.columns:
            self.taken[ours] = column

    def make(self, ours: str, values: pd.Series | str, origin: str = "") -> None:
        """A column of our own making, unless `--column` names one of theirs."""
        if not self.options.columns.get(ours):
            self.cells[ours.upper()] = values
            self.taken[ours] = ours.upper()
            self.told[ours] = origin

    def add(self, heading: str, values: pd.Series) -> str:
        """A further column of theirs, such as one that was nested in a cell."""
        self.cells[column := plain_name(heading)] = values
        self.headings[column] = heading
        return column

    def each(self, column: str, meaning: Callable[[str], object]) -> pd.Series:
        """`meaning` of every cell, worked out once for each different text."""
        texts = self.cells[column]
        return texts.map({text: meaning(text) for text in texts.unique()})

    def drop(self, rows: pd.Series, reason: str) -> None:
        rows = rows.astype(bool)
        self.account.rows[reason] += int(rows.sum())
        self.cells = self.cells[~rows]

    def drop_by(self, column: str, is_unwanted: Callable[[str], bool], reason: str) -> None:
        """A tool's rule about a column, which gives way to a `--where` on that column."""
        if column in self.headings and column not in self.named_by_where():
            self.drop(self.each(column, lambda text: is_unwanted(plain_name(text))), reason)

    def say(self, sentence: str) -> None:
        self.account.sentences.append(sentence)

    def no_answers(self, message: str, reason: str = "with other headers") -> NoAnswers:
        return NoAnswers(f"{self.name}: {message}", reason)


def column_like(name: str, columns: Iterable[str]) -> str:
    """The column `workerid`, also if somebody wrote it as `Worker ID`. Or else ""."""
    return next((column for column in columns if column.replace("_", "") == name), "")


def short_name(column: str) -> str:
    return PREFIX.sub("", column)

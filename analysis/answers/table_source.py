"""A table's cells as text, and turning one column of them into values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from analysis.answers import cells
from analysis.answers.defaults import criterion_named
from harmonizers.errors import InputError
from survey.studyfile.schema import Protocol

SCALE_ENDS = ("lowest_rating", "highest_rating")
EVERY_CRITERION = ""


@dataclass(frozen=True)
class TableOptions:
    """What somebody says about a table that is not ours."""

    columns: Mapping[str, str] = field(default_factory=dict)  # ours to theirs; "" if it has none
    winner: Sequence[str] = ()  # their words for A, for B, and for a tie
    scales: Mapping[str, range] = field(default_factory=dict)  # by criterion, or EVERY_CRITERION
    splits: Sequence[str] = ()


@dataclass(frozen=True)
class TableSource:
    """`text` has the columns that we read and that hold something, under our names."""

    name: str
    header: tuple[str, ...]
    text: pd.DataFrame
    row_numbers: Sequence[int]  # as a spreadsheet shows them
    protocol: Protocol
    options: TableOptions

    def parsed(
        self,
        column: str,
        parse: cells.Parser,
        texts: pd.Series | None = None,
        dtype: str = "category",
    ) -> pd.Series:
        """The meaning of each cell of the column, or of `texts` that stand for it."""
        texts = self.cells_of(column) if texts is None else texts
        meanings = {}
        for row, text in texts.drop_duplicates().items():
            try:
                meanings[text] = parse(text)
            except ValueError as error:
                raise self.mistake(row, column, str(error)) from None
        return texts.map(meanings).astype(dtype)

    def cells_of(self, column: str) -> pd.Series:
        return self.text.get(column, pd.Series("", self.text.index, dtype=object))

    def numbers(self, column: str) -> pd.Series:
        return self.parsed(column, cells.numbers(self.cells_of(column).unique()), dtype="float")

    def scale(self, criterion: str, rows: pd.Index) -> range:
        """As the options say, else the table, else the study."""
        scales = self.options.scales
        if given := scales.get(criterion) or scales.get(EVERY_CRITERION):
            return given
        low, high = (self.cells_of(end)[rows[0]] for end in SCALE_ENDS)
        if cells.as_written(low) or cells.as_written(high):
            try:
                return cells.scale(low, high)
            except ValueError as error:
                place = f"{self.name}, row {self.row_numbers[rows[0]]}"
                raise InputError(f"{place}: {' and '.join(SCALE_ENDS)}: {error}") from None
        return criterion_named(criterion, self.protocol).points

    def scale_ends(self, criteria: pd.Series) -> pd.DataFrame:
        ends = pd.DataFrame(0, self.text.index, SCALE_ENDS, dtype="int16")
        for name, rows in criteria.groupby(criteria, observed=True).groups.items():
            points = self.scale(name, rows)
            ends.loc[rows] = np.array([points[0], points[-1]], dtype="int16")
        return ends

    def ratings(self, column: str, criteria: pd.Series) -> pd.Series:
        """Each on the scale of its row's criterion."""
        ratings = pd.Series(np.nan, self.text.index)
        for name, texts in self.cells_of(column).groupby(criteria, observed=True):
            parse = cells.rating(self.scale(name, texts.index))
            try:
                ratings[texts.index] = self.parsed(column, parse, texts, "float")
            except InputError as error:
                raise InputError(f"{error}{_about_the_scale(texts)}") from None
        return ratings

    def heading(self, column: str) -> str:
        return self.options.columns.get(column) or column

    def mistake(self, row: int, column: str, advice: str) -> InputError:
        text = self.text.at[row, column]
        found = repr(text[:60]) if text else "empty"
        place = f"{self.name}, row {self.row_numbers[row]}"
        return InputError(f"{place}: {self.heading(column)} is {found}. {advice}")

    def refuse(self, rows: pd.Series, cause: str) -> None:
        """Stop at the first row for which `rows` is true."""
        if rows.any():
            raise InputError(f"{self.name}, row {self.row_numbers[rows.idxmax()]}: {cause}")


def _about_the_scale(texts: pd.Series) -> str:
    numbers = pd.to_numeric(texts, errors="coerce").dropna()
    if numbers.empty:
        return ""
    return (
        f" These ratings run from {numbers.min():g} to {numbers.max():g}. "
        "If their scale is another, give it as --scale LOW,HIGH."
    )

"""A table's cells as text, and turning one column of them into values."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.answers import cells
from analysis.answers.protocols import criterion_named
from harmonizers.errors import InputError
from survey.studyfile.schema import Protocol


@dataclass(frozen=True)
class TableSource:
    """`text` has the columns that we read and that hold something, indexed by row number."""

    name: str
    header: tuple[str, ...]
    text: pd.DataFrame
    protocol: Protocol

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

    def ratings(self, column: str, criteria: pd.Series) -> pd.Series:
        """Each on the scale of its row's criterion."""
        ratings = pd.Series(np.nan, self.text.index)
        for name, texts in self.cells_of(column).groupby(criteria, observed=True):
            parse = cells.rating(criterion_named(name, self.protocol).points)
            ratings[texts.index] = self.parsed(column, parse, texts, "float")
        return ratings

    def mistake(self, row: int, column: str, advice: str) -> InputError:
        text = self.text.at[row, column]
        found = repr(text[:60]) if text else "empty"
        return InputError(f"{self.name}, row {row}: {column} is {found}. {advice}")

    def refuse(self, rows: pd.Series, cause: str) -> None:
        """Stop at the first row for which `rows` is true."""
        if rows.any():
            raise InputError(f"{self.name}, row {rows.idxmax()}: {cause}")

"""One description of a table, from which its terminal, HTML, CSV and LaTeX forms are made."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

from analysis.report.text.claims import never_met
from analysis.result_types import Results

T = TypeVar("T")
Rows = list[list[object]]
Style = Callable[[Any], str]
MOST_ROWS_ON_A_PAGE = 500  # the pairs of 32 systems
MISSING = "\N{EN DASH}"


def whole(value: int) -> str:
    return f"{value:,}"


def decimal(value: float) -> str:
    return f"{value:z.2f}"


def precise(value: float) -> str:
    return f"{value:z.3f}"


def percent(value: float) -> str:
    return f"{value:.1%}"


def p_value(value: float) -> str:
    return "<0.001" if value < 0.001 else f"{value:.3f}"


def as_given(figures: str) -> str:
    """For numbers that are text already."""
    return figures


def yes_or_no(value: bool) -> str:
    return "yes" if value else "no"


class Column(NamedTuple):
    header: str
    style: Style = str

    @property
    def is_text(self) -> bool:
        return self.style is str


class Marked(NamedTuple):
    """A value that is shown with a star, which the table's note explains."""

    value: float


class ShownCell(NamedTuple):
    text: str
    is_text: bool


@dataclass(frozen=True)
class ReportTable:
    """`sections` holds rows by criterion, or under "" if the table has no parts."""

    name: str
    title: str
    columns: Sequence[Column]
    sections: dict[str, Rows]
    note: str = ""

    @property
    def is_empty(self) -> bool:
        return not any(self.sections.values())

    @property
    def most_rows(self) -> int:
        """Of one section."""
        return max(map(len, self.sections.values()), default=0)

    @property
    def fits_a_page(self) -> bool:
        return self.most_rows <= MOST_ROWS_ON_A_PAGE

    def shown(self) -> Iterator[tuple[str, list[list[ShownCell]]]]:
        """Each section that has rows, with the values as text."""
        for section, rows in self.sections.items():
            if rows:
                yield section, [list(map(_cell, row, self.columns)) for row in rows]


def _cell(value: object, column: Column) -> ShownCell:
    if isinstance(value, Marked):
        return ShownCell(f"*{column.style(value.value)}", column.is_text)
    return ShownCell(MISSING if value is None else column.style(value), column.is_text)


def values_at(record: Mapping[str, object] | None, *keys: str) -> list[object]:
    return [record[key] if record else None for key in keys]


def interval(style: Style = decimal, level: int = 95) -> list[Column]:
    return [Column(f"{level}% low", style), Column(f"{level}% high", style)]


PAIR = [Column("A"), Column("B")]
OF_THE_PAIR = "A and B are the row's two systems, wherever each stood on the page."
P_VALUES = [Column("p", p_value), Column("p (Holm)", p_value)]
VERDICT = Column("p (verdict)", p_value)
UNITS = "Choices and rankings are in log odds, ratings in points, and labels in shares."
WILSON = "Wilson intervals, widened for recurring participants and songs."
CORRECTIONS = "Holm's p is corrected within a criterion, and the verdict's over all criteria."


def with_indirect(results: Results, table: ReportTable, against: str | None = None) -> ReportTable:
    """With a last column that marks pairs that never met, if the table has any.

    A row begins with its two systems, or with one that is held `against` another.
    """

    def is_indirect(row: list[object]) -> bool:
        return never_met(results, {"a": row[0], "b": against or row[1]})

    if not any(is_indirect(row) for rows in table.sections.values() for row in rows):
        return table
    return replace(
        table,
        columns=[*table.columns, Column("Indirect", yes_or_no)],
        sections={
            section: [[*row, is_indirect(row)] for row in rows]
            for section, rows in table.sections.items()
        },
        note=f"{table.note} Indirect: the two never met in a trial.",
    )


def by_criterion(
    results: Results, parts: Mapping[str, T | None], rows_of: Callable[[T], Rows]
) -> dict[str, Rows]:
    """Sections for a part of the results that has an entry per criterion."""
    return {results["criteria"][name]: rows_of(part) for name, part in parts.items() if part}

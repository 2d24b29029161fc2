"""One description of a table, from which its terminal, HTML, CSV and LaTeX forms are made."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

Style = Callable[[Any], str]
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


class Cell(NamedTuple):
    text: str
    is_text: bool


@dataclass(frozen=True)
class ReportTable:
    """`sections` holds rows by criterion, or under "" if the table has no parts."""

    name: str
    title: str
    columns: Sequence[Column]
    sections: dict[str, list[list[Any]]]
    note: str = ""

    @property
    def is_empty(self) -> bool:
        return not any(self.sections.values())

    def shown(self) -> Iterator[tuple[str, list[list[Cell]]]]:
        """Each section that has rows, with the values as text."""
        for section, rows in self.sections.items():
            if rows:
                yield section, [list(map(_cell, row, self.columns)) for row in rows]


def _cell(value: Any, column: Column) -> Cell:
    if isinstance(value, Marked):
        return Cell(f"*{column.style(value.value)}", column.is_text)
    return Cell(MISSING if value is None else column.style(value), column.is_text)


def picked(record: dict[str, Any], *keys: str) -> list[Any]:
    return [record[key] for key in keys]


def interval(style: Style = decimal, level: int = 95) -> list[Column]:
    return [Column(f"{level}% low", style), Column(f"{level}% high", style)]


PAIR = [Column("A"), Column("B")]
P_VALUES = [Column("p", p_value), Column("p (Holm)", p_value)]


def by_criterion(
    results: dict[str, Any], parts: dict[str, Any], rows_of: Callable[[Any], list[list[Any]]]
) -> dict[str, list[list[Any]]]:
    """Sections for a part of the results that has an entry per criterion."""
    return {results["criteria"][name]: rows_of(part) for name, part in parts.items() if part}

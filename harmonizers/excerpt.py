"""The excerpt that a researcher asks for, and how a table's cell states it. This loads no NumPy."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, NamedTuple
from unicodedata import normalize

from harmonizers.errors import InputError, some

Unit = Literal["bars", "seconds"]
EXCERPT_COLUMNS: tuple[Unit, ...] = ("bars", "seconds")
SHORTEST_SECONDS = 1

_BETWEEN = r"(?:\s*(?:[-\u2010-\u2015\u2212~\u301c]+|\.\.+|to)\s*|,?\s+)"
_BAR = r"(\d{1,5})"
_TIME = r"(\d{1,5}(?::[0-5]\d){0,2}(?:[.,]\d+)?)(?:\s*s)?"
RANGES = {
    "bars": re.compile(rf"{_BAR}{_BETWEEN}{_BAR}"),
    "seconds": re.compile(rf"{_TIME}{_BETWEEN}{_TIME}"),
}
EXAMPLES = {"bars": "1 to 8", "seconds": "10 to 30"}
# Such as 2026-01-08, 1/8/26, 8-Jan, 01. Aug, Jan-16, 1月8日, or a count of days since 1900.
LIKE_A_DATE = re.compile(
    r"\d+([-/.])\d+\1\d+( .*)?|\d+[-./ ]+[^\W\d]{3,5}\.?|[^\W\d]{3,5}[-./ ]+\d+|\d+月\d+日|\d{5}"
)


class Excerpt(NamedTuple):
    """Bars count from 1, and include the `last`. Seconds count from the start of a file."""

    unit: Unit
    first: float
    last: float

    def __str__(self) -> str:
        if self.unit == "bars" and self.first == self.last:
            return f"bar {self.first:g}"
        return f"{self.unit} {self.first:g} to {self.last:g}"


def excerpt_in_row(row: Mapping[str, str]) -> Excerpt | None:
    """None if the row has neither column, or no range in them."""
    units = [unit for unit in EXCERPT_COLUMNS if row.get(unit) and not _is_length(row[unit])]
    if len(units) > 1:
        raise InputError("it gives both bars and seconds; keep one")
    return _read_range(units[0], row[units[0]]) if units else None


def add_excerpt(row: Mapping[str, str], melody: str, excerpts: dict[str, Excerpt]) -> str | None:
    """Adds a row's excerpt to those of the melodies. Returns the row's fault, if it has one."""
    try:
        excerpt = excerpt_in_row(row)
    except InputError as error:
        return str(error)
    if excerpt and excerpts.setdefault(melody, excerpt) != excerpt:
        return f"it gives {excerpt}, and another row gives its melody {excerpts[melody]}"
    return None


def length_notes(rows: Sequence[Mapping[str, str]]) -> Iterator[str]:
    """Tables from before there were excerpts may list each clip's length under these names."""
    for unit in EXCERPT_COLUMNS:
        if lengths := [row[unit] for row in rows if _is_length(row.get(unit, ""))]:
            yield (
                f"A single number in the column '{unit}' ({some([*dict.fromkeys(lengths)])}) is "
                f"passed over. For an excerpt, write a range such as '{EXAMPLES[unit]}'."
            )


def _is_length(cell: str) -> bool:
    return bool(re.fullmatch(_TIME, cell)) and not LIKE_A_DATE.fullmatch(cell)


def _read_range(unit: Unit, cell: str) -> Excerpt:
    text = normalize("NFKC", cell).casefold().strip("'[]() ").removeprefix(unit).strip()
    advice = f"write where the excerpt starts and ends, such as '{EXAMPLES[unit]}'"
    if not (match := RANGES[unit].fullmatch(text)):
        # The range cannot be told from the date: 1-16 may become 16 January or January 2016.
        if LIKE_A_DATE.fullmatch(cell):
            raise InputError(
                f"{unit} is '{cell}', so a spreadsheet seems to have turned the range into a date; "
                f"write it as '{EXAMPLES[unit]}', which stays text"
            )
        raise InputError(f"{unit} is '{cell}', which is no range; {advice}")
    first, last = map(_number, match.groups())
    if unit == "bars" and first < 1:
        raise InputError(f"bars is '{cell}', but bars count from 1, and bar 1 includes the pickup")
    if last < first:
        raise InputError(f"{unit} is '{cell}', which ends before it begins; {advice}")
    if unit == "seconds" and last - first < SHORTEST_SECONDS:
        raise InputError(f"seconds is '{cell}', which is under {SHORTEST_SECONDS} s; {advice}")
    return Excerpt(unit, first, last)


def _number(text: str) -> float:
    """Colons part hours, minutes and seconds."""
    total = 0.0
    for part in text.replace(",", ".").split(":"):
        total = total * 60 + float(part)
    return total

"""Read a CSV file, an xlsx workbook or JSON records as people and programs save them.

The header may stand under a title, in any letter case and on any sheet. Cells come back as
trimmed text, and rows keep the numbers that a spreadsheet shows, so that messages can name them.
"""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from harmonizers.errors import InputError
from harmonizers.io.json_records import record_rows
from harmonizers.io.text import MEGABYTE, decode_file, read_bytes

MAX_BYTES = 200 * MEGABYTE
MAX_UNPACKED_BYTES = 1000 * MEGABYTE
MAX_ROWS_ABOVE_HEADER = 50
SEPARATORS = (",", ";", "\t", "|")
ZIP_SIGNATURE = b"PK\x03\x04"
XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
# Exports put an apostrophe before text that a spreadsheet would otherwise run as a formula.
GUARDED_FORMULA = re.compile(r"'[=+\-@\t\r]")
JSON_START = re.compile(r'[\s\[]*\{\s*"')
TOO_MANY_CELLS = (
    "more cells than the header has columns. Put quotes around a cell that holds the separator."
)

NumberedCells = Iterator[tuple[int, list[str]]]


class Row(NamedTuple):
    number: int
    cells: dict[str, str]


class Spreadsheet(NamedTuple):
    """Column names are in lower case with underscores. `rows` can be read once."""

    columns: tuple[str, ...]
    rows: Iterator[Row]


class HeldTable(NamedTuple):
    """Rows of values in memory, which are read like a file's. The first is the header."""

    rows: Sequence[Sequence[object]]

    def __str__(self) -> str:
        return "The table"


TableFile = Path | HeldTable


class Sheet(NamedTuple):
    """`title` is empty except in a workbook. `lines` are the rows under the header, read once."""

    title: str
    header_row: int
    headings: list[str]  # as written
    lines: NumberedCells


def read_table(
    path: TableFile,
    required: Collection[str],
    *others: Collection[str],
    is_read: Callable[[str], bool] = lambda column: False,
) -> Spreadsheet:
    """The rows under the first header that holds every `required` column, without blank rows.

    Any of the `others` sets of columns will do instead. `is_read` tells which further columns the
    caller uses: only those, and the required ones, may not occur twice.
    """
    nearest: list[str] = []
    layouts = (required, *others)
    for lines in chain.from_iterable(readings for _, readings in _readings(path)):
        for number, cells in islice(lines, MAX_ROWS_ABOVE_HEADER + 1):
            header = [plain_name(cell) for cell in cells]
            for layout in layouts:
                found = [name for name in layout if name in header]
                if len(found) == len(layout):
                    used = [name for name in header if name in layout or is_read(name)]
                    _refuse_repeated_columns(used, f"{path}, row {number}")
                    columns = tuple(dict.fromkeys(filter(None, header)))
                    return Spreadsheet(columns, _rows(lines, header, path))
                if len(found) > len(nearest):
                    nearest, required = found, layout
    missing = ", ".join(name for name in required if name not in nearest)
    raise InputError(
        f"{path}: no header row with the column(s) {missing}. "
        f"Put a row that names {', '.join(required)} above the data."
    )


def read_sheets(
    path: TableFile, is_header: Callable[[list[str]], bool], likeness: Callable[[list[str]], int]
) -> Iterator[Sheet]:
    """Every sheet, without blank rows. A sheet in which no row `is_header` has the likeliest."""
    for title, readings in _readings(path):
        number, headings, lines = _header_and_rest(readings, is_header, likeness)
        yield Sheet(title, number, headings, _filled_lines(lines, list(map(plain_name, headings))))


def _header_and_rest(
    readings: Iterable[NumberedCells],
    is_header: Callable[[list[str]], bool],
    likeness: Callable[[list[str]], int],
) -> tuple[int, list[str], NumberedCells]:
    candidates: list[tuple[int, list[str], NumberedCells]] = []
    for lines in readings:
        top = []
        for number, cells in islice(lines, MAX_ROWS_ABOVE_HEADER + 1):
            if is_header([plain_name(cell) for cell in cells]):
                return number, cells, lines
            top.append((number, cells))
        candidates += [(n, cells, chain(top[n:], lines)) for n, cells in top]
    return max(
        candidates,
        key=lambda each: likeness([plain_name(cell) for cell in each[1]]),
        default=(1, [], iter(())),
    )


def plain_name(text: str) -> str:
    """`System A`, `system-a` and ` SYSTEM_A ` are all `system_a`."""
    return re.sub(r"[\s_-]+", "_", text.strip().casefold())


def _refuse_repeated_columns(header: list[str], place: str) -> None:
    for name in filter(None, header):
        if header.count(name) > 1:
            raise InputError(f"{place}: two columns are named '{name}'. Rename or remove one.")


def _rows(lines: NumberedCells, header: list[str], path: TableFile) -> Iterator[Row]:
    for number, cells in _filled_lines(lines, header):
        if any(cells[len(header) :]):
            raise InputError(f"{path}, row {number}: {TOO_MANY_CELLS}")
        cells += [""] * (len(header) - len(cells))
        yield Row(number, dict(zip(header, cells, strict=False)))


def _filled_lines(lines: NumberedCells, header: list[str]) -> NumberedCells:
    return ((n, cells) for n, cells in lines if any(cells) and not _repeats_header(cells, header))


def _repeats_header(cells: list[str], header: list[str]) -> bool:
    """Files that were joined end to end hold the header more than once."""
    pairs = zip(cells, header, strict=False)
    return len(cells) >= len(header) and all(plain_name(cell) == name for cell, name in pairs)


def _readings(path: TableFile) -> Iterator[tuple[str, Iterable[NumberedCells]]]:
    """Each sheet's title, and the ways in which it may be read: for CSV, one per separator."""
    if isinstance(path, HeldTable):
        yield "", [_value_lines(path.rows)]
        return
    content = read_bytes(path, MAX_BYTES)
    if content.startswith(XLS_SIGNATURE):
        raise InputError(f"{path}: an old or encrypted Excel file. Save it as xlsx or CSV.")
    if content.startswith(ZIP_SIGNATURE):
        yield from ((title, [lines]) for title, lines in _sheets(content, path))
        return
    text = decode_file(content, path)
    if JSON_START.match(text):
        yield "", [_value_lines(record_rows(text, path))]
    else:
        yield "", (_csv_lines(text, separator, path) for separator in SEPARATORS)


def _value_lines(rows: Iterable[Iterable[object]]) -> NumberedCells:
    return enumerate(([_as_text(value) for value in row] for row in rows), start=1)


def _csv_lines(text: str, separator: str, path: Path) -> NumberedCells:
    lines = io.StringIO(text, newline="")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        for number, cells in enumerate(reader, start=1):
            yield number, [unguarded(_trimmed(cell)) for cell in cells]
    except csv.Error as error:
        raise InputError(
            f"{path}, line {reader.line_num}: not readable as CSV ({error}). "
            "Look for a quotation mark that is never closed."
        ) from error


def _trimmed(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell).replace("\ufeff", "").replace("\u200b", "")
    return cell.strip()


def unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and GUARDED_FORMULA.match(cell) else cell


def _sheets(content: bytes, path: Path) -> Iterator[tuple[str, NumberedCells]]:
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise ValueError(f"it unpacks to more than {MAX_UNPACKED_BYTES // MEGABYTE} MB")
        with warnings.catch_warnings(action="ignore"):  # about styles, which we do not read
            workbook = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise _unreadable_workbook(path, error) from error
    for sheet in workbook.worksheets:
        sheet.reset_dimensions()  # some programs state a wrong size, which would hide rows
        yield sheet.title, _sheet_lines(sheet.iter_rows(values_only=True), path)


def _sheet_lines(rows: Iterable[Iterable[object]], path: Path) -> NumberedCells:
    try:
        yield from _value_lines(rows)
    except Exception as error:
        raise _unreadable_workbook(path, error) from error


def _as_text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else _trimmed(str(value))


def _unreadable_workbook(path: Path, error: Exception) -> InputError:
    return InputError(f"{path}: not a readable xlsx workbook ({error}). Save it as xlsx or CSV.")

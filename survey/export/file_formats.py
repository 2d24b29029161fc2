"""A table as CSV, JSON or xlsx. In each, text stays text."""

import csv
import io
import json
import re
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain, islice
from pathlib import Path

from harmonizers.errors import InputError
from harmonizers.io.home import atomic_write
from harmonizers.io.progress import note
from survey.export.table import CellValue, ExportTable, Row

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
# Excel reads `_x0041_` as "A". Its escape for that shows in pandas, so the text is split into
# runs after the underscore, which every reader joins as it was.
WITHIN_AN_ESCAPE = re.compile(r"(?<=_)(?=x[0-9A-Fa-f]{4}_)")
ROWS_PER_CHUNK = 500
MOST_XLSX_ROWS = 1_048_575  # what a sheet holds under its header
LARGEST_SHEET_BYTES = 2 * 10**9  # roughly, as XML


def csv_chunks(table: ExportTable) -> Iterator[str]:
    for rows in _in_chunks(chain([tuple(table.columns)], table.rows)):
        text = io.StringIO()
        csv.writer(text).writerows(map(guarded, row) for row in rows)
        yield text.getvalue()


def json_chunks(table: ExportTable) -> Iterator[str]:
    """An array with one object to a line."""
    encode = json.JSONEncoder(ensure_ascii=False).encode
    yield "["
    for number, rows in enumerate(_in_chunks(table.rows)):
        lines = (encode(dict(zip(table.columns, row, strict=True))) for row in rows)
        yield (",\n" if number else "\n") + ",\n".join(lines)
    yield "\n]\n"


STREAMED: dict[str, Callable[[ExportTable], Iterator[str]]] = {
    "csv": csv_chunks,
    "json": json_chunks,
}
FORMATS = (*STREAMED, "xlsx")


def write_table(table: ExportTable, file_format: str, path: Path) -> None:
    with atomic_write(path) as scratch:
        if file_format in STREAMED:
            with scratch.open("w", encoding="utf-8", newline="") as file:
                file.writelines(STREAMED[file_format](table))
        else:
            with _room_for_temporary_files(scratch.parent):
                _write_xlsx(table, scratch)


def guarded(cell: CellValue) -> CellValue:
    """An apostrophe keeps a spreadsheet from running the text as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(FORMULA_STARTS) else cell


def _in_chunks(rows: Iterable[Row]) -> Iterator[list[Row]]:
    remaining = iter(rows)
    while chunk := list(islice(remaining, ROWS_PER_CHUNK)):
        yield chunk


@contextmanager
def _room_for_temporary_files(spare: Path) -> Iterator[None]:
    """Use `spare` for openpyxl's temporary file if the system's temporary folder is too full."""
    usual, room = tempfile.tempdir, 0
    with suppress(FileNotFoundError):  # no temporary folder is writable
        room = shutil.disk_usage(tempfile.gettempdir()).free
    if room < min(LARGEST_SHEET_BYTES, shutil.disk_usage(spare).free):
        tempfile.tempdir = str(spare)
    try:
        yield
    finally:
        tempfile.tempdir = usual


def _write_xlsx(table: ExportTable, path: Path) -> None:
    # Imported here because it brings NumPy with it, which web workers do without.
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.rich_text import CellRichText

    def as_written(value: CellValue) -> object:
        if not isinstance(value, str):
            return value
        text = NOT_IN_XML.sub("\N{REPLACEMENT CHARACTER}", value)
        if "_x" in text and len(runs := WITHIN_AN_ESCAPE.split(text)) > 1:
            return CellRichText(runs)
        if not text.startswith(("=", "#")):
            return text
        cell = WriteOnlyCell(sheet, text)
        cell.data_type = "s"  # or it would be stored as a formula, or as an error such as #N/A
        return cell

    workbook = Workbook(write_only=True)
    sheet = workbook.create_sheet(table.name)
    sheet.freeze_panes = "A2"
    for number, row in enumerate(chain([tuple(table.columns)], table.rows)):
        if number > MOST_XLSX_ROWS:
            sheet.close()
            raise InputError(f"A sheet holds {MOST_XLSX_ROWS:,} rows. Export CSV or JSON instead.")
        sheet.append([as_written(value) for value in row])
    note("Compressing the workbook.")
    # If the target's disk fills while openpyxl writes, it leaves a trail of tracebacks.
    with tempfile.TemporaryFile() as finished, path.open("wb") as file:
        workbook.save(finished)
        finished.seek(0)
        shutil.copyfileobj(finished, file)

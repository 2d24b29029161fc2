"""From files, folders and workbooks to tables. Sheets that were saved alike become one table."""

import sys
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.answers import cells
from analysis.answers.elsewhere.column_names import OUR_COLUMNS, RATER, SHAPES
from analysis.answers.elsewhere.table import (
    FILE,
    PLACE,
    ROW,
    SESSION,
    SHEET,
    SOURCE,
    Account,
    Table,
)
from analysis.answers.elsewhere.tools import tool_of
from analysis.answers.table_options import TableOptions
from harmonizers.errors import InputError
from harmonizers.io.spreadsheets import (
    MAX_BYTES,
    TOO_MANY_CELLS,
    Sheet,
    TableFile,
    plain_name,
    read_sheets,
)
from harmonizers.io.text import MEGABYTE

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".json", ".jsonl")
MAX_FILES = 10_000
KNOWN_NAME_WEIGHT = 3  # in words, when a row is weighed as a header


def read_tables(paths: Sequence[TableFile], options: TableOptions, account: Account) -> list[Table]:
    files = _files(paths, account)
    alike: dict[Hashable, list[Table]] = {}
    labels: set[str] = set()
    for number, path in enumerate(files, start=1):
        file = Path(f"table {number}") if not isinstance(path, Path) else path
        sheets = list(read_sheets(path, partial(_is_header, options), partial(_likeness, options)))
        for sheet in sheets:
            where = f", sheet {sheet.title}" if len(sheets) > 1 else ""
            label = _unused((file.name if len(files) > 1 else "") + where, labels)
            table = _table(sheet, f"{path}{where}", options)
            table.cells = table.cells.assign(
                **{FILE: file.stem, SHEET: sheet.title, SOURCE: label, SESSION: label}
            )
            if table.cells.empty and (len(files) > 1 or len(sheets) > 1):
                account.pass_over([label], "without rows")
            else:
                alike.setdefault(_kind(table), []).append(table)
    if not alike:
        raise InputError(f"{paths[0]}: no header row with answers under it.")
    return [_joined(tables) for tables in alike.values()]


def _files(paths: Sequence[TableFile], account: Account) -> list[TableFile]:
    found: dict[Hashable, TableFile] = {}
    size = 0
    for path in (each for given in paths for each in _expanded(given, account)):
        key = path.resolve() if isinstance(path, Path) else id(path)
        if key in found:
            account.pass_over([getattr(path, "name", "a table")], "given a second time")
            continue
        found[key] = path
        size += path.stat().st_size if isinstance(path, Path) and path.is_file() else 0
        if len(found) > MAX_FILES or (len(found) > 1 and size > MAX_BYTES):
            limit = f"{MAX_FILES:,} files and {MAX_BYTES // MEGABYTE} MB"
            raise InputError(f"{paths[0]}: the files together are over the limit of {limit}.")
    if not found:
        where = f"{paths[0]}: this folder has" if paths else "The list has"
        raise InputError(f"{where} no CSV, xlsx or JSON file.")
    return list(found.values())


def _expanded(path: TableFile, account: Account) -> Iterator[TableFile]:
    if isinstance(path, Path) and path.is_dir():
        for file in sorted(path.rglob("*")):
            parts = file.relative_to(path).parts
            # Those of the operating system, and Excel's lock files.
            if not file.is_file() or any(x.startswith((".", "~$", "__MACOSX")) for x in parts):
                continue
            if file.suffix.lower() in SUFFIXES:
                yield file
            else:
                account.pass_over([file.name], "not named as CSV, xlsx or JSON")
    elif isinstance(path, Path) and "*" in path.name and not path.exists():
        yield from sorted(path.parent.glob(path.name)) or [path]  # Windows' shells leave this to us
    else:
        yield path


def _unused(label: str, used: set[str]) -> str:
    """`P1.csv` and `p1.csv` are two listeners, although names are compared without case."""
    label = label.removeprefix(", ") or "the table"
    numbered = (f"{label} ({n})" if n > 1 else label for n in count(1))
    label = next(each for each in numbered if cells.folded(each) not in used)
    used.add(cells.folded(label))
    return label


def _is_header(options: TableOptions, names: list[str]) -> bool:
    theirs, present = options.columns, {*names, ""}
    return tool_of(names) is not None or any(
        all(theirs.get(ours, ours) in present for ours in shape) and any(names) for shape in SHAPES
    )


def _likeness(options: TableOptions, names: list[str]) -> int:
    words = {name for name in names if any(map(str.isalpha, name))}
    known = {*OUR_COLUMNS, *options.columns.values()}
    return sum(KNOWN_NAME_WEIGHT if x in known or RATER.fullmatch(x) else 1 for x in words)


def _table(sheet: Sheet, place: str, options: TableOptions) -> Table:
    names = [plain_name(heading) for heading in sheet.headings]
    flaws = {
        name: f"{place}, row {sheet.header_row}: two columns are named '{name}'. "
        "Rename or remove one."
        for name, times in Counter(names).items()
        if name and times > 1
    }
    numbers, width = [], len(names)
    texts: list[str] = []  # flat, since a list for each row keeps the garbage collector busy
    for number, row in sheet.lines:
        if any(row[width:]):
            flaws.setdefault("", f"{place}, row {number}: {TOO_MANY_CELLS}")
        numbers.append(number)
        # Interned, so that equal cells share their memory.
        texts += map(sys.intern, row[:width])
        texts += [""] * (width - len(row))
    rows = np.array(texts, dtype=object).reshape(len(numbers), width)
    frame = pd.DataFrame(rows, columns=names, dtype=object)
    is_kept = ~frame.columns.duplicated() & (frame.columns != "")
    frame = frame.loc[:, is_kept].assign(**{PLACE: place, ROW: numbers})
    written = zip(names, sheet.headings, is_kept, strict=True)
    return Table(place, frame, {name: text for name, text, kept in written if kept}, options, flaws)


def _kind(table: Table) -> Hashable:
    tool = tool_of(table.headings)
    return tool.kind(table) if tool else frozenset(table.headings)


def _joined(tables: list[Table]) -> Table:
    if len(tables) == 1:
        return tables[0]
    return replace(
        tables[0],
        cells=pd.concat([table.cells for table in tables], ignore_index=True).fillna(""),
        headings={name: text for table in tables for name, text in table.headings.items()},
        flaws={name: text for table in tables for name, text in table.flaws.items()},
    )

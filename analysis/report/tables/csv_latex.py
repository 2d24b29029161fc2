"""A table as CSV and as LaTeX."""

import csv
import io
from collections.abc import Iterable, Iterator
from typing import Any

from analysis.report.latex.characters import with_minus_signs
from analysis.report.latex.floats import floats_of, in_turn, stamp_for
from analysis.report.latex.fonts import latex_file
from analysis.report.latex.layout import Cell, Column
from analysis.report.tables.report_table import Marked, ReportTable, ShownCell
from survey.export.file_formats import guarded


def as_csv(table: ReportTable, simulated: bool, group: str = "") -> str:
    """Unrounded values, with the criterion and any `group` of listeners as columns of their own."""
    stamps = {"Only listeners with": group} if group else {}
    stamps |= {"Simulated": "yes"} if simulated else {}
    has_sections = any(table.sections)
    text = io.StringIO()
    writer = csv.writer(text)

    def write(section: str, values: Iterable[Any], last: Iterable[str]) -> None:
        row = [value.value if isinstance(value, Marked) else value for value in values]
        if has_sections:
            row.insert(0, section)
        writer.writerow(map(guarded, [*row, *last]))

    write("Criterion", (column.header for column in table.columns), stamps)
    for section, rows in table.sections.items():
        for row in rows:
            write(section, row, stamps.values())
    return text.getvalue()


def as_latex(table: ReportTable, simulated: bool, group: str = "") -> str:
    return latex_file(in_turn(report_floats(table, stamp_for(simulated, group))), ["booktabs"])


def report_floats(table: ReportTable, stamp: str, label: str = "") -> Iterator[str]:
    """Each criterion has floats of its own."""
    for section, rows in table.shown():
        columns = [
            Column(column.header, list(map(_cell, cells)), column.is_text)
            for column, cells in zip(table.columns, zip(*rows, strict=True), strict=True)
        ]
        title = f"{table.title}: {section}" if section else table.title
        yield from floats_of(columns, stamp + title, table.note, label)


def _cell(cell: ShownCell) -> Cell:
    return Cell(cell.text if cell.is_text else with_minus_signs(cell.text))

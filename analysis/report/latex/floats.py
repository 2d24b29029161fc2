"""A table as LaTeX floats, which need only booktabs."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from analysis.report import stamps
from analysis.report.latex.characters import as_prose, escaped, with_minus_signs
from analysis.report.latex.layout import BETWEEN_COLUMNS, Cell, Column, Fitted, Part, parts_of
from analysis.report.latex.measure import wrapped
from analysis.report.tables.report_table import ReportTable, ShownCell

# LaTeX stops with an error when about 50 floats wait for a place.
MOST_FLOATS_WAITING = 20


def stamp_for(simulated: bool, group: str = "") -> str:
    """How every caption and text begins, since each may be copied alone."""
    return "".join(f"{stamp}. " for stamp in stamps(simulated, group))


def floats_of(
    columns: Sequence[Column], title: str, note: str, label: str = "", breaks: Iterable[int] = ()
) -> Iterator[str]:
    """The first has the `note` and the `label`. A rule stands above each row in `breaks`."""
    caption = f"{title}. {note}".strip()
    for number, part in enumerate(parts_of(columns, caption)):
        words = as_prose(f"{title} (continued)." if number else caption)
        environment = "table*" if part.is_wide else "table"
        lines = [
            rf"\begin{{{environment}}}[tp]",
            rf"\centering\footnotesize\setlength{{\tabcolsep}}{{{6 if part.is_roomy else 3}pt}}",
            rf"\caption{{{words}}}" + (rf"\label{{{label}}}" if label and not number else ""),
            r"\medskip",
            *_tabular(part, set(breaks)),
            rf"\end{{{environment}}}",
        ]
        yield "\n".join(lines)


def report_floats(table: ReportTable, stamp: str, label: str = "") -> Iterator[str]:
    """Each criterion has floats of its own."""
    for section, rows in table.shown():
        columns = [
            Column(column.header, list(map(_cell, cells)), column.is_text)
            for column, cells in zip(table.columns, zip(*rows, strict=True), strict=True)
        ]
        title = f"{table.title}: {section}" if section else table.title
        yield from floats_of(columns, stamp + title, table.note, label)


def in_turn(floats: Iterable[str]) -> str:
    return "\n\n".join(
        text + ("" if number % MOST_FLOATS_WAITING else "\n\\clearpage")
        for number, text in enumerate(floats, start=1)
    )


def _cell(cell: ShownCell) -> Cell:
    return Cell(cell.text if cell.is_text else with_minus_signs(cell.text))


def _tabular(part: Part, breaks: set[int]) -> Iterator[str]:
    yield rf"\begin{{tabular}}{{{''.join(map(_alignment, part.columns))}}}"
    yield r"\toprule"
    if any(each.column.group for each in part.columns):
        yield from _groups(part.columns)
    yield _row(
        _stacked(list(map(escaped, wrapped(x.column.header, x.width))), _alignment(x), "b")
        for x in part.columns
    )
    yield r"\midrule"
    was_tall = False
    for row in part.rows:
        if row in breaks and row != part.rows.start:
            yield r"\midrule"
        elif was_tall:
            yield r"\addlinespace[3pt]"
        cells = [_body(each, each.column.cells[row]) for each in part.columns]
        was_tall = any(cell.startswith(r"\begin") for cell in cells)
        yield _row(cells)
    yield r"\bottomrule"
    yield r"\end{tabular}"


def _alignment(fitted: Fitted) -> str:
    return "l" if fitted.column.is_text or fitted.column.has_intervals else "r"


def _groups(columns: Sequence[Fitted]) -> Iterator[str]:
    cells, rules, first = [], [], 1
    for group, members in groupby(columns, lambda each: each.column.group):
        widths = [each.width for each in members]
        lines = wrapped(group, sum(widths) + BETWEEN_COLUMNS * (len(widths) - 1))
        text = _stacked(list(map(escaped, lines)), "c", "b")
        cells.append(rf"\multicolumn{{{len(widths)}}}{{c}}{{{text}}}" if text or widths[1:] else "")
        if group:
            rules.append(rf"\cmidrule(lr){{{first}-{first + len(widths) - 1}}}")
        first += len(widths)
    yield _row(cells)
    yield " ".join(rules)


def _body(fitted: Fitted, cell: Cell) -> str:
    lines = [escaped(line) for line in fitted.lines(cell)]
    if cell.style:
        first, space, rest = lines[0].partition(" ")
        lines[0] = rf"\{cell.style}{{{first}}}{space}{rest}"
    if cell.mark:
        lines[0] += rf"\textsuperscript{{{escaped(cell.mark)}}}"
    return _stacked(lines, _alignment(fitted), "t")


def _stacked(lines: list[str], alignment: str, anchor: str) -> str:
    if len(lines) == 1:
        return lines[0]
    rows = r"\\".join(map(_guarded, lines))
    return rf"\begin{{tabular}}[{anchor}]{{@{{}}{alignment}@{{}}}}{rows}\end{{tabular}}"


def _row(cells: Iterable[str]) -> str:
    return _guarded(" & ".join(cells)) + r" \\"


def _guarded(line: str) -> str:
    """These signs would be read as options of the line break or the rule before them."""
    return "{}" + line if line.startswith(("[", "*")) else line

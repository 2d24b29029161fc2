"""A table as LaTeX floats, which need only booktabs."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, zip_longest

from analysis.report import stamps
from analysis.report.latex.characters import as_prose, escaped
from analysis.report.latex.layout import BETWEEN_COLUMNS, Cell, Column, Fitted, Part, parts_of
from analysis.report.latex.measure import wrapped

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


def in_turn(floats: Iterable[str]) -> str:
    return "\n\n".join(
        text + ("" if number % MOST_FLOATS_WAITING else "\n\\clearpage")
        for number, text in enumerate(floats, start=1)
    )


def _tabular(part: Part, breaks: set[int]) -> Iterator[str]:
    """A row whose cells wrap is written as several, which is easier to edit than nested tables."""
    alignments = ("l" if x.column.is_text or x.column.has_intervals else "r" for x in part.columns)
    yield rf"\begin{{tabular}}{{{''.join(alignments)}}}"
    yield r"\toprule"
    if any(each.column.group for each in part.columns):
        yield from _groups(part.columns)
    yield from map(_row, _header_rows([wrapped(x.column.header, x.width) for x in part.columns]))
    yield r"\midrule"
    was_tall = False
    for row in part.rows:
        if row in breaks and row != part.rows.start:
            yield r"\midrule"
        elif was_tall:
            yield r"\addlinespace[3pt]"
        cells = [_body(each, each.column.cells[row]) for each in part.columns]
        lines = list(map(_row, zip_longest(*cells, fillvalue="")))
        was_tall = len(lines) > 1
        yield from lines
    yield r"\bottomrule"
    yield r"\end{tabular}"


def _groups(columns: Sequence[Fitted]) -> Iterator[str]:
    headers, spans, rules = [], [], []
    first = 1
    for group, members in groupby(columns, lambda each: each.column.group):
        widths = [each.width for each in members]
        headers.append(wrapped(group, sum(widths) + BETWEEN_COLUMNS * (len(widths) - 1)))
        spans.append(len(widths))
        if group:
            rules.append(rf"\cmidrule(lr){{{first}-{first + len(widths) - 1}}}")
        first += len(widths)
    for texts in _header_rows(headers):
        yield _row(
            rf"\multicolumn{{{span}}}{{c}}{{{text}}}" if text or span > 1 else ""
            for span, text in zip(spans, texts, strict=True)
        )
    yield " ".join(rules)


def _header_rows(headers: list[list[str]]) -> list[list[str]]:
    """From each header's lines, so that all end in the last row."""
    from_below = zip_longest(*map(reversed, headers), fillvalue="")
    return [list(map(escaped, row)) for row in from_below][::-1]


def _body(fitted: Fitted, cell: Cell) -> list[str]:
    lines = [escaped(line) for line in fitted.lines(cell)]
    if cell.style:
        first, space, rest = lines[0].partition(" ")
        lines[0] = rf"\{cell.style}{{{first}}}{space}{rest}"
    if cell.mark:
        lines[0] += rf"\textsuperscript{{{escaped(cell.mark)}}}"
    return lines


def _row(cells: Iterable[str]) -> str:
    row = " & ".join(cells)
    # These signs would be read as options of the line break or the rule before them.
    return ("{}" if row.lstrip().startswith(("[", "*", "(")) else "") + row + r" \\"

"""Fitting a table to a paper of two columns: it wraps, spans both or splits, and never shrinks."""

from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

from analysis.report.latex.measure import LINE, widest_word, width_of, wrapped

# In millimetres.
ONE_COLUMN, TWO_COLUMNS = 82, 170
BETWEEN_COLUMNS, ROOMY_BETWEEN_COLUMNS = 2.2, 4.3  # for a tabcolsep of 3 pt and of 6 pt
GAP_BELOW_A_TALL_ROW = 1.5
TALLEST = 190  # with its caption
NARROWEST_TEXT = 24  # below this, a name would wrap too often
LINES_OF_A_NARROW_HEADER = 3
MOST_ROWS_STACKED_BY_CHOICE = 10
# A caption is set in 10 pt.
CAPTION_SCALE = 1.27


class Cell(NamedTuple):
    """`style` is a LaTeX command for the first word, and `mark` is raised after the first line."""

    text: str
    style: str = ""
    mark: str = ""


class Column(NamedTuple):
    """Neighbours with the same `group` have it as a header above their own."""

    header: str
    cells: Sequence[Cell]
    is_text: bool = False
    group: str = ""
    has_intervals: bool = False  # in brackets after its values


class Fitted(NamedTuple):
    column: Column
    width: float
    is_stacked: bool = False  # whether each interval stands below its mean

    def lines(self, cell: Cell) -> list[str]:
        if self.column.is_text:
            return wrapped(cell.text, self.width)
        return cell.text.split(" ", 1) if self.is_stacked else [cell.text]


class Part(NamedTuple):
    """One float."""

    columns: list[Fitted]
    rows: range
    is_wide: bool

    @property
    def is_roomy(self) -> bool:
        width = sum(each.width + ROOMY_BETWEEN_COLUMNS for each in self.columns)
        return width <= (TWO_COLUMNS if self.is_wide else ONE_COLUMN)


class _Range(NamedTuple):
    """Of a column's width."""

    column: Column
    least: float
    cells: float  # at which no cell wraps
    most: float  # at which the header does not wrap either


def parts_of(columns: Sequence[Column], caption: str) -> Iterator[Part]:
    """The leading columns of text are repeated in each part."""
    for ranges in _side_by_side(list(map(_range_of, columns))):
        narrow = _in_one_column(ranges, caption)
        fitted = narrow or _in_two_columns(ranges)
        room = TALLEST - _height_of(caption, ONE_COLUMN if narrow else TWO_COLUMNS)
        for rows in _pages(fitted, room):
            yield Part(fitted, rows, is_wide=not narrow)


def _extra(cell: Cell) -> float:
    """Bold digits are wider."""
    return width_of(cell.mark) + bool(cell.style)


def _range_of(column: Column) -> _Range:
    different = set(column.cells)
    cells = max(width_of(cell.text) + _extra(cell) for cell in different)
    if column.is_text:
        least = min(cells, NARROWEST_TEXT)
    else:
        least = max(max(map(width_of, x.text.split(" ", 1))) + _extra(x) for x in different)
    word = min(max(map(widest_word, (column.header, column.group))), NARROWEST_TEXT)
    return _Range(
        column, max(least, word), max(cells, word), max(cells, word, width_of(column.header))
    )


def _total(widths: Sequence[float]) -> float:
    return sum(widths) + BETWEEN_COLUMNS * len(widths)


def _side_by_side(ranges: list[_Range]) -> list[list[_Range]]:
    """Groups of columns that each fit the page, as few and as even as can be."""
    keys = list(takewhile(lambda each: each.column.is_text, ranges[:-1]))
    rest = ranges[len(keys) :]
    for count in range(1, len(rest)):
        size = -(-len(rest) // count)
        groups = [keys + rest[at : at + size] for at in range(0, len(rest), size)]
        if all(_total([x.least for x in group]) <= TWO_COLUMNS for group in groups):
            return groups
    return [[*keys, each] for each in rest]


def _in_one_column(ranges: list[_Range], caption: str) -> list[Fitted]:
    """Empty if a name would have to wrap. A short table may have its intervals below its values."""
    fitted = _widest(ranges, [each.cells for each in ranges], ONE_COLUMN)
    last = ranges[-1].column
    if not fitted and last.has_intervals and len(last.cells) <= MOST_ROWS_STACKED_BY_CHOICE:
        widths = [x.cells if x.column.is_text else x.least for x in ranges]
        fitted = _stacked(_widest(ranges, widths, ONE_COLUMN))
    lines = max((len(wrapped(x.column.header, x.width)) for x in fitted), default=0)
    is_low = _height_of(caption, ONE_COLUMN) < TALLEST / 2
    return fitted if lines <= LINES_OF_A_NARROW_HEADER and is_low else []


def _in_two_columns(ranges: list[_Range]) -> list[Fitted]:
    """Headers wrap first, then names, and numbers last."""
    names_wrap = [x.least if x.column.is_text else x.cells for x in ranges]
    for widths in ([x.cells for x in ranges], names_wrap):
        if fitted := _widest(ranges, widths, TWO_COLUMNS):
            return fitted
    fitted = _widest(ranges, [x.least for x in ranges], TWO_COLUMNS)
    return _stacked(fitted or [Fitted(x.column, x.least) for x in ranges])


def _stacked(fitted: list[Fitted]) -> list[Fitted]:
    return [each._replace(is_stacked=True) for each in fitted]


def _widest(ranges: list[_Range], least: list[float], room: float) -> list[Fitted]:
    """Only the widest columns give way. Empty if the `least` widths do not fit."""
    for cap in range(int(room), -1, -1):
        widths = [max(low, min(x.most, cap)) for x, low in zip(ranges, least, strict=True)]
        if _total(widths) <= room:
            return [Fitted(x.column, width) for x, width in zip(ranges, widths, strict=True)]
    return []


def _height_of(caption: str, width: float) -> float:
    return (width_of(caption) * CAPTION_SCALE // width + 2) * LINE * CAPTION_SCALE


def _pages(fitted: list[Fitted], room: float) -> Iterator[range]:
    header = max(
        len(wrapped(x.column.header, x.width)) + len(wrapped(x.column.group, x.width))
        for x in fitted
    )
    may_wrap = [x for x in fitted if x.column.is_text or x.is_stacked]
    count = len(fitted[0].column.cells)
    first, used = 0, float(header)
    for at in range(count):
        lines = max((len(x.lines(x.column.cells[at])) for x in may_wrap), default=1)
        if at > first and (used + lines) * LINE > room:
            yield range(first, at)
            first, used = at, header
        used += lines + GAP_BELOW_A_TALL_ROW / LINE * (lines > 1)
    yield range(first, count)

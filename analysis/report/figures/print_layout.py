"""Where the parts of a printed dot plot go. Lengths are in points, from the top left.

Matplotlib's own layouts shrink the panels to make room. In print the width and the type size are
fixed, so names wrap, panels go on in further rows, and what no page holds is left out and named.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, groupby
from typing import NamedTuple

from analysis.report.figures.text_fit import widest, width_of, wrapped

MM = 72 / 25.4
# With a caption, these fit a page. Only many systems may take the greater height.
USUAL_HEIGHT, MOST_HEIGHT = 175 * MM, 195 * MM
LINE, GAP, MARGIN = 9.4, 8, 1
TICKS = 14  # the height of an axis with its numbers
NARROWEST_PANEL, WIDEST_WORD = 68, 100
MOST_TITLE_LINES = 4
# Tried in turn: the names' share of the width, a name's most lines, and the space between rows.
WAYS_TO_FIT = ((0.36, 5, 2), (0.6, 3, 2), (0.6, 2, 0), (0.6, 1, 0), (0.6, 1, -0.9))

Dot = tuple[float, float | None, float | None]  # a value and the limits of its interval


class Panel(NamedTuple):
    title: str
    quantity: str  # under its axis
    dots: Mapping[str, Dot]  # by system
    scale: tuple[int, int]
    reference: float | None = None  # where a dashed line stands

    @property
    def axis(self) -> tuple[float, float]:
        """An adjusted mean may leave the scale."""
        ends = [*self.scale, *(x for dot in self.dots.values() for x in dot if x is not None)]
        return min(ends), max(ends)


class Label(NamedTuple):
    lines: list[str]
    x: float
    top: float
    align: str = "center"
    is_bold: bool = False


class PlacedPanel(NamedTuple):
    panel: Panel
    left: float
    right: float
    top: float
    bottom: float
    rows: dict[str, float]  # each system's y


class Layout(NamedTuple):
    width: float
    height: float
    labels: list[Label]
    panels: list[PlacedPanel]


class Rows(NamedTuple):
    """The systems that are shown, with their names in lines."""

    names: dict[str, list[str]]
    spacing: float
    are_numbered: bool


def laid_out(
    panels: Sequence[Panel], systems: Sequence[str], stamps: Sequence[str], width: float
) -> Layout:
    for share, most_lines, spacing in WAYS_TO_FIT:
        rows = _rows(systems, share * width, most_lines, spacing)
        if layout := _with_most_panels(panels, rows, len(systems), stamps, width):
            return layout
    for count in range(min(len(systems), int(MOST_HEIGHT / (LINE + spacing))), 0, -1):
        first = rows._replace(names=dict(list(rows.names.items())[:count]))
        if layout := _with_most_panels(panels, first, len(systems), stamps, width):
            return layout
    raise AssertionError("One row always fits, since every text has a most number of lines.")


def _rows(systems: Sequence[str], width: float, most_lines: int, spacing: float) -> Rows:
    """Names that would be shortened alike get their numbers."""
    names = {name: wrapped(name, width, most_lines) for name in systems}
    if are_alike := len(set(map(tuple, names.values()))) < len(names):
        names = {x: wrapped(f"{n}. {x}", width, most_lines) for n, x in enumerate(systems, start=1)}
    return Rows(names, spacing, are_alike)


def _with_most_panels(
    panels: Sequence[Panel], rows: Rows, systems: int, stamps: Sequence[str], width: float
) -> Layout | None:
    """None if not even one row of panels fits."""
    left = MARGIN + max(map(widest, rows.names.values()))
    word = max(
        width_of(word, is_bold=True) for each in panels for word in each.title.split() or " "
    )
    least = max(NARROWEST_PANEL, min(word, WIDEST_WORD))
    most_in_a_row = max(int((width - MARGIN - left) // (least + GAP)), 1)
    for bands in range(math.ceil(len(panels) / most_in_a_row), 0, -1):
        shown = panels[: bands * most_in_a_row]
        remarks = " ".join(_remarks(len(shown), len(panels), rows, systems))
        layout = _layout(shown, math.ceil(len(shown) / bands), rows, left, stamps, remarks, width)
        if layout.height <= (USUAL_HEIGHT if bands > 1 else MOST_HEIGHT):
            return layout
    return None


def _remarks(shown: int, panels: int, rows: Rows, systems: int) -> Iterator[str]:
    parts = [f"{shown} of {panels} panels"] if shown < panels else []
    if len(rows.names) < systems:
        parts.append(f"the first {len(rows.names)} of {systems} systems")
    if parts:
        yield f"Shown: {' and '.join(parts)}. The tables have all."
    if rows.are_numbered:
        yield "Numbers count the table's rows."


def _layout(
    panels: Sequence[Panel],
    in_a_row: int,
    rows: Rows,
    left: float,
    stamps: Sequence[str],
    remarks: str,
    width: float,
) -> Layout:
    room = width - 2 * MARGIN
    lines = [line for stamp in stamps for line in wrapped(stamp, room, 3, is_bold=True)]
    labels = [Label(lines, width / 2, MARGIN, is_bold=True)]
    placed: list[PlacedPanel] = []
    top = MARGIN + (LINE * len(lines) + 3 if lines else 0)
    step = (width - MARGIN - left) / in_a_row
    for start in range(0, len(panels), in_a_row):
        band_labels, band = _band(panels[start : start + in_a_row], rows, left, step, top)
        labels += band_labels
        placed += band
        top = max(map(_bottom, band_labels)) + GAP
    if remarks:
        labels.append(Label(wrapped(remarks, room, 3), MARGIN, top - GAP / 2, "left"))
    return Layout(width, max(map(_bottom, labels)) + MARGIN, labels, placed)


def _band(
    panels: Sequence[Panel], rows: Rows, left: float, step: float, top: float
) -> tuple[list[Label], list[PlacedPanel]]:
    """One row of panels, with their titles above, the names before and the quantities below."""
    titles = [wrapped(each.title, step - GAP, MOST_TITLE_LINES, is_bold=True) for each in panels]
    top += LINE * max(map(len, titles)) + 2
    heights = [LINE * len(lines) + rows.spacing for lines in rows.names.values()]
    *tops, bottom = accumulate(heights, initial=top)
    middles = {x: y + height / 2 for x, y, height in zip(rows.names, tops, heights, strict=True)}
    placed = [
        PlacedPanel(panel, left + at * step + GAP, left + (at + 1) * step, top, bottom + 1, middles)
        for at, panel in enumerate(panels)
    ]
    labels = [
        Label(lines, left, middles[system] - LINE * len(lines) / 2, "right")
        for system, lines in rows.names.items()
    ]
    for each, lines in zip(placed, titles, strict=True):
        middle = (each.left + each.right) / 2
        labels.append(Label(lines, middle, top - 2 - LINE * len(lines), is_bold=True))
    for quantity, alike in groupby(placed, key=lambda each: each.panel.quantity):
        edges = [edge for each in alike for edge in (each.left, each.right)]
        lines = wrapped(quantity, edges[-1] - edges[0], 3)
        labels.append(Label(lines, (edges[0] + edges[-1]) / 2, bottom + 1 + TICKS))
    return labels, placed


def _bottom(label: Label) -> float:
    return label.top + LINE * len(label.lines)

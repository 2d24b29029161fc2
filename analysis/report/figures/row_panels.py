"""Panels with a row for each system or pair: dots with intervals, and stacked shares."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter
from matplotlib.transforms import ScaledTranslation

from analysis.report.figures.canvas import BLUE, ORANGE, is_for_phones, label_inches, panels, short
from analysis.result_types import Results

BySystem = Mapping[str, Mapping[str, object]]

DIVERGING, NEUTRAL = "PuOr", "#d9d9d9"


def titles(results: Results, criteria: Collection[str]) -> list[str]:
    return [results["criteria"][criterion] for criterion in criteria]


def column_of(records: BySystem, key: str) -> np.ndarray:
    return np.array([record[key] for record in records.values()], dtype=float)


def panels_of_rows(
    headings: Sequence[str], rows: Sequence[str], per_row: int = 3, more_inches: float = 0
) -> tuple[Figure, list[Axes]]:
    per_row = 2 if len(headings) == 4 else per_row
    is_narrow = is_for_phones.get() or (per_row > 2 and len(headings) > 2)
    width = (2.2 if is_narrow else 3.6) + label_inches(rows)
    figure, axes = panels(headings, (width, 0.27 * len(rows) + 0.6 + more_inches), per_row)
    for panel in axes:
        panel.grid(axis="x")
    return figure, axes


def name_rows(panel: Axes, names: Sequence[str]) -> range:
    places = range(len(names))
    panel.set_yticks(places, short(names))
    panel.set_ylim(len(names) - 0.4, -0.6)
    panel.tick_params(axis="y", length=0)
    return places


def dots(panel: Axes, intervals: BySystem, value: str, human: str | None) -> None:
    places = name_rows(panel, list(intervals))
    colours = [ORANGE if system == human else BLUE for system in intervals]
    panel.hlines(places, column_of(intervals, "low"), column_of(intervals, "high"), colours)
    panel.scatter(column_of(intervals, value), places, 20, colours, zorder=3, clip_on=False)


def in_percent(panel: Axes) -> None:
    panel.set_xlim(0, 1)
    panel.xaxis.set_major_formatter(PercentFormatter(1))


def stacked(
    panel: Axes, names: Sequence[str], counts: np.ndarray, reverse: bool = False
) -> list[Patch]:
    """`counts` has the shape (rows, bands). Gives a swatch for each band."""
    bands = counts.shape[1]
    colours = colormaps[DIVERGING](np.linspace(0.12, 0.88, bands))[:: -1 if reverse else 1]
    if bands % 2:  # the colour map's own middle is too near the paper's white
        colours[bands // 2] = to_rgba(NEUTRAL)
    shares, places = counts / counts.sum(axis=1, keepdims=True), name_rows(panel, names)
    for share, end, colour in zip(shares.T, shares.cumsum(axis=1).T, colours, strict=True):
        panel.barh(places, share, 0.75, left=end - share, color=colour, edgecolor="white")
    in_percent(panel)
    return [Patch(color=colour) for colour in colours]


def legend_below(panel: Axes, marks: Sequence[Artist], names: Sequence[str], columns: int) -> None:
    """For a panel whose key is its own."""
    drop = ScaledTranslation(0, -0.25, panel.figure.dpi_scale_trans)
    panel.legend(
        marks, names, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=columns,
        bbox_transform=panel.transAxes + drop, frameon=False, fontsize=8, handlelength=1,
        handletextpad=0.4, columnspacing=0.9, borderaxespad=0,
    )  # fmt: skip

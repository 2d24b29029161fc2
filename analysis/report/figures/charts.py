"""The figures of the answers. Each function gives None if there is nothing to draw."""

from collections.abc import Collection, Mapping

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, PercentFormatter

from analysis.report.figures.canvas import BLUE, GREY, ORANGE, SKY, label_inches, panels, short
from analysis.report.tables.choice_tables import ranked_systems
from analysis.report.tables.rating_tables import shared_scale
from analysis.report.tables.report_table import MISSING
from analysis.result_types import Results

BySystem = Mapping[str, Mapping[str, object]]

DIVERGING, NEUTRAL = "PuOr", "#d9d9d9"
MOST_SYSTEMS_WITH_NUMBERS = 14


def win_probability(results: Results) -> Figure | None:
    """The paper's first figure."""
    if not (tables := results["win_probability"]):
        return None
    systems = results["systems"]
    side = min(max(0.37 * len(systems), 1.4), 8) + label_inches(systems)
    per_row = 3 if len(systems) <= 7 else 2
    figure, axes = panels(_titles(results, tables), (side + 0.25, side + 0.1), per_row)
    for panel, table in zip(axes, tables.values(), strict=True):
        shares = [[table.get(column, {}).get(row) for column in systems] for row in systems]
        _heat_map(panel, np.array(shares, dtype=float), systems)
    figure.supxlabel("How often the column's system beat the row's", fontsize="medium")
    return figure


def _heat_map(panel: Axes, shares: np.ndarray, systems: list[str]) -> None:
    edges = np.arange(len(systems) + 1) - 0.5
    colours = colormaps[DIVERGING].with_extremes(bad=NEUTRAL)
    panel.pcolormesh(edges, edges, shares, cmap=colours, vmin=0, vmax=1, edgecolors="white")
    panel.set_xticks(range(len(systems)), short(systems), rotation=40, ha="right")
    panel.set_yticks(range(len(systems)), short(systems))
    panel.invert_yaxis()
    panel.tick_params(length=0)
    panel.spines[:].set_visible(False)
    if len(systems) > MOST_SYSTEMS_WITH_NUMBERS:
        return
    for (row, column), share in np.ndenumerate(shares):
        if row != column:
            text = MISSING if np.isnan(share) else f"{share:.2f}"
            colour = "white" if abs(share - 0.5) > 0.3 else "black"
            panel.text(column, row, text, color=colour, size=8, ha="center", va="center")


def paper_ratings(results: Results) -> Figure | None:
    """The paper's second figure."""
    if not (criteria := results["ratings"]):
        return None
    figure, axes = _rows_of_systems(results, criteria, per_row=2)
    for panel, (criterion, summary) in zip(axes, criteria.items(), strict=True):
        means, spreads = (_column(summary, key) for key in ("mean", "sd"))
        colours = [ORANGE if system == results["human"] else SKY for system in summary]
        places, highest = _name_rows(panel, list(summary)), _scale(results, criterion)[-1]
        panel.barh(places, means, 0.7, xerr=spreads, color=colours, ecolor=GREY, capsize=2)
        for place, mean in zip(places, means, strict=True):
            panel.text(highest / 60, place, f"{mean:.2f}", size=8, va="center")
        panel.set_xlim(0, highest * 1.08)
        panel.xaxis.set_major_locator(MaxNLocator(7, integer=True))
    label = "Mean rating and standard deviation, after the paper's cleaning rules"
    figure.supxlabel(label, fontsize="medium")
    return figure


def rating_intervals(results: Results) -> Figure | None:
    if not (criteria := results["rating_means"]):
        return None
    figure, axes = _rows_of_systems(results, criteria, per_row=2)
    for panel, (criterion, means) in zip(axes, criteria.items(), strict=True):
        _dots(panel, means, "mean", results["human"])
        scale = _scale(results, criterion)
        panel.set_xlim(scale[0] - len(scale) / 50, scale[-1] + len(scale) / 50)
        panel.xaxis.set_major_locator(MaxNLocator(7, integer=True))
    figure.supxlabel("Mean rating, with 95% interval", fontsize="medium")
    return figure


def rating_distributions(results: Results) -> Figure | None:
    """A band for each point of the scale, or for each fifth where scales are long or differ."""
    if not (criteria := results["rating_means"]):
        return None
    figure, axes = _rows_of_systems(results, criteria, per_row=2)
    points = shared_scale(results)
    labels = list(map(str, points)) if points else [f"Fifth {part}" for part in range(1, 6)]
    colours = colormaps[DIVERGING](np.linspace(0.12, 0.88, len(labels)))
    if len(labels) % 2:  # the colour map's own middle is too near the paper's white
        colours[len(labels) // 2] = to_rgba(NEUTRAL)
    for panel, summary in zip(axes, criteria.values(), strict=True):
        shares = _column(summary, "counts") / _column(summary, "n")[:, None]
        band = np.linspace(0, len(labels) - 1e-6, shares.shape[1]).astype(int)
        shares = shares @ np.eye(len(labels))[band]
        places = _name_rows(panel, list(summary))
        for share, end, colour in zip(shares.T, shares.cumsum(axis=1).T, colours, strict=True):
            panel.barh(places, share, 0.75, left=end - share, color=colour, edgecolor="white")
        panel.set_xlim(0, 1)
        panel.xaxis.set_major_formatter(PercentFormatter(1))
    labels = [f"{labels[0]} (worst)", *labels[1:-1], f"{labels[-1]} (best)"]
    swatches = [Patch(color=colour) for colour in colours]
    figure.legend(swatches, labels, loc="outside lower center", ncols=6, frameon=False)
    return figure


def ranking(results: Results) -> Figure | None:
    if not (models := results["bradley_terry"]):
        return None
    figure, axes = _rows_of_systems(results, models, per_row=3)
    for panel, model in zip(axes, models.values(), strict=True):
        intervals = {
            system: model["strength_intervals"][system] for system in ranked_systems(model)
        }
        panel.axvline(0, color=GREY, linewidth=0.8)
        _dots(panel, intervals, "estimate", results["human"])
        for end in np.cumsum([len(group) for group in model["groups"]])[:-1]:
            panel.axhline(end - 0.5, color=GREY, linewidth=0.8, linestyle="dashed")
    _share_limits(axes)
    figure.supxlabel("Bradley-Terry strength (log odds), with 95% interval", fontsize="medium")
    return figure


def _dots(panel: Axes, intervals: BySystem, value: str, human: str | None) -> None:
    places = _name_rows(panel, list(intervals))
    colours = [ORANGE if system == human else BLUE for system in intervals]
    panel.hlines(places, _column(intervals, "low"), _column(intervals, "high"), colours)
    panel.scatter(_column(intervals, value), places, 20, colours, zorder=3)


def _scale(results: Results, criterion: str) -> range:
    low, high = results["wording"][criterion]["scale"]
    return range(low, high + 1)


def _rows_of_systems(
    results: Results, criteria: Collection[str], per_row: int
) -> tuple[Figure, list[Axes]]:
    systems = results["systems"]
    width = (2.2 if per_row > 2 and len(criteria) > 2 else 3.6) + label_inches(systems)
    figure, axes = panels(_titles(results, criteria), (width, 0.27 * len(systems) + 0.6), per_row)
    for panel in axes:
        panel.grid(axis="x")
    return figure, axes


def _name_rows(panel: Axes, systems: list[str]) -> range:
    places = range(len(systems))
    panel.set_yticks(places, short(systems))
    panel.set_ylim(len(systems) - 0.4, -0.6)
    panel.tick_params(axis="y", length=0)
    return places


def _share_limits(axes: list[Axes]) -> None:
    limits = [limit for panel in axes for limit in panel.get_xlim()]
    for panel in axes:
        panel.set_xlim(min(limits), max(limits))


def _titles(results: Results, criteria: Collection[str]) -> list[str]:
    return [results["criteria"][criterion] for criterion in criteria]


def _column(records: BySystem, key: str) -> np.ndarray:
    return np.array([record[key] for record in records.values()], dtype=float)

"""The figures of the answers. Each function gives None if there is nothing to draw."""

from itertools import pairwise

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from analysis.report.figures import row_panels
from analysis.report.figures.canvas import GREY, ORANGE, SKY, label_inches, panels, short
from analysis.report.tables.choice_tables import ranked_systems
from analysis.report.tables.report_table import MISSING
from analysis.report.text.phrases import from_to
from analysis.result_types import Results
from survey.studyfile.criteria import MOST_BUTTONS

BANDS_OF_A_LONG_SCALE = 5
NARROWEST_FIGURE = 3.1  # inches, which the words under a heat map need
MOST_SYSTEMS_WITH_NUMBERS = 14


def win_probability(results: Results) -> Figure | None:
    """The paper's first figure."""
    if not (tables := results["win_probability"]):
        return None
    systems = results["systems"]
    side = min(max(0.37 * len(systems), 1.4), 8) + label_inches(systems)
    side = max(side, NARROWEST_FIGURE / len(tables))
    per_row = 3 if len(systems) <= 7 else 2
    figure, axes = panels(row_panels.titles(results, tables), (side + 0.25, side + 0.1), per_row)
    for panel, table in zip(axes, tables.values(), strict=True):
        shares = [[table.get(column, {}).get(row) for column in systems] for row in systems]
        _heat_map(panel, np.array(shares, dtype=float), systems)
    beat = "beat" if results["design"]["ranked"] else "was\nrated above"
    figure.supxlabel(f"How often the column's system {beat} the row's", fontsize="medium")
    return figure


def _heat_map(panel: Axes, shares: np.ndarray, systems: list[str]) -> None:
    edges = np.arange(len(systems) + 1) - 0.5
    colours = colormaps[row_panels.DIVERGING].with_extremes(bad=row_panels.NEUTRAL)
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
    figure, axes = row_panels.panels_of_rows(
        row_panels.titles(results, criteria), results["systems"]
    )
    for panel, (criterion, summary) in zip(axes, criteria.items(), strict=True):
        means, spreads = (row_panels.column_of(summary, key) for key in ("mean", "sd"))
        colours = [ORANGE if system == results["human"] else SKY for system in summary]
        places, scale = row_panels.name_rows(panel, list(summary)), _scale(results, criterion)
        panel.barh(places, means, 0.7, xerr=spreads, color=colours, ecolor=GREY, capsize=2)
        for place, mean in zip(places, means, strict=True):
            text = f"{mean:.2f}" if len(scale) <= MOST_BUTTONS else f"{mean:.0f}"
            panel.text(scale[-1] / 60, place, text, size=8, va="center")
        panel.set_xlim(min(0, scale[0]), scale[-1] * 1.08)
        panel.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
    label = "Mean rating and standard deviation"
    if results["cleaning"]["held_against"]:
        label += ", after the paper's cleaning rules"
    figure.supxlabel(label, fontsize="medium")
    return figure


def rating_intervals(results: Results) -> Figure | None:
    if not (criteria := results["rating_means"]):
        return None
    figure, axes = row_panels.panels_of_rows(
        row_panels.titles(results, criteria), results["systems"]
    )
    for panel, (criterion, means) in zip(axes, criteria.items(), strict=True):
        row_panels.dots(panel, means, "mean", results["human"])
        scale = _scale(results, criterion)
        panel.set_xlim(scale[0] - len(scale) / 50, scale[-1] + len(scale) / 50)
        panel.xaxis.set_major_locator(MaxNLocator(7, integer=len(scale) > 2, steps=[1, 2, 5, 10]))
    figure.supxlabel("Mean rating, with 95% interval", fontsize="medium")
    return figure


def rating_distributions(results: Results) -> Figure | None:
    """A band for each point of the scale, or for each fifth of a long one."""
    if not (criteria := results["rating_means"]):
        return None
    bands = {criterion: _bands(_scale(results, criterion)) for criterion in criteria}
    is_shared = len({tuple(each) for each in bands.values()}) == 1
    headings, more = row_panels.titles(results, criteria), 0 if is_shared else 0.4
    figure, axes = row_panels.panels_of_rows(headings, results["systems"], more_inches=more)
    for panel, (criterion, summary) in zip(axes, criteria.items(), strict=True):
        starts = [band.start - bands[criterion][0].start for band in bands[criterion]]
        counts = np.add.reduceat(row_panels.column_of(summary, "counts"), starts, axis=1)
        swatches = row_panels.stacked(panel, list(summary), counts)
        names = [from_to(band[0], band[-1]) for band in bands[criterion]]
        if not is_shared:
            row_panels.legend_below(panel, swatches, names, 7 if len(names[-1]) < 3 else 3)
    if is_shared:
        names = [f"{names[0]} (worst)", *names[1:-1], f"{names[-1]} (best)"]
        figure.legend(
            swatches, names, loc="outside lower center", ncols=7 if len(names[1]) < 3 else 3,
            frameon=False, handlelength=1, handletextpad=0.4, columnspacing=1,
        )  # fmt: skip
    return figure


def _bands(points: range) -> list[range]:
    count = len(points) if len(points) <= MOST_BUTTONS else BANDS_OF_A_LONG_SCALE
    edges = [len(points) * part // count for part in range(count + 1)]
    return [points[start:end] for start, end in pairwise(edges)]


def ranking(results: Results) -> Figure | None:
    if not (models := results["bradley_terry"]):
        return None
    figure, axes = row_panels.panels_of_rows(row_panels.titles(results, models), results["systems"])
    for panel, model in zip(axes, models.values(), strict=True):
        intervals = {
            system: model["strength_intervals"][system] for system in ranked_systems(model)
        }
        panel.axvline(0, color=GREY, linewidth=0.8)
        row_panels.dots(panel, intervals, "estimate", results["human"])
        for end in np.cumsum([len(group) for group in model["groups"]])[:-1]:
            panel.axhline(end - 0.5, color=GREY, linewidth=0.8, linestyle="dashed")
    _share_limits(axes)
    figure.supxlabel("Bradley-Terry strength (log odds), with 95% interval", fontsize="medium")
    return figure


def _scale(results: Results, criterion: str) -> range:
    low, high = results["wording"][criterion]["scale"]
    return range(low, high + 1)


def _share_limits(axes: list[Axes]) -> None:
    limits = [limit for panel in axes for limit in panel.get_xlim()]
    for panel in axes:
        panel.set_xlim(min(limits), max(limits))

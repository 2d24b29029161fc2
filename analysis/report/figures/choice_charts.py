"""The figures of choices and rankings."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from analysis.report.figures import canvas
from analysis.report.figures.canvas import (
    GREY,
    is_for_phones,
    label_inches,
    panels,
    short,
)
from analysis.report.figures.footnotes import foot, indirectly, measure_of_wins, of_plain_answers
from analysis.report.tables.choice_tables import ranked_systems
from analysis.report.tables.report_table import MISSING
from analysis.report.text.claims import RANKINGS, has_tied_choices, is_paired_choice, of_ranks
from analysis.report.text.joined_studies import unadjusted_ranks
from analysis.report.text.limits import limits_on
from analysis.result_types import Results

NARROWEST_FIGURE = 3.1  # inches, which the words under a heat map need
MOST_SYSTEMS_WITH_NUMBERS = 14
OUTCOMES = ("Left-hand system", "No preference", "Right-hand system")
GRADES = ("Left, clearly", "Slightly", "No preference", "Slightly", "Right, clearly")
MOST_PAIRS = 45


def win_probability(results: Results) -> Figure | None:
    """The paper's first figure."""
    if not (tables := results["win_probability"]):
        return None
    systems = results["systems"]
    side = min(max(0.37 * len(systems), 1.4), 8) + label_inches(systems)
    side = max(side, NARROWEST_FIGURE / len(tables))
    per_row = 3 if len(systems) <= 7 else 2
    figure, axes = panels(canvas.titles(results, tables), (side + 0.25, side + 0.1), per_row)
    for panel, table in zip(axes, tables.values(), strict=True):
        shares = [[table.get(column, {}).get(row) for column in systems] for row in systems]
        _heat_map(panel, np.array(shares, dtype=float), systems)
    beat = "beat" if results["design"]["ranked"] else "was\nrated above"
    label = f"How often the column's system {beat} the row's"
    foot(figure, label, of_plain_answers(limits_on(results, tables, measure_of_wins(results))))
    return figure


def _heat_map(panel: Axes, shares: np.ndarray, systems: list[str]) -> None:
    edges = np.arange(len(systems) + 1) - 0.5
    colours = colormaps[canvas.DIVERGING].with_extremes(bad=canvas.NEUTRAL)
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


def ranking(results: Results) -> Figure | None:
    if not (models := results["bradley_terry"]):
        return None
    figure, axes = canvas.panels_of_rows(canvas.titles(results, models), results["systems"])
    for panel, model in zip(axes, models.values(), strict=True):
        intervals = {
            system: model["strength_intervals"][system] for system in ranked_systems(model)
        }
        panel.axvline(0, color=GREY, linewidth=0.8)
        canvas.dots(panel, intervals, "estimate", results["human"])
        for end in np.cumsum([len(group) for group in model["groups"]])[:-1]:
            panel.axhline(end - 0.5, color=GREY, linewidth=0.8, linestyle="dashed")
    _share_limits(axes)
    label = "Bradley-Terry strength (log odds), with 95% interval" + indirectly(results)
    foot(figure, label, limits_on(results, models, measure_of_wins(results)))
    return figure


def _share_limits(axes: list[Axes]) -> None:
    limits = [limit for panel in axes for limit in panel.get_xlim()]
    for panel in axes:
        panel.set_xlim(min(limits), max(limits))


def preferences(results: Results) -> Figure | None:
    graded = results["graded_preference"]
    if not is_paired_choice(results) or not (graded or has_tied_choices(results)):
        return None
    counts = {
        name: {(each["a"], each["b"]): each["counts"] for each in pairs}
        for name, pairs in graded.items()
    } or {
        name: {(x["a"], x["b"]): [x["wins"], x["ties"], x["losses"]] for x in pairs}
        for name, pairs in results["ties"].items()
    }
    if len(most := max(counts.values(), key=len)) > MOST_PAIRS:
        return None
    both_ends = [a + b for a, b in most]
    figure, axes = canvas.panels_of_rows(canvas.titles(results, counts), both_ends, per_row=2)
    if not is_for_phones.get():
        figure.set_figwidth(max(figure.get_figwidth(), 6))  # for the key in one row
    for panel, pairs in zip(axes, counts.values(), strict=True):
        left, right = zip(*pairs, strict=True)
        swatches = canvas.stacked(panel, left, np.array(list(pairs.values())), reverse=True)
        panel.axvline(0.5, color=GREY, linewidth=0.8)
        other_end = panel.secondary_yaxis("right")
        other_end.set_yticks(range(len(right)), short(right))
        other_end.tick_params(length=0)
    names = GRADES if graded else OUTCOMES
    columns = 2 if is_for_phones.get() else 5
    figure.legend(
        swatches, names, loc="outside lower center", ncols=columns, frameon=False, columnspacing=1
    )
    foot(figure, "", of_plain_answers(limits_on(results, counts, "choices")))
    return figure


def mean_ranks(results: Results) -> Figure | None:
    if of_ranks(results) is not RANKINGS or not (criteria := results["mean_rank"]):
        return None
    figure, axes = canvas.panels_of_rows(canvas.titles(results, criteria), results["systems"])
    worst = results["design"]["versions"]
    for panel, ranks in zip(axes, criteria.values(), strict=True):
        best_first = dict(sorted(ranks.items(), key=lambda item: item[1]["estimate"]))
        panel.axvline((worst + 1) / 2, color=GREY, linewidth=0.8)
        canvas.dots(panel, best_first, "estimate", results["human"])
        panel.set_xlim(0.9, worst + 0.1)
        panel.xaxis.set_major_locator(MaxNLocator(8, integer=True))
    label = "Mean rank (1 is the best), with 95% interval" + indirectly(results)
    label += "\nNot adjusted for the study" if unadjusted_ranks(results) else ""
    foot(figure, label, limits_on(results, criteria, "choices"))
    return figure

"""Each metric's spread over the melodies, for every system beside the human version."""

import math
from collections import defaultdict

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from analysis.objective.written.records import Evaluation
from analysis.report.figures.canvas import BLUE, ORANGE, label_inches, name_rows
from analysis.report.tables.written_tables import metrics_of, with_direction

PER_ROW = 4
CAPTION = (
    "Each line spans the melodies' values, its bar their middle half, and its dot is their median. "
    "The orange band is the middle half of the human version."
)


def metric_spread(evaluation: Evaluation) -> Figure:
    metrics, systems = metrics_of(evaluation), list(evaluation["systems"])
    rows = math.ceil(len(metrics) / PER_ROW)
    size = (1.6 * PER_ROW + label_inches(systems), rows * (0.17 * len(systems) + 0.6))
    figure = Figure(size, layout="constrained")
    panels = figure.subplots(rows, PER_ROW, sharey=True, squeeze=False).ravel()
    for panel, metric in zip(panels, metrics, strict=False):
        values = defaultdict(list)
        for row in evaluation["melodies"]:
            if row[metric.key] is not None:
                values[row["system"]].append(row[metric.key])
        if metric.needs_human:  # The human chords agree with themselves by definition.
            values.pop(evaluation["human"], None)
        for place, system in zip(name_rows(panel, systems), systems, strict=True):
            if system in values:
                _draw(panel, place, values[system], is_human=system == evaluation["human"])
        # The table's value of a pooled metric is no mean of these.
        title = with_direction(metric, evaluation) + ("\nof single melodies" if metric.pool else "")
        panel.set_title(title, size=9)
        panel.xaxis.set_major_locator(MaxNLocator(3))
        panel.grid(axis="x")
    for panel in panels[len(metrics) :]:
        panel.set_visible(False)
    return figure


def _draw(panel: Axes, place: int, values: list[float], is_human: bool) -> None:
    least, low, median, high, most = np.quantile(values, [0, 0.25, 0.5, 0.75, 1])
    colour = ORANGE if is_human else BLUE
    if is_human:
        panel.axvspan(low, high, color=ORANGE, alpha=0.18, linewidth=0)
    panel.hlines([place, place], [least, low], [most, high], colour, linewidth=[0.8, 4])
    panel.plot(median, place, "o", markersize=3.5, color="white", markeredgecolor=colour)

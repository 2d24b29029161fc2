"""The figures of ratings."""

from collections.abc import Collection
from itertools import pairwise
from textwrap import fill

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from analysis.report.figures import canvas
from analysis.report.figures.canvas import (
    GREY,
    ORANGE,
    SKY,
    short,
)
from analysis.report.figures.footnotes import (
    LETTERS_UNDER_A_PANEL,
    foot,
    indirectly,
    of_plain_answers,
)
from analysis.report.tables.rating_tables import are_adjusted
from analysis.report.text.assumptions import assumed_scale
from analysis.report.text.claims import is_neutral
from analysis.report.text.limits import limits_on
from analysis.report.text.phrases import from_to
from analysis.result_types import Results
from survey.criteria import MOST_BUTTONS

BANDS_OF_A_LONG_SCALE = 5


def paper_ratings(results: Results) -> Figure | None:
    """The paper's second figure."""
    if not (criteria := results["ratings"]):
        return None
    figure, axes = _panels_of_ratings(results, criteria)
    for panel, (criterion, summary) in zip(axes, criteria.items(), strict=True):
        means, spreads = (canvas.column_of(summary, key) for key in ("mean", "sd"))
        colours = [ORANGE if system == results["human"] else SKY for system in summary]
        places, scale = canvas.name_rows(panel, list(summary)), _scale(results, criterion)
        panel.barh(places, means, 0.7, xerr=spreads, color=colours, ecolor=GREY, capsize=2)
        if scale[0] < 0:
            # A bar may point either way, and a number would lie under its whiskers.
            panel.axvline(0, color=GREY, linewidth=0.8)
            rating_axis(panel, results, criterion)
            continue
        for place, mean in zip(places, means, strict=True):
            text = f"{mean:.2f}" if len(scale) <= MOST_BUTTONS else f"{mean:.0f}"
            panel.text(scale[-1] / 60, place, text, size=8, va="center")
        panel.set_xlim(min(0, scale[0]), scale[-1] * 1.08)
        panel.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
    label = "Mean rating and standard deviation"
    if results["cleaning"]["held_against"]:
        label += ", after the paper's cleaning rules"
    foot(figure, label, of_plain_answers(limits_on(results, criteria, "ratings")))
    return figure


def rating_intervals(results: Results) -> Figure | None:
    if not (criteria := results["adjusted_means"]):
        return None
    figure, axes = _panels_of_ratings(results, criteria)
    for panel, (criterion, means) in zip(axes, criteria.items(), strict=True):
        canvas.dots(panel, means, "mean", results["human"])
        rating_axis(panel, results, criterion)
        # An adjusted mean may leave the scale.
        ends = [*panel.get_xlim(), *canvas.column_of(means, "mean")]
        panel.set_xlim(min(ends), max(ends))
    label = "Adjusted mean rating" if are_adjusted(results) else "Mean rating"
    label += ", with 95% interval" + indirectly(results)
    foot(figure, label, limits_on(results, criteria, "ratings"))
    return figure


def _panels_of_ratings(results: Results, criteria: Collection[str]) -> tuple[Figure, list[Axes]]:
    more = 0.4 if any(_words(results, criterion) for criterion in criteria) else 0
    titles = canvas.titles(results, criteria)
    figure, axes = canvas.panels_of_rows(titles, results["systems"], more_inches=more)
    for panel, criterion in zip(axes, criteria, strict=True):
        mark_an_assumed_scale(panel, results, criterion)
    return figure, axes


def mark_an_assumed_scale(panel: Axes, results: Results, criterion: str) -> None:
    if scale := assumed_scale(results, criterion):
        panel.set_title(f"{panel.get_title()}\n(scale of {scale} assumed)")


def rating_axis(panel: Axes, results: Results, criterion: str) -> None:
    scale, words = _scale(results, criterion), _words(results, criterion)
    panel.set_xlim(scale[0] - len(scale) / 50, scale[-1] + len(scale) / 50)
    if not words:
        panel.xaxis.set_major_locator(MaxNLocator(7, integer=len(scale) > 2, steps=[1, 2, 5, 10]))
        return
    # Where not all words have room, the ends keep theirs.
    longest = max(len(part) for word in words.values() for part in word.split() or [""])
    if len(scale) * (longest + 1) > LETTERS_UNDER_A_PANEL:
        words = {point: words[point] for point in (scale[0], scale[-1])}
    width = LETTERS_UNDER_A_PANEL // max(len(words), 4)
    names = {x: f"{x}\n{fill(word, width, break_long_words=False)}" for x, word in words.items()}
    ticks = (
        scale if len(scale) <= MOST_BUTTONS else sorted({scale[0], min(0, scale[-1]), scale[-1]})
    )
    panel.set_xticks(ticks, [names.get(point, str(point)) for point in ticks], fontsize=7.5)


def _words(results: Results, criterion: str) -> dict[int, str]:
    """By point. A scale around 0 means little without its ends' words, which only a study has."""
    wording, scale = results["wording"][criterion], _scale(results, criterion)
    if points := wording.get("points"):
        return dict(zip(scale, short(points), strict=True))
    if is_neutral(results, criterion) and "study" in results and wording["low"]:
        ends = short([wording["low"], wording["high"]])
        return dict(zip((scale[0], scale[-1]), ends, strict=True))
    return {}


def rating_distributions(results: Results) -> Figure | None:
    """A band for each point of the scale, or for each fifth of a long one."""
    if not (criteria := results["rating_means"]):
        return None
    bands = {criterion: _bands(_scale(results, criterion)) for criterion in criteria}
    keys = {criterion: _band_names(results, criterion, bands[criterion]) for criterion in criteria}
    is_shared = len({tuple(each) for each in keys.values()}) == 1
    is_worded = any(_words(results, criterion) for criterion in criteria)
    headings = canvas.titles(results, criteria)
    more = (0 if is_shared else 0.4) + (0.4 if is_worded else 0)
    figure, axes = canvas.panels_of_rows(headings, results["systems"], more_inches=more)
    for panel, (criterion, summary) in zip(axes, criteria.items(), strict=True):
        mark_an_assumed_scale(panel, results, criterion)
        starts = [band.start - bands[criterion][0].start for band in bands[criterion]]
        counts = np.add.reduceat(canvas.column_of(summary, "counts"), starts, axis=1)
        swatches = canvas.stacked(panel, list(summary), counts)
        names = keys[criterion]
        columns = 2 if max(map(len, names)) > 16 else 7 if len(names[-1]) < 3 else 3
        if not is_shared:
            canvas.legend_below(panel, swatches, names, columns)
    if is_shared:
        if not (is_worded or is_neutral(results, criterion) or results["assumed"]["direction"]):
            names = [f"{names[0]} (worst)", *names[1:-1], f"{names[-1]} (best)"]
            columns = 7 if len(names[1]) < 3 else 3
        figure.legend(
            swatches, names, loc="outside lower center", ncols=columns,
            frameon=False, handlelength=1, handletextpad=0.4, columnspacing=1,
        )  # fmt: skip
    foot(figure, "", of_plain_answers(limits_on(results, criteria, "ratings")))
    return figure


def _band_names(results: Results, criterion: str, bands: list[range]) -> list[str]:
    words, names = _words(results, criterion), []
    for band in bands:
        word = words.get(band[0]) or words.get(band[-1])
        names.append(from_to(band[0], band[-1]) + (f" ({word})" if word else ""))
    return names


def _bands(points: range) -> list[range]:
    count = len(points) if len(points) <= MOST_BUTTONS else BANDS_OF_A_LONG_SCALE
    edges = [len(points) * part // count for part in range(count + 1)]
    return [points[start:end] for start, end in pairwise(edges)]


def _scale(results: Results, criterion: str) -> range:
    low, high = results["wording"][criterion]["scale"]
    return range(low, high + 1)

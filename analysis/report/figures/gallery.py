"""Every figure of the answers, with the words that the report puts to it."""

from collections.abc import Callable
from typing import NamedTuple

from matplotlib.figure import Figure

from analysis.report.figures import charts, task_charts
from analysis.result_types import Results


class Chart(NamedTuple):
    draw: Callable[[Results], Figure | None]
    alt: str
    caption: str


FIGURES = {
    "win_probability": Chart(
        charts.win_probability,
        "Heat maps of the win probabilities, which are also a table",
        "Win probabilities within a trial. Purple: the column's system won more often. Orange: "
        "the row's did. A dash: the pair never met.",
    ),
    "ranking": Chart(
        charts.ranking,
        "The Bradley-Terry strengths, which are also a table",
        "The strength of each system. Neither their order nor the overlap of intervals says "
        "whether two systems differ: only the test of that pair does.",
    ),
    "preferences": Chart(
        task_charts.preferences,
        "Stacked bars of the answers on each pair, which are also a table",
        "The answers on each pair of systems, whichever of the two was played as A.",
    ),
    "mean_ranks": Chart(
        task_charts.mean_ranks,
        "The mean ranks with their intervals, which are also a table",
        "Mean ranks. The line marks the middle rank, which chance would give.",
    ),
    "rating_means": Chart(
        charts.rating_intervals,
        "The mean ratings with their intervals, which are also a table",
        "Mean ratings, from all the ratings of those who were analysed.",
    ),
    "rating_distributions": Chart(
        charts.rating_distributions,
        "Stacked bars of the share of each rating",
        "The share of each rating.",
    ),
    "ratings": Chart(
        charts.paper_ratings,
        "Bars of the mean ratings, which are also a table",
        "The whiskers are standard deviations, not intervals.",
    ),
    "labels": Chart(
        task_charts.label_shares,
        "The share of each label with its interval, which is also a table",
        "How each system's clips were labelled.",
    ),
    "groups": Chart(
        task_charts.groups,
        "Each group's results with their intervals, which are also a table",
        "Results by group. The overlap of intervals does not say whether two groups differ: "
        "the findings rest on tests of the difference.",
    ),
}

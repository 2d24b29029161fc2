"""The paper's main figure: the values of results.tex as a dot plot, for one column and for two."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from analysis.report import stamps
from analysis.report.figures import canvas
from analysis.report.figures.print_layout import MM, Panel, laid_out
from analysis.report.figures.print_plot import dot_plot
from analysis.report.latex.layout import ONE_COLUMN, TWO_COLUMNS
from analysis.report.paper.results_table import (
    CAUTION,
    cautions_on,
    on_cautions,
    on_design,
    sample_of,
)
from analysis.report.paper.scores import Scores, scores_in, systems_in
from analysis.report.text.claims import CHOICES, LABELS, RANKINGS, RATINGS, is_neutral
from analysis.report.text.selection import group_of
from analysis.result_types import Results

WIDTHS = ONE_COLUMN * MM, TWO_COLUMNS * MM


class MainFigure(NamedTuple):
    caption: str  # plain text
    one_column: bytes  # a PDF
    two_columns: bytes


def main_figure(results: Results) -> MainFigure | None:
    """None if there are no answers."""
    if not (scores := [each for each in scores_in(results) if each.by_system]):
        return None
    systems = systems_in(results, scores)
    at_levels = list(_at_levels(results, scores[0]))
    shown = [*((each, "") for each in scores), *at_levels]
    everything = [each for each, _ in shown]
    panels = [_panel(results, each, level, everything) for each, level in shown]
    whose = stamps(results["simulated"], group_of(results))
    with canvas.styled():
        pdfs = [canvas.as_pdf(dot_plot(laid_out(panels, systems, whose, x))) for x in WIDTHS]
    caption = [
        f"Results of the listening test{sample_of(results)}.",
        *_on_marks(panels),
        *dict.fromkeys(each.meaning for each in scores),
        *on_design(results),
        *(["Only a panel that names a level is of that level alone."] if at_levels else []),
        *on_cautions(results, scores),
    ]
    return MainFigure(" ".join(caption), *pdfs)


def _at_levels(results: Results, main: Scores) -> Iterator[tuple[Scores, str]]:
    """The first column of levels.tex, with each level's name."""
    for name, factor in results.get("factors", {}).items():
        for level, found in factor["levels"].items():
            for each in scores_in(results, found):
                is_main = (each.criterion, each.measure) == (main.criterion, main.measure)
                if is_main and each.label == main.label and each.by_system:
                    yield each, f"{name}: {level}"


def _panel(results: Results, scores: Scores, level: str, everything: Sequence[Scores]) -> Panel:
    title = results["criteria"][scores.criterion]
    title += f' "{scores.label}"' if scores.label else ""
    title += f" ({level})" if level else ""
    title += CAUTION if cautions_on(results, scores) else ""
    if scores.measure is LABELS:
        scale, reference = (0, 100), None
    elif scores.measure is RATINGS:
        low, high = results["wording"][scores.criterion]["scale"]
        scale, reference = (low, high), 0 if is_neutral(results, scores.criterion) else None
    elif scores.measure is RANKINGS:
        scale, reference = (1, results["design"]["versions"]), None
    else:
        scale, reference = _around_even_odds(everything), 50
    return Panel(title, scores.quantity, scores.by_system, scale, reference)


def _around_even_odds(everything: Sequence[Scores]) -> tuple[int, int]:
    """One scale for all win probabilities, which seldom come near 0 or 100."""
    chances = (x for each in everything if each.measure is CHOICES for x in each.by_system.values())
    reach = max(abs(value - 50) for chance in chances for value in chance if value is not None)
    reach = max(10 * math.ceil(reach / 10), 10)
    return 50 - reach, 50 + reach


def _on_marks(panels: Sequence[Panel]) -> Iterator[str]:
    has_bar = [None not in dot for each in panels for dot in each.dots.values()]
    if any(has_bar):
        yield (
            "Points are estimates, and bars are their 95% confidence intervals. Whether two bars "
            "overlap does not say whether the systems differ."
        )
    if not all(has_bar):
        yield "A hollow point is a value without an interval."
    if references := {each.reference for each in panels} - {None}:
        meanings = {50: "even odds", 0: "a rating of 0"}
        marked = " or ".join(meanings[x] for x in meanings if x in references)
        yield f"A dashed line marks {marked}."

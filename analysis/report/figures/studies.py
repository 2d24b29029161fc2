"""The figure of joined studies: each system against one that they share, study by study."""

from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure

from analysis.report.figures import canvas
from analysis.report.figures.footnotes import foot
from analysis.report.tables.study_tables import in_each_study, unit_of
from analysis.report.text.limits import limits_on
from analysis.result_types import Results
from analysis.stats.records import Contrast

MOST_PANELS = 4  # the table has the rest


def studies(results: Results) -> Figure | None:
    if not (shown := list(in_each_study(results))[:MOST_PANELS]):
        return None
    shared = results["joined"]["shared_systems"]
    anchor = max(shared, key=lambda name: (len(shared[name]["studies"]), name == results["human"]))
    if not (systems := [name for name in results["systems"] if name != anchor]):
        return None
    names = canvas.short(list(shown[0][1]))
    more = 0.06 * len(names) * len(systems) + 0.5
    titles = [family.title(results) for family, _ in shown]
    figure, axes = canvas.panels_of_rows(titles, systems, per_row=2, more_inches=more)
    for panel, (family, by_study) in zip(axes, shown, strict=True):
        canvas.name_rows(panel, systems)
        panel.axvline(0, color=canvas.GREY, linewidth=0.8)
        leads = [_against(anchor, each) for each in by_study.values()]
        marks = canvas.series(panel, [list(map(each.get, systems)) for each in leads])
        panel.set_title(f"{panel.get_title()}\n{family.measure.noun}, in {unit_of(family)}")
        canvas.legend_below(panel, marks, names, 3 if max(map(len, names)) < 11 else 2)
    label = f"Minus {canvas.short([anchor])[0]}, with 95% interval"
    limits = [
        limit
        for family, _ in shown
        for limit in limits_on(results, [family.criterion], family.measure.name)
    ]
    foot(figure, label, limits)
    return figure


def _against(anchor: str, contrasts: Sequence[Contrast]) -> dict[str, Any]:
    leads: dict[str, Any] = {each["a"]: each for each in contrasts if each["b"] == anchor}
    for each in (x for x in contrasts if x["a"] == anchor):
        high, low = (None if x is None else -x for x in (each["low"], each["high"]))
        leads[each["b"]] = {"estimate": -each["estimate"], "low": low, "high": high}
    return leads

"""The figures with a panel for each label, group of listeners or factor."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.report.figures import canvas
from analysis.report.figures.canvas import (
    GREY,
    short,
)
from analysis.report.figures.footnotes import foot, indirectly, measure_of_wins, of_plain_answers
from analysis.report.figures.rating_charts import mark_an_assumed_scale, rating_axis
from analysis.report.outline import groups_lead
from analysis.report.tables.factor_tables import MEAN_RATING, STRENGTH, by_level
from analysis.report.tables.group_tables import measure_title
from analysis.report.text.claims import main_first
from analysis.report.text.limits import limits_on
from analysis.report.text.phrases import labels_shown, split_title
from analysis.result_types import Results
from analysis.stats.records import GroupComparison, LevelMeasure

MOST_PANELS = 12
MEASURES_OF_GROUPS: dict[str, LevelMeasure] = {
    "rating": "ratings",
    "relative_rating": "ratings",
    "label": "labels",
    "accuracy": "labels",
}
MEASURES_OF_LEVELS: dict[str, LevelMeasure] = {STRENGTH: "choices", MEAN_RATING: "ratings"}


def label_shares(results: Results) -> Figure | None:
    """A panel for each label."""
    shown = [
        (criterion, label)
        for criterion, table in results["labels"].items()
        for label in labels_shown(next(iter(table.values())))
    ]
    if not shown:
        return None
    titles = canvas.titles(results, [criterion for criterion, _ in shown])
    figure, axes = canvas.panels_of_rows(titles, results["systems"], more_inches=0.2)
    for panel, (criterion, label) in zip(axes, shown, strict=True):
        shares = {system: row[label] for system, row in results["labels"][criterion].items()}
        canvas.dots(panel, shares, "estimate", results["human"])
        canvas.in_percent(panel)
        panel.set_xlabel(f'Labelled "{short([label])[0]}"')
    limits = limits_on(results, results["labels"], "labels")
    foot(figure, "Share of answers, with 95% interval", limits)
    return figure


def groups(results: Results) -> Figure | None:
    """The first criterion, with a panel for each way of dividing and each measure."""
    if not groups_lead(results) or not results["splits"]:
        return None
    criterion = main_first(results)[0]
    shown: dict[tuple[str, str], list[GroupComparison]] = {}
    for column, split in results["splits"].items():
        for each in split["comparisons"]:
            # Accuracy is a share like a label's, and so shares its panels.
            if each["criterion"] == criterion and each["measure"] != "accuracy" and each["system"]:
                first = [x for x in split["comparisons"][:1] if x["measure"] == "accuracy"]
                shown.setdefault((column, measure_title(each)), first).append(each)
    if not shown:
        return None
    keys = list(shown)[:MOST_PANELS]
    most = max(len(split["groups"]) for split in results["splits"].values())
    names = [*results["systems"], *(["Accuracy"] if results["label_accuracy"] else [])]
    more = 0.06 * most * len(names) + 0.17 * most
    headings = [f"By {split_title(column)}" for column, _ in keys]
    figure, axes = canvas.panels_of_rows(headings, names, more_inches=more)
    for panel, (column, measure) in zip(axes, keys, strict=True):
        _group_dots(panel, shown[column, measure], results["splits"][column]["groups"])
        if len({title for _, title in keys}) > 1:
            panel.set_title(f"{panel.get_title()}\n{short([measure])[0]}")
    what = keys[0][1] if len({title for _, title in keys}) == 1 else "Estimates"
    if criterion in results["label_accuracy"]:
        what += ", and accuracy"
    label = short([results["criteria"][criterion]])[0]
    measures = MEASURES_OF_GROUPS | {"wins": measure_of_wins(results)}
    drawn = dict.fromkeys(measures[each["measure"]] for key in keys for each in shown[key])
    limits = [limit for measure in drawn for limit in limits_on(results, [criterion], measure)]
    foot(figure, f"{what}, with 95% interval\n({label})", of_plain_answers(limits))
    return figure


def _group_dots(panel: Axes, comparisons: list[GroupComparison], sizes: dict[str, int]) -> None:
    canvas.name_rows(panel, [each["system"] or "Accuracy" for each in comparisons])
    marks = canvas.series(panel, [[x["means"].get(group) for x in comparisons] for group in sizes])
    if comparisons[0]["measure"] in ("wins", "label", "accuracy"):
        canvas.in_percent(panel)
    names = [
        f"{name} (n = {n:,})" for name, n in zip(short(list(sizes)), sizes.values(), strict=True)
    ]
    canvas.legend_below(panel, marks, names, 2 if max(map(len, names)) < 20 else 1)


def levels(results: Results) -> Figure | None:
    """A panel for each criterion, factor and measure."""
    if not (shown := list(by_level(results))[:MOST_PANELS]):
        return None
    systems, most = results["systems"], max(len(each.estimates) for each in shown)
    headings = canvas.titles(results, [each.criterion for each in shown])
    more = 0.06 * most * len(systems) + 0.1 * most + 0.5
    figure, axes = canvas.panels_of_rows(headings, systems, more_inches=more)
    for panel, (factor, criterion, measure, estimates) in zip(axes, shown, strict=True):
        canvas.name_rows(panel, systems)
        marks = canvas.series(panel, [list(map(each.get, systems)) for each in estimates.values()])
        panel.set_title(f"{panel.get_title()}\n{short([measure])[0]} by {short([factor])[0]}")
        if measure == MEAN_RATING:
            rating_axis(panel, results, criterion)
            mark_an_assumed_scale(panel, results, criterion)
        elif measure == STRENGTH:
            panel.axvline(0, color=GREY, linewidth=0.8)
        else:
            canvas.in_percent(panel)
        lines = max(tick.get_text().count("\n") for tick in panel.get_xticklabels())
        names = short(list(estimates))
        canvas.legend_below(panel, marks, names, 3 if max(map(len, names)) < 10 else 2, lines)
    limits = [
        limit
        for each in shown
        for limit in limits_on(
            results, [each.criterion], MEASURES_OF_LEVELS.get(each.measure, "labels")
        )
    ]
    foot(figure, "With 95% intervals" + indirectly(results), limits)
    return figure

"""The figures of ties and grades, ranks, labels and groups. None if there is nothing to draw."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from analysis.report.figures import row_panels
from analysis.report.figures.canvas import BLUE, GREY, SKY, VERMILION, is_for_phones, short
from analysis.report.outline import groups_lead
from analysis.report.tables.group_tables import measure_title
from analysis.report.tables.rank_tables import has_ties
from analysis.report.text.claims import RANKINGS, is_paired_choice, main_first, of_ranks
from analysis.report.text.phrases import split_title
from analysis.result_types import Results
from analysis.stats.records import GroupComparison

OUTCOMES = ("Left-hand system", "No preference", "Right-hand system")
GRADES = ("Left, clearly", "Slightly", "No preference", "Slightly", "Right, clearly")
MOST_PAIRS, MOST_PANELS = 45, 12
GROUP_COLOURS = (BLUE, VERMILION, "#009E73", "#CC79A7", SKY, GREY)
GROUP_MARKERS = "osD^vP<>X*hp"


def preferences(results: Results) -> Figure | None:
    graded = results["graded_preference"]
    if not is_paired_choice(results) or not (graded or has_ties(results)):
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
    figure, axes = row_panels.panels_of_rows(
        row_panels.titles(results, counts), both_ends, per_row=2
    )
    if not is_for_phones.get():
        figure.set_figwidth(max(figure.get_figwidth(), 6))  # for the key in one row
    for panel, pairs in zip(axes, counts.values(), strict=True):
        left, right = zip(*pairs, strict=True)
        swatches = row_panels.stacked(panel, left, np.array(list(pairs.values())), reverse=True)
        panel.axvline(0.5, color=GREY, linewidth=0.8)
        other_end = panel.secondary_yaxis("right")
        other_end.set_yticks(range(len(right)), short(right))
        other_end.tick_params(length=0)
    names = GRADES if graded else OUTCOMES
    columns = 2 if is_for_phones.get() else 5
    figure.legend(
        swatches, names, loc="outside lower center", ncols=columns, frameon=False, columnspacing=1
    )
    return figure


def mean_ranks(results: Results) -> Figure | None:
    if of_ranks(results) is not RANKINGS or not (criteria := results["mean_rank"]):
        return None
    figure, axes = row_panels.panels_of_rows(
        row_panels.titles(results, criteria), results["systems"]
    )
    worst = results["design"]["versions"]
    for panel, ranks in zip(axes, criteria.values(), strict=True):
        best_first = dict(sorted(ranks.items(), key=lambda item: item[1]["estimate"]))
        panel.axvline((worst + 1) / 2, color=GREY, linewidth=0.8)
        row_panels.dots(panel, best_first, "estimate", results["human"])
        panel.set_xlim(0.9, worst + 0.1)
        panel.xaxis.set_major_locator(MaxNLocator(8, integer=True))
    figure.supxlabel("Mean rank (1 is the best), with 95% interval", fontsize="medium")
    return figure


def label_shares(results: Results) -> Figure | None:
    """A panel for each label. Of two labels, the first says all."""
    shown = []
    for criterion, table in results["labels"].items():
        labels = list(next(iter(table.values())))
        shown += [(criterion, label) for label in (labels if len(labels) > 2 else labels[:1])]
    if not shown:
        return None
    titles = row_panels.titles(results, [criterion for criterion, _ in shown])
    figure, axes = row_panels.panels_of_rows(titles, results["systems"], more_inches=0.2)
    for panel, (criterion, label) in zip(axes, shown, strict=True):
        shares = {system: row[label] for system, row in results["labels"][criterion].items()}
        row_panels.dots(panel, shares, "estimate", results["human"])
        row_panels.in_percent(panel)
        panel.set_xlabel(f'Labelled "{short([label])[0]}"')
    figure.supxlabel("Share of answers, with 95% interval", fontsize="medium")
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
    figure, axes = row_panels.panels_of_rows(headings, names, more_inches=more)
    for panel, (column, measure) in zip(axes, keys, strict=True):
        _group_dots(panel, shown[column, measure], results["splits"][column]["groups"])
        if len({title for _, title in keys}) > 1:
            panel.set_title(f"{panel.get_title()}\n{short([measure])[0]}")
    what = keys[0][1] if len({title for _, title in keys}) == 1 else "Shares"
    if criterion in results["label_accuracy"]:
        what += ", and accuracy"
    label = short([results["criteria"][criterion]])[0]
    figure.supxlabel(f"{what}, with 95% interval\n({label})", fontsize="medium")
    return figure


def _group_dots(panel: Axes, comparisons: list[GroupComparison], sizes: dict[str, int]) -> None:
    row_panels.name_rows(panel, [each["system"] or "Accuracy" for each in comparisons])
    few = len(sizes) <= len(GROUP_COLOURS)
    colours = GROUP_COLOURS if few else colormaps["viridis"](np.linspace(0, 0.9, len(sizes)))
    marks = []
    for number, (group, colour) in enumerate(zip(sizes, colours, strict=False)):
        means = {
            str(at): x["means"][group] for at, x in enumerate(comparisons) if group in x["means"]
        }
        places = np.array(list(means), dtype=float) + 0.7 * ((number + 0.5) / len(sizes) - 0.5)
        value, low, high = (row_panels.column_of(means, key) for key in ("estimate", "low", "high"))
        panel.hlines(places, low, high, [colour], linewidth=1.2)
        marker = GROUP_MARKERS[number]
        marks.append(panel.scatter(value, places, 16, color=colour, marker=marker, zorder=3))
    if comparisons[0]["measure"] in ("wins", "label", "accuracy"):
        row_panels.in_percent(panel)
    names = [
        f"{name} (n = {n:,})" for name, n in zip(short(list(sizes)), sizes.values(), strict=True)
    ]
    row_panels.legend_below(panel, marks, names, 2 if max(map(len, names)) < 20 else 1)

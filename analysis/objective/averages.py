"""The objective table: every system of a corpus, measured on its test split."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from rich import box
from rich.table import Column, Table
from rich.text import Text

from analysis.objective.metric_names import ACCURACIES, LABELS, METRICS
from analysis.objective.metrics import measure
from harmonizers.corpus.store import Corpus
from harmonizers.music.leadsheet import LeadSheet
from harmonizers.music.padding import written_places
from harmonizers.systems import HUMAN, chords_of, system_names

MetricMeans = dict[str, float | None]


def per_melody(corpus: Corpus) -> dict[str, dict[str, np.ndarray]]:
    """For each system and metric, one value per test melody, in the corpus's order."""
    return {
        system: measure(corpus.test, chords_of(corpus, system, corpus.test))
        for system in system_names(corpus)
    }


def weights(metric: str, sheets: Sequence[LeadSheet]) -> np.ndarray:
    """Accuracy is a share of unpadded half bars; in the six metrics every melody counts alike."""
    return np.array([len(written_places(sheet)) if metric in ACCURACIES else 1 for sheet in sheets])


def averages(values: Mapping[str, np.ndarray], sheets: Sequence[LeadSheet]) -> MetricMeans:
    """One system's row: the mean of each metric over the melodies for which it is defined."""
    row: MetricMeans = dict.fromkeys(values)
    for metric, column in values.items():
        defined = ~np.isnan(column)
        if defined.any():
            weight = weights(metric, sheets)[defined]
            row[metric] = float(np.average(column[defined], weights=weight))
    return row


def objective_table(corpus: Corpus) -> dict[str, MetricMeans]:
    return {system: averages(values, corpus.test) for system, values in per_melody(corpus).items()}


def closest_to_human(
    table: Mapping[str, MetricMeans], human: str | None = HUMAN
) -> dict[str, list[str]]:
    """For each metric, the system nearest to the human row, or all that tie for it."""
    return {metric: _closest(table, metric, human or "") for metric in METRICS}


def _closest(table: Mapping[str, MetricMeans], metric: str, human: str) -> list[str]:
    if (aim := table.get(human, {}).get(metric)) is None:
        return []
    gaps = {
        system: abs(value - aim)
        for system, row in table.items()
        if system != human and (value := row[metric]) is not None
    }
    return [system for system, gap in gaps.items() if math.isclose(gap, min(gaps.values()))]


def terminal_table(table: Mapping[str, MetricMeans]) -> Table:
    closest = closest_to_human(table)
    view = Table(
        "System",
        *(Column(label, justify="right") for label in LABELS.values()),
        caption="* closest to human",
        caption_justify="left",
        box=box.SIMPLE_HEAD,
        show_edge=False,
        pad_edge=False,
        padding=(0, 0, 0, 1),
    )
    for system, row in table.items():
        cells = (_cell(row[metric], metric, system in closest[metric]) for metric in METRICS)
        view.add_row(Text(system), *cells)
    return view


def _cell(value: float | None, metric: str, closest: bool) -> Text:
    if value is None:
        return Text("-")
    figure = f"{value:.1%}" if metric in ACCURACIES else f"{value:.3f}"
    return Text(f"*{figure}", style="bold") if closest else Text(figure)

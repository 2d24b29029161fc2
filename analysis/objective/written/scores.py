"""Every metric of many timelines. All commands, reports and Python functions measure here."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from analysis.objective.written.metric import written_metrics
from analysis.objective.written.timeline import Timeline

TIMELINES_AT_ONCE = 50  # more would cost memory, and time in the garbage collector
# By metric: a value, None, or the counts of a pooled metric.
Scores = dict[str, Any]


def measure(timelines: Iterable[Timeline]) -> Iterator[Scores]:
    """A timeline without a reference lacks the metrics that need one."""
    remaining = iter(timelines)
    while batch := list(islice(remaining, TIMELINES_AT_ONCE)):
        scores: dict[Timeline, Scores] = {timeline: {} for timeline in batch}
        compared = [timeline for timeline in batch if timeline.reference]
        for key, metric in written_metrics().items():
            measured = compared if metric.needs_human else batch
            for timeline, value in zip(measured, metric.measure(measured), strict=True):
                scores[timeline][key] = value
        yield from (scores[timeline] for timeline in batch)


def values_of(scores: Scores) -> dict[str, float | None]:
    """For one melody. A pooled metric is pooled over this melody alone."""
    metrics = written_metrics()
    return {key: pool(own) if (pool := metrics[key].pool) else own for key, own in scores.items()}

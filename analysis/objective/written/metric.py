"""What a metric on chords as written is, and the sums that such metrics share.

A web worker imports this and every metric's module, so none of them imports NumPy at the top.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from math import log
from typing import Any

from analysis.objective.metric import Direction, metrics_in
from analysis.objective.written.timeline import Timeline

# Each topic is a table.
TOPICS = {
    "progression": "Chord progression",
    "melody_fit": "Fit to the melody",
    "rhythm": "Harmonic rhythm",
    "distance": "Distance from the human chords",
    "agreement": "Agreement with the human chords",
}


@dataclass(frozen=True)
class WrittenMetric:
    """`measure` gives a value for each timeline, or None where it is undefined.

    A pooled metric's gives a list of counts in its place. These are added up over a system's
    melodies, and `pool` gives the value of the sums.
    """

    key: str  # in JSON
    label: str  # in tables and findings
    meaning: str  # follows the label in the table's note
    topic: str
    measure: Callable[[Sequence[Timeline]], Iterable[Any]]
    better: Direction = "closer to human"
    needs_human: bool = False  # it is measured only on timelines that have a reference
    pool: Callable[[Sequence[float]], float | None] | None = None


def written_metric(
    label: str,
    meaning: str,
    topic: str,
    *,
    better: Direction = "closer to human",
    needs_human: bool = False,
    pool: Callable[[Sequence[float]], float | None] | None = None,
) -> Callable[[Callable[..., Any]], WrittenMetric]:
    """Make a metric of a function of one Timeline, and of its reference if it `needs_human`.

    The function's name is the metric's key.
    """
    if topic not in TOPICS:
        raise ValueError(f"A metric's topic is one of {', '.join(TOPICS)}, and not '{topic}'.")

    def entry(function: Callable[..., Any]) -> WrittenMetric:
        def measure(timelines: Sequence[Timeline]) -> Iterable[Any]:
            if needs_human:
                return (function(each, each.reference) for each in timelines)
            return map(function, timelines)

        key = function.__name__
        return WrittenMetric(key, label, meaning, topic, measure, better, needs_human, pool)

    return entry


def written_metrics() -> dict[str, WrittenMetric]:
    return metrics_in("analysis.objective.written_metrics", WrittenMetric, first=tuple(TOPICS))


def mean(weighted: Iterable[tuple[float, float]]) -> float | None:
    """Of values with their weights."""
    total = weights = 0.0
    for value, weight in weighted:
        total += value * weight
        weights += weight
    return total / weights if weights else None


def entropy(counts: Collection[float]) -> float | None:
    """In nats."""
    total = sum(counts)
    return sum(count / total * log(total / count) for count in counts if count) if total else None

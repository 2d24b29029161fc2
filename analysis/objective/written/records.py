"""The evaluation as JSON has it. docs/evaluating.md describes the keys."""

from typing import Any, NotRequired, TypedDict

from analysis.stats.records import Number

FORMAT = 1


class MetricInterval(TypedDict):
    n: int
    low: Number
    high: Number


class MetricDifference(TypedDict):
    """`a` less `b`. Holm's p is corrected within the metric, and the verdict's over all."""

    metric: str
    a: str
    b: str
    n: int
    estimate: Number
    low: Number
    high: Number
    p: Number
    p_holm: Number
    p_verdict: Number


class Evaluation(TypedDict):
    format: int
    human: str | None
    systems: dict[str, dict[str, Number]]  # `n`, and each metric's mean
    intervals: dict[str, dict[str, MetricInterval]]
    sources: dict[str, dict[str, int]]  # how many of a system's versions were read from each
    melodies: list[dict[str, Any]]
    differences: list[MetricDifference]
    warnings: list[str]
    names: NotRequired[dict[str, str]]  # the printed ones, by key

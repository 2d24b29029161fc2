"""What an objective metric is, and how the metrics are found.

A web worker imports this and every metric's module, so none of them imports NumPy at the top.
"""

import pkgutil
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Literal, Protocol, TypeVar

if TYPE_CHECKING:
    from analysis.objective.batch import TriadBatch

Direction = Literal["higher", "lower", "closer to human"]


class Described(Protocol):
    """What tables and findings need of a metric, whether on triads or on chords as written."""

    @property
    def key(self) -> str: ...
    @property
    def label(self) -> str: ...
    @property
    def needs_human(self) -> bool: ...


M = TypeVar("M", bound=Described)


@dataclass(frozen=True)
class Metric:
    key: str  # in JSON
    label: str  # in tables and findings
    meaning: str  # follows the label in the table's note
    measure: Callable[["TriadBatch"], Iterable[float | None]]  # None or NaN where undefined
    better: Direction = "closer to human"
    needs_human: bool = False  # without the human version of a melody, it is undefined
    is_share: bool = False  # of half bars: shown in percent, and longer melodies weigh more


def metric(
    label: str,
    meaning: str,
    *,
    better: Direction = "closer to human",
    needs_human: bool = False,
    is_share: bool = False,
) -> Callable[[Callable[..., float | None]], Metric]:
    """Make a metric of a function of one LeadSheet, and of the human one if it `needs_human`.

    The function's name is the metric's key.
    """

    def entry(function: Callable[..., float | None]) -> Metric:
        def measure(batch: "TriadBatch") -> Iterable[float | None]:
            if needs_human:
                return map(function, batch.sheets, batch.human_sheets)
            return map(function, batch.sheets)

        return Metric(function.__name__, label, meaning, measure, better, needs_human, is_share)

    return entry


def triad_metrics() -> dict[str, Metric]:
    """By key: the paper's first, then the others in the order of their modules' names."""
    return metrics_in("analysis.objective.triad_metrics", Metric, first=("paper",))


@cache
def metrics_in(package: str, kind: type[M], first: tuple[str, ...]) -> dict[str, M]:
    names = [module.name for module in pkgutil.iter_modules(import_module(package).__path__)]
    found: dict[str, M] = {}
    for name in dict.fromkeys([*first, *sorted(names)]):
        for value in vars(import_module(f"{package}.{name}")).values():
            if isinstance(value, kind) and found.setdefault(value.key, value) is not value:
                raise ValueError(f"{package}.{name}: another metric has the key '{value.key}'.")
    return found

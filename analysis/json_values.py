"""Numbers as every JSON document of ours gives them. A web worker may import this."""

import math
from typing import Any, TypeVar

T = TypeVar("T")
SIGNIFICANT_DIGITS = 12  # the digits beyond differ from one machine to another


def significant(value: float) -> float:
    return float(f"{value:.{SIGNIFICANT_DIGITS}g}")


def as_json(document: T) -> T:
    """The same in JSON's own types, with None for any number that is undefined or infinite."""
    return _plain(document, {})


def _plain(value: Any, done: dict[int, Any]) -> Any:
    """`done` has the records by their id. Results hold many of them several times."""
    if isinstance(value, float):
        return significant(value) if math.isfinite(value) else None
    if isinstance(value, dict):
        if id(value) not in done:
            done[id(value)] = {key: _plain(item, done) for key, item in value.items()}
        return done[id(value)]
    if isinstance(value, list | tuple):
        return [_plain(item, done) for item in value]
    return value.item() if hasattr(value, "item") else value  # NumPy's scalars

"""Numbers as every JSON document of ours gives them."""

import math
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")
SIGNIFICANT_DIGITS = 12  # the digits beyond differ from one machine to another


def as_json(document: T) -> T:
    """The same in JSON's own types, with None for any number that is undefined or infinite."""
    return _plain(document)


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return float(f"{value:.{SIGNIFICANT_DIGITS}g}") if math.isfinite(value) else None
    return value.item() if isinstance(value, np.generic) else value

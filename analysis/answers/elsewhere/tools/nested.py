"""Answers that a tool saves as a JSON object in one cell."""

import json
from collections.abc import Iterator
from contextlib import suppress


def fields_in(text: str) -> dict[str, str]:
    """By dotted name, as `{"fit": {"label": "Good"}}` has `fit.label`. Empty for other text."""
    if text.startswith(("{", "[{")):
        with suppress(ValueError, RecursionError):
            value = json.loads(text)
            return dict(_flattened(value[0] if isinstance(value, list) else value, ""))
    return {}


def _flattened(value: object, name: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _flattened(inner, f"{name}.{key}" if name else key)
    else:
        yield name, value.strip() if isinstance(value, str) else json.dumps(value)

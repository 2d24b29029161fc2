"""Answers that a tool saves as a JSON object in one cell."""

import json
from collections.abc import Iterator
from contextlib import suppress

import pandas as pd

from analysis.answers.elsewhere.table import Table


def fields_in(text: str) -> dict[str, str]:
    """By dotted name, as `{"fit": {"label": "Good"}}` has `fit.label`. Empty for other text."""
    if text.startswith(("{", "[{")):
        with suppress(ValueError, RecursionError):
            value = json.loads(text)
            return dict(_flattened(value[0] if isinstance(value, list) else value, ""))
    return {}


def add_fields(table: Table, column: str, prefix: str) -> None:
    """A further column for each field within the cells of `column`."""
    fields = pd.DataFrame(list(map(fields_in, table.cells[column])), table.cells.index)
    for name in fields:
        table.add(f"{prefix}.{name}", fields[name].fillna(""))


def _flattened(value: object, name: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _flattened(inner, f"{name}.{key}" if name else key)
    else:
        yield name, value.strip() if isinstance(value, str) else json.dumps(value)

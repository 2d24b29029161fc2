"""JSON records as the rows of a table, in the forms that jsPsych and its hosts save."""

import json
import re
from collections.abc import Iterator
from pathlib import Path

from harmonizers.errors import InputError

SPACE = re.compile(r"[\s,]*")
LISTS_OF_RECORDS = ("trials", "data", "results", "rows", "records")


def record_rows(text: str, path: Path) -> list[list[object]]:
    """The header, then a row for each record. A nested value stays JSON, as in jsPsych's CSV."""
    try:
        records = [record for document in _documents(text) for record in _records(document)]
        header = list(dict.fromkeys(key for record in records for key in record))
        return [[*header], *([_cell(record.get(key)) for key in header] for record in records)]
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not readable as JSON ({error}). Is it cut short?") from error


def _documents(text: str) -> Iterator[object]:
    """A server may append each listener's document to one file."""
    decoder, end = json.JSONDecoder(), 0
    while (space := SPACE.match(text, end)) and space.end() < len(text):
        document, end = decoder.raw_decode(text, space.end())
        yield document


def _records(value: object) -> Iterator[dict[str, object]]:
    if isinstance(value, list):
        for item in value:
            yield from _records(item)
    elif isinstance(value, dict):
        for key in LISTS_OF_RECORDS:
            if isinstance(value.get(key), list) and (inner := list(_records(value[key]))):
                shared = {name: each for name, each in value.items() if name != key}
                yield from (shared | record for record in inner)
                return
        yield value


def _cell(value: object) -> object:
    is_nested = isinstance(value, dict | list | bool)
    return json.dumps(value, ensure_ascii=False) if is_nested else value

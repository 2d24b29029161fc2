"""Changing a study file's keys, so that its comments and all else in it stay as they are."""

import tomllib
from collections.abc import Collection, MutableMapping
from contextlib import suppress
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from harmonizers.errors import InputError
from survey.studyfile.defaults import Keys

# Their entries are long, so each is a [[section]]. Criteria may be bare names too.
LISTS_OF_SECTIONS = ("questions",)


def rewritten(text: str, keys: Keys) -> str:
    """The text that reads as `keys`."""
    with suppress(TOMLKitError, tomllib.TOMLDecodeError, LookupError):
        document = tomlkit.parse(text)
        _update(document, tomllib.loads(text), keys)
        if tomllib.loads(changed := tomlkit.dumps(document)) == keys:
            return changed
    # A few rare layouts cannot be edited in place. They lose their comments, but no key.
    return tomlkit.dumps(keys)


def merged(stored: str, base: str, changed: str, only: Collection[str] | None = None) -> str:
    """`stored`, with each key that differs between `base` and `changed`, or `only` those named.

    Raises InputError, with every new value, if `stored` has changed one of them in another way.
    """
    keys = tomllib.loads(stored)
    now, old, new = (_leaves(tomllib.loads(text)) for text in (stored, base, changed))
    paths = [path for path in old | new if old.get(path) != new.get(path)]
    paths = [path for path in paths if only is None or path[-1] in only]
    if any(now.get(path) not in (old.get(path), new.get(path)) for path in paths):
        lines = (
            f"{'.'.join(path)}: you entered “{new.get(path, '')}”, but the study now has "
            f"“{now.get(path, '')}”."
            for path in paths
        )
        why = "The study was changed elsewhere before your changes could be made, so none is saved."
        raise InputError("\n".join([why, *lines]))
    for path in paths:
        table = keys
        for step in path[:-1]:
            table = table.setdefault(step, {})
        if path in new:
            table[path[-1]] = new[path]
        else:
            table.pop(path[-1], None)
    return rewritten(stored, keys)


def _leaves(table: Keys, path: tuple[str, ...] = ()) -> dict[tuple[str, ...], Any]:
    leaves: dict[tuple[str, ...], Any] = {}
    for key, value in table.items():
        leaves |= _leaves(value, (*path, key)) if isinstance(value, dict) else {(*path, key): value}
    return leaves


def _update(table: MutableMapping[str, Any], old: Keys, new: Keys) -> None:
    for key in old.keys() - new.keys():
        del table[key]
    for key, value in new.items():
        if key in old and old[key] == value:
            continue
        if isinstance(value, dict) and isinstance(old.get(key), dict):
            _update(table[key], old[key], value)
        else:
            table[key] = _item(key, value)


def _item(key: str, value: Any) -> Any:
    if isinstance(value, str) and "\n" in value and not value.startswith("\n"):
        return tomlkit.string(value, multiline=True)
    if key in LISTS_OF_SECTIONS or not isinstance(value, list):
        return value
    array = tomlkit.array()
    array.extend(value)
    return array.multiline(any(isinstance(entry, dict) for entry in value))

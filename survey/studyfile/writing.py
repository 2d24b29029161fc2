"""Changing a study file's keys, so that its comments and all else in it stay as they are."""

import tomllib
from collections.abc import MutableMapping
from contextlib import suppress
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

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

"""The one exception that stands for a user's mistake, and the phrases that messages share."""

import os
import re
import shlex
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

NAMES_SHOWN = 5


class InputError(ValueError):
    """Input that cannot be used. The message names the file, the cause and the fix."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or lists them all."""
    names = list(known)
    if near := get_close_matches(word, names, n=1):
        return f"Did you mean '{near[0]}'?"
    return f"Known: {', '.join(names)}." if names else "There are none yet."


def some(names: Sequence[str], most: int = NAMES_SHOWN) -> str:
    """The first few names in quotes, and how many more there are."""
    return listed([repr(name) for name in names], most)


def listed(items: Sequence[str], most: int = NAMES_SHOWN) -> str:
    """The first few, and how many more there are."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more


def first_lines(lines: Sequence[str], most: int = 10) -> list[str]:
    """The first few, indented under a heading, and how many more there are."""
    more = [f"and {len(lines) - most:,} more"] if len(lines) > most else []
    return [f"  {line}" for line in (*lines[:most], *more)]


def shell_word(word: object) -> str:
    """For a command that a user may paste. Double quotes are the kind that every shell knows."""
    text = str(word)
    if re.fullmatch(r"[\w./:=,-]+", text):
        return text
    return shlex.quote(text) if os.name != "nt" and re.search(r'["$`\\!]', text) else f'"{text}"'


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"

"""Progress of long steps, on standard error so that standard output stays data."""

import sys
import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")
SECONDS_BETWEEN_LOG_LINES = 5


def track(items: Iterable[T], description: str, total: int) -> Iterator[T]:
    """Yield `items` under a bar in a terminal, or with an occasional line in a log."""
    if sys.stderr.isatty():
        from rich import console, markup, progress

        terminal = console.Console(stderr=True)
        label = markup.escape(description)
        yield from progress.track(items, label, total, console=terminal, transient=True)
        return
    reported = time.monotonic()
    for done, item in enumerate(items, start=1):
        yield item
        if time.monotonic() - reported > SECONDS_BETWEEN_LOG_LINES:
            reported = time.monotonic()
            note(f"{description}: {done}/{total}")


def note(message: str) -> None:
    # One write, so that lines from several threads never run together.
    print(f"{message}\n", end="", file=sys.stderr, flush=True)

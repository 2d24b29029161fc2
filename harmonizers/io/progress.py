"""Progress of long steps, on standard error so that standard output stays data."""

import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Protocol, TypeVar

T = TypeVar("T")
SECONDS_BETWEEN_LOG_LINES = 5


class Watcher(Protocol):
    """Takes the place of standard error, as a job's page does."""

    def advance(self, description: str, done: int, total: int) -> None: ...

    def note(self, message: str) -> None: ...


_watchers: list[Watcher] = []  # for the whole process, since work goes on in threads


@contextmanager
def reporting_to(watcher: Watcher) -> Iterator[None]:
    _watchers.append(watcher)
    try:
        yield
    finally:
        _watchers.pop()


def track(items: Iterable[T], description: str, total: int) -> Iterator[T]:
    """Yield `items` under a bar in a terminal, or with an occasional line in a log."""
    if _watchers:
        for done, item in enumerate(items):
            _watchers[-1].advance(description, done, total)
            yield item
        _watchers[-1].advance(description, total, total)
        return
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
    if _watchers:
        _watchers[-1].note(message)
        return
    # One write, so that lines from several threads never run together.
    print(f"{message}\n", end="", file=sys.stderr, flush=True)

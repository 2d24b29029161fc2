"""What the module of a tool provides."""

from collections.abc import Callable, Collection, Hashable
from typing import NamedTuple

from analysis.answers.elsewhere.table import Table


def same_columns(table: Table) -> Hashable:
    return frozenset(table.headings)


class Tool(NamedTuple):
    name: str
    has_saved: Callable[[Collection[str]], bool]  # by the names of the columns
    prepare: Callable[[Table], None]  # drops what is no answer, and says what its columns hold
    kind: Callable[[Table], Hashable] = same_columns  # files of one kind are prepared together
    finish: Callable[[Table], None] = lambda table: None  # when only the answers are left

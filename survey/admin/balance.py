"""How often each system, pair and melody was judged by those who completed the study."""

import math
from collections.abc import Iterable
from itertools import combinations
from typing import NamedTuple

from django.template.defaultfilters import pluralize

from survey.assignment import places
from survey.assignment.counts import meetings
from survey.models import Study

SHADES = 4  # as many as admin.css has


class CountCell(NamedTuple):
    trials: int
    shade: int
    row_first: int = 0  # of a pair: the trials in which the row's system stood before the other


class MelodyCell(NamedTuple):
    pk: int
    name: str
    trials: int
    shade: int


class Balance(NamedTuple):
    pairs: list[tuple[str, list[CountCell | None]]]  # a matrix by row, with None on the diagonal
    slots: str
    positions: list[tuple[str, list[CountCell]]]  # for each system, by slot
    melodies: list[MelodyCell]
    pair_range: str
    system_range: str
    melody_range: str


def balance(study: Study, cohort: str) -> Balance:
    counts, systems = places.completed_counts(study, cohort), study.protocol.systems
    met = {frozenset(pair): int(meetings(counts, *pair)) for pair in combinations(systems, 2)}
    most_met = max(met.values(), default=0)
    letters = study.protocol.procedure.slots.upper()
    stood = {
        system: [counts["slot", system, str(slot)] for slot in range(len(letters))]
        for system in systems
    }
    most_stood = max(map(max, stood.values()))
    pool = study.melodies.order_by("pk").values_list("pk", "name")
    heard = {(pk, name): counts["melody", name, ""] for pk, name in pool}
    most_heard = max(heard.values())

    def pair_cell(a: str, b: str) -> CountCell | None:
        if (trials := met.get(frozenset((a, b)))) is None:
            return None
        return CountCell(trials, _shade(trials, most_met), counts["sides", a, b])

    return Balance(
        [(a, [pair_cell(a, b) for b in systems]) for a in systems],
        letters,
        [(a, [CountCell(n, _shade(n, most_stood)) for n in row]) for a, row in stood.items()],
        [MelodyCell(pk, name, n, _shade(n, most_heard)) for (pk, name), n in heard.items()],
        _in_words(met.values()),
        _in_words(map(sum, stood.values())),
        _in_words(heard.values()),
    )


def _in_words(counts: Iterable[int]) -> str:
    ordered = sorted(counts) or [0]
    least, most = ordered[0], ordered[-1]
    span = f"{least:,}" if least == most else f"{least:,} to {most:,}"
    return f"{span} trial{pluralize(most)}"


def _shade(count: int, most: int) -> int:
    return math.ceil(SHADES * count / most) if count else 0

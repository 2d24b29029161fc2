"""How often each system, pair, melody and level was in the completed visits' required trials."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from harmonizers.errors import counted
from survey.assignment import places
from survey.assignment.counts import Counts, further_kinds, meetings
from survey.assignment.design import TrialDesign, all_shares
from survey.assignment.pool import design_of, pool_of
from survey.models import Study
from survey.studyfile.schema import Protocol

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


class Withdrawn(NamedTuple):
    pk: int
    name: str
    reason: str


class Line(NamedTuple):
    title: str
    text: str


class Balance(NamedTuple):
    pairs: list[tuple[str, list[CountCell | None]]]  # a matrix by row, with None on the diagonal
    slots: str
    positions: list[tuple[str, list[CountCell]]]  # for each system, by slot
    melodies: list[MelodyCell]  # those that are still assigned
    withdrawn: list[Withdrawn]
    pair_range: str
    system_range: str
    melody_range: str
    lines: list[Line]  # of levels, samples and cover


def balance(study: Study, cohort: str) -> Balance:
    counts, design = places.completed_counts(study, cohort), design_of(study)
    systems = design.systems
    met = {frozenset(pair): int(meetings(counts, *pair)) for pair in design.pairs}
    most_met = max(met.values(), default=0)
    letters = study.protocol.procedure.slots.upper()
    stood = {
        system: [counts["slot", system, str(slot)] for slot in range(len(letters))]
        for system in systems
    }
    most_stood = max(map(max, stood.values()))
    ids, heard, withdrawn = pool_of(study).melody_ids, {}, []
    for name, own in design.melodies.items():
        items = [design.names[item] for piece in own for item in design.pieces[piece].items]
        if name in study.withdrawn:
            withdrawn.append(Withdrawn(ids[items[0]], name, study.withdrawn[name]))
            continue
        heard[ids[items[0]], name] = sum(counts["melody", item, ""] for item in items)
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
        withdrawn,
        _of_pairs(design, met, study.protocol),
        _of_systems(design, {system: sum(row) for system, row in stood.items()}, study.protocol),
        _in_words(heard.values()),
        [*_levels(design, study.protocol.factors, counts), *_further(design, counts)],
    )


def _of_pairs(design: TrialDesign, met: dict[frozenset[str], int], protocol: Protocol) -> str:
    if not design.against or design.versions == len(design.systems):
        return f"{_in_words(met.values())} a pair"
    direct = [trials for pair, trials in met.items() if design.against in pair]
    others = [trials for pair, trials in met.items() if design.against not in pair]
    rest = f", and {_in_words(others)} a pair of the others" if others else ""
    against = protocol.name_of(design.against)
    return f"{_in_words(direct)} a pair with {against}, which is in every trial{rest}"


def _of_systems(design: TrialDesign, heard: dict[str, int], protocol: Protocol) -> str:
    if design.shares:
        shares = dict(zip(design.systems, all_shares(design.systems, design.shares), strict=True))
        total = sum(heard.values())
        named = [
            f"{heard[key]:,} of {total:,} trials for {protocol.name_of(key)} "
            f"(its share is {shares[key]:.0%})"
            for key in design.shares
        ]
    elif design.against and design.versions < len(design.systems):
        named = [f"Every trial for {protocol.name_of(design.against)}"]
    else:
        return f"{_in_words(heard.values())} a system"
    others = [n for name, n in heard.items() if name not in (*design.shares, design.against)]
    return ", ".join(named + ([f"{_in_words(others)} for each other system"] if others else []))


def _levels(design: TrialDesign, factors: Sequence[str], counts: Counts) -> Iterator[Line]:
    heard = {
        levels: counts["level", own[-1], ""] for levels, own in design.conditions.items() if own
    }
    for number, factor in enumerate(factors):
        of_level = Counter[str]()
        for levels, trials in heard.items():
            of_level[levels[number]] += trials
        listed = (f"{level}: {_in_words([trials])}" for level, trials in of_level.items())
        yield Line(factor, "; ".join(listed))
    if len(factors) > 1:
        yield Line("Combinations of levels", f"{_in_words(heard.values())} each")


def _further(design: TrialDesign, counts: Counts) -> Iterator[Line]:
    if design.has_samples:
        samples = [
            [counts["melody", design.names[item], ""] for item in piece.items]
            for piece in design.pieces
        ]
        apart = max(max(own) - min(own) for own in samples)
        text = f"differ by at most {_in_words([apart])}" if apart else "were heard equally often"
        yield Line("Samples", f"Those of one melody {text}")
    if "cover" in further_kinds(design):
        cells = len(design.pieces) * len(design.pairs)
        used = [trials for (kind, _, _), trials in counts.items() if kind == "cover"]
        what = "melody, levels and pair" if design.has_factors else "melody and pair"
        text = (
            f"{len(used):,} of {cells:,} combinations of {what} heard, in {_in_words([sum(used)])}"
        )
        yield Line("Cover", text)


def _in_words(counts: Iterable[int]) -> str:
    ordered = sorted(counts) or [0]
    least, most = ordered[0], ordered[-1]
    return ("" if least == most else f"{least:,} to ") + counted(most, "trial")


def _shade(count: int, most: int) -> int:
    return math.ceil(SHADES * count / most) if count else 0

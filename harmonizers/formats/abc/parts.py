"""Playing an ABC tune's parts in their order."""

import re
from bisect import bisect_left
from collections.abc import Mapping
from fractions import Fraction
from itertools import pairwise

from harmonizers.errors import InputError
from harmonizers.formats.notation import Measure
from harmonizers.formats.remarks import passed_over
from harmonizers.formats.repeats import unfold
from harmonizers.formats.staves import Staff
from harmonizers.music.piece import MOST_BARS

TOO_LONG = f"with its parts it is longer than the limit of {MOST_BARS:,} bars"


def in_playing_order(
    staff: Staff, order: str, part_times: Mapping[str, Fraction], remarks: list[str]
) -> list[Measure]:
    """A part begins at the same written time in every voice."""
    measures, times = staff.measures, staff.starts
    starts = {name: min(bisect_left(times, at), len(measures)) for name, at in part_times.items()}
    for start in starts.values():
        if start:
            measures[start - 1].form.double_bar = True
    names = part_order(order)
    if not names or not set(names) <= starts.keys():
        if order and (starts or len(names) > 1):
            remarks += passed_over("a part order that names a missing part", [order])
        return unfold(measures, remarks, double_bars_open=True)
    remarks += passed_over(
        "a part that its order leaves out", (n for n in starts if n not in set(names))
    )
    bounds = dict(pairwise([*sorted(set(starts.values())), len(measures) + 1]))
    parts = {
        name: unfold(measures[starts[name] : bounds[starts[name]]], remarks, double_bars_open=True)
        for name in dict.fromkeys(names)
    }
    if sum(len(parts[name]) for name in names) > 2 * MOST_BARS:
        raise InputError(TOO_LONG)
    introduction = unfold(measures[: min(bounds)], remarks, double_bars_open=True)
    return introduction + [measure for name in names for measure in parts[name]]


def part_order(text: str) -> str:
    """Expand an order such as `A(BC)2` to `ABCBC`. Words, such as `Verse`, are no order."""
    if not re.fullmatch(r"[A-Z\d().,\s-]*", text):
        return ""
    groups, last = [""], ""
    for token in re.findall(r"[A-Z()]|\d{1,4}", text):
        if token == "(":
            groups.append("")
        elif token.isdigit():
            groups[-1] += last * (int(token) - 1)
        elif token != ")" or len(groups) > 1:
            last = groups.pop() if token == ")" else token
            groups[-1] += last
        if len(groups[-1]) > MOST_BARS:
            raise InputError(TOO_LONG)
    return "".join(groups)

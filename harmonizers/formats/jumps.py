"""Where each da capo and dal segno leads, and where the music goes on from there."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

from harmonizers.errors import InputError
from harmonizers.formats.signs import Sign, Signs

MOST_JUMPS = 64


class Jump(NamedTuple):
    """By measure. Play ends at one of the `fines`, or skips from `leave` to `coda`."""

    origin: int
    target: int
    fines: frozenset[int]
    leave: int | None
    coda: int


def find_jumps(signs: Sequence[Signs], remarks: list[str]) -> dict[int, Jump]:
    """Each jump by its origin. Signs that lead nowhere are added to `remarks`."""
    jumps: dict[int, Jump] = {}
    if len(origins := _marked(signs, "dacapo", "dalsegno")) > MOST_JUMPS:
        raise InputError(f"it has more than the limit of {MOST_JUMPS} jumps")
    for origin in origins:
        if (target := _target(signs, origin)) is None:
            remarks.append("a dal segno has no segno before it, and is passed over")
            continue
        leave, coda = _way_to_the_coda(signs, target, origin, list(jumps.values()))
        fines = _fines(signs, target, origin)
        if "alcoda" in signs[origin] and leave is not None:
            fines = frozenset()
        elif "alfine" in signs[origin] and "alcoda" not in signs[origin] and fines:
            leave = None
        elif "alcoda" in signs[origin] or ("alfine" in signs[origin] and not fines):
            remarks.append("a jump lacks its 'Fine' or 'To Coda', so the music plays on to the end")
        jumps[origin] = Jump(origin, target, fines, leave, coda)
    if not origins and _marked(signs, "segno", "tocoda", "fine"):
        remarks.append(
            "it has a segno, 'To Coda' or 'Fine' without a D.C. or D.S., so that sign is ignored"
        )
    return jumps


def _marked(signs: Sequence[Signs], *kinds: Sign) -> list[int]:
    return [index for index, own in enumerate(signs) if any(kind in own for kind in kinds)]


def _target(signs: Sequence[Signs], origin: int) -> int | None:
    """The segno of the same label. Else the first D.S. takes the first segno, and so on."""
    if (label := signs[origin].get("dalsegno")) is None:
        return 0
    segnos = _marked(signs[: origin + 1], "segno")
    earlier = _marked(signs[:origin], "dalsegno")
    if named := [at for at in segnos if label and signs[at]["segno"] == label]:
        segnos, place = named, sum(signs[at]["dalsegno"] == label for at in earlier)
    else:
        place = int(label) - 1 if label in ("1", "2", "3", "4") else len(earlier)
    return segnos[min(place, len(segnos) - 1)] if segnos else None


def _fines(signs: Sequence[Signs], target: int, origin: int) -> frozenset[int]:
    """One beyond the jump counts only if the jump asks for it."""
    fines = [at for at in _marked(signs, "fine") if at >= target]
    before = [at for at in fines if at <= origin]
    return frozenset(before or (fines if "alfine" in signs[origin] else ()))


def _way_to_the_coda(
    signs: Sequence[Signs], target: int, origin: int, earlier: Sequence[Jump]
) -> tuple[int | None, int]:
    """The measure after which to leave, and the coda's first. One glyph may mark both."""
    begun = {jump.coda for jump in earlier if jump.leave is not None}
    glyphs = _marked(signs, "coda")
    leaves = {*_marked(signs, "tocoda"), *(at for at in glyphs if at not in begun)}
    used = {jump.leave for jump in earlier}
    codas = [at for at in glyphs[bisect_right(glyphs, origin) :] if "tocoda" not in signs[at]]
    if not codas and "alcoda" not in signs[origin]:
        leaves -= used
    # Of codas with one label, the first counts.
    by_label = {signs[at]["coda"]: at for at in reversed(codas) if signs[at]["coda"]}
    ways = []
    for leave in leaves:
        if target <= leave <= origin:
            label = signs[leave].get("tocoda") or signs[leave].get("coda", "")
            coda = by_label.get(label, codas[0] if codas else origin + 1)
            ways.append((leave in used, coda, leave))
    if not ways:
        return None, origin + 1
    _, coda, leave = min(ways)
    return leave, coda

"""What follows a chord's root, such as `m7b5` or `7(#9,b13)`, as degrees above that root."""

import re
from typing import NamedTuple

from harmonizers.music.keys import SCALES

NUMBER = "11|13|[1-79]"
# The triad, and how far thirds are stacked on it.
HEAD = re.compile(
    r"""
    (?: (?P<minor>(?i:minore?|mineur|menor|moll|min|mi)|m(?!a(?!dd|lt|ug))|-)
      | (?P<half_diminished>(?i:hdim|halfdim)|ø|h)
      | (?P<diminished>(?i:dim(?:inished)?|verm)|o(?!mit)|0|d(?!om|ur))
      | (?P<augmented>(?i:aug(?:mented)?)|\+|a(?!dd|lt))
      | (?i:dom(?:inant)?|dur|maggiore|majeur|ma[iy]or) )?
    (?P<major>(?i:major|maj|ma(?!dd))|M|j)?
    (?P<top>11|13|[1-4679]|5(?![+-]))?
    """,
    re.VERBOSE,
)
CHANGE = re.compile(
    rf"""
      (?i:sus)(?P<suspended>24|42|[24]?)
    | (?:(?i:omit|no|subtract)|\*)[\#b]?(?P<omitted>{NUMBER})(?:rd|th)?
    | (?:(?i:major|maj|ma)|M|j)(?P<major>7|9|11|13)
    | (?i:add|alter)?(?P<before>[\#+]{{1,2}}|[b-]{{1,2}}|)(?P<number>{NUMBER})
    | (?P<altered>(?i:alt)\.?)
    | (?P<sharp_fifth>(?i:aug)5?|\+)
    | (?P<flat_fifth>(?i:dim)5)
    | [(),/]
    """,
    re.VERBOSE,
)
OTHER_SPELLINGS = {
    r"^\(([^\d#b+(-][^()]*|[45])\)$": r"\1",  # C(m7), C(5)
    r"^-(?=(?i:dur|moll))": "",
    r"^power": "5",
    r"^pedal": "1",
    r"^ob9": "dim7b9",
    r"(7|9)(?:M|maj)(?![\da-z])": r"maj\1",  # C7M
    r"^7(dim|o)$": "dim7",
    r"^(7|9)[/(]?4\)?": r"\1sus4",
    r"(5|(?<=[/(,])(?:9|11|13))([+#b-])(?!\d)": r"\2\1",  # C7/9-, Cm7/5b
    r"^([+-]5)": r"(\1)",  # The fifth is altered: C-5 is no minor power chord.
}


class Degree(NamedTuple):
    """`alter` counts semitones from the major scale's own degree: b7 is (7, -1)."""

    number: int
    alter: int = 0

    @property
    def semitones(self) -> int:
        octaves, place = divmod(self.number - 1, 7)
        return 12 * octaves + SCALES["major"][place] + self.alter


MINOR_SEVENTH = Degree(7, -1)
ALTERED_DOMINANT = {MINOR_SEVENTH, Degree(9, -1), Degree(9, 1), Degree(11, 1), Degree(13, -1)}


def read_suffix(suffix: str) -> set[Degree] | None:
    """None unless all of it is understood."""
    for pattern, usual in OTHER_SPELLINGS.items():
        suffix = re.sub(pattern, usual, suffix)
    if not (head := HEAD.match(suffix)):
        return None
    degrees, place = _stacked(head), head.end()
    while place < len(suffix):
        if not (change := CHANGE.match(suffix, place)):
            return None
        degrees, place = _changed(degrees, change), change.end()
    return degrees


def alteration(signs: str) -> int:
    return signs.count("#") + signs.count("+") - signs.count("b") - signs.count("-")


def without(degrees: set[Degree], number: int) -> set[Degree]:
    return {degree for degree in degrees if degree.number != number}


def with_degree(degrees: set[Degree], added: Degree) -> set[Degree]:
    """A chord has one third, fifth and seventh, but may have both a flat and a sharp ninth."""
    if added.number in (3, 5, 7):
        return without(degrees, added.number) | {added}
    return degrees - {Degree(added.number)} | {added}


def _stacked(head: re.Match[str]) -> set[Degree]:
    is_diminished = head["diminished"] or head["half_diminished"]
    third = Degree(3, -1 if head["minor"] or is_diminished else 0)
    fifth = Degree(5, -1 if is_diminished else 1 if head["augmented"] else 0)
    triad = {Degree(1), third, fifth}
    top = int(head["top"] or (7 if head["half_diminished"] else 0))
    if top >= 7:
        seventh = Degree(7, 0 if head["major"] else -2 if head["diminished"] else -1)
        return triad | {seventh} | _extensions(top)
    if head[0] in ("1", "4", "5"):  # a lone root, a suspended fourth, a power chord
        return {Degree(1)} if top == 1 else {Degree(1), Degree(top), fifth}
    return triad | {Degree(top)} if top in (2, 4, 6) else triad


def _extensions(top: int) -> set[Degree]:
    return {Degree(number) for number in range(9, top + 1, 2)}


def _changed(degrees: set[Degree], change: re.Match[str]) -> set[Degree]:
    if change["suspended"] is not None:
        return without(degrees, 3) | {Degree(int(digit)) for digit in change["suspended"] or "4"}
    if change["omitted"]:
        return without(degrees, int(change["omitted"]))
    if change["major"]:
        return with_degree(degrees, Degree(7)) | _extensions(int(change["major"]))
    if change["number"]:
        added = Degree(int(change["number"]), alteration(change["before"]))
        if added.number == 7:  # Unlike the others, it counts from the minor: Cm#7 is CmM7.
            added = Degree(7) if added.alter > 0 else Degree(7, min(added.alter, -1))
        return with_degree(degrees, added)
    if change["altered"]:
        return without(without(degrees, 5), 9) | ALTERED_DOMINANT
    if change["sharp_fifth"] or change["flat_fifth"]:
        return with_degree(degrees, Degree(5, 1 if change["sharp_fifth"] else -1))
    return degrees

"""Harte's notation, as in `C:min7`, `A:5(b7)`, `F:maj(*3,9)/5` and `G:(1,b3,5)`."""

import re

from harmonizers.music.chords import FIFTH, Symbol, symbol_of_tones
from harmonizers.music.keys import pitch_class
from harmonizers.symbols.suffixes import Degree, alteration, read_suffix

DEGREE = r"[\#b]*(?:1[0-3]|[1-9])"
SHORTHAND = r"(?:maj|min)(?:6|7|9|11|13)?|(?:dim|aug)7?|hdim7|minmaj7|sus[24]|1|5|7|9|11|13"
LABEL = re.compile(
    rf"""
    (?P<root>[A-G][\#b]*)
    (?: :(?=[^/]) (?P<shorthand>{SHORTHAND})? (?:\((?P<listed>\*?{DEGREE}(?:,\*?{DEGREE})*)\))? )?
    (?:/(?P<bass>{DEGREE}))?
    """,
    re.VERBOSE,
)


def read_harte(text: str) -> Symbol | None:
    """A listed degree is added, and a starred one taken away. An altered fifth replaces the plain.

    mir_eval keeps both fifths, which would make the half-diminished `C:min7(b5)` minor.
    """
    if not (label := LABEL.fullmatch(text)):
        return None
    degrees = read_suffix(label["shorthand"] or ("1" if label["listed"] else "maj")) or set()
    listed = label["listed"].split(",") if label["listed"] else []
    added = {_semitones(name) for name in listed if not name.startswith("*")}
    omitted = {_semitones(name) for name in listed if name.startswith("*")}
    if {"b5", "#5"} & set(listed):
        omitted.add(FIFTH)
    steps = {degree.semitones for degree in degrees} - omitted | added
    root = pitch_class(label["root"])
    return symbol_of_tones(root, steps, root + _semitones(label["bass"] or "1"))


def _semitones(name: str) -> int:
    return Degree(int(name.lstrip("*#b")), alteration(name)).semitones

"""Harte's notation, as in `C:min7`, `A:5(b7)`, `F:maj(*3,9)/5` and `G:(1,b3,5)`."""

import re
from functools import cache

from harmonizers.music.chords import FIFTH, NO_SYMBOL, Symbol, symbol_of_tones
from harmonizers.music.keys import pitch_class, spell
from harmonizers.music.leadsheet import Key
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
# Those that we write. mir_eval knows them all, with the same tones.
SHORTHANDS = {
    "5": {0, 7}, "sus2": {0, 2, 7}, "sus4": {0, 5, 7},
    "aug": {0, 4, 8}, "dim": {0, 3, 6}, "min": {0, 3, 7}, "maj": {0, 4, 7},
    "maj6": {0, 4, 7, 9}, "min6": {0, 3, 7, 9}, "dim7": {0, 3, 6, 9}, "hdim7": {0, 3, 6, 10},
    "minmaj7": {0, 3, 7, 11}, "7": {0, 4, 7, 10}, "maj7": {0, 4, 7, 11}, "min7": {0, 3, 7, 10},
    "9": {0, 4, 7, 10, 14}, "maj9": {0, 4, 7, 11, 14}, "min9": {0, 3, 7, 10, 14},
}  # fmt: skip
# By semitones above the root.
DEGREES = (
    "1", "b2", "2", "b3", "3", "4", "b5", "5", "#5", "6", "b7", "7",
    "8", "b9", "9", "#9", "10", "11", "#11", "12", "b13", "13", "#13", "##13",
)  # fmt: skip
BESIDE_A_FIFTH = {"b5": "#4", "#5": "b6"}
C_MAJOR = Key(0, "major")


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


@cache
def harte_label(symbol: Symbol, key: Key = C_MAJOR) -> str:
    """The fullest shorthand that it holds, with its other degrees. `key` spells the root."""
    if symbol == NO_SYMBOL:
        return "N"
    steps = {step if step < len(DEGREES) else 12 + step % 12 for step in symbol.steps}
    held = [name for name, own in SHORTHANDS.items() if own <= steps]
    shorthand = held[-1] if held else ""
    listed = [DEGREES[step] for step in sorted(steps - SHORTHANDS.get(shorthand, set()))]
    if FIFTH in steps:
        listed = [BESIDE_A_FIFTH.get(name, name) for name in listed]
    if 0 not in steps:
        listed.insert(0, "*1")
    label = f"{spell(symbol.root, key, -4)}:{shorthand}"
    label += f"({','.join(listed)})" if listed else ""
    bass = (symbol.bass - symbol.root) % 12
    return f"{label}/{DEGREES[bass]}" if bass else label


def _semitones(name: str) -> int:
    return Degree(int(name.lstrip("*#b")), alteration(name)).semitones

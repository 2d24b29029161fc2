"""One chord as a model gives it, in each dialect: a symbol, a numeral, a token or its notes."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from numbers import Real

from harmonizers.chord_import.numerals import read_numeral
from harmonizers.music.keys import ACCIDENTALS, pitch_class
from harmonizers.music.leadsheet import Key
from harmonizers.music.recognition import block_chord, root_of_seventh
from harmonizers.music.triads import INDEX, Chord
from harmonizers.symbols import DIALECTS, NO_SYMBOL, Symbol, read_symbol
from harmonizers.symbols.remi import remi_as_symbol

Token = Chord | str | tuple[int, ...]

# Where several dialects give the same chords, the first is named.
DIALECT_HINTS = {
    "jazz": "B- is B minor, and case does not matter",
    "harte": "as in C:min7",
    "music21": "B- is B flat",
    "lower-case": "c is C minor",
    "german": "H is B, B is B flat, and c is C minor",
    "solfege": "Do is C",
    "remi": "as in C_m7",
    "roman": "in minor, VI is A flat",
    "roman-major": "in minor, bVI is A flat and VI is A",
    "roman-diatonic": "each numeral is the scale's own triad",
    "pitch-classes": "each chord is a list of its notes",
}
UNKNOWN_CHORD = "X"  # in Harte's notation
NUMBER_LIST = re.compile(r"[\[({]\s*[\])}]|[\[({]?\s*\d{1,3}(?:[\s,;-]+\d{1,3})+\s*[\])}]?")
NOTE_NAME = re.compile(r"([A-G](?:#{1,2}|[b-]{1,2})?)(\d)?")
MOST_NOTES = 88


def as_token(given: object) -> Token | None:
    """None if it can be no chord in any dialect."""
    if isinstance(given, Chord):
        return given if given in INDEX else None
    if isinstance(given, str):
        text = given.strip()
        return as_token(re.findall(r"\d+", text)) if NUMBER_LIST.fullmatch(text) else text
    if hasattr(given, "tolist"):  # an array or a tensor
        given = given.tolist()
    if isinstance(given, dict | bytes) or not isinstance(given, Iterable):
        return None
    pitches = [_pitch(each) for each in given]
    known = tuple(pitch for pitch in pitches if pitch is not None)
    if not len(known) == len(pitches) <= MOST_NOTES:
        return None
    are_flags = len(known) == 12 and set(known) <= {0, 1}
    return tuple(pitch for pitch, flag in enumerate(known) if flag) if are_flags else known


def sevenths_from_roots(tokens: Sequence[Token]) -> dict[Token, Token]:
    """Sorted pitch classes show no bass, so there [0, 4, 7, 9] is Am7 and not C6."""
    lists = {token for token in tokens if isinstance(token, tuple) and token}
    are_sorted = all(list(notes) == sorted(notes) and notes[-1] < 12 for notes in lists)
    if not are_sorted or all(block_chord(notes).root == notes[0] for notes in lists):
        return {}
    return {
        notes: (root, *notes)
        for notes in lists
        if (root := root_of_seventh(notes)) is not None and root != notes[0]
    }


@lru_cache(maxsize=4096)
def read_token(token: Token, dialect: str, key: Key) -> Symbol | None:
    """None if the dialect has no such chord."""
    if isinstance(token, Chord):
        return Symbol.of_chord(token)
    if isinstance(token, tuple):
        return _of_notes(token) if dialect == "pitch-classes" else None
    if token == UNKNOWN_CHORD or read_symbol(token) == NO_SYMBOL:
        return NO_SYMBOL
    if dialect in DIALECTS:
        return read_symbol(token, dialect)
    if dialect.startswith("roman"):
        return read_numeral(token, key, dialect)
    return read_symbol(remi_as_symbol(token) or "") if dialect == "remi" else None


def _pitch(given: object) -> int | None:
    if isinstance(given, str) and (name := NOTE_NAME.fullmatch(given.translate(ACCIDENTALS))):
        octaves = int(name[2]) + 1 if name[2] else 0
        return pitch_class(name[1].replace("-", "b")) + 12 * octaves
    if isinstance(given, str) and re.fullmatch(r"[0-9]{1,3}", given):
        given = int(given)
    if isinstance(given, Real) and 0 <= float(given) <= 127 and float(given).is_integer():
        return int(float(given))
    return None


def _of_notes(notes: tuple[int, ...]) -> Symbol:
    """MIDI pitches, or pitch classes from the bass upward."""
    if not notes:
        return NO_SYMBOL
    if max(notes) < 12:
        notes = tuple(12 * place + pitch for place, pitch in enumerate(notes))
    return block_chord(notes)

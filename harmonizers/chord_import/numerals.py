"""Roman numerals, with their sevenths and inversions.

The dialect `roman` counts degrees in the mode's own scale, and `roman-major` always in the major
scale. In `roman-diatonic` all numerals are capitals, and the scale gives their quality.
"""

import re
from itertools import accumulate

from harmonizers.music.chords import Symbol, symbol_of_tones
from harmonizers.music.keys import ACCIDENTALS, Signature
from harmonizers.music.leadsheet import Key
from harmonizers.music.triads import INTERVALS, Chord, Quality
from harmonizers.symbols import read_symbol

DEGREES = ("I", "II", "III", "IV", "V", "VI", "VII")
NUMERAL = re.compile(
    r"""
    (?P<sign>[b\#-]?) (?P<degree>VII|VI|V|IV|III|II|I|vii|vi|v|iv|iii|ii|i) [:_]?
    (?: (?P<diminished>h?dim|/?o|°|º|ø|Ø|%|(?:m|min|-)?7\(?b5\)?)
      | (?P<augmented>aug|\+)
      | (?P<minor>min|m(?!aj)|-) )?
    (?P<figures> (?:maj|M|Δ|sus|add|[\d\#b(),]|/(?=\d))* )
    """,
    re.VERBOSE,
)
# The Neapolitan and the augmented sixths, as chords of the major scale.
NAMED = {"N6": "bII6", "N53": "bII", r"(It|Fr|Ger|Sw)\+?[\d/]*": "bVI7"}
CADENTIAL = "Cad64"
# Figured bass: which of the chord's tones is in the bass, for triads and for seventh chords.
TRIAD_FIGURES = {"": 0, "5": 0, "53": 0, "6": 1, "63": 1, "64": 2}
SEVENTH_FIGURES = {"7": 0, "65": 1, "43": 2, "42": 3, "2": 3}
DIMINISHED, HALF_DIMINISHED = ("dim", "o", "°", "º"), ("hdim", "/o", "ø", "Ø", "%")
MAJOR_SEVENTH = re.compile("maj|M|Δ")


def read_numeral(text: str, key: Key, dialect: str) -> Symbol | None:
    """A numeral such as `ii65`, `bVII` or `V7/V`, or None if the text is something else."""
    text = "".join(text.translate(ACCIDENTALS).split())
    if text == CADENTIAL:
        text, dialect = "I64" if key.mode == "major" else "i64", "roman"
    for pattern, named in NAMED.items():
        if re.fullmatch(pattern, text):
            text, dialect = named, "roman-major"
    symbol = None
    # An applied chord counts from the chord after its slash.
    for part in reversed(re.split(r"/(?=[b#-]?[IViv])", text, maxsplit=3)):
        numeral = NUMERAL.fullmatch(part)
        if not (numeral and (triad := _triad(numeral, key, dialect))):
            return None
        symbol = _with_figures(triad, numeral, key, dialect)
        key = Key(triad.root, "minor" if triad.quality == "minor" else "major")
    return symbol


def _with_figures(triad: Chord, numeral: re.Match[str], key: Key, dialect: str) -> Symbol:
    steps, mark = INTERVALS[triad.quality], numeral["diminished"] or ""
    figures = MAJOR_SEVENTH.sub("", numeral["figures"]).replace("/", "")
    if not figures and ("7" in mark or mark in HALF_DIMINISHED or "Δ" in numeral["figures"]):
        figures = "7"
    if figures in TRIAD_FIGURES:
        return symbol_of_tones(triad.root, steps, triad.root + steps[TRIAD_FIGURES[figures]])
    if figures in SEVENTH_FIGURES:
        steps = (*steps, _seventh(triad, numeral, key, dialect))
        return symbol_of_tones(triad.root, steps, triad.root + steps[SEVENTH_FIGURES[figures]])
    # Other figures are a lead sheet's, such as 9 or sus4. They count unless they change the triad.
    written = read_symbol(f"{triad}{numeral['figures']}")
    if written and written.triad(Signature.of_key(key).scale) == written.triad() == triad:
        return written
    return Symbol.of_chord(triad)


def _seventh(triad: Chord, numeral: re.Match[str], key: Key, dialect: str) -> int:
    """In semitones. A plain 7 is the scale's own.

    On a root or a third outside the scale, and in `roman-major`, it is minor, as on lead sheets.
    """
    if MAJOR_SEVENTH.match(numeral["figures"]):
        return 11
    if numeral["diminished"] in DIMINISHED:
        return 9
    scale = Signature.of_key(key).scale
    is_major = (triad.root + 11) % 12 in scale and (triad.root + 10) % 12 not in scale
    is_diatonic = set(triad.tones[:2]) <= scale
    return 11 if is_major and is_diatonic and dialect != "roman-major" else 10


def _triad(numeral: re.Match[str], key: Key, dialect: str) -> Chord | None:
    degree, sign = DEGREES.index(numeral["degree"].upper()), numeral["sign"]
    quality = _quality(numeral)
    if dialect == "roman-diatonic":
        return None if sign or quality != "major" else _diatonic(degree, key)
    if dialect == "roman-major" and (sign, degree) == ("#", DEGREES.index("VII")):
        return None  # Only a minor scale's seventh can be raised.
    in_major = _scale(Key(key.tonic, "major"))[degree]
    in_mode = in_major if dialect == "roman-major" else _scale(key)[degree]
    if sign:
        # In minor, bVII and #vii only confirm the lower or the higher form of their degree.
        return Chord((in_mode + 1 if sign == "#" else in_major - 1) % 12, quality)
    is_raised = degree >= DEGREES.index("VI") and quality in ("minor", "diminished")
    return Chord((in_major if is_raised else in_mode) % 12, quality)


def _quality(numeral: re.Match[str]) -> Quality:
    if numeral["diminished"]:
        return "diminished"
    if numeral["augmented"]:
        return "augmented"
    return "minor" if numeral["minor"] or numeral["degree"].islower() else "major"


def _diatonic(degree: int, key: Key) -> Chord:
    root, third, fifth = (_scale(key)[(degree + step) % len(DEGREES)] for step in (0, 2, 4))
    if (fifth - root) % 12 == 6:
        return Chord(root % 12, "diminished")
    return Chord(root % 12, "minor" if (third - root) % 12 == 3 else "major")


def _scale(key: Key) -> list[int]:
    return list(accumulate(Signature.of_key(key).steps, initial=key.tonic))

"""Roman numerals.

The dialect `roman` counts degrees in the mode's own scale, and `roman-major` always in the major
scale. In `roman-diatonic` all numerals are capitals, and the scale gives their quality.
"""

import re
from itertools import accumulate

from harmonizers.music.keys import ACCIDENTALS, Signature
from harmonizers.music.leadsheet import Key
from harmonizers.music.triads import Chord, Quality

DEGREES = ("I", "II", "III", "IV", "V", "VI", "VII")
NUMERAL = re.compile(
    r"""
    (?P<sign>[b\#-]?) (?P<degree>VII|VI|V|IV|III|II|I|vii|vi|v|iv|iii|ii|i) [:_]?
    (?: (?P<diminished>h?dim|/?o|°|º|ø|Ø|%|(?:m|min|-)?7\(?b5\)?)
      | (?P<augmented>aug|\+)
      | (?P<minor>min|m(?!aj)|-) )?
    (?:maj|M|Δ|sus|add|[\d\#b(),]|/(?=\d))*
    """,
    re.VERBOSE,
)
# The Neapolitan, the augmented sixths and the cadential six-four.
NAMED = {r"N6|N53": "bII", r"(It|Fr|Ger|Sw)\+?[\d/]*": "bVI"}
CADENTIAL = "Cad64"


def read_numeral(text: str, key: Key, dialect: str) -> Chord | None:
    """The triad of a numeral such as `ii65`, `bVII` or `V7/V`, or None if it is something else."""
    text = "".join(text.translate(ACCIDENTALS).split())
    if text == CADENTIAL:
        return Chord(*key)
    for pattern, numeral in NAMED.items():
        if re.fullmatch(pattern, text):
            return _triad(numeral, Key(key.tonic, "major"), "roman")
    chord = None
    # An applied chord counts from the chord after its slash.
    for numeral in reversed(re.split(r"/(?=[b#-]?[IViv])", text, maxsplit=3)):
        if not (chord := _triad(numeral, key, dialect)):
            return None
        key = Key(chord.root, "minor" if chord.quality == "minor" else "major")
    return chord


def _triad(text: str, key: Key, dialect: str) -> Chord | None:
    if not (numeral := NUMERAL.fullmatch(text)):
        return None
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

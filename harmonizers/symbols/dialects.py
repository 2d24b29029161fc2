"""Chord symbols as text. Dialects differ in how they name the root; the rest they share."""

import re
import unicodedata
from typing import Literal, get_args

from harmonizers.errors import InputError
from harmonizers.music.chords import NO_SYMBOL, Symbol, symbol_of_tones
from harmonizers.music.keys import ACCIDENTALS, LETTERS, Signature, spell
from harmonizers.music.leadsheet import Key
from harmonizers.music.triads import NO_CHORD, SUFFIXES, Chord
from harmonizers.symbols.harte import read_harte
from harmonizers.symbols.suffixes import Degree, alteration, read_suffix, with_degree

Dialect = Literal["jazz", "harte", "music21", "german", "lower-case", "solfege"]
DIALECTS: tuple[Dialect, ...] = get_args(Dialect)

SILENCE = {"n.c.", "n.c", "nc", "n", "n/c", "nochord", "none", "tacet"}
SIGNS = str.maketrans(
    {"∆": "Δ", "△": "Δ", "^": "Δ", "°": "o", "º": "o", "˚": "o", "[": "(", "]": ")"}
    | dict.fromkeys("Ø∅", "ø")
    | dict.fromkeys("\N{MINUS SIGN}\N{EN DASH}", "-")
    | {"é": "e", "É": "E", "ó": "o", "Ó": "O", "á": "a", "Á": "A"}
    # Typed on a Cyrillic keyboard, where they look the same.
    | dict(zip("\u0410\u0412\u0421\u0415\u041d", "ABCEH", strict=True))
)
SYLLABLES = {"do": 0, "ut": 0, "re": 2, "mi": 4, "fa": 5, "sol": 7, "la": 9, "si": 11, "ti": 11}
# In Bbb5, the second flat is the fifth's.
SHARPS_OR_FLATS = r"#(?:#(?!5))?|b(?:b(?!5))?"
# Fis, Des, As; in Swedish Fiss, Dess, Ass. Asus4 is no A flat.
ENDINGS = r"(?:is|es|(?<=[AEae])s(?!us))(?:s(?!us))?"
NOTE_NAMES: dict[Dialect, re.Pattern[str]] = {
    "jazz": re.compile(rf"([A-Ga-g])({SHARPS_OR_FLATS}|)"),
    "music21": re.compile(r"([A-G])(?!b)(##?|--?|)"),
    "german": re.compile(rf"([A-Ha-h])({SHARPS_OR_FLATS}|{ENDINGS}|)"),
    "lower-case": re.compile(rf"([A-Ga-g])({SHARPS_OR_FLATS}|{ENDINGS}|)"),
    "solfege": re.compile(rf"((?i:{'|'.join(SYLLABLES)}))({SHARPS_OR_FLATS}|)"),
}
# Japanese charts write Am7/D as Am7onD or Am7(onD).
ON_A_BASS = re.compile(r"\(?on([A-G][#b]?)\)?$")
LONGEST_SYMBOL = 48
# A diminished chord leads upward, so its root is spelled sharp: C#dim, not Dbdim.
FLATTEST_ROOT = {"major": -5, "minor": -4, "diminished": -1, "augmented": -5}


def read_symbol(text: str, dialect: Dialect = "jazz") -> Symbol | None:
    """The chord that `text` spells, or None if it is something else.

    Harte's colon and numbered bass are unmistakable, so every dialect understands them.
    """
    plain = plain_symbol(text)
    if plain.lower() in SILENCE:
        return NO_SYMBOL
    if len(plain) > LONGEST_SYMBOL:
        return None
    if dialect == "harte":
        return read_harte(plain)
    if re.search(r":|^[A-G][#b]*/[#b]*\d", plain) and (symbol := read_harte(plain)):
        return symbol
    return _read_name(plain, dialect)


def parse_chord(text: str, key: Key | None = None, dialect: Dialect = "jazz") -> Chord:
    """The triad of a symbol such as `F#m7b5`, `Bb/D`, `Gsus4`, `C:min7` or `N.C.`."""
    if (symbol := read_symbol(text, dialect)) is None:
        raise InputError(
            f"'{text[:LONGEST_SYMBOL]}' is not a chord. Write it like C, F#m, Bb7, Ddim or N.C."
        )
    return symbol.triad(Signature.of_key(key).scale if key else ())


def spell_chord(chord: Chord, key: Key) -> str:
    """The chord as one writes it in `key`."""
    if chord == NO_CHORD:
        return str(chord)
    # Beside a minor key's signature, its dominant and secondary dominant lie far to the sharp side.
    flattest = max(FLATTEST_ROOT[chord.quality], -3 if key.mode == "minor" else -5)
    return spell(chord.root, key, flattest) + SUFFIXES[chord.quality]


def plain_symbol(text: str) -> str:
    """Without spaces, outer brackets and typographic signs."""
    plain = unicodedata.normalize("NFKC", text.translate(ACCIDENTALS).translate(SIGNS))
    plain = re.sub(r"Δ(?!7|9|11|13)", "Δ7", "".join(plain.split())).replace("Δ", "maj")
    return plain[1:-1] if plain.startswith("(") and plain.endswith(")") else plain


def _read_name(text: str, dialect: Dialect) -> Symbol | None:
    chord, _, after_slash = ON_A_BASS.sub(r"/\1", text).rpartition("/")
    if not chord or (bass := _bass(after_slash, dialect)) is None:
        chord, bass = text, None
    if not (root := NOTE_NAMES[dialect].match(chord)):
        return None
    suffix = chord[root.end() :].removeprefix(":")
    if dialect == "solfege":  # In Italy, Do7+ has a major seventh and a plain fifth.
        suffix = re.sub(r"7\+(?!\d)", "maj7", suffix)
    if (degrees := read_suffix(suffix)) is None:
        return None
    case_tells = dialect in ("german", "lower-case") and not re.search("(?i)dur|maj$", suffix)
    if case_tells and chord[0].islower() and Degree(3) in degrees and Degree(5, 1) not in degrees:
        degrees = with_degree(degrees, Degree(3, -1))
    return symbol_of_tones(_pitch(root, dialect), (degree.semitones for degree in degrees), bass)


def _bass(text: str, dialect: Dialect) -> int | None:
    """The Nottingham collection writes F sharp in the bass as f+."""
    name = NOTE_NAMES[dialect].match(text)
    if not name or text[name.end() :] not in ("", "+", "-"):
        return None
    return _pitch(name, dialect) + alteration(text[name.end() :])


def _pitch(name: re.Match[str], dialect: Dialect) -> int:
    letter, signs = name[1].upper(), name[2]
    if dialect == "solfege":
        return SYLLABLES[letter.lower()] + alteration(signs)
    if dialect == "german" and letter == "B" and not signs:
        return LETTERS["B"] - 1
    natural = LETTERS["B" if letter == "H" else letter]
    if signs.endswith("s"):
        return natural + (1 if signs.startswith("i") else -1)
    return natural + alteration(signs)

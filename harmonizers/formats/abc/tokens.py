"""The tokens of a line of ABC music, and telling such a line from prose."""

import re
from fractions import Fraction

from harmonizers.errors import InputError

LENGTH = r"\d{0,4}/{0,6}\d{0,4}"
ACCIDENTAL = r"(?:\^\^?|__?)(?:\d{0,2}/\d{0,2})?|="
NOTE = re.compile(rf"({ACCIDENTAL})?([A-Ga-g])([,']*)({LENGTH})(\.?-)?")
# Letters that are no note, rest or usual decoration.
FOREIGN = "[h-tw]"
# Such a letter could decorate a note, but two in a row or one at the end make a word.
WORD = rf"[A-Za-z]{{0,20}}?(?:{FOREIGN}{{2}}|[A-Za-z]{FOREIGN}\b)|(?:Coda|D\.[CS]\.)(?![^\s|)])"
QUOTED = r'"(?:\\"(?=[^"|]*")|[^"])*"'
TOKEN = re.compile(
    rf"""
      (?P<text>{QUOTED})
    | (?P<old_chord>\+(?!f+\+)(?:[_^=]*[A-Ga-g][,']*[\d/]*-?){{2,12}}\+{LENGTH})
    | (?P<decoration>![^!|\s]+!|!(?=[^!|]*{FOREIGN}|D\.)[A-Za-z][^!|"\d]{{,40}}!|\+[^+|\s"]+\+)
    | (?P<field>\[[A-Za-z]:[^\]]*\])
    | (?P<bar>(?::*\[?\|[|\]:]*|::+|:\])(?:\s*\[(?=\d))?(?:\d[\d,-]*)?|\[\d[\d,-]*)
    | (?P<dots>:)
    | (?P<ending>(?<!\S)[1-9](?:[,-][1-9])*)
    | (?P<words>(?<![^\s|\]])\(?(?:{WORD})[^|"]*)
    | (?P<long_overlay>\(&)
    | (?P<tuplet>\(\d(?::\d?){{0,2}})
    | (?P<notes>\[(?:"[^"|]*"|[^\[\]|"])*\]{LENGTH}|{NOTE.pattern})
    | (?P<rest>[zx]{LENGTH}|[ZX]\d*)
    | (?P<broken>>{{1,3}}|<{{1,3}})
    | (?P<tie>-)
    | (?P<overlay>&)
    | (?P<graces>\{{[^}}]*\}})
    | (?P<letter>[H-Wh-w~]|\.(?=[\[_^=~!A-Za-y]))
    | (?P<ignored>y\d*|[\s()\\`$!.\#*;?@Y])
    """,
    re.VERBOSE,
)
# What may stand before a note inside a chord.
IN_A_CHORD = re.compile(
    r'(?P<text>"[^"]*")|(?P<decoration>![^!]*!|\+[^+\s]+\+)|(?P<graces>\{[^}]*\})'
    r"|(?P<letter>[H-Wh-w~]|\.(?!-))"
)
NOT_NOTES = re.compile(rf"{QUOTED}|![^!|]*!|\+[^+|\s]*\+|\[[A-Za-z]:[^\]\[]*\]")
NOT_MUSICAL = re.compile(rf"{FOREIGN}|[^\W\d_A-Za-z]|[H-W](?=[H-W])|(?<=[H-W])[H-W]")
CHART_CHORD = re.compile(r"[A-G][#b]?(m|maj|dim|sus)?\d?")


def is_prose(line: str) -> bool:
    """By the letters before its first bar line, or else by those of all its bars."""
    plain = NOT_NOTES.sub(" ", line)
    if _is_barred_lyrics(plain) or _is_chord_chart(plain):
        return True
    opening, bar, _ = plain.partition("|")
    foreign = len(NOT_MUSICAL.findall(opening))
    if bar and not re.search(rf"{WORD}|[^\W\d_A-Za-z]{{2}}|[H-W]{{3}}", opening):
        return False
    return foreign * (4 if bar else 6) >= max(sum(map(str.isalpha, opening)), 1)


def _is_barred_lyrics(line: str) -> bool:
    """Such as `A | ma-zing | grace`, without a w: before it."""
    bars = [bar for bar in line.split("|") if sum(map(str.isalpha, bar)) > 1]
    has_words = len(set(re.findall(FOREIGN, line))) > 1 and not re.search(r"[\d/]", line)
    return has_words and "|" in line and all(re.search(FOREIGN, bar) for bar in bars)


def _is_chord_chart(line: str) -> bool:
    """Such as `C G | Am F`. Only a suffix tells it from notes."""
    chords = [CHART_CHORD.fullmatch(word) for word in re.findall(r"[^\s|:\]]+", line)]
    return all(chords) and any(chord and chord[1] for chord in chords)


def multiple(text: str) -> Fraction:
    """Of the unit length: `3`, `/`, `//`, `3/2`."""
    top, slash, bottom = text.partition("/")
    halvings = text.count("/")
    divisor = int(bottom.strip("/") or 2) * 2 ** (halvings - 1) if slash else 1
    if not divisor or not int(top or 1):
        raise InputError(f"'{text}' is not a note length")
    return Fraction(int(top or 1), divisor)

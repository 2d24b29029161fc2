"""Plain text as LaTeX, whatever characters the names in it have.

The commands are those of LaTeX itself. Most of pylatexenc's need further packages.
"""

import re
import unicodedata
from functools import lru_cache
from itertools import groupby

from analysis.report.latex.fonts import font_for

FIGURE_SPACE = "\N{FIGURE SPACE}"
COMMANDS = {sign: f"\\{sign}" for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    '"': "''",
    "\N{LEFT DOUBLE QUOTATION MARK}": "``",
    "\N{EN DASH}": "--",
    "\N{NO-BREAK SPACE}": "~",
    "\N{ZERO WIDTH SPACE}": r"\allowbreak{}",
    FIGURE_SPACE: r"\phantom{0}",
}
IN_MATH = {
    "\N{MINUS SIGN}": "-",
    "\N{PLUS-MINUS SIGN}": r"\pm",
    "\N{ALMOST EQUAL TO}": r"\approx",
    "\N{LESS-THAN OR EQUAL TO}": r"\leq",
    "\N{GREATER-THAN OR EQUAL TO}": r"\geq",
    "\N{UPWARDS ARROW}": r"\uparrow",
    "\N{DOWNWARDS ARROW}": r"\downarrow",
    "\N{RIGHTWARDS ARROW}": r"\rightarrow",
    "\N{DAGGER}": r"\dagger",
    "\N{MUSIC FLAT SIGN}": r"\flat",
    "\N{MUSIC NATURAL SIGN}": r"\natural",
    "\N{MUSIC SHARP SIGN}": r"\sharp",
    "\N{GREEK SMALL LETTER OMICRON}": "o",
    "\N{GREEK SMALL LETTER FINAL SIGMA}": r"\varsigma",
}
# LaTeX has no command for a Greek capital that looks like a Latin one.
LIKE_LATIN = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True))  # noqa: RUF001
GREEK_LETTER = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (\w+)")
GREEK_ACCENTS = {"\u0301": r"\acute", "\u0308": r"\ddot"}
ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0307\u0308\u030c\u0323", "`'^~=.\"vd", strict=True)
)
# What pdfLaTeX reads from UTF-8 by itself, with the font encoding T1.
KNOWN_TO_PDFLATEX = re.compile(
    "(?![ĦħĸĿŀŉŦŧſ])[ -~\xa1-\u017f\u0218-\u021b\u2018-\u201a\u2039\u203a—”„•…‰€™]"
)
OPENING_QUOTE = re.compile(r'(?<![^\s(\[])"(?=\S)')
OPENING_SINGLE_QUOTE = re.compile(r"(?<![^\s(\[])'(?=[^\s'][^']*(?<!\s)'(?!\w)|\S+')")
# TeX would join these into a dash or a quotation mark.
LIGATURE = re.compile(r"([-,])(?=\1)")
MINUS = re.compile(r"(?<![^\s(\[])-(?=\d)")
LONG_WORD = re.compile(r"[!-~]{21,}")
PLACE_TO_BREAK = re.compile(r".{1,11}?[_/]|.{1,12}")
NO_LIGATURE = "\N{ZERO WIDTH NON-JOINER}"


@lru_cache(maxsize=4096)
def escaped(text: str) -> str:
    text = unicodedata.normalize("NFC", text)
    text = OPENING_QUOTE.sub("\N{LEFT DOUBLE QUOTATION MARK}", text)
    text = OPENING_SINGLE_QUOTE.sub("\N{LEFT SINGLE QUOTATION MARK}", text)
    parts = []
    for font, letters in groupby(LIGATURE.sub(rf"\1{NO_LIGATURE}", text), _font):
        run = "".join(_for_pdflatex(letter) or letter for letter in letters)
        parts.append(f"{{\\{font} {run}}}" if font else run)
    return "".join(parts)


def as_prose(text: str) -> str:
    """With minus signs, and with places to break a name that might not fit a line."""
    text = LONG_WORD.sub(
        lambda word: "\N{ZERO WIDTH SPACE}".join(PLACE_TO_BREAK.findall(word[0])), text
    )
    return escaped(with_minus_signs(text))


def with_minus_signs(text: str) -> str:
    return MINUS.sub("\N{MINUS SIGN}", text)


def _font(letter: str) -> str:
    return "" if _for_pdflatex(letter) else font_for(letter)


@lru_cache(maxsize=4096)
def _for_pdflatex(letter: str) -> str:
    """Empty if pdfLaTeX cannot set it."""
    if letter in COMMANDS:
        return COMMANDS[letter]
    if math := _in_math(letter):
        return f"${math}$"
    if KNOWN_TO_PDFLATEX.fullmatch(letter) and letter.isprintable():
        return letter
    if letter.isspace():
        return " "
    if not letter.isprintable():
        return "{}"
    base, *accents = list(unicodedata.normalize("NFD", letter))
    if base.isascii() and len(accents) == 1 and accents[0] in ACCENTS:
        return f"\\{ACCENTS[accents[0]]}{{{base}}}"
    return ""


def _in_math(letter: str) -> str:
    """Greek too, since the text fonts of pdfLaTeX have none."""
    if letter in IN_MATH:
        return IN_MATH[letter]
    if letter in LIKE_LATIN:
        return rf"\mathrm{{{LIKE_LATIN[letter]}}}"
    if not "\u0386" <= letter <= "\u03ce":
        return ""
    if greek := GREEK_LETTER.fullmatch(unicodedata.name(letter, "")):
        name = greek[2].replace("LAMDA", "LAMBDA")
        return "\\" + (name.lower() if greek[1] == "SMALL" else name.capitalize())
    base, *accents = list(unicodedata.normalize("NFD", letter))
    if len(accents) == 1 and accents[0] in GREEK_ACCENTS:
        return f"{GREEK_ACCENTS[accents[0]]}{{{_in_math(base)}}}"
    return ""

"""How much room a table's text takes, in millimetres.

It is measured as 8 pt Computer Modern, which is wider than the Times of most conferences.
"""

import re
import unicodedata
from functools import lru_cache

from analysis.report.line_breaks import filled_lines

EM = 3.0
LINE = 3.35
EMS_BY_LETTERS = {
    "il.,:;'![]|": 0.28,
    " \N{NO-BREAK SPACE}fjI-": 0.34,
    "rst()": 0.4,
    "0123456789\N{FIGURE SPACE}acegoz*/\N{EN DASH}†↑↓": 0.5,
    "bdhknpquvxyS": 0.56,
    "m%#": 0.84,
    "M": 0.92,
    "W": 1.03,
}
EMS = {letter: ems for letters, ems in EMS_BY_LETTERS.items() for letter in letters}
USUAL_EMS, FOREIGN_EMS = 0.78, 1.0
# A line may end after a space, a sign that joins the parts of a name, or a Chinese character.
PIECE = re.compile(r"[^ _/\u2e80-\u9fff]*?(?:[ _/\u2e80-\u9fff]|(?<=[^\W\d])-|$)")


@lru_cache(maxsize=4096)
def _ems(letter: str) -> float:
    base = unicodedata.normalize("NFD", letter)[0]
    return EMS.get(
        base, USUAL_EMS if base < "\u0400" or "\u2000" < base < "\u2700" else FOREIGN_EMS
    )


@lru_cache(maxsize=4096)
def width_of(text: str) -> float:
    return EM * sum(map(_ems, text))


def widest_word(text: str) -> float:
    return max(width_of(piece.rstrip(" ")) for piece in PIECE.findall(text))


def wrapped(text: str, width: float) -> list[str]:
    if width_of(text) <= width:
        return [text]
    return [line.strip(" ") for line in filled_lines(PIECE.findall(text), width, width_of)]

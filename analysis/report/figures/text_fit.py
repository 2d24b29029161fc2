"""Measuring, wrapping and shortening text for a figure of a fixed size. Lengths are in points."""

import re
from bisect import bisect
from collections.abc import Sequence
from functools import lru_cache

from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from analysis.report.figures import fonts
from analysis.report.line_breaks import filled_lines

SIZE = 8  # the least that most publishers allow
ELLIPSIS = "\N{HORIZONTAL ELLIPSIS}"
# A line may end after each of these pieces.
PIECE = re.compile(r"[^ _/-]*[ _/-]+|[^ _/-]+")


@lru_cache(maxsize=4096)
def width_of(text: str, is_bold: bool = False) -> float:
    weight = "bold" if is_bold else "normal"
    font = FontProperties(family=fonts.families_for(text), size=SIZE, weight=weight)
    return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0] if text else 0


def wrapped(text: str, width: float, most_lines: int, is_bold: bool = False) -> list[str]:
    """What has no room is left out before the text's end."""
    words = PIECE.findall(" ".join(text.split()))
    lines = filled_lines(words, width, lambda line: width_of(line, is_bold))
    if len(lines) > most_lines:
        lines[most_lines - 1 :] = [_shortened("".join(lines[most_lines - 1 :]), width, is_bold)]
    return [line.strip() for line in lines]


def _shortened(text: str, width: float, is_bold: bool) -> str:
    """It loses its middle, because names tend to differ at either end."""
    cuts = [
        f"{text[:kept].rstrip()}{ELLIPSIS}{text[len(text) - kept :].lstrip()}"
        for kept in range(len(text) // 2 + 1)
    ]
    return cuts[bisect(cuts, width, lo=1, key=lambda cut: width_of(cut, is_bold)) - 1]


def widest(lines: Sequence[str], is_bold: bool = False) -> float:
    return max(width_of(line, is_bold) for line in lines)

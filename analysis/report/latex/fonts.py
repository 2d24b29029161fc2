"""Fonts for the scripts that pdfLaTeX cannot set, and what a LaTeX file says that it needs."""

import re
import unicodedata
from collections.abc import Iterable
from textwrap import wrap

from harmonizers.io.text import printable

# Each command takes the first font that is installed. Those with a file name come with a full
# TeX Live, and the others with Linux, macOS or Windows.
FONTS = {
    "hanfont": ("Noto Serif CJK SC", "Songti SC", "SimSun", "FandolSong-Regular.otf"),
    "kanafont": (
        "Noto Serif CJK JP",
        "Hiragino Mincho ProN",
        "Yu Gothic",
        "HaranoAjiMincho-Regular.otf",
    ),
    "hangulfont": ("Noto Serif CJK KR", "AppleMyungjo", "Malgun Gothic", "UnBatang.ttf"),
    "europeanfont": ("cmunrm.otf", "Times New Roman", "DejaVu Serif"),
    "otherfont": ("FreeSerif.otf", "Arial Unicode MS", "Arial", "DejaVu Sans"),
}
# By how a character's Unicode name begins.
SCRIPTS = {
    "kanafont": ("HIRAGANA", "KATAKANA"),
    "hangulfont": ("HANGUL",),
    "europeanfont": ("CYRILLIC", "GREEK", "LATIN", "COMBINING", "SUPERSCRIPT", "SUBSCRIPT"),
    "hanfont": ("CJK", "IDEOGRAPHIC", "FULLWIDTH"),
}
CJK_PUNCTUATION = ("\u3000", "\u303f")
IN_A_FONT = re.compile(rf"\{{\\({'|'.join(FONTS)})\s([^}}]*)\}}")
MOST_WORDS_NAMED = 3


def font_for(letter: str) -> str:
    """The command that selects it."""
    if CJK_PUNCTUATION[0] <= letter <= CJK_PUNCTUATION[1]:
        return "hanfont"
    name = unicodedata.name(letter, "")
    return next((font for font, names in SCRIPTS.items() if name.startswith(names)), "otherfont")


def engine_advice(latex: str) -> str:
    """Empty if pdfLaTeX can set it."""
    if not (found := IN_A_FONT.findall(latex)):
        return ""
    advice = f"pdfLaTeX cannot set {_some(word for _, word in found)}, so compile with XeLaTeX."
    if rare := [word for font, word in found if font == "otherfont"]:
        advice += f" Check {_some(rare)} in the PDF, which may need a font or package of your own."
    return advice


def _some(words: Iterable[str]) -> str:
    different = list(dict.fromkeys(words))
    more = " and more" if different[MOST_WORDS_NAMED:] else ""
    return ", ".join(different[:MOST_WORDS_NAMED]) + more


def as_comment(text: str) -> str:
    return "\n".join(f"% {line}" for line in wrap(printable(text), 96, break_long_words=False))


def latex_file(body: str, packages: Iterable[str] = (), remarks: Iterable[str] = ()) -> str:
    """To be `\\input` by itself, so it names its packages and defines its fonts."""
    needs = [rf"\usepackage{{{name}}}" for name in packages]
    if IN_A_FONT.search(body):
        needs.append(r"\usepackage{fontspec}")
    elif not body.isascii():
        needs.append(r"\usepackage[T1]{fontenc}")
    remarks = [f"Needs {' '.join(needs)}" if needs else "", engine_advice(body), *remarks]
    lines = [*map(as_comment, filter(None, remarks)), *font_definitions(body), body]
    return "\n".join(lines) + "\n"


def font_definitions(latex: str) -> list[str]:
    """A paper that defines such a command itself keeps its own font."""
    lines = []
    for font in dict.fromkeys(font for font, _ in IN_A_FONT.findall(latex)):
        *tried, last = FONTS[font]
        lines.append(rf"\ifdefined\{font}\else")
        lines += [rf"  \IfFontExistsTF{{{x}}}{{\newfontfamily\{font}{{{x}}}}}{{%" for x in tried]
        lines.append(rf"  \newfontfamily\{font}{{{last}}}" + "}" * len(tried) + r"\fi")
    return lines

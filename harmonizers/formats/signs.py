"""Directions in words, such as "D.S. al Coda", that steer the player."""

import re
from typing import Literal

# "alfine", "alcoda" and "withrepeats" say how the music goes on after a jump.
Sign = Literal[
    "segno", "dalsegno", "dacapo", "fine", "tocoda", "coda", "alfine", "alcoda", "withrepeats"
]
# Each sign of a measure with its label, which tells two segnos or two codas apart, or with "".
Signs = dict[Sign, str]

GLYPHS = str.maketrans({"𝄋": " segno ", "𝄌": " coda ", "⊕": " coda ", "𝄉": "D.S.", "𝄊": "D.C."})
# The same in SMuFL, the encoding of music fonts.
GLYPHS |= str.maketrans(
    {"\ue047": " segno ", "\ue048": " coda ", "\ue045": "D.S.", "\ue046": "D.C."}
)
LABEL = r" ?(?P<label>[1-4]|I{1,3}\b)?"
# Without their dots, these could be chords or other words.
ALONE = r"(?=\W*$| ?(?i:al|con|senza)| \d)"
OPENINGS: dict[Sign, str] = {
    "dacapo": rf"(?:(?i:D\. ?C|da ?capo)|DC{ALONE}).*",
    "dalsegno": rf"(?:(?i:D\. ?S|dal? ?segno)|DS{ALONE}|DSS)(?P<twice>\.? ?S\b)?\.?{LABEL}.*",
    "fine": r"(?i:fine|fin)\.?",
    "tocoda": rf"(?i:(?:(?:go )?to|al|alla|da) ?(?:the )?coda){LABEL}.*",
    "coda": rf"(?i:coda){LABEL}[.:]?",
    "segno": rf"(?i:segno){LABEL}",
}
AFTER_A_JUMP: dict[Sign, str] = {
    "alfine": r"(?i)fine?\b",
    "alcoda": r"(?i)coda",
    "withrepeats": r"(?i)(with|con|take) (the )?r[ei]p",
}
ABOUT_THE_FORM = re.compile(r"(?i)\bD\. ?[CS]\b|coda|segno|\bfine\b|repeat|\d ?(x|times)\b|\bx ?\d")


def signs_in(words: str) -> Signs:
    """The signs that the words stand for, if any."""
    plain = " ".join(words.translate(GLYPHS).split()).strip("() ")
    for sign, pattern in OPENINGS.items():
        if match := re.fullmatch(pattern, plain):
            signs = {sign: _label(match)}
            if sign in ("dacapo", "dalsegno"):
                signs |= {way: "" for way, said in AFTER_A_JUMP.items() if re.search(said, plain)}
            return signs
    return {}


def add_signs(signs: Signs, more: Signs) -> None:
    """A label that is already known stays."""
    for sign, label in more.items():
        signs[sign] = signs.get(sign) or label


def _label(match: re.Match[str]) -> str:
    label = match.groupdict().get("label") or ""
    if match.groupdict().get("twice") or match[0].startswith("DSS"):
        return "2"
    return str(len(label)) if label.startswith("I") else label

"""Chord tokens of REMI and its relatives, as in `C_m7`, `Chord_A#:maj` and `N_N`."""

import re

from harmonizers.music.triads import PITCH_NAMES

ROOT = r"[A-G][#b]?|1[01]|\d"
TOKEN = re.compile(rf"(?P<root>{ROOT})[_:](?P<kind>[^_]+)(?:_(?:{ROOT}))?")
PREFIX = re.compile(r"(?i)^chord[_ -]")
SILENCE = re.compile(r"(?i)(n|none)([_:](n|none)){0,2}")
KINDS = {"/o7": "ø7", "7dom": "7", "7halfdim": "ø7"}


def remi_as_symbol(token: str) -> str | None:
    """The token as `read_symbol` reads it, or None if it is no such token."""
    text = PREFIX.sub("", token)
    if SILENCE.fullmatch(text):
        return "N"
    if not (parts := TOKEN.fullmatch(text)):
        return None
    root = PITCH_NAMES[int(parts["root"])] if parts["root"].isdigit() else parts["root"]
    return f"{root}:{KINDS.get(parts['kind'], parts['kind'])}"

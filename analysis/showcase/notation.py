"""A version's chords bar by bar, and its score. Workers import this without Django."""

import re

from harmonizers.engrave.pictures import engraved
from harmonizers.errors import InputError
from harmonizers.music.chords import NO_SYMBOL, chords_between, merge_repeats
from harmonizers.music.meters import TOLERANCE, lay_bars
from harmonizers.music.version import OVERHANG, Version
from harmonizers.symbols.chord_names import chord_name

FLAT = re.compile(r"(?<=[A-G])b|b(?=\d)")
NO_CHORD = str(NO_SYMBOL.triad())


def chord_bars(version: Version) -> list[list[str]]:
    """As they were played. Each bar states its first chord, and a bar without any has N.C."""
    chords = version.accompaniment.labels if version.accompaniment else version.chords
    bars = []
    for bar in lay_bars(version.bars):
        own = merge_repeats(chords_between(chords, bar.onset, bar.onset + bar.meter.quarters))
        # What only hangs over a bar line is not a chord of this bar.
        own = tuple(x for x in own if x.end - x.onset > OVERHANG + TOLERANCE) or own
        bars.append([_printed(chord_name(chord.symbol, version.key)) for chord in own])
    return [names or [NO_CHORD] for names in bars] if any(bars) else []


def _printed(name: str) -> str:
    return FLAT.sub("\u266d", name).replace("#", "\u266f")


def score_png(version: Version) -> bytes:
    """Empty if it cannot be engraved."""
    try:
        return engraved(version)
    except InputError:
        return b""

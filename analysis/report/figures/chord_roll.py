"""A version's notes under the chords that were read from it, as shapes for an SVG picture."""

from collections.abc import Iterable
from typing import NamedTuple

from harmonizers.music.leadsheet import Note
from harmonizers.music.meters import lay_bars
from harmonizers.music.parts import DRUMS
from harmonizers.music.version import Version
from harmonizers.symbols.chord_names import chord_name

# In pixels. The chords stand in two lanes, so that the names of short ones do not overlap.
QUARTER, SEMITONE, LANE, LETTER = 28, 3, 16, 7
TOP = 2 * LANE + 6


class ChordBox(NamedTuple):
    x: int
    y: int
    width: int
    name: str


class ChordRoll(NamedTuple):
    """`melody`, `others` and `bar_lines` are SVG paths. Bars and Cs come with their x and y."""

    width: int
    height: int
    chords: list[ChordBox]
    melody: str
    others: str
    bar_lines: str
    bars: list[tuple[int, int]]
    octaves: list[tuple[int, str]]


def chord_roll(version: Version) -> ChordRoll:
    played = [note for part in version.parts if part.role != DRUMS for note in part.notes]
    pitches = [note.pitch for note in (*version.melody, *played)]
    lowest, highest = min(pitches) - 2, max(pitches) + 1
    width, height = _x(version.length), TOP + (highest - lowest) * SEMITONE + LANE

    def y(pitch: int) -> int:
        return TOP + (highest - pitch) * SEMITONE

    def path(notes: Iterable[Note]) -> str:
        return "".join(f"M{_x(at)} {y(pitch)}h{max(_x(span) - 1, 2)}" for at, span, pitch in notes)

    bars = [(_x(bar.onset), number) for number, bar in enumerate(lay_bars(version.bars), start=1)]
    return ChordRoll(
        width,
        height,
        _boxes(version),
        path(version.melody),
        path(played),
        "".join(f"M{x} {TOP - 4}V{height}" for x, _ in bars),
        bars,
        [(y(pitch), f"C{pitch // 12 - 1}") for pitch in range(lowest, highest) if pitch % 12 == 0],
    )


def _boxes(version: Version) -> list[ChordBox]:
    boxes, taken = [], 0
    for onset, end, symbol in version.chords:
        name, is_crowded = chord_name(symbol, version.key), _x(onset) < taken
        boxes.append(ChordBox(_x(onset), 0 if is_crowded else LANE, _x(end - onset) - 1, name))
        if not is_crowded:
            taken = _x(onset) + LETTER * len(name) + 4
    return boxes


def _x(quarters: float) -> int:
    return round(quarters * QUARTER)

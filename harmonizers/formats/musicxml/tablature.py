"""Tablature that shows again the notes of another staff, in its own part or in another."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from harmonizers.formats.musicxml.part import PartReader

# Tablature may spell ties or a few notes otherwise.
SHARED = 0.8
Strokes = set[tuple[int, Fraction, int]]  # measure, onset and pitch class


def silence_doubling_tablature(parts: Sequence[PartReader]) -> None:
    """By pitch class, since programs differ on the octave in which they write a guitar."""
    if not any(part.tablature for part in parts):
        return
    notated: Strokes = set()
    fretted: dict[tuple[PartReader, int], Strokes] = defaultdict(set)
    for part in parts:
        for index, layers in enumerate(part.layers):
            for (staff, _), layer in layers.items():
                strokes = fretted[part, staff] if staff in part.tablature else notated
                strokes.update((index, note.onset, note.pitch % 12) for note in layer.played)
    for (part, staff), strokes in fretted.items():
        if len(strokes & notated) >= SHARED * len(strokes):
            part.silence(staff)

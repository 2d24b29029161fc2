"""Chords that a file gives as text. The file has one dialect, which its melody helps to tell."""

import re
from bisect import bisect_left
from collections.abc import Collection, Sequence
from itertools import groupby
from string import ascii_uppercase
from typing import NamedTuple

from harmonizers.formats.remarks import quoted
from harmonizers.music.leadsheet import Note
from harmonizers.symbols import NO_SYMBOL, Dialect, Symbol, read_symbol

# The earlier wins a tie.
READINGS: dict[Dialect, str] = {
    "lower-case": "with lower case for minor",
    "jazz": "as on English lead sheets",
    "german": "as German, with H for B, B for B flat and lower case for minor",
    "music21": "as music21's, with B- for B flat",
    "solfege": "as solfege, with Do for C",
}
# What a label adds to its dialect's score for being a chord, and at most for lying in the scale.
# The melody adds up to 1.
READABLE, IN_SCALE = 2, 0.5
# B and B- have a usual meaning, which the scale alone must not overturn.
UNUSUAL_ROOT = 0.55
NOTES_HEARD = 16
Symbols = dict[str, Symbol | None]


class ChordLabel(NamedTuple):
    """`shift` takes it from written to sounding pitch. `scale` is that of the sounding key."""

    onset: float
    text: str
    shift: int = 0
    scale: Collection[int] = ()


def read_labels(
    labels: Sequence[ChordLabel], melody: Sequence[Note]
) -> tuple[list[Symbol | None], list[str]]:
    """Each label's sounding chord, or None, and remarks on the dialect. Both come in time order."""
    labels = _without_rehearsal_letters(labels)
    texts = dict.fromkeys(label.text for label in labels)
    readings = {way: {text: read_symbol(text, way) for text in texts} for way in READINGS}
    usual = readings["jazz"]
    readings = {way: read for way, read in readings.items() if _is_possible(way, read, usual)}
    chosen: Dialect = "jazz"
    remarks = []
    if len(readings) > 1:
        fits = {way: _fit(labels, read, melody) for way, read in readings.items()}
        chosen = max(fits, key=lambda way: fits[way] - _doubt(way, labels, readings[way], usual))
        # The usual reading is worth a word only if another fits better.
        other = (
            max(fits, key=lambda way: (fits[way], way == "jazz")) if chosen == "jazz" else "jazz"
        )
        read = readings[chosen]
        if examples := [text for text in texts if read[text] not in (None, readings[other][text])]:
            remarks.append(
                f"its chord names, such as {quoted(examples[0])}, are read {READINGS[chosen]}"
            )
    symbols = [readings[chosen][label.text] for label in labels]
    if chosen == "jazz" and any(usual[text] and text[:1].isupper() for text in texts):
        # Beside chords in capitals, a small letter is a bass note.
        is_bass = (re.fullmatch("[a-g][#b]?", label.text) for label in labels)
        symbols = [None if bass else one for bass, one in zip(is_bass, symbols, strict=True)]
    pairs = zip(symbols, labels, strict=True)
    return [symbol and symbol.transposed(label.shift) for symbol, label in pairs], remarks


def _without_rehearsal_letters(labels: Sequence[ChordLabel]) -> list[ChordLabel]:
    """Where A, B, C and so on stand beside other labels, they name the parts."""
    groups = [list(group) for _, group in groupby(labels, key=lambda label: label.onset)]
    stacks = [group for group in groups if len({label.text for label in group}) > 1]
    letters = [
        next((label for label in stack if label.text == letter), None)
        for stack, letter in zip(stacks, ascii_uppercase, strict=False)
    ]
    if len(letters) < 2 or not all(letters):
        return list(labels)
    return [label._replace(text="") if label in letters else label for label in labels]


def _reads_more(read: Symbols, usual: Symbols) -> bool:
    return any(symbol and not usual[text] for text, symbol in read.items())


def _is_possible(dialect: Dialect, read: Symbols, usual: Symbols) -> bool:
    if dialect == "jazz" or _reads_more(read, usual):
        return True
    # Whoever writes Bb means B by B, and whoever writes am does not mean minor by a.
    tells = {"german": "Bb|[a-g][#b]?m(?!aj)", "lower-case": "[a-g][#b]?m(?!aj)"}.get(dialect)
    if tells and any(re.match(tells, text) and usual[text] for text in read):
        return False
    return read != usual and all(read[text] for text in read if usual[text])


def _doubt(dialect: Dialect, labels: Sequence[ChordLabel], read: Symbols, usual: Symbols) -> float:
    if dialect not in ("german", "music21") or _reads_more(read, usual):
        return 0
    pairs = ((read[label.text], usual[label.text]) for label in labels)
    return UNUSUAL_ROOT * sum(
        bool(own and other and own.root != other.root) for own, other in pairs
    )


def _fit(labels: Sequence[ChordLabel], read: Symbols, melody: Sequence[Note]) -> float:
    total = 0.0
    ends = [*(label.onset for label in labels[1:]), float("inf")]
    for label, end in zip(labels, ends, strict=True):
        if not (symbol := read[label.text]):
            continue
        total += READABLE
        if symbol != NO_SYMBOL:
            tones = symbol.transposed(label.shift).tones
            first, stop = bisect_left(melody, (label.onset,)), bisect_left(melody, (end,))
            heard = melody[first : min(stop, first + NOTES_HEARD)]
            in_chord = sum(note.length for note in heard if note.pitch % 12 in tones)
            total += in_chord / (sum(note.length for note in heard) or 1)
            total += IN_SCALE * len(tones.intersection(label.scale)) / len(tones)
    return total

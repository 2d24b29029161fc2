"""A MIDI file's chord symbols, which it may hold in markers, text or lyrics."""

import re
from collections.abc import Collection, Sequence

from harmonizers.formats.chord_labels import ChordLabel, read_labels
from harmonizers.formats.remarks import passed_over
from harmonizers.music.chords import TimedChord, until_the_next
from harmonizers.music.leadsheet import BAR, HALF_BAR, Note
from harmonizers.music.piece import SOFTWARE
from harmonizers.music.quantize import SIXTEENTHS
from harmonizers.symbols import DIALECTS, read_symbol
from harmonizers.symbols.remi import remi_as_symbol

SUNG_SYLLABLE = re.compile(r"(?i)do|re|mi|fa|sol|la|si|ti")


def marked_chords(
    texts: Sequence[tuple[float, str]],
    melody: Sequence[Note],
    scale: Collection[int],
    remarks: list[str],
) -> list[TimedChord]:
    """Rehearsal letters, and syllables of lyrics, can look like chords."""
    in_order = sorted(texts, key=lambda mark: mark[0])
    marks = _possible_chords([(at, _unwrapped(text)) for at, text in in_order])
    labels = [ChordLabel(round(at * SIXTEENTHS) / SIXTEENTHS, text, 0, scale) for at, text in marks]
    symbols, said = read_labels(labels, melody)
    read = [(label, symbol) for label, symbol in zip(labels, symbols, strict=True) if symbol]
    names = [label.text for label, _ in read]
    # What stands at the very start is mostly a title or a credit.
    others = [one.text for one, sym in zip(labels, symbols, strict=True) if one.onset and not sym]
    end = max(note.onset + note.length for note in melody)
    # Rehearsal letters stand four bars or more apart, or run A, B, C. Sung solfege has a syllable
    # on nearly every note.
    far_apart = len(read) * 4 * BAR <= end + BAR and re.fullmatch(r"[A-H1-4]*", "".join(names))
    in_turn = len(names) > 1 and "ABCDEFGH".startswith("".join(names))
    sung = len(read) >= 0.9 * len(melody) and all(map(SUNG_SYLLABLE.fullmatch, names))
    if far_apart or in_turn or sung or len(read) <= len(others):
        remarks += passed_over("text that looks like rehearsal letters or lyrics", names + others)
        return []
    remarks += [*said, *passed_over("text that is no chord", others)]
    changes = [(label.onset, symbol) for label, symbol in read]
    if len(set(changes)) > len(dict(changes)):
        remarks.append("where several chord symbols stand at one time, the first is taken")
    return until_the_next(changes, max(end, changes[-1][0] + HALF_BAR))


def _unwrapped(text: str) -> str:
    """`[Am]` and the token `A_m` as plain symbols."""
    text = text.removeprefix("[").removesuffix("]")
    return ("_" in text and remi_as_symbol(text)) or text


def _possible_chords(texts: Sequence[tuple[float, str]]) -> list[tuple[float, str]]:
    """Text in lower case is taken for lyrics, unless most of it spells chords."""
    small = {text for _, text in texts if text[:1].islower() and text != SOFTWARE}
    chords = {text for text in small if any(read_symbol(text, dialect) for dialect in DIALECTS)}
    allowed = chords if len(chords) * 2 > len(small) else set()
    return [(at, text) for at, text in texts if text[:1].isupper() or text in allowed]

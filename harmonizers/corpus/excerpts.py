"""The paper's filters and transposition: from a piece to excerpts in C major or C minor."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from harmonizers.corpus.phrase_cuts import cut
from harmonizers.errors import InputError
from harmonizers.music.keys import Signature
from harmonizers.music.leadsheet import BAR, Key, LeadSheet
from harmonizers.music.passages import TOLERANCE, passages, spans
from harmonizers.music.piece import Piece
from harmonizers.music.triads import NO_CHORD

SHORTEST_EXCERPT, LONGEST_EXCERPT = 4, 32  # bars
MOST_RESTS = 0.4
LONGEST_NAME = 60


class Excerpts(NamedTuple):
    """`overruled` pairs each stated key that was not followed with the one that was found."""

    sheets: list[LeadSheet]
    overruled: list[tuple[Key, Key]]


def excerpts(piece: Piece) -> Excerpts:
    """Raises InputError, with the commonest reason, if no excerpt passes the filters."""
    kept, faults = Excerpts([], []), Counter[str]()
    for signature, sheet in _candidates(piece):
        key = sheet.melody.key
        in_c = sheet.transposed(key.semitones_to_c)
        if fault := _fault(in_c):
            faults[fault] += 1
            continue
        kept.sheets.append(in_c)
        if signature and signature.key != key and (signature.key, key) not in kept.overruled:
            kept.overruled.append((signature.key, key))
    if kept.sheets:
        return kept
    longest = max(spans(piece), key=lambda span: span.end - span.start)
    if not longest.meter.is_common:
        raise InputError(f"it is in {longest.meter}; only 4/4 and 2/2 are used")
    raise InputError(faults.most_common(1)[0][0] if faults else "it has no melody in 4/4 or 2/2")


def safe_name(title: str) -> str:
    """ASCII that is safe in a file name, an address and a spreadsheet's cell."""
    letters = unicodedata.normalize("NFKD", title).encode("ascii", "ignore").decode()
    return re.sub(r"\W+", "-", letters)[:LONGEST_NAME].strip("-") or "piece"


def _candidates(piece: Piece) -> Iterator[tuple[Signature | None, LeadSheet]]:
    name = safe_name(piece.title)
    for span, sheet in passages(piece):
        if piece.section:
            yield span.signature, replace(sheet, id=name)
            continue
        phrase_ends = [end - span.start for end in piece.phrase_ends]
        for bar, excerpt in cut(sheet, phrase_ends, piece.fermatas):
            yield (
                span.signature,
                replace(excerpt, id=f"{name}-bar{int(span.start // BAR) + bar + 1:03}"),
            )


def _fault(sheet: LeadSheet) -> str | None:
    melody = sheet.melody
    if all(chord == NO_CHORD for chord in sheet.chords):
        return "it has no chords"
    if melody.bars < SHORTEST_EXCERPT:
        return f"it has fewer than {SHORTEST_EXCERPT} bars in one meter and key"
    if melody.bars > LONGEST_EXCERPT:
        return f"it is a section of more than {LONGEST_EXCERPT} bars"
    rests = 1 - sum(note.length for note in melody.notes) / (melody.bars * BAR)
    if rests > MOST_RESTS + TOLERANCE:
        return f"more than {MOST_RESTS:.0%} of its melody is rests"
    if not all(0 <= note.pitch <= 127 for note in melody.notes):
        return "its melody leaves MIDI's range when moved to C"
    return None

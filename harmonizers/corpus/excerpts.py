"""The paper's filters and transposition: from a piece to excerpts in C major or C minor."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from harmonizers.corpus.phrase_cuts import cut
from harmonizers.errors import InputError
from harmonizers.music.keys import Signature
from harmonizers.music.leadsheet import BAR, Key, LeadSheet
from harmonizers.music.meters import TOLERANCE
from harmonizers.music.passages import passages, spans
from harmonizers.music.piece import Piece
from harmonizers.music.triad_view import triad_sheet
from harmonizers.music.triads import NO_CHORD
from harmonizers.music.version import Version

SHORTEST_EXCERPT, LONGEST_EXCERPT = 4, 32  # bars
MOST_RESTS = 0.4
LONGEST_NAME = 60


class Excerpt(NamedTuple):
    """A version, and its triad view with its id."""

    version: Version
    sheet: LeadSheet


class Excerpts(NamedTuple):
    """`overruled` pairs each stated key that was not followed with the one that was found."""

    excerpts: list[Excerpt]
    overruled: list[tuple[Key, Key]]


def excerpts(piece: Piece) -> Excerpts:
    """Raises InputError, with the commonest reason, if no excerpt passes the filters."""
    kept, faults = Excerpts([], []), Counter[str]()
    for name, signature, version in _candidates(piece):
        key = version.key
        in_c = version.transposed(key.semitones_to_c)
        sheet = triad_sheet(in_c, name)
        if fault := _fault(sheet):
            faults[fault] += 1
            continue
        kept.excerpts.append(Excerpt(in_c, sheet))
        if signature and signature.key != key and (signature.key, key) not in kept.overruled:
            kept.overruled.append((signature.key, key))
    if kept.excerpts:
        return kept
    longest = max(spans(piece), key=lambda span: span.end - span.start)
    if not longest.meter.is_common:
        raise InputError(f"it is in {longest.meter}; only 4/4 and 2/2 are used")
    raise InputError(faults.most_common(1)[0][0] if faults else "it has no melody in 4/4 or 2/2")


def safe_name(title: str) -> str:
    """ASCII that is safe in a file name, an address and a spreadsheet's cell."""
    letters = unicodedata.normalize("NFKD", title).encode("ascii", "ignore").decode()
    return re.sub(r"\W+", "-", letters)[:LONGEST_NAME].strip("-") or "piece"


def _candidates(piece: Piece) -> Iterator[tuple[str, Signature | None, Version]]:
    name = safe_name(piece.title)
    for span, version in passages(piece):
        if piece.section:
            yield name, span.signature, version
            continue
        phrase_ends = [end - span.start for end in piece.phrase_ends]
        for bar, excerpt in cut(version, phrase_ends, piece.fermatas):
            yield f"{name}-bar{int(span.start // BAR) + bar + 1:03}", span.signature, excerpt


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

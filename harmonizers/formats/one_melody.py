"""One whole melody from a file, in its own meter, for harmonizing."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

from harmonizers.errors import InputError
from harmonizers.formats.files import entries
from harmonizers.io.progress import note
from harmonizers.io.text import printable
from harmonizers.music.key_finding import overruled
from harmonizers.music.keys import Signature
from harmonizers.music.leadsheet import Key, LeadSheet
from harmonizers.music.meters import TOLERANCE, Meter, lay_bars
from harmonizers.music.passages import (
    bar_meters,
    bars_in,
    chords_between,
    lead_sheet,
    notes_between,
    spans,
)
from harmonizers.music.piece import Choices, Piece, TimedChord, top_line


def read(path: Path, key: Key | None, choices: Choices) -> tuple[Piece, LeadSheet]:
    """The first piece of a file and its lead sheet. What was guessed or left out is printed."""
    pieces = entries(path, choices)
    first = next(pieces)
    try:
        piece = first.read()
        sheet = whole_sheet(piece, key)
    except InputError as error:
        raise InputError(printable(f"{first.source}: {error}.")) from error
    remarks = list(piece.remarks)
    if not key and (remark := overruled(_main_signature(piece), sheet.melody.key)):
        remarks.append(f"{remark}; --key chooses")
    if len({span.signature for span in spans(piece)}) > 1:
        remarks.append("it changes key, but is read in one key throughout")
    if next(pieces, None):
        remarks.append(f"it holds several tunes; the first, '{piece.title}', is read")
    for remark in remarks:
        note(printable(f"{path}: {remark}."))
    return piece, sheet


def whole_sheet(piece: Piece, key: Key | None = None) -> LeadSheet:
    """The whole piece at its own times, in the given key or else the one that is found."""
    meters = bar_meters(piece)
    notes = notes_between(top_line(piece.notes), 0, piece.length, origin=0)
    chords = chords_between(piece.chords, 0, piece.length, origin=0)
    stated = _main_signature(piece)
    if chords and notes and stated and stated.certain:
        chords[0] = _before_waiting(chords[0], notes[0].onset, meters)
    signature = Signature.of_key(key, certain=True) if key else stated
    sheet = lead_sheet(notes, chords, meters, signature, piece.tempo)
    return replace(sheet, id=piece.title, song=piece.song or piece.title)


def _main_signature(piece: Piece) -> Signature | None:
    bars = Counter[Signature | None]()
    for span in spans(piece):
        bars[span.signature] += bars_in(span.end - span.start)
    return bars.most_common(1)[0][0]


def _before_waiting(first: TimedChord, entry: float, meters: list[Meter]) -> TimedChord:
    """In our own files the first chord waits for the pickup, but stands for its whole slot."""
    if abs(first.onset - entry) > TOLERANCE:
        return first
    onsets = [slot.onset for bar in lay_bars(meters) for slot in bar.slots if slot.onset <= entry]
    return first._replace(onset=onsets[-1]) if len(onsets) > 1 else first

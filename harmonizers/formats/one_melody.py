"""One whole melody from a file, for harmonizing."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from harmonizers.errors import InputError
from harmonizers.formats.files import entries
from harmonizers.formats.passages import (
    Span,
    bars_in,
    chords_between,
    lead_sheet,
    notes_between,
    spans,
)
from harmonizers.formats.piece import Piece, check_length, top_line
from harmonizers.io.progress import note
from harmonizers.io.text import printable
from harmonizers.keys import Signature
from harmonizers.leadsheet import BAR, Key, LeadSheet


def read(path: Path, key: Key | None) -> LeadSheet:
    pieces = entries(path)
    first = next(pieces)
    try:
        piece = first.read()
        sheet = _whole(piece, key)
    except InputError as error:
        raise InputError(printable(f"{first.source}: {error}.")) from error
    remarks = [*piece.remarks, *_changes(spans(piece))]
    if next(pieces, None):
        remarks.append(f"it holds several tunes; the first, '{piece.title}', is read")
    for remark in remarks:
        note(printable(f"{path}: {remark}."))
    return sheet


def _whole(piece: Piece, key: Key | None) -> LeadSheet:
    """All passages end to end, each padded to whole bars of 4/4."""
    line, parts = top_line(piece.notes), spans(piece)
    _check_meter(parts)
    notes, chords, bars = [], [], 0
    for start, end, meter, _ in parts:
        step = end - start if meter.is_common else meter.quarters
        while start < end:
            stop, origin = min(start + step, end), start - bars * BAR
            notes += notes_between(line, start, stop, origin)
            chords += chords_between(piece.chords, start, stop, origin)
            bars += bars_in(stop - start)
            check_length(bars * BAR)
            start = stop
    signature = Signature.of_key(key, certain=True) if key else _main_signature(parts)
    sheet = lead_sheet(notes, chords, bars, signature, piece.tempo)
    return replace(sheet, id=piece.title, song=piece.song or piece.title)


def _check_meter(parts: Sequence[Span]) -> None:
    lengths = {span: span.end - span.start for span in parts}
    odd = {span: length for span, length in lengths.items() if not span.meter.is_common}
    if 2 * sum(odd.values()) > sum(lengths.values()):
        meter = max(odd, key=odd.__getitem__).meter
        raise InputError(f"it is in {meter}; only 4/4 and 2/2 can be harmonized")


def _main_signature(parts: Sequence[Span]) -> Signature | None:
    bars = Counter[Signature | None]()
    for span in parts:
        bars[span.signature] += bars_in(span.end - span.start)
    return bars.most_common(1)[0][0]


def _changes(parts: Sequence[Span]) -> list[str]:
    remarks = []
    if odd := sorted({str(span.meter) for span in parts if not span.meter.is_common}):
        remarks.append(f"its bars in {', '.join(odd)} are padded with rests to fit 4/4")
    if len({span.signature for span in parts}) > 1:
        remarks.append("it changes key, but is read in one key throughout")
    return remarks

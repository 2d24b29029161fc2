"""A lead sheet's chords as text, and as JSON."""

from collections.abc import Iterator
from itertools import islice

from harmonizers.music.keys import key_name
from harmonizers.music.leadsheet import LeadSheet
from harmonizers.music.meters import TOLERANCE, Bar, lay_bars, meter_changes
from harmonizers.music.timed_sheet import TimedSheet
from harmonizers.symbols import spell_chord
from harmonizers.symbols.chord_names import chord_name

BARS_PER_LINE = 4


def chord_names(sheet: LeadSheet) -> list[str]:
    """The chords, spelled as in the sheet's key."""
    if isinstance(sheet, TimedSheet):
        return [chord_name(symbol, sheet.melody.key) for symbol in sheet.symbols]
    return [spell_chord(chord, sheet.melody.key) for chord in sheet.chords]


def as_document(sheet: LeadSheet) -> dict[str, object]:
    document: dict[str, object] = {
        "key": key_name(sheet.melody.key),
        "meter": sheet.meter,
        "melody": [list(note) for note in sheet.melody.notes],
        "chords": chord_names(sheet),
        "chord_times": [list(slot) for slot in sheet.chord_times],
    }
    if len(changes := meter_changes(sheet.meters)) > 1:
        document["meter_changes"] = [[onset, str(meter)] for onset, meter in changes]
    return document


def chart(sheet: LeadSheet) -> Iterator[str]:
    """Lines of a chord chart, each led by the number of its first bar."""
    bars, meter = list(lay_bars(sheet.meters_by_bar)), sheet.meter
    cells = _on_beats(sheet, bars) if isinstance(sheet, TimedSheet) else _in_slots(sheet, bars)
    texts = []
    for bar, own in zip(bars, cells, strict=True):
        change = [] if str(bar.meter) == meter else [f"({bar.meter})"]
        texts.append(" ".join(change + own))
        meter = str(bar.meter)
    if isinstance(sheet, TimedSheet):
        widths = [max(map(len, texts[at::BARS_PER_LINE]), default=0) for at in range(BARS_PER_LINE)]
        texts = [text.ljust(widths[at % BARS_PER_LINE]) for at, text in enumerate(texts)]
    for start in range(0, len(texts), BARS_PER_LINE):
        yield f"{start + 1:4} | {' | '.join(texts[start : start + BARS_PER_LINE])} |"


def _in_slots(sheet: LeadSheet, bars: list[Bar]) -> Iterator[list[str]]:
    names = chord_names(sheet)
    width, remaining = max(map(len, names)), iter(names)
    for bar in bars:
        yield [name.ljust(width) for name in islice(remaining, len(bar.slots))]


def _on_beats(sheet: TimedSheet, bars: list[Bar]) -> Iterator[list[str]]:
    """Each bar states its first chord. A later one has its beat, as in G7@4."""
    named = list(zip(sheet.chord_times, chord_names(sheet), strict=True))
    for bar in bars:
        start, end, cells = bar.onset + TOLERANCE, bar.end - TOLERANCE, []
        for slot, name in named:
            if slot.end > start and slot.onset < end:
                beat = 1 + (slot.onset - bar.onset) * bar.meter.unit / 4
                cells.append(f"{name}@{round(beat, 2):g}" if slot.onset > start else name)
        yield cells

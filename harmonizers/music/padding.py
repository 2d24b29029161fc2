"""Padding: the time that we add to make whole bars of a pickup and of the bar that answers it.

No system may be heard or scored there, or it would be known by how it treats our silence.
Padding is told from a sheet and its own chords, so it needs no place in any stored format.
"""

from collections.abc import Sequence
from dataclasses import replace

from harmonizers.music.chords import chords_between
from harmonizers.music.leadsheet import DEFAULT_TEMPO, LeadSheet
from harmonizers.music.meters import TOLERANCE, lay_bars
from harmonizers.music.triad_view import ringing_on
from harmonizers.music.triads import NO_CHORD, Chord
from harmonizers.music.version import Version


def written_places(sheet: LeadSheet) -> range:
    """The positions of the sheet's chords that are not padding.

    In a padded sheet, padding is the first place, those that follow before anything sounds,
    and any in the last bar that bring neither a note nor a new chord.
    """
    notes, chords = sheet.melody.notes, sheet.chords
    if not _is_padded(sheet):
        return range(len(chords))
    slots = sheet.chord_times
    first, stop = 1, len(chords)
    while first < stop and chords[first] == NO_CHORD:
        if slots[first].end > notes[0].onset + TOLERANCE:
            break
        first += 1
    melody_end = notes[-1].onset + notes[-1].length
    last_bar_line = sheet.length - sheet.meters_by_bar[-1].quarters
    while stop > first and chords[stop - 1] in (NO_CHORD, chords[stop - 2]):
        onset = slots[stop - 1].onset
        if onset < melody_end - TOLERANCE or onset < last_bar_line + TOLERANCE:
            break
        stop -= 1
    return range(first, stop)


def padded_like(sheet: LeadSheet, chords: Sequence[Chord]) -> tuple[Chord, ...]:
    """A system's chords for the sheet, with the padding as the sheet's own chords have it.

    That is silence, except where the sheet lets its last chord ring on to the bar line.
    """
    written = written_places(sheet)
    kept = [NO_CHORD] * written.start + list(chords[written.start : written.stop])
    for own in sheet.chords[written.stop :]:
        kept.append(NO_CHORD if own == NO_CHORD else kept[-1])
    return tuple(kept)


def out_of_padding(version: Version, sheet: LeadSheet) -> Version:
    """The same for a system's chords as written."""
    written, slots = written_places(sheet), sheet.chord_times
    if len(written) == len(slots):
        return version
    if not written:
        return replace(version, chords=())
    last = slots[written[-1]]
    padding = zip(slots[written.stop :], sheet.chords[written.stop :], strict=True)
    until = max((slot.end for slot, own in padding if own != NO_CHORD), default=last.end)
    chords = chords_between(version.chords, slots[written.start].onset, last.end)
    return ringing_on(replace(version, chords=chords), last, until)


def late_entry(sheet: LeadSheet) -> float | None:
    """The time of a pickup that enters under the first chord, which must then wait for it."""
    sounding = [place for place, chord in enumerate(sheet.chords) if chord != NO_CHORD]
    if not sheet.melody.notes or not sounding or sounding[0] == 0:
        return None
    slot, entry = sheet.chord_times[sounding[0]], sheet.melody.notes[0].onset
    return entry if slot.onset + TOLERANCE < entry < slot.end - TOLERANCE else None


def first_sound(sheet: LeadSheet, waits: bool = True) -> float:
    """In seconds from the first bar line. Unless it `waits`, a chord may come before the pickup."""
    slots = zip(sheet.chord_times, sheet.chords, strict=False)
    chords = [slot.onset for slot, chord in slots if chord != NO_CHORD][:1]
    if waits and late_entry(sheet):
        chords = []
    first = min([*chords, *(note.onset for note in sheet.melody.notes[:1])], default=0)
    return first * 60 / (sheet.tempo or DEFAULT_TEMPO)


def _is_padded(sheet: LeadSheet) -> bool:
    """It opens with neither a note nor a chord, unless both soon follow in a full first bar."""
    notes = sheet.melody.notes
    if not notes or notes[0].onset == 0 or sheet.chords[0] != NO_CHORD:
        return False
    first_bar = next(lay_bars(sheet.meters_by_bar)).slots
    is_accompanied = set(sheet.chords[: len(first_bar)]) != {NO_CHORD}
    return notes[0].onset >= first_bar[0].end - TOLERANCE or not is_accompanied

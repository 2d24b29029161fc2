"""One melody's chords from a harmonizer's MIDI, MusicXML or ABC: its symbols, or its notes."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from harmonizers.chord_import.fit import interval
from harmonizers.errors import InputError
from harmonizers.formats.melody_choice import is_named_for_bass, is_named_for_chords
from harmonizers.formats.remarks import without_melody_choices
from harmonizers.music.alignment import ENOUGH, Alignment, find_melody, mark
from harmonizers.music.chords import TimedChord, chords_between
from harmonizers.music.leadsheet import BAR, LeadSheet, Note
from harmonizers.music.meters import HALF_BAR
from harmonizers.music.padding import late_entry
from harmonizers.music.piece import Piece, Track
from harmonizers.music.quantize import SIXTEENTHS
from harmonizers.music.recognition import recognise_chords
from harmonizers.music.triad_view import triad_sheet, version_of_sheet
from harmonizers.music.version import Version


class Found(NamedTuple):
    version: Version
    remarks: list[str]


def chords_in(piece: Piece, sheet: LeadSheet) -> Found:
    """The chords for the sheet's melody, from a piece that was read with every voice."""
    found = _chords(piece.voices or (), piece.chords, sheet)
    if not found.version.chords and not piece.chords:
        raise InputError("it has neither chord symbols nor notes under its melody")
    return Found(found.version, found.remarks + without_melody_choices(piece.remarks))


def _chords(tracks: Sequence[Track], symbols: Sequence[TimedChord], sheet: LeadSheet) -> Found:
    tracks = [Track(track.name, sorted(track.notes)) for track in tracks if track.notes]
    alignment, accompaniment, remarks = _apart_from_melody(tracks, sheet)
    if alignment is None:
        ends = [symbol.end for symbol in symbols] or [n.onset + n.length for n in accompaniment]
        _check_end(max(ends, default=sheet.length), sheet)
    if symbols:
        written = _with_chords(sheet, map((alignment or Alignment()).chord, symbols))
        # A harmonizer that was given the human chords may hand them back beside its own notes.
        is_human = triad_sheet(written).chords == sheet.chords
        if not (is_human and accompaniment and alignment):
            return Found(written, [*remarks, "the chord symbols are read"])
    played = recognise_chords(accompaniment, sheet.meters_by_bar, sheet.melody.notes)
    if played and (entry := late_entry(sheet)) and abs(played[0].onset - entry) < 1 / SIXTEENTHS:
        # A chord that waits for the pickup, as in our exports, stands for its whole half bar.
        played[0] = played[0]._replace(onset=entry - entry % HALF_BAR)
    return Found(_with_chords(sheet, played), [*remarks, "the chords are named from the notes"])


def _with_chords(sheet: LeadSheet, chords: Iterable[TimedChord]) -> Version:
    return replace(version_of_sheet(sheet), chords=chords_between(chords, 0, sheet.length))


def _apart_from_melody(
    tracks: Sequence[Track], sheet: LeadSheet
) -> tuple[Alignment | None, list[Note], list[str]]:
    """Where the file has the melody, its other notes at our times and pitch, and remarks."""
    melody = sheet.melody.notes
    named = [track for track in tracks if is_named_for_chords(track.name)]
    candidates = [track for track in tracks if track not in named] or tracks
    matches = [
        (match, track) for track in candidates if (match := find_melody(melody, track.notes))
    ]
    # Where a track is named for the chords, other tracks only decorate them.
    playing = [t for t in tracks if not named or t in named or is_named_for_bass(t.name)]
    if not matches:
        notes = [note for track in playing for note in track.notes]
        return None, notes, ["the exported melody is not there, so times are taken as they stand"]
    (_, alignment), tune = max(matches, key=lambda m: (m[0][0], m[0][1] == Alignment()))
    sung = set(map(mark, melody))
    notes = []
    for track in playing:
        own = list(map(alignment.note, track.notes))
        if track is tune and len(own) * ENOUGH > len(melody):
            notes += [note for note in own if mark(note) not in sung]
        elif track is not tune and not _doubles(own, melody):
            notes += own
    return alignment, notes, _moves(alignment)


def _doubles(notes: Sequence[Note], melody: Sequence[Note]) -> bool:
    """Whether they are just the melody again, in any octave."""
    theirs, ours = ({(at, pitch % 12) for at, pitch in map(mark, line)} for line in (notes, melody))
    return theirs == ours


def _moves(alignment: Alignment) -> list[str]:
    remarks = []
    if alignment.semitones % 12:
        remarks.append(
            "the melody is in another key than was exported, so the chords are transposed "
            + interval(alignment.semitones)
        )
    if alignment.scale != 1 or alignment.offset:
        remarks.append("the melody is at other times than was exported, so the chords move with it")
    return remarks


def _check_end(end: float, sheet: LeadSheet) -> None:
    """Without its melody, only its length shows that a file belongs to it."""
    if not sheet.length - HALF_BAR < end <= sheet.length + BAR:
        raise InputError(
            f"it lacks the exported melody, and its chords last {end / BAR:.3g} bars of 4/4 "
            f"instead of {sheet.melody.bars}; keep the melody in the file, or all of its bars"
        )

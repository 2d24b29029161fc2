"""One melody's chords from a harmonizer's MIDI, MusicXML or ABC: its symbols, or its notes."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from harmonizers.chord_import.fit import interval
from harmonizers.chord_import.played import played_triads
from harmonizers.errors import InputError
from harmonizers.formats.melody_choice import is_named_for_chords
from harmonizers.music.alignment import ENOUGH, Alignment, find_melody, mark
from harmonizers.music.keys import Signature
from harmonizers.music.leadsheet import BAR, LeadSheet, Note
from harmonizers.music.meters import HALF_BAR
from harmonizers.music.passages import chords_between, triads_in
from harmonizers.music.piece import Piece, TimedChord, Track
from harmonizers.music.triads import NO_CHORD, Chord

ABOUT_THE_MELODY = re.compile("as the melody|melody notes|--track|--pickup")
NAMED_FOR_BASS = re.compile(r"(?i)\bbass")


class Found(NamedTuple):
    chords: tuple[Chord, ...]
    remarks: list[str]


def chords_in(piece: Piece, sheet: LeadSheet) -> Found:
    """The chords for the sheet's melody, from a piece that was read with every voice."""
    found = _chords(piece.voices or (), piece.chords, sheet)
    if set(found.chords) == {NO_CHORD} and not piece.chords:
        raise InputError("it has neither chord symbols nor notes under its melody")
    # The melody is known here, so the reader's own choice of one is beside the point.
    told = [remark for remark in piece.remarks if not ABOUT_THE_MELODY.search(remark)]
    return Found(found.chords, found.remarks + told)


def _chords(tracks: Sequence[Track], symbols: Sequence[TimedChord], sheet: LeadSheet) -> Found:
    tracks = [Track(track.name, sorted(track.notes)) for track in tracks if track.notes]
    alignment, accompaniment, remarks = _apart_from_melody(tracks, sheet)
    if alignment is None:
        ends = [symbol.end for symbol in symbols] or [n.onset + n.length for n in accompaniment]
        _check_end(max(ends, default=sheet.length), sheet)
    if symbols:
        written = _written_triads(symbols, alignment or Alignment(), sheet)
        # A harmonizer that was given the human chords may hand them back beside its own notes.
        if written != sheet.chords or not accompaniment or alignment is None:
            return Found(written, [*remarks, "the chord symbols are read"])
    return Found(
        played_triads(accompaniment, sheet.melody),
        [*remarks, "the chords are named from the notes"],
    )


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
    playing = [t for t in tracks if not named or t in named or NAMED_FOR_BASS.search(t.name)]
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


def _written_triads(
    symbols: Sequence[TimedChord], alignment: Alignment, sheet: LeadSheet
) -> tuple[Chord, ...]:
    moved = [
        TimedChord(
            alignment.time(onset), alignment.time(end), symbol.transposed(alignment.semitones)
        )
        for onset, end, symbol in symbols
    ]
    inside = chords_between(moved, 0, sheet.length, origin=0)
    return triads_in(sheet.chord_times, inside, Signature.of_key(sheet.melody.key).scale)


def _check_end(end: float, sheet: LeadSheet) -> None:
    """Without its melody, only its length shows that a file belongs to it."""
    if not sheet.length - HALF_BAR < end <= sheet.length + BAR:
        raise InputError(
            f"it lacks the exported melody, and its chords last {end / BAR:.3g} bars of 4/4 "
            f"instead of {sheet.melody.bars}; keep the melody in the file, or all of its bars"
        )

"""Reading MIDI: a melody track, with chords from markers or from a chord track."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from statistics import fmean
from typing import TypeVar

from harmonizers.errors import InputError
from harmonizers.formats.midi.events import Events, Track, read_events
from harmonizers.formats.piece import (
    SOFTWARE,
    Piece,
    TimedSymbol,
    check_length,
    plausible_tempo,
    until_the_next,
)
from harmonizers.formats.quantize import SIXTEENTHS, ignores_the_beat, quantize
from harmonizers.formats.voicings import block_chord, moving_chords
from harmonizers.keys import Signature
from harmonizers.leadsheet import BAR, HALF_BAR, Key, Note
from harmonizers.symbols import read_symbol

T = TypeVar("T")
MELODY_NAME = re.compile(r"melod|lead|vocal|voice|sopran|tune", re.IGNORECASE)
CHORD_NAME = re.compile(r"\bchord|akkord|accord(?!ion)|acorde|harmony", re.IGNORECASE)
# A chord that is released this early still governs the harmony until the next.
LONGEST_GAP = HALF_BAR


def read(data: bytes, title: str) -> Piece:
    events = _with_pickup_padded(read_events(data))
    if not events.tracks:
        raise InputError("it has no melody notes")
    check_length(0, sum(len(track.notes) for track in events.tracks))
    melody = _melody_track(events.tracks)
    others = [track for track in events.tracks if track is not melody]
    notes = _skyline(quantize(melody.notes, events.tick))
    end = max((note.onset + note.length for note in notes), default=0)
    chords = _marked_chords(events.texts, end) or _played_chords(others, events.tick)
    ours = any(text == SOFTWARE for _, text in events.texts)
    return Piece(
        title=title,
        notes=notes,
        chords=chords,
        length=max([end, *(chord.end for chord in chords)]),
        meters=events.meters,
        signatures=[(at, Signature.of_key(key, ours)) for at, key in _stated_keys(events, ours)],
        tempo=plausible_tempo(_opening_tempo(events, melody)),
        remarks=_remarks(events, melody),
    )


def _with_pickup_padded(events: Events) -> Events:
    """Notation programs give a pickup a short time signature of its own."""
    meters = sorted(set(events.meters))
    if len(meters) < 2 or meters[0][0] or meters[1][0] != meters[0][1].quarters:
        return events
    padding, meter = meters[1][1].quarters - meters[1][0], meters[1][1]
    if padding <= 0:
        return events
    return replace(
        events,
        tracks=[
            Track(name, [n._replace(onset=n.onset + padding) for n in notes])
            for name, notes in events.tracks
        ],
        meters=[(0, meter), *_later(meters[1:], padding)],
        keys=_later(events.keys, padding),
        tempos=_later(events.tempos, padding),
        texts=_later(events.texts, padding),
    )


def _later(marks: Sequence[tuple[float, T]], quarters: float) -> list[tuple[float, T]]:
    return [(at + quarters, mark) for at, mark in marks]


def _struck_chords(notes: Sequence[Note]) -> list[TimedSymbol]:
    """Name what sounds each time that notes are struck."""
    chords = []
    ends: dict[int, float] = {}  # by pitch
    for onset, struck in groupby(sorted(notes), key=lambda note: note.onset):
        ends = {pitch: end for pitch, end in ends.items() if end > onset + 1 / SIXTEENTHS}
        ends |= {note.pitch: onset + note.length for note in struck}
        if len({pitch % 12 for pitch in ends}) > 1:
            chords.append(TimedSymbol(onset, max(ends.values()), block_chord(ends.keys())))
    for index, following in enumerate(chords[1:]):
        if following.onset - chords[index].end < LONGEST_GAP:
            chords[index] = chords[index]._replace(end=following.onset)
    return chords


def _melody_track(tracks: Sequence[Track]) -> Track:
    """By its name, else the highest of the busy tracks that play one note at a time."""
    most_notes = max(len(track.notes) / _notes_at_once(track) for track in tracks)

    def likeness(track: Track) -> tuple[float, ...]:
        return (
            not CHORD_NAME.search(track.name),
            track.name.lower() == "melody",
            bool(MELODY_NAME.search(track.name)),
            _notes_at_once(track) < 2,
            len(track.notes) * 4 >= most_notes,
            fmean(note.pitch for note in track.notes),
        )

    return max(tracks, key=likeness)


def _notes_at_once(track: Track) -> float:
    return fmean(Counter(round(note.onset * SIXTEENTHS) for note in track.notes).values())


def _skyline(notes: Sequence[Note]) -> list[Note]:
    """Without the accompaniment that starts under a held note."""
    line: list[Note] = []
    for note in sorted(notes, key=lambda note: (note.onset, -note.pitch)):
        held = line[-1] if line else None
        middle = note.onset + note.length / 2
        if not (held and held.pitch > note.pitch and held.onset + held.length > middle):
            line.append(note)
    return line


def _marked_chords(texts: Sequence[tuple[float, str]], end: float) -> list[TimedSymbol]:
    marks = [(at, text, read_symbol(text)) for at, text in sorted(texts, key=lambda t: t[0])]
    marks = [mark for mark in marks if mark[1][:1].isupper()]
    chords = [(round(at * SIXTEENTHS) / SIXTEENTHS, symbol) for at, _, symbol in marks if symbol]
    # Rehearsal letters, and syllables of lyrics, can look like chords.
    letters = "".join(text for _, text, symbol in marks if symbol)
    far_apart = len(chords) * 4 * BAR <= end + BAR and re.fullmatch(r"[A-G1-4]*", letters)
    if far_apart or len(chords) * 2 <= len(marks):
        return []
    return until_the_next(chords, max(end, chords[-1][0] + HALF_BAR))


def _played_chords(tracks: Sequence[Track], tick: float) -> list[TimedSymbol]:
    """From the track that is named for chords, else from one that plays them in blocks."""
    named = [track for track in tracks if CHORD_NAME.search(track.name)]
    if not (track := max(named or tracks, key=_notes_at_once, default=None)):
        return []
    notes = quantize(track.notes, tick)
    if _notes_at_once(track) >= 2.5:
        return _struck_chords(notes)
    # A stuck note must not colour every chord that follows.
    released = (note._replace(length=min(note.length, 2 * BAR)) for note in notes)
    return list(moving_chords(released, HALF_BAR)) if named else []


def _stated_keys(events: Events, ours: bool) -> list[tuple[float, Key]]:
    """Sequencers write C major when nobody has chosen a key."""
    return events.keys if ours or {key for _, key in events.keys} != {Key(0, "major")} else []


def _opening_tempo(events: Events, melody: Track) -> float | None:
    before = [tempo for at, tempo in sorted(events.tempos) if at <= melody.notes[0].onset]
    return before[-1] if before else None


def _remarks(events: Events, melody: Track) -> list[str]:
    remarks = []
    if len(events.tracks) > 2 and not MELODY_NAME.search(melody.name):
        number = events.tracks.index(melody) + 1
        remarks.append(f"track {number} is taken as the melody; name another 'melody' to choose it")
    if ignores_the_beat(melody.notes, events.tick):
        remarks.append("its notes do not follow the file's beat, so its bar lines may be wrong")
    return remarks

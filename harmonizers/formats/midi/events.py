"""What a MIDI file holds, timed in quarter notes.

Through mido, because pretty_midi works in seconds and calls a file with many ticks corrupt.
"""

import io
from collections import defaultdict, deque
from dataclasses import dataclass, field
from typing import NamedTuple

import mido

from harmonizers.errors import InputError
from harmonizers.formats.piece import check_length
from harmonizers.io.text import decode
from harmonizers.keys import parse_key
from harmonizers.leadsheet import Key, Note
from harmonizers.meters import Meter

DRUM_CHANNEL = 9


class Track(NamedTuple):
    name: str
    notes: list[Note]


@dataclass
class Events:
    """`tracks` has one entry for each channel of each track, drums aside."""

    tick: float
    tracks: list[Track] = field(default_factory=list)
    meters: list[tuple[float, Meter]] = field(default_factory=list)
    keys: list[tuple[float, Key]] = field(default_factory=list)
    tempos: list[tuple[float, float]] = field(default_factory=list)
    texts: list[tuple[float, str]] = field(default_factory=list)


def read_events(data: bytes) -> Events:
    try:
        file = mido.MidiFile(file=io.BytesIO(data[data.find(b"MThd") :]), clip=True)
    except (OSError, EOFError, ValueError, LookupError, mido.KeySignatureError) as error:
        raise InputError(f"its MIDI data is damaged ({str(error) or 'cut off'})") from error
    if file.ticks_per_beat <= 0:
        raise InputError("its header gives no ticks per beat; export it with musical time")
    if file.type == 2 and len(file.tracks) > 1:
        raise InputError("it is a type 2 MIDI file of separate patterns; export it as type 1")
    events = Events(tick=1 / file.ticks_per_beat)
    for track in file.tracks:
        _read_track(track, file.ticks_per_beat, events)
    return events


def _read_track(track: mido.MidiTrack, ticks_per_beat: int, events: Events) -> None:
    notes: dict[int, list[Note]] = defaultdict(list)
    held: dict[tuple[int, int], deque[float]] = defaultdict(deque)
    ticks, now = 0, 0.0
    for message in track:
        ticks += message.time
        now = ticks / ticks_per_beat
        if message.type == "note_on" and message.velocity:
            check_length(now)
            held[message.channel, message.note].append(now)
        elif message.type in ("note_on", "note_off"):
            if onsets := held[message.channel, message.note]:
                onset = onsets.popleft()
                notes[message.channel].append(Note(onset, now - onset, message.note))
        elif message.is_meta:
            _read_meta(message, now, events)
    for (channel, pitch), onsets in held.items():  # never released
        notes[channel] += [Note(onset, min(now - onset, 1) or 1, pitch) for onset in onsets]
    events.tracks += [
        Track(_text(track.name), sorted(notes[channel]))
        for channel in sorted(notes)
        if channel != DRUM_CHANNEL and notes[channel]
    ]


def _read_meta(message: mido.MetaMessage, now: float, events: Events) -> None:
    match message.type:
        case "time_signature":
            events.meters.append((now, Meter.checked(message.numerator, message.denominator)))
        case "key_signature":
            events.keys.append((now, parse_key(message.key)))
        case "set_tempo" if message.tempo:
            events.tempos.append((now, mido.tempo2bpm(message.tempo)))
        case "marker" | "text" | "cue_marker":
            events.texts.append((now, _text(message.text)))


def _text(as_latin_1: str) -> str:
    return decode(as_latin_1.encode("latin-1").strip(b"\x00")).strip()

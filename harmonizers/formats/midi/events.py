"""What a MIDI file holds, timed in quarter notes."""

from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from harmonizers.formats.midi.messages import META, Message, read_messages
from harmonizers.io.text import decode
from harmonizers.music.leadsheet import Key
from harmonizers.music.meters import Meter
from harmonizers.music.parts import (
    CONTROL,
    DRUMS,
    OTHER,
    PITCH_BEND,
    PRESSURE,
    PROGRAM_CHANGE,
    Control,
    Part,
    PlayedNote,
)
from harmonizers.music.piece import Track, check_length

DRUM_CHANNEL = 9
NOTE_OFF, NOTE_ON = 0x80, 0x90
CONTROL_KINDS = (CONTROL, PROGRAM_CHANGE, PRESSURE, PITCH_BEND)
ALL_NOTES_OFF = (120, 123)
# Banks belong to the author's synthesizer. Reverb and chorus are off for every clip alike.
DROPPED_CONTROLLERS = (0, 32, 91, 93)
TEXT, TRACK_NAME, INSTRUMENT_NAME, LYRIC, MARKER, CUE = 1, 3, 4, 5, 6, 7
TEMPO, TIME_SIGNATURE, KEY_SIGNATURE = 0x51, 0x58, 0x59
# The track of a .kar file that has these gives its lyrics as text.
KARAOKE_HEADERS = (bytes([TEXT]) + b"@L", bytes([TEXT]) + b"@T")
CHECKED = {TEMPO: "tempo", TIME_SIGNATURE: "time signature", KEY_SIGNATURE: "key signature"}


class Channel(NamedTuple):
    """What one track holds on one channel. That may be only controls."""

    track_name: str
    number: int
    part: Part


@dataclass
class Events:
    tick: float
    channels: list[Channel] = field(default_factory=list)
    tracks: list[Track] = field(default_factory=list)  # the channels that have pitched notes
    meters: list[tuple[float, Meter]] = field(default_factory=list)
    keys: list[tuple[float, Key]] = field(default_factory=list)
    tempos: list[tuple[float, float]] = field(default_factory=list)
    texts: list[tuple[float, str]] = field(default_factory=list)
    syllables: list[float] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    @property
    def has_drums(self) -> bool:
        return any(part.role == DRUMS and part.played for _, _, part in self.channels)


def read_events(data: bytes) -> Events:
    remarks: list[str] = []
    ticks, tracks = read_messages(data, remarks)
    events = Events(tick=1 / ticks, remarks=remarks)
    for messages in tracks:
        name = _read_marks(messages, ticks, events)
        for channel, part in _parts_by_channel(messages, ticks, remarks).items():
            events.channels.append(Channel(name, channel, part))
            if part.played and part.role != DRUMS:
                events.tracks.append(Track(name, part.notes))
    events.remarks = list(dict.fromkeys(remarks))
    return events


def _read_marks(messages: Sequence[Message], ticks: int, events: Events) -> str:
    """Add a track's meters, keys, tempos and texts to `events`. Returns the track's name."""
    metas = [message for message in messages if message.status == META]
    is_karaoke = any(message.data.startswith(KARAOKE_HEADERS) for message in metas)
    for message in metas:
        kind = LYRIC if is_karaoke and message.data[0] == TEXT else message.data[0]
        _read_meta(kind, message.data[1:], message.tick / ticks, events)
    return _name(metas, TRACK_NAME) or _name(metas, INSTRUMENT_NAME)


def _parts_by_channel(
    messages: Sequence[Message], ticks: int, remarks: list[str]
) -> dict[int, Part]:
    played: dict[int, list[PlayedNote]] = defaultdict(list)
    controls: dict[int, list[Control]] = defaultdict(list)
    held: dict[tuple[int, int], deque[tuple[float, int]]] = defaultdict(deque)

    def release(channel: int, pitch: int, end: float) -> None:
        onset, velocity = held[channel, pitch].popleft()
        played[channel].append(PlayedNote(onset, end - onset, pitch, velocity))

    now = 0.0
    for tick, status, data in messages:
        now, kind, channel = tick / ticks, status & 0xF0, status & 0x0F
        if kind in (NOTE_ON, NOTE_OFF) and data[0] > 127:
            remarks.append("a note with an impossible pitch is passed over")
        elif kind == NOTE_ON and data[1]:
            check_length(now)
            held[channel, data[0]].append((now, min(data[1], 127)))
        elif kind in (NOTE_ON, NOTE_OFF) and held[channel, data[0]]:
            release(channel, data[0], now)
        elif kind == CONTROL and data[0] in ALL_NOTES_OFF:
            for (own, pitch), begun in held.items():
                while own == channel and begun and begun[0][0] < now:
                    release(channel, pitch, now)
        elif kind in CONTROL_KINDS and not (kind == CONTROL and data[0] in DROPPED_CONTROLLERS):
            controls[channel].append(Control(now, kind, tuple(min(byte, 127) for byte in data)))
    for (channel, pitch), begun in held.items():
        if begun and channel != DRUM_CHANNEL:
            remarks.append("notes that are never released last a quarter note")
        while begun:
            onset = begun[0][0]
            release(channel, pitch, onset + (min(now - onset, 1) or 1))
    return {
        channel: Part(
            DRUMS if channel == DRUM_CHANNEL else OTHER,
            tuple(sorted(played[channel])),
            tuple(controls[channel]),
        )
        for channel in sorted({*played, *controls})
    }


def _read_meta(kind: int, data: bytes, now: float, events: Events) -> None:
    if kind == TIME_SIGNATURE and len(data) >= 2 and data[0] and data[1] <= 7:
        events.meters.append((now, Meter(data[0], 2 ** data[1])))
    elif kind == KEY_SIGNATURE and (key := _key(data)):
        events.keys.append((now, key))
    elif kind == TEMPO and len(data) >= 3 and any(data[:3]):
        events.tempos.append((now, 60_000_000 / int.from_bytes(data[:3])))
    elif kind in CHECKED:
        events.remarks.append(f"an impossible {CHECKED[kind]} is passed over")
    elif kind in (TEXT, MARKER, CUE):
        events.texts.append((now, _text(data)))
    elif kind == LYRIC and data.startswith(b"%"):  # a chord, for arranger keyboards
        events.texts.append((now, _text(data[1:])))
    elif kind == LYRIC and data.strip():
        events.syllables.append(now)


def _key(data: bytes) -> Key | None:
    sharps = int.from_bytes(data[:1], signed=True)
    if len(data) < 2 or abs(sharps) > 7 or data[1] > 1:
        return None
    return Key((sharps * 7 + 9) % 12, "minor") if data[1] else Key(sharps * 7 % 12, "major")


def _name(metas: Sequence[Message], kind: int) -> str:
    return next((_text(meta.data[1:]) for meta in metas if meta.data[0] == kind), "")


def _text(data: bytes) -> str:
    return decode(data.strip(b"\x00")).strip()

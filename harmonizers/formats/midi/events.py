"""What a MIDI file holds, timed in quarter notes."""

from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import dataclass, field

from harmonizers.formats.midi.messages import META, Message, read_messages
from harmonizers.io.text import decode
from harmonizers.music.leadsheet import Key, Note
from harmonizers.music.meters import Meter
from harmonizers.music.piece import Track, check_length

DRUM_CHANNEL = 9
NOTE_OFF, NOTE_ON, CONTROL = 0x80, 0x90, 0xB0
ALL_NOTES_OFF = (120, 123)
TEXT, TRACK_NAME, INSTRUMENT_NAME, LYRIC, MARKER, CUE = 1, 3, 4, 5, 6, 7
TEMPO, TIME_SIGNATURE, KEY_SIGNATURE = 0x51, 0x58, 0x59
# The track of a .kar file that has these gives its lyrics as text.
KARAOKE_HEADERS = (bytes([TEXT]) + b"@L", bytes([TEXT]) + b"@T")
CHECKED = {TEMPO: "tempo", TIME_SIGNATURE: "time signature", KEY_SIGNATURE: "key signature"}


@dataclass
class Events:
    """`tracks` has one entry for each channel of each track, drums aside."""

    tick: float
    tracks: list[Track] = field(default_factory=list)
    meters: list[tuple[float, Meter]] = field(default_factory=list)
    keys: list[tuple[float, Key]] = field(default_factory=list)
    tempos: list[tuple[float, float]] = field(default_factory=list)
    texts: list[tuple[float, str]] = field(default_factory=list)
    syllables: list[float] = field(default_factory=list)
    has_drums: bool = False
    remarks: list[str] = field(default_factory=list)


def read_events(data: bytes) -> Events:
    remarks: list[str] = []
    ticks, tracks = read_messages(data, remarks)
    events = Events(tick=1 / ticks, remarks=remarks)
    for messages in tracks:
        name = read_marks(messages, ticks, events)
        channels = _notes_by_channel(messages, ticks, remarks)
        events.has_drums |= bool(channels.pop(DRUM_CHANNEL, None))
        events.tracks += [Track(name, sorted(channels[channel])) for channel in sorted(channels)]
    events.remarks = list(dict.fromkeys(remarks))
    return events


def read_marks(messages: Sequence[Message], ticks: int, events: Events) -> str:
    """Add a track's meters, keys, tempos and texts to `events`. Returns the track's name."""
    metas = [message for message in messages if message.status == META]
    is_karaoke = any(message.data.startswith(KARAOKE_HEADERS) for message in metas)
    for message in metas:
        kind = LYRIC if is_karaoke and message.data[0] == TEXT else message.data[0]
        _read_meta(kind, message.data[1:], message.tick / ticks, events)
    return _name(metas, TRACK_NAME) or _name(metas, INSTRUMENT_NAME)


def _notes_by_channel(
    messages: Sequence[Message], ticks: int, remarks: list[str]
) -> dict[int, list[Note]]:
    notes: dict[int, list[Note]] = defaultdict(list)
    held: dict[int, dict[int, deque[float]]] = defaultdict(lambda: defaultdict(deque))
    now = 0.0
    for tick, status, data in messages:
        now, kind, channel = tick / ticks, status & 0xF0, status & 0x0F
        if kind in (NOTE_ON, NOTE_OFF) and data[0] > 127:
            remarks.append("a note with an impossible pitch is passed over")
        elif kind == NOTE_ON and data[1]:
            check_length(now)
            held[channel][data[0]].append(now)
        elif kind in (NOTE_ON, NOTE_OFF) and held[channel][data[0]]:
            onset = held[channel][data[0]].popleft()
            notes[channel].append(Note(onset, now - onset, data[0]))
        elif kind == CONTROL and data[0] in ALL_NOTES_OFF:
            for pitch, onsets in held[channel].items():
                while onsets and onsets[0] < now:
                    onset = onsets.popleft()
                    notes[channel].append(Note(onset, now - onset, pitch))
    for channel, pitches in held.items():
        stuck = [Note(at, min(now - at, 1) or 1, p) for p, ats in pitches.items() for at in ats]
        if stuck and channel != DRUM_CHANNEL:
            notes[channel] += stuck
            remarks.append("notes that are never released last a quarter note")
    return notes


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

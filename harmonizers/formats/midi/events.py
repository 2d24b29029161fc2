"""What a MIDI file holds, timed in quarter notes."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from harmonizers.formats.midi.channels import Channel, ChannelReader
from harmonizers.formats.midi.messages import META, Message, read_messages
from harmonizers.io.text import decode
from harmonizers.music.leadsheet import Key
from harmonizers.music.meters import Meter
from harmonizers.music.parts import DRUMS
from harmonizers.music.piece import Track

TEXT, TRACK_NAME, INSTRUMENT_NAME, LYRIC, MARKER, CUE = 1, 3, 4, 5, 6, 7
TEMPO, TIME_SIGNATURE, KEY_SIGNATURE = 0x51, 0x58, 0x59
# The track of a .kar file that has these gives its lyrics as text.
KARAOKE_HEADERS = (bytes([TEXT]) + b"@L", bytes([TEXT]) + b"@T")
CHECKED = {TEMPO: "tempo", TIME_SIGNATURE: "time signature", KEY_SIGNATURE: "key signature"}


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
    unplayed: list[str] = field(default_factory=list)  # remarks for where it is heard

    @property
    def has_drums(self) -> bool:
        return any(channel.part.role == DRUMS for channel in self.channels)


def read_events(data: bytes) -> Events:
    remarks: list[str] = []
    ticks, tracks = read_messages(data, remarks)
    events = Events(tick=1 / ticks, remarks=remarks)
    reader = ChannelReader(tracks, ticks)
    for number, messages in enumerate(tracks):
        events.channels += reader.channels(number, _read_marks(messages, ticks, events))
    events.tracks = [Track(each.track_name, each.drawn) for each in events.channels if each.drawn]
    events.remarks = list(dict.fromkeys([*remarks, *reader.remarks]))
    events.unplayed = list(dict.fromkeys(reader.unplayed))
    return events


def _read_marks(messages: Sequence[Message], ticks: int, events: Events) -> str:
    """Add a track's meters, keys, tempos and texts to `events`. Returns the track's name."""
    metas = [message for message in messages if message.status == META]
    is_karaoke = any(message.data.startswith(KARAOKE_HEADERS) for message in metas)
    for message in metas:
        kind = LYRIC if is_karaoke and message.data[0] == TEXT else message.data[0]
        _read_meta(kind, message.data[1:], message.tick / ticks, events)
    return _name(metas, TRACK_NAME) or _name(metas, INSTRUMENT_NAME)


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

"""A performance from any MIDI file, and as a plain one that holds no name or tag."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from harmonizers.errors import InputError
from harmonizers.formats.midi.events import (
    ALL_NOTES_OFF,
    CONTROL,
    DRUM_CHANNEL,
    KEY_SIGNATURE,
    MARKER,
    NOTE_OFF,
    NOTE_ON,
    TEMPO,
    TIME_SIGNATURE,
    TRACK_NAME,
    Events,
    read_marks,
)
from harmonizers.formats.midi.messages import END_OF_TRACK, META, Message, read_messages
from harmonizers.music.keys import sharps
from harmonizers.music.piece import check_length
from harmonizers.playing.performance import (
    DRUMS,
    OTHER,
    PROGRAM_CHANGE,
    Control,
    Part,
    Performance,
    Stroke,
)

TICKS = 960  # to a quarter note
MIDI_TEMPO = 120.0  # of a file that states none
PITCH_BEND, PRESSURE = 0xE0, 0xD0
MELODIC_CHANNELS = [channel for channel in range(16) if channel != DRUM_CHANNEL]
# Banks belong to the author's synthesizer. Reverb and chorus are off for every clip alike.
DROPPED_CONTROLLERS = (0, 32, 91, 93, *ALL_NOTES_OFF)
FERMATA = "fermata"  # a marker
AFTER_THE_KEY = 28  # bytes of the two headers and the key signature
Timed = tuple[int, bytes]  # a tick, and the message at it


def read_midi(data: bytes) -> tuple[Performance, Events]:
    """Each channel of each track is a part, with its track's name in place of a role."""
    events = Events(tick=1)
    ticks, tracks = read_messages(data, events.remarks)
    events.tick = 1 / ticks
    parts: list[tuple[int, Part]] = []
    for messages in tracks:
        name = read_marks(messages, ticks, events)
        for channel, (strokes, controls) in sorted(_by_channel(messages, ticks).items()):
            role = DRUMS if channel == DRUM_CHANNEL else OTHER if name == DRUMS else name
            parts.append((channel, Part(role, sorted(strokes), controls)))
    check_length(0, sum(len(part.strokes) for _, part in parts))
    sounding = [_with_shared_controls(*each, parts) for each in parts if each[1].strokes]
    if not sounding:
        raise InputError("it has no notes, so it is silent")
    tempos = sorted(dict([(0.0, MIDI_TEMPO), *events.tempos]).items())
    return Performance(sounding, tempos, events.meters), events


def stored_performance(midi: bytes) -> Performance:
    """What `write_midi` wrote."""
    performance, events = read_midi(midi)
    labels = [(at, text) for at, text in events.texts if text != FERMATA]
    pauses = [at for at, text in events.texts if text == FERMATA]
    return replace(performance, key=events.keys[0][1], labels=labels, pauses=pauses)


def write_midi(performance: Performance) -> bytes:
    """What is only seen stands apart: the key is the first message, the markers the last track."""
    key = bytes([sharps(performance.key) % 256, performance.key.mode == "minor"])
    conductor = [(0, _meta(KEY_SIGNATURE, key))]
    conductor += [
        (_tick(at), _meta(TEMPO, min(round(60e6 / tempo), 2**24 - 1).to_bytes(3)))
        for at, tempo in performance.tempos
    ]
    stated = None
    for at, meter in sorted(dict(performance.meters).items()):
        if meter != stated:
            beats, unit = meter.in_midi
            signature = bytes([beats, unit.bit_length() - 1, 24, 8])
            conductor.append((_tick(at), _meta(TIME_SIGNATURE, signature)))
        stated = meter
    tracks: list[Iterable[Timed]] = [conductor]
    for number, part in enumerate(performance.parts):
        channel = DRUM_CHANNEL if part.role == DRUMS else MELODIC_CHANNELS[number % 15]
        played = [(_tick(at), message) for at, message in messages_of(part, channel)]
        tracks.append([(0, _meta(TRACK_NAME, part.role.encode())), *played])
    texts = [*performance.labels, *((at, FERMATA) for at in performance.pauses)]
    markers = [(_tick(at), _meta(MARKER, text.encode())) for at, text in texts]
    return midi_file([*tracks, markers], TICKS)


def heard_part(midi: bytes) -> bytes:
    """The bytes of `write_midi` that decide the sound."""
    return midi[AFTER_THE_KEY : midi.rindex(b"MTrk")]


def messages_of(part: Part, channel: int) -> list[tuple[float, bytes]]:
    """In time order. At one time, a note ends before the pedal moves and the next begins."""
    timed = [(_tick(at), 1, bytes([kind | channel]) + data) for at, kind, data in part.controls]
    for onset, length, pitch, velocity in part.strokes:
        start = _tick(onset)
        end = max(_tick(onset + length), start + 1)
        timed.append((start, 2, bytes([NOTE_ON | channel, pitch, velocity])))
        timed.append((end, 0, bytes([NOTE_OFF | channel, pitch, 0])))
    timed.sort(key=lambda each: each[:2])
    return [(tick / TICKS, message) for tick, _, message in timed]


def midi_file(tracks: Sequence[Iterable[Timed]], ticks: int) -> bytes:
    """Not through mido, which would take longer over a clip than synthesizing it does."""
    header = b"MThd\0\0\0\6\0\1" + len(tracks).to_bytes(2) + ticks.to_bytes(2)
    return header + b"".join(map(_chunk, tracks))


def _chunk(track: Iterable[Timed]) -> bytes:
    body, now = bytearray(), 0
    for tick, message in sorted(track, key=lambda timed: timed[0]):
        body += _number(tick - now) + message
        now = tick
    body += b"\0" + END_OF_TRACK
    return b"MTrk" + len(body).to_bytes(4) + body


def _number(value: int) -> bytes:
    written = [value & 0x7F]
    while value := value >> 7:
        written.append(value & 0x7F | 0x80)
    return bytes(reversed(written))


def _meta(kind: int, data: bytes) -> bytes:
    return bytes([META, kind]) + _number(len(data)) + data


def _tick(quarters: float) -> int:
    return round(quarters * TICKS)


def _by_channel(
    messages: Sequence[Message], ticks: int
) -> dict[int, tuple[list[Stroke], list[Control]]]:
    channels: dict[int, tuple[list[Stroke], list[Control]]] = defaultdict(lambda: ([], []))
    held: dict[tuple[int, int], deque[tuple[float, int]]] = defaultdict(deque)

    def release(channel: int, pitch: int, now: float) -> None:
        onset, velocity = held[channel, pitch].popleft()
        channels[channel][0].append(Stroke(onset, now - onset, pitch, velocity))

    for now, kind, channel, data in _playable(messages, ticks):
        if kind == NOTE_ON and data[1]:
            held[channel, data[0]].append((now, data[1]))
        elif kind in (NOTE_ON, NOTE_OFF) and held[channel, data[0]]:
            release(channel, data[0], now)
        elif kind == CONTROL and data[0] in DROPPED_CONTROLLERS:
            for (own, pitch), onsets in held.items() if data[0] in ALL_NOTES_OFF else ():
                while own == channel and onsets and onsets[0][0] < now:
                    release(channel, pitch, now)
        elif kind in (CONTROL, PROGRAM_CHANGE, PITCH_BEND, PRESSURE):
            channels[channel][1].append(Control(now, kind, data))
    for (channel, pitch), onsets in held.items():
        while onsets:  # never released, as drums often are
            release(channel, pitch, onsets[0][0] + 1)
    return channels


def _playable(messages: Sequence[Message], ticks: int) -> Iterator[tuple[float, int, int, bytes]]:
    for tick, status, data in messages:
        if status < 0xF0:
            plain = data if data.isascii() else bytes(min(byte, 127) for byte in data)
            yield tick / ticks, status & 0xF0, status & 0x0F, plain


def _with_shared_controls(channel: int, part: Part, parts: Sequence[tuple[int, Part]]) -> Part:
    """A track may leave its instrument or its pedal to another on the same channel."""

    def subject(control: Control) -> tuple[int, int]:
        return control.kind, control.data[0] if control.kind == CONTROL else 0

    own = set(map(subject, part.controls))
    others = [control for at, other in parts if at == channel for control in other.controls]
    controls = [*part.controls, *(control for control in others if subject(control) not in own)]
    return part._replace(controls=sorted(controls, key=lambda control: control.time))

"""The notes and controls of a MIDI file, by track and channel."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from harmonizers.formats.midi.devices import BANKS, SYSTEM_EXCLUSIVE, Device
from harmonizers.formats.midi.keystrokes import RELEASE, RELEASE_ALL, Move, as_drawn, as_played
from harmonizers.formats.midi.messages import META, Message
from harmonizers.music.controllers import BANK, BANK_VARIATION, CHORUS, REVERB
from harmonizers.music.leadsheet import Note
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
from harmonizers.music.piece import check_length

NOTE_OFF, NOTE_ON = 0x80, 0x90
CONTROL_KINDS = (CONTROL, PROGRAM_CHANGE, PRESSURE, PITCH_BEND)
# The controllers from 124 set a mode, and end all notes too.
ALL_NOTES_OFF, MONO_MODE = (120, 123, 124, 125, 126, 127), 126
# Banks belong to the author's synthesizer. Reverb and chorus are off for every clip alike.
DROPPED_CONTROLLERS = (BANK, BANK_VARIATION, REVERB, CHORUS)
PORTS = (b"\x21", b"\x09")  # meta messages with a port's number, or its name
FIRST_PORT = b"\x00"
NO_LENGTH = "its notes of no length are not played; lengthen them if they should sound"
CUT_SHORT = (
    "where notes of one pitch overlap, the first note-off ends both, as on a synthesizer; "
    "remove the overlaps to keep their lengths"
)
MONO = "its mono mode is not played, so notes may overlap; shorten them, or give a recording"


class Channel(NamedTuple):
    """What one track holds on one channel. That may be only controls.

    The `part` is what a synthesizer plays. `drawn` are its pitched notes as an editor shows them.
    """

    track_name: str
    port: bytes
    number: int
    part: Part
    drawn: list[Note]


class ChannelReader:
    """`unplayed` has the remarks that matter only where the file is heard."""

    def __init__(self, tracks: Sequence[Sequence[Message]], quarter: int) -> None:
        self.remarks: list[str] = []
        self.unplayed: list[str] = []
        self._quarter = quarter
        self._tracks = [(_port(track), _by_channel(track)) for track in tracks]
        by_port: dict[bytes, list[Message]] = defaultdict(list)
        self._stops: dict[tuple[bytes, int], list[Message]] = defaultdict(list)
        for track, (port, channels) in zip(tracks, self._tracks, strict=True):
            by_port[port] += [each for each in track if CONTROL <= each.status < META]
            for number, messages in channels.items():
                # DAWs put all tracks on one channel, so only one without notes stops the others.
                if all(each.status >= CONTROL for each in messages):
                    self._stops[port, number] += filter(_ends_all_notes, messages)
        self._devices = {port: Device(sorted(each, key=_tick)) for port, each in by_port.items()}
        self.unplayed += [each for device in self._devices.values() for each in device.unplayed]

    def channels(self, track: int, name: str) -> Iterator[Channel]:
        """A channel that changes between drums and pitched notes comes twice."""
        port, channels = self._tracks[track]
        for number, own in sorted(channels.items()):
            keys, controls = self._sorted_out(sorted([*own, *self._stops[port, number]], key=_tick))
            device = self._devices[port]
            pitched, drums, drawn = self._notes(keys, device, number)
            if pitched or drawn or not drums:
                yield Channel(name, port, number, Part(OTHER, pitched, controls), drawn)
            if drums:
                yield Channel(name, port, number, Part(DRUMS, drums, controls), [])
            if pitched and number in device.in_other_banks:
                self.unplayed.append(BANKS)

    def _sorted_out(
        self, messages: Sequence[Message]
    ) -> tuple[dict[int, list[Move]], tuple[Control, ...]]:
        keys: dict[int, list[Move]] = defaultdict(list)
        controls, struck, last_strike = [], set[int](), 0
        for message in messages:
            tick, status, data = message
            kind = status & 0xF0
            if kind in (NOTE_ON, NOTE_OFF) and data[0] > 127:
                self.remarks.append("a note with an impossible pitch is passed over")
            elif kind == NOTE_ON and data[1]:
                keys[data[0]].append(Move(tick, min(data[1], 127)))
                struck.add(data[0])
                last_strike = tick
            elif kind in (NOTE_ON, NOTE_OFF):
                keys[data[0]].append(Move(tick, RELEASE))
            elif _ends_all_notes(message):
                for pitch in struck:
                    keys[pitch].append(Move(tick, RELEASE_ALL))
                struck = {pitch for pitch in struck if keys[pitch][-2].tick == tick == last_strike}
                self.unplayed += [MONO] if data[0] == MONO_MODE else []
            elif kind in CONTROL_KINDS and not (kind == CONTROL and data[0] in DROPPED_CONTROLLERS):
                values = tuple(min(byte, 127) for byte in data)
                controls.append(Control(tick / self._quarter, kind, values))
        check_length(last_strike / self._quarter)
        return keys, tuple(controls)

    def _notes(
        self, keys: dict[int, list[Move]], device: Device, number: int
    ) -> tuple[tuple[PlayedNote, ...], tuple[PlayedNote, ...], list[Note]]:
        quarter, pitched, drums, drawn = self._quarter, [], [], []
        for pitch, moves in keys.items():
            said: list[str] = []
            played = as_played(moves, quarter, said)
            written = as_drawn(moves) or played
            strikes = {tick for tick, velocity in moves if velocity > 0}
            ends = {start: end for start, end, _ in reversed(written)}
            for start, end, velocity in played:
                note = PlayedNote(start / quarter, end / quarter - start / quarter, pitch, velocity)
                if device.plays_drums(number, start):
                    drums.append(note)
                    continue
                self.remarks += said[:1]
                if end == start:
                    self.unplayed.append(NO_LENGTH)
                    continue
                pitched.append(note)
                lost = ends.get(start, end) - end
                if lost > max(end - start, quarter / 2) and end not in strikes:
                    self.unplayed.append(CUT_SHORT)
            drawn += [
                Note(start / quarter, end / quarter - start / quarter, pitch)
                for start, end, _ in written
                if not device.plays_drums(number, start)
            ]
        return tuple(sorted(pitched)), tuple(sorted(drums)), sorted(drawn)


def _port(track: Sequence[Message]) -> bytes:
    named = (each for each in track if each.status == META and each.data.startswith(PORTS))
    return next((each.data[1:] for each in named), FIRST_PORT)


def _by_channel(track: Sequence[Message]) -> dict[int, list[Message]]:
    found = defaultdict(list)
    for message in track:
        if message.status < SYSTEM_EXCLUSIVE:
            found[message.status & 0x0F].append(message)
    return found


def _ends_all_notes(message: Message) -> bool:
    return message.status & 0xF0 == CONTROL and message.data[0] in ALL_NOTES_OFF


def _tick(message: Message) -> int:
    return message.tick

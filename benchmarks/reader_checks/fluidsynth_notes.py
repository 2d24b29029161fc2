"""The notes that FluidSynth holds when it is sent a MIDI file's messages, read from its voices."""

from collections import defaultdict
from ctypes import POINTER, byref, c_char_p, c_int, c_void_p
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import mido
import numpy as np

from harmonizers.render.dry_synth import DrySynth
from harmonizers.render.soundfont import BUILT_IN, DRUM_BANK

DRUMS = -1  # in place of a program
VOLUME, EXPRESSION, FIRST_MODE = 7, 11, 120  # controllers
MOST_VOICES, GS_DEVICE = 256, 0x10
# The synthesizer frees voices only while it renders.
MESSAGES_TO_A_BLOCK, BLOCK = 16, 64
ARGUMENTS = {
    "synth_get_voicelist": (c_void_p, c_int, c_int),
    "synth_get_channel_preset": (c_int,),
    "synth_get_cc": (c_int, c_int, POINTER(c_int)),
    "synth_sysex": (c_char_p, c_int, c_void_p, c_void_p, c_void_p, c_int),
}


class Heard(NamedTuple):
    """In seconds."""

    start: float
    end: float
    pitch: int
    velocity: int
    program: int


class Voice(NamedTuple):
    address: int
    number: int
    note: Heard


def fluidsynth_notes(path: Path) -> list[Heard]:
    """A note lasts while its voice is on, without the pedal. Silent ones are left out."""
    with DrySynth(BUILT_IN) as dry:
        player, now = Player(dry), 0.0
        for count, message in enumerate(mido.MidiFile(path)):
            now += message.time
            player.send(message, now)
            if count % MESSAGES_TO_A_BLOCK == 0:
                dry.record(np.zeros(BLOCK, np.float32))
        return player.finish(now)


class Player:
    def __init__(self, dry: DrySynth) -> None:
        self._dry, self._synth = dry, dry.synth.synth
        self._held: dict[tuple[int, int], list[Voice]] = defaultdict(list)
        self._ended: list[tuple[int, Heard]] = []
        self._levels: dict[int, dict[float, int]] = defaultdict(lambda: {0.0: 1})
        self._last_number = -1
        dry.synth.setting("synth.overflow.percussion", 0.0)
        dry.synth.setting("synth.device-id", GS_DEVICE)
        dry.send("system_reset")

    def send(self, message: mido.Message, now: float) -> None:
        if message.type == "sysex":
            data = bytes(message.data)
            _call("synth_sysex", self._synth, data, len(data), None, None, None, 0)
        elif message.type == "program_change":
            self._dry.send("program_change", message.channel, message.program)
        elif message.type == "control_change":
            self._dry.send("cc", message.channel, message.control, message.value)
            level = self._control(message.channel, VOLUME) * self._control(
                message.channel, EXPRESSION
            )
            self._levels[message.channel][now] = level
            for key in self._held if message.control >= FIRST_MODE else ():
                self._collect(key, now)
        elif message.type in ("note_on", "note_off"):
            key = (message.channel, message.note)
            velocity = message.velocity if message.type == "note_on" else 0
            self._dry.send("noteon", *key, velocity)
            self._collect(key, now)
            if velocity:
                self._find_voice(
                    key, Heard(now, now, message.note, velocity, self._program(key[0]))
                )

    def finish(self, now: float) -> list[Heard]:
        held = [(key[0], x.note._replace(end=now)) for key, own in self._held.items() for x in own]
        return [note for channel, note in [*self._ended, *held] if self._is_heard(channel, note)]

    def _is_heard(self, channel: int, note: Heard) -> bool:
        levels = self._levels[channel].items()
        first = next(level for at, level in reversed(levels) if at <= note.start)
        is_loud = first or any(level for at, level in levels if note.start < at < note.end)
        return bool(is_loud) and (note.end > note.start or note.program == DRUMS)

    def _find_voice(self, key: tuple[int, int], note: Heard) -> None:
        """Each note-on numbers its voices anew. A key beyond the instrument's range gets none."""
        voices = (c_void_p * MOST_VOICES)()
        self._last_number += 1
        _call("synth_get_voicelist", self._synth, voices, MOST_VOICES, self._last_number)
        if voices[0]:
            self._held[key].append(Voice(voices[0], self._last_number, note))

    def _collect(self, key: tuple[int, int], now: float) -> None:
        for voice in list(self._held[key]):
            is_same = _call("voice_get_id", voice.address) == voice.number
            if not (is_same and _call("voice_is_on", voice.address)):
                self._held[key].remove(voice)
                self._ended.append((key[0], voice.note._replace(end=now)))

    def _program(self, channel: int) -> int:
        preset = _call("synth_get_channel_preset", self._synth, channel)
        is_kit = _call("preset_get_banknum", preset) == DRUM_BANK
        return DRUMS if is_kit else _call("preset_get_num", preset)

    def _control(self, channel: int, number: int) -> int:
        _call("synth_get_cc", self._synth, channel, number, byref(value := c_int()))
        return value.value


def _call(name: str, *arguments: object) -> int:
    return int(_function(name)(*arguments))


@cache
def _function(name: str) -> Any:
    import fluidsynth

    takes = (c_void_p, *ARGUMENTS.get(name, ()))
    gives = c_void_p if name.endswith("preset") else c_int
    return fluidsynth.cfunc(f"fluid_{name}", gives, *((str(n), x, 1) for n, x in enumerate(takes)))

"""Playing parts with their pedal, bends and drums, on either engine."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import mido
import numpy as np
import soundfile
import soxr

from harmonizers.formats.midi.channels import NOTE_OFF, NOTE_ON
from harmonizers.formats.midi.writer import MELODIC_CHANNELS, TICKS, messages_of, midi_file
from harmonizers.music.controllers import CHORUS, DEFAULT_VOLUMES, REVERB, VOLUME
from harmonizers.music.parts import (
    CONTROL,
    DRUM_CHANNEL,
    DRUMS,
    PITCH_BEND,
    PRESSURE,
    PROGRAM_CHANGE,
    Part,
)
from harmonizers.music.version import Tempos, Version, clock
from harmonizers.render.dry_synth import DrySynth
from harmonizers.render.samples import (
    LEAD_IN_SECONDS,
    RELEASE_SECONDS,
    SAMPLE_RATE,
    Samples,
    fade,
    frames,
    played_seconds,
    silence,
)
from harmonizers.render.synthesize import midirenderer_wave
from harmonizers.render.tone_bank import ToneBank, is_plain

# Messages in seconds, for one synthesizer's sixteen channels.
Timeline = Sequence[tuple[float, bytes]]
COMMANDS = {
    NOTE_ON: "noteon",
    NOTE_OFF: "noteoff",
    CONTROL: "cc",
    PROGRAM_CHANGE: "program_change",
    PRESSURE: "channel_pressure",
}
# midirenderer writes 16 bits, which a full band at its written volume would overflow.
HEADROOM = 0.5


def play(parts: Sequence[Part], version: Version, bank: ToneBank) -> Samples:
    """These parts at the version's tempos and octave, for its length. In mono, not levelled."""
    total, sound = silence(played_seconds(version)), bank.sound
    parts = [part.transposed(12 * version.octaves) for part in parts if part.played]
    held = [part.with_pedal_as_lengths(version.length) for part in parts]
    if is_plain(held):
        bank.add_up(held, version.tempos, total)
    else:
        engine = _fluidsynth if sound.engine == "fluidsynth" else _midirenderer
        for timeline in _timelines(parts, version.tempos, len(total) / SAMPLE_RATE):
            total += engine(timeline, len(total), sound.soundfont_file)
    fade(total, 0, RELEASE_SECONDS / 2)
    return total


def _timelines(parts: Sequence[Part], tempos: Tempos, end: float) -> Iterator[Timeline]:
    """Every part has a channel of its own, so many parts take several passes."""
    seconds = clock(tempos)
    drums = [(part, DRUM_CHANNEL) for part in parts if part.role == DRUMS]
    pitched = [part for part in parts if part.role != DRUMS]
    for first in range(0, len(pitched) or 1, len(MELODIC_CHANNELS)):
        seated = [*zip(pitched[first:], MELODIC_CHANNELS, strict=False), *(() if first else drums)]
        timed = [
            (LEAD_IN_SECONDS + seconds(tick / TICKS), message)
            for part, channel in seated
            for tick, message in messages_of(part, channel)
        ]
        yield sorted((each for each in timed if each[0] < end), key=lambda each: each[0])


def _fluidsynth(timeline: Timeline, length: int, soundfont: Path) -> Samples:
    samples, done = np.zeros(length, np.float32), 0
    # A new synthesizer each time, so that no clip depends on the one before.
    with DrySynth(soundfont) as dry:
        dry.send("system_reset")
        for seconds, message in timeline:
            if (due := min(frames(seconds), length)) > done:
                dry.record(samples[done:due])
                done = due
            kind, channel = message[0] & 0xF0, message[0] & 0x0F
            if kind == PITCH_BEND:
                dry.send("pitch_bend", channel, message[2] << 7 | message[1])
            else:
                dry.send(COMMANDS[kind], channel, *message[1 : 2 if kind == NOTE_OFF else None])
        dry.record(samples[done:])
    return samples


def _midirenderer(timeline: Timeline, length: int, soundfont: Path) -> Samples:
    opening = [
        (0.0, bytes([CONTROL | channel, number, value]))
        for channel in range(16)
        for number, value in ((REVERB, 0), (CHORUS, 0), (VOLUME, DEFAULT_VOLUMES[VOLUME]))
    ]
    closing = (length / SAMPLE_RATE, opening[0][1])
    ticks = 1000  # to the half second that a quarter note lasts by default
    track = [
        (round(seconds * 2 * ticks), mido.Message.from_bytes(_with_headroom(message)))
        for seconds, message in (*opening, *timeline, closing)
    ]
    wave = midirenderer_wave(midi_file([track], ticks), soundfont)
    stereo, rate = soundfile.read(wave, dtype="float32")
    mono = soxr.resample(stereo[:, 0] + stereo[:, 1], rate, SAMPLE_RATE)[:length]
    return np.pad(mono, (0, length - len(mono)))


def _with_headroom(message: bytes) -> bytes:
    if message[0] & 0xF0 == CONTROL and message[1] == VOLUME:
        return message[:2] + bytes([round(message[2] * HEADROOM)])
    return message

"""Playing a whole performance, with its pedal, bends and drums, on either engine."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import soundfile
import soxr

from harmonizers.errors import InputError
from harmonizers.formats.midi.events import CONTROL, DRUM_CHANNEL, NOTE_OFF, NOTE_ON
from harmonizers.playing.midi_form import (
    MELODIC_CHANNELS,
    PITCH_BEND,
    PRESSURE,
    messages_of,
    midi_file,
)
from harmonizers.playing.pedal import with_pedal_as_lengths
from harmonizers.playing.performance import DRUMS, PROGRAM_CHANGE, Performance
from harmonizers.render.dry_synth import DrySynth
from harmonizers.render.mix import LEAD_IN_SECONDS
from harmonizers.render.samples import SAMPLE_RATE, Samples, fade, frames, silence
from harmonizers.render.synthesize import CHORUS, RELEASE_SECONDS, REVERB, VOLUME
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
DEFAULT_VOLUME = 100
# midirenderer writes 16 bits, which a full band at its written volume would overflow.
HEADROOM = 0.5


def clip_length(performance: Performance) -> float:
    seconds = LEAD_IN_SECONDS + performance.clock()(performance.length) + RELEASE_SECONDS
    return frames(seconds) / SAMPLE_RATE


def play(performance: Performance, bank: ToneBank) -> Samples:
    """In mono, and not yet levelled."""
    total, sound = silence(clip_length(performance)), bank.sound
    engine = _fluidsynth if sound.engine == "fluidsynth" else _midirenderer
    last = performance.length
    held = replace(performance, parts=[with_pedal_as_lengths(x, last) for x in performance.parts])
    if is_plain(held):
        bank.add_up(held, total)
    else:
        for timeline in _timelines(performance, len(total) / SAMPLE_RATE):
            total += engine(timeline, len(total), sound.soundfont_file)
    fade(total, 0, RELEASE_SECONDS / 2)
    return total


def _timelines(performance: Performance, end: float) -> Iterator[Timeline]:
    """Every part has a channel of its own, so many parts take several passes."""
    seconds = performance.clock()
    drums = [(part, DRUM_CHANNEL) for part in performance.parts if part.role == DRUMS]
    pitched = [part for part in performance.parts if part.role != DRUMS]
    for first in range(0, len(pitched) or 1, len(MELODIC_CHANNELS)):
        seated = [*zip(pitched[first:], MELODIC_CHANNELS, strict=False), *(() if first else drums)]
        timed = [
            (LEAD_IN_SECONDS + seconds(at), message)
            for part, channel in seated
            for at, message in messages_of(part, channel)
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
    import midirenderer

    opening = [
        (0.0, bytes([CONTROL | channel, number, value]))
        for channel in range(16)
        for number, value in ((REVERB, 0), (CHORUS, 0), (VOLUME, DEFAULT_VOLUME))
    ]
    closing = (length / SAMPLE_RATE, opening[0][1])
    ticks = 1000  # to the half second that a quarter note lasts by default
    track = [
        (round(seconds * 2 * ticks), _with_headroom(message))
        for seconds, message in (*opening, *timeline, closing)
    ]
    try:
        wave = midirenderer.render_wave_from(soundfont.read_bytes(), midi_file([track], ticks))
    except RuntimeError as error:
        raise InputError(f"{soundfont}: {error}. Give a complete .sf2 file.") from error
    stereo, rate = soundfile.read(io.BytesIO(wave), dtype="float32")
    mono = soxr.resample(stereo[:, 0] + stereo[:, 1], rate, SAMPLE_RATE)[:length]
    return np.pad(mono, (0, length - len(mono)))


def _with_headroom(message: bytes) -> bytes:
    if message[0] & 0xF0 == CONTROL and message[1] == VOLUME:
        return message[:2] + bytes([round(message[2] * HEADROOM)])
    return message

"""Small files such as a researcher's systems write."""

from random import Random

import mido
import numpy as np
import soundfile

TUNES = [
    (72, 76, 79, 76),
    (74, 71, 74, 79),
    (77, 76, 74, 72),
    (79, 81, 72, 76),
    (72, 72, 83, 74),
    (84, 77, 79, 71),
]
# Model-labelled chords: C, Am7, G7 over B, and F.
CHORDS = [(48, 52, 55), (45, 48, 52, 55), (47, 50, 53, 55), (41, 45, 48)]
TICKS = 480


def long_tune(seed):
    """Four bars of quarter notes, as `track` takes them."""
    scale = (67, 69, 71, 72, 74, 76, 77, 79)
    return [(beat, 1, pitch) for beat, pitch in enumerate(Random(seed).choices(scale, k=16))]


def track(notes, program=0, channel=0, name="", extra=()):
    """`notes` are (onset, length, pitch) or with a velocity, and `extra` (time, message)."""
    timed = [(0, mido.MetaMessage("track_name", name=name)), *extra]
    timed.append((0, mido.Message("program_change", program=program, channel=channel)))
    for onset, length, pitch, *velocity in notes:
        on = mido.Message("note_on", note=pitch, velocity=[*velocity, 80][0], channel=channel)
        timed += [(onset, on), (onset + length, on.copy(velocity=0))]
    messages, now = mido.MidiTrack(), 0
    for time, message in sorted(timed, key=lambda each: each[0]):
        messages.append(message.copy(time=round(time * TICKS) - now))
        now = round(time * TICKS)
    return messages


def tempo(time, bpm):
    return time, mido.MetaMessage("set_tempo", tempo=mido.bpm2tempo(bpm))


def save(path, *tracks):
    path.parent.mkdir(parents=True, exist_ok=True)
    mido.MidiFile(ticks_per_beat=TICKS, tracks=list(tracks)).save(path)
    return path


def version(path, tune=0, chord=0, bpm=240, program=0, start=0, bars=1):
    """A tune over one chord. Either may be None."""
    tracks = [track([], extra=[tempo(0, bpm)], name="made by SecretNet")]
    if tune is not None:
        pitches = TUNES[tune] * bars
        tracks.append(track([(start + beat, 1, pitch) for beat, pitch in enumerate(pitches)]))
    if chord is not None:
        tracks.append(track([(start, 4 * bars, pitch) for pitch in CHORDS[chord]], program, 1))
    return save(path, *tracks)


def outputs(folder, systems=("human", "ours"), melodies=5, name="{melody}/{system}.mid", **ours):
    """`ours` changes the last system's files."""
    for tune in range(melodies):
        for chord, system in enumerate(systems):
            path = folder / name.format(melody=f"tune{tune}", system=system)
            keys = ours if system == systems[-1] else {}
            version(path, tune, None if system == "melody" else chord, **keys)
    return folder


def recording(path, seed=0, rate=44100, channels=1, seconds=1.0, gain=0.1, wait=0.0):
    """Noise, so that it fills its whole band."""
    noise = np.random.default_rng(seed).normal(0, gain, (int(rate * seconds), channels))
    noise[: int(rate * wait)] = 0
    path.parent.mkdir(parents=True, exist_ok=True)
    with soundfile.SoundFile(path, "w", rate, channels) as file:
        file.artist = "SecretNet"
        file.write(noise)
    return path

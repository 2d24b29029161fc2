"""How releases 1.0.0 and 1.1.0 named and mixed their clips. Only restoring uses this.

A frozen study's lost clip is made again only if its name comes out the same, so nothing here may
change. tests/releases/ holds the sound against the clips that those releases made.
"""

import hashlib
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile
import soxr

from harmonizers.errors import InputError
from harmonizers.music.leadsheet import DEFAULT_TEMPO, LeadSheet
from harmonizers.music.padding import late_entry
from harmonizers.music.parts import Part
from harmonizers.music.triad_view import version_of_sheet
from harmonizers.music.version import Version
from harmonizers.render.clips import RenderSettings
from harmonizers.render.encode import clip_name
from harmonizers.render.level import (
    CHORDS_UNDER_MELODY_LU,
    MELODY_LUFS,
    TARGET_LUFS,
    gain_to,
)
from harmonizers.render.samples import (
    LEAD_IN_SECONDS,
    SAMPLE_RATE,
    Samples,
    clip_seconds,
    fade,
    frames,
    silence,
)
from harmonizers.render.sequencer import play
from harmonizers.render.sound import Sound
from harmonizers.render.synthesize import STEP_SECONDS, Tone, synthesize
from harmonizers.render.tone_bank import ToneBank
from harmonizers.voicings import paper

# Of a stored MIDI file: the bytes of its two headers and its key signature.
AFTER_THE_KEY = 28
# soundfile seeks after each block, which leaves dropouts in an MP3. Listeners heard those too.
FRAMES_AT_ONCE = 2**18
MOST_SECONDS, CLICK_SECONDS = 600, 0.005


class ReleasedClip(NamedTuple):
    """`mix` gives its samples, which are then brought to the loudness `lufs`."""

    name: str
    mix: Callable[[], Samples]
    lufs: float
    channels: int = 1


def of_sheet(sheet: LeadSheet, sound: Sound, audio_format: str) -> list[ReleasedClip]:
    """Recipe 1, for a corpus: as 1.1.0 made it, and as 1.0.0 did, which ignored a pickup."""
    notes = [(float(at), float(length), int(pitch)) for at, length, pitch in sheet.melody.notes]
    music = (notes, sheet.melody.bars, [str(chord) for chord in sheet.chords])
    tempo, clips = float(sheet.tempo or DEFAULT_TEMPO), []
    for entry in dict.fromkeys([late_entry(sheet), None]):
        recipe = (1, sound.recipe(), tempo, (*music, [], entry) if entry else music)
        version = paper.voice(version_of_sheet(sheet), sound.instruments, bool(entry))
        mix = partial(_mixed_sheet, version, tempo, sound)
        lufs = TARGET_LUFS if version.chords else MELODY_LUFS
        clips.append(ReleasedClip(clip_name(recipe, audio_format), mix, lufs))
    return clips


def of_midi(midi: bytes, version: Version, alone: bool, settings: RenderSettings) -> ReleasedClip:
    """Recipe 2, for notes from a file. The last track holds markers, which make no sound."""
    assert settings.sound
    music = (settings.sound.recipe(), midi[AFTER_THE_KEY : midi.rindex(b"MTrk")])
    mix = partial(play, version.all_parts, version, ToneBank(settings.sound, may_end_early=False))
    return _of_recipe_2(music, mix, alone, settings)


def of_recording(files: Sequence[Path], alone: bool, settings: RenderSettings) -> ReleasedClip:
    """Recipe 2. Its name hashes the samples as libsndfile decodes and soxr resamples them."""
    content = _digest(_added_up(files))
    mix = partial(_mixed_recording, files, content, settings.channels)
    return _of_recipe_2(content, mix, alone, settings)


def _of_recipe_2(
    music: object, mix: Callable[[], Samples], alone: bool, settings: RenderSettings
) -> ReleasedClip:
    name = clip_name(("own", 2, music, alone, settings.channels), settings.audio_format)
    return ReleasedClip(name, mix, MELODY_LUFS if alone else TARGET_LUFS, settings.channels)


def _digest(stereo: Samples) -> str:
    return hashlib.sha256(stereo.data).hexdigest()[:32]


def _mixed_recording(files: Sequence[Path], content: str, channels: int) -> Samples:
    """The files are decoded again, since a study's recordings do not all fit into memory."""
    if _digest(stereo := _added_up(files)) != content:
        raise InputError(f"{files[0].name} changed while it was read.")
    samples = stereo if channels == 2 else (stereo[:, 0] + stereo[:, 1]) / 2
    for channel in np.atleast_2d(samples.T):
        fade(channel, CLICK_SECONDS, CLICK_SECONDS)
    return samples


def _added_up(files: Sequence[Path]) -> Samples:
    total, *others = sorted(map(_decoded, files), key=len, reverse=True)
    for samples in others:
        total[: len(samples)] += samples
    return total


def _decoded(path: Path) -> Samples:
    refusal = InputError(f"Release 1.1.0 could not have played {path.name}.")
    try:
        with path.open("rb") as raw, soundfile.SoundFile(raw) as file:
            if file.channels > 2 or file.frames / file.samplerate > MOST_SECONDS:
                raise refusal
            stream = soxr.ResampleStream(file.samplerate, SAMPLE_RATE, file.channels)
            blocks = [np.zeros((0, file.channels), np.float32)]
            while len(block := file.read(FRAMES_AT_ONCE, "float32", always_2d=True)):
                blocks.append(stream.resample_chunk(block))
            blocks.append(stream.resample_chunk(blocks[0], last=True))
    except (soundfile.LibsndfileError, OSError) as error:
        raise refusal from error
    samples = np.concatenate(blocks)
    return np.repeat(samples, 2 // samples.shape[1], axis=1)


def _mixed_sheet(version: Version, tempo: float, sound: Sound) -> Samples:
    """Unlike today's mix, this rounds times another way and has a shorter fade."""

    def added_up(part: Part) -> Samples:
        total, beat, placed = silence(clip_seconds(version)), 60 / tempo, []
        for onset, length, pitch, velocity in part.transposed(12 * version.octaves).played:
            steps = max(1, round(((onset + length) * beat - onset * beat) / STEP_SECONDS))
            tone = Tone(min(part.programs), pitch, velocity, steps)
            placed.append((frames(LEAD_IN_SECONDS + onset * beat), tone))
        tones = sorted({tone for _, tone in placed})
        played = synthesize(tones, str(sound.engine), sound.soundfont_file)
        by_tone = dict(zip(tones, played, strict=True))
        for start, tone in placed:
            place = total[start : start + len(by_tone[tone])]
            place += by_tone[tone][: len(place)]
        return total

    assert version.accompaniment and version.accompaniment.yardstick
    melody, samples = added_up(version.parts[0]), added_up(version.accompaniment.part)
    yardstick = added_up(version.accompaniment.yardstick)
    samples *= gain_to(MELODY_LUFS - CHORDS_UNDER_MELODY_LU, yardstick)
    samples += melody * gain_to(MELODY_LUFS, melody)
    fade(samples, 0, 0.05)
    return samples

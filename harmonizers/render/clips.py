"""Voiced versions to audio files: a study's clips, or one piece in any format."""

import hashlib
from array import array
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from functools import partial
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from harmonizers.errors import InputError
from harmonizers.io.home import has_content
from harmonizers.io.parallel import in_threads
from harmonizers.music.parts import Part
from harmonizers.music.version import Recording, Version
from harmonizers.render.dry_synth import kept_loaded
from harmonizers.render.encode import clip_name, encode, format_of
from harmonizers.render.level import (
    CHORDS_UNDER_MELODY_LU,
    MELODY_LUFS,
    SILENT_LUFS,
    TARGET_LUFS,
    gain_to,
    level,
)
from harmonizers.render.recordings import mixed, read_recording
from harmonizers.render.samples import CLICK_SECONDS, Samples, clip_seconds, cut_out, fade, frames
from harmonizers.render.sequencer import play
from harmonizers.render.sound import Sound
from harmonizers.render.tone_bank import ToneBank

# Raise this with any change to how a version sounds, or stored clips would be taken for new ones.
# Then keep the old way in survey/stimuli/released_clips.py, since frozen studies need it.
RECIPE_VERSION = 3
MOST_MINUTES = 120


class RenderSettings(NamedTuple):
    """What all clips of a study share. `sound` is checked, and None if all are recordings."""

    sound: Sound | None
    channels: int = 1
    audio_format: str = "flac"


class ClipSpec(NamedTuple):
    """A melody that is heard `alone` keeps the level that it has among chords."""

    version: Version
    alone: bool = False


def clip_names(specs: Sequence[ClipSpec], settings: RenderSettings) -> list[str]:
    """Each is a hash of all that decides the clip's sound, so none is ever rendered twice."""
    sound, channels, audio_format = settings
    played_with, names = sound and sound.recipe(), []
    for version, alone in specs:
        recording = version.recording
        music = recording.traits["content"] if recording else (played_with, _digest(version))
        cut = map(frames, version.cut or ())
        names.append(clip_name((RECIPE_VERSION, music, alone, channels, *cut), audio_format))
    return names


def render_clips(specs: Sequence[ClipSpec], settings: RenderSettings, folder: Path) -> list[str]:
    """Returns their names, with "" for a silent one. Those that `folder` holds are skipped."""
    names = clip_names(specs, settings)
    by_melody: dict[object, dict[Path, ClipSpec]] = defaultdict(dict)
    for name, spec in dict(zip(names, specs, strict=True)).items():
        if not has_content(folder / name):
            _check_length(spec.version, name)
            by_melody[_melody_key(spec.version) or name][folder / name] = spec
    sound = settings.sound if by_melody else None
    bank = ToneBank(sound) if sound else None
    with kept_loaded(str(sound.engine), sound.soundfont_file) if sound else nullcontext():
        write = partial(_write, bank=bank, channels=settings.channels)
        silent = set(chain(*in_threads(write, list(by_melody.values()), "Rendering audio")))
    return ["" if name in silent else name for name in names]


def write_audio(version: Version, path: Path, sound: Sound) -> None:
    """As .wav, .flac, .ogg or .mp3, as the suffix says."""
    format_of(path)
    _check_length(version, str(path))
    (samples,) = _mixed([version], ToneBank(sound.checked()), channels=1)
    level(samples, _target_lufs(ClipSpec(version)))
    encode(samples, path, channels=1)


def _write(specs: dict[Path, ClipSpec], bank: ToneBank | None, channels: int) -> list[str]:
    """Returns the names of the silent ones, which it does not write."""
    versions, silent = [spec.version for spec in specs.values()], []
    for (path, spec), whole in zip(specs.items(), _mixed(versions, bank, channels), strict=True):
        samples = cut_out(whole, spec.version.cut) if spec.version.cut else whole
        if level(samples, _target_lufs(spec)) == SILENT_LUFS:
            silent.append(path.name)
        else:
            encode(samples, path, channels)
    return silent


def _target_lufs(spec: ClipSpec) -> float:
    accompaniment = spec.version.accompaniment
    is_alone = spec.alone or (accompaniment and not accompaniment.part.played)
    return MELODY_LUFS if is_alone else TARGET_LUFS


def _mixed(versions: Sequence[Version], bank: ToneBank | None, channels: int) -> Iterator[Samples]:
    """The versions have one `_melody_key`, so their melody is played once."""
    melody, gains = None, dict[Part, float]()
    for version in versions:
        if version.recording:
            yield _recorded(version.recording, channels)
            continue
        assert bank
        if not (version.accompaniment and version.accompaniment.yardstick):
            yield play(version.all_parts, version, bank)
            continue
        if melody is None:
            melody = play(version.parts, version, bank)
            melody *= gain_to(MELODY_LUFS, melody)
        part, yardstick = version.accompaniment.part, version.accompaniment.yardstick
        chords = play([part], version, bank)
        if yardstick not in gains:
            measured = chords if yardstick == part else play([yardstick], version, bank)
            gains[yardstick] = gain_to(MELODY_LUFS - CHORDS_UNDER_MELODY_LU, measured)
        chords *= gains[yardstick]
        chords += melody
        yield chords


def _recorded(recording: Recording, channels: int) -> Samples:
    try:
        samples = mixed([read_recording(path).samples for path in recording.files])
    except InputError as error:
        name = recording.files[0].name
        raise InputError(f"{name} changed while it was read: {error}.") from error
    samples = samples if channels == 2 else (samples[:, 0] + samples[:, 1]) / 2
    for channel in np.atleast_2d(samples.T):
        fade(channel, CLICK_SECONDS, CLICK_SECONDS)
    return samples


def _melody_key(version: Version) -> object:
    """Equal for versions whose parts sound the same, apart from the accompaniment."""
    if not version.parts:
        return None
    return tuple(version.parts), tuple(version.tempos), version.length, version.octaves


def _digest(version: Version) -> str:
    """Of numbers and not of their text, so that a stored version gives the same."""
    yardstick = version.accompaniment and version.accompaniment.yardstick
    parts = [*version.all_parts, *([yardstick] if yardstick else [])]
    numbers = array("d", [frames(clip_seconds(version)), version.octaves, *chain(*version.tempos)])
    for part in parts:
        numbers.extend(chain.from_iterable(part.played))
        numbers.extend(chain.from_iterable((at, kind, *data) for at, kind, data in part.controls))
    layout = [(part.role, len(part.played), len(part.controls)) for part in parts]
    return hashlib.sha256(repr(layout).encode() + numbers.tobytes()).hexdigest()


def _check_length(version: Version, name: str) -> None:
    if not 0 <= (minutes := version.seconds / 60) <= MOST_MINUTES:
        raise InputError(
            f"{name}: at its tempo it would last {minutes:.0f} minutes, "
            f"and the limit is {MOST_MINUTES}. Correct the tempo, or shorten the piece."
        )

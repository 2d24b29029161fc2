"""The one way from any version to its clip: the same level, the same encoding, and no tags."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from pretty_midi import INSTRUMENT_MAP

from harmonizers.errors import InputError
from harmonizers.folder_scan.listing import Source
from harmonizers.io.home import has_content
from harmonizers.io.parallel import in_processes, in_threads
from harmonizers.io.text import MEGABYTE
from harmonizers.playing.midi_form import heard_part, stored_performance
from harmonizers.playing.performance import DRUMS
from harmonizers.playing.versions import Version
from harmonizers.render.dry_synth import kept_loaded
from harmonizers.render.encode import clip_name, encode
from harmonizers.render.level import SILENT_LUFS, TARGET_LUFS, level
from harmonizers.render.mix import MELODY_LUFS
from harmonizers.render.recordings import mixed, read_recording
from harmonizers.render.samples import fade
from harmonizers.render.sequencer import play
from harmonizers.render.sound import Sound
from harmonizers.render.soundfont import DRUM_BANK, programs_in
from harmonizers.render.tone_bank import ToneBank

# Raise this with any change to how a version sounds, or stored clips would be taken for new ones.
RECIPE_VERSION = 2
CLICK_SECONDS = 0.005
# Threads share one copy of a SoundFont, but wait for each other between its short tones.
LARGEST_FONT_FOR_PROCESSES = 200 * MEGABYTE
_bank_of = cache(ToneBank)


class Finish(NamedTuple):
    """What all clips of a study share. `sound` is checked, and None if all are recordings."""

    sound: Sound | None
    channels: int
    audio_format: str


class Take(NamedTuple):
    """A clip to make. A melody that is heard `alone` keeps the level that it has among chords."""

    name: str
    midi: bytes
    files: Sequence[Source]
    alone: bool


def takes_of(versions: Sequence[tuple[Version, bool]], finish: Finish) -> list[Take]:
    """Each version comes with whether it is a melody alone."""
    played_with = finish.sound and finish.sound.recipe()
    takes = []
    for version, alone in versions:
        music = (
            (played_with, heard_part(version.midi)) if version.midi else version.traits["content"]
        )
        name = clip_name(
            ("own", RECIPE_VERSION, music, alone, finish.channels), finish.audio_format
        )
        takes.append(Take(name, version.midi, version.files, alone))
    return takes


def unplayable_instruments(sound: Sound) -> set[str]:
    font = sound.soundfont_file
    lacking = {INSTRUMENT_MAP[program] for program in set(range(128)) - programs_in(font)}
    return lacking if programs_in(font, DRUM_BANK) else lacking | {DRUMS}


def make_clips(takes: Sequence[Take], finish: Finish, folder: Path) -> list[Take]:
    """Render those that `folder` lacks. Returns any that came out silent, which are not stored."""
    missing = [*{take.name: take for take in takes if not has_content(folder / take.name)}.values()]
    make, sound = partial(_make, finish=finish, folder=folder), finish.sound
    if not (sound and missing):
        made = in_threads(make, missing, "Rendering audio")
    elif sound.soundfont_file.stat().st_size > LARGEST_FONT_FOR_PROCESSES:
        with _playing(sound):
            made = in_threads(make, missing, "Rendering audio")
    else:
        made = in_processes(make, missing, "Rendering audio", partial(_playing, sound))
    return [take for take, is_audible in zip(missing, made, strict=True) if not is_audible]


@contextmanager
def _playing(sound: Sound) -> Iterator[None]:
    with kept_loaded(str(sound.engine), sound.soundfont_file):
        try:
            yield
        finally:
            _bank_of.cache_clear()


def _make(take: Take, finish: Finish, folder: Path) -> bool:
    if take.midi and finish.sound:
        samples = play(stored_performance(take.midi), _bank_of(finish.sound))
    else:
        try:
            samples = mixed([read_recording(source.path) for source in take.files])
        except InputError as error:
            raise InputError(f"{take.files[0].name} changed while it was read: {error}.") from error
        samples = samples if finish.channels == 2 else (samples[:, 0] + samples[:, 1]) / 2
        for channel in np.atleast_2d(samples.T):
            fade(channel, CLICK_SECONDS, CLICK_SECONDS)
    if level(samples, MELODY_LUFS if take.alone else TARGET_LUFS) == SILENT_LUFS:
        return False
    encode(samples, folder / take.name, finish.channels)
    return True

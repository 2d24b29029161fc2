"""Lead sheets to files: a study's clips, or one piece in any format."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from harmonizers.errors import InputError
from harmonizers.io.home import has_content
from harmonizers.io.parallel import in_threads, workers
from harmonizers.music.leadsheet import LeadSheet
from harmonizers.music.padding import late_entry
from harmonizers.render.arrange import seconds_of, tempo_of
from harmonizers.render.dry_synth import kept_loaded
from harmonizers.render.encode import Clip, clip_name, encode, format_of
from harmonizers.render.mix import clip_seconds, mix
from harmonizers.render.samples import SAMPLE_RATE, frames
from harmonizers.render.sound import Sound

# Raise this with any change to how a sheet sounds, or stored clips would be taken for new ones.
RECIPE_VERSION = 1
MOST_MINUTES = 120
# A batch shares its tones. Its size and the number of threads bound the memory.
MELODIES_PER_BATCH = 10

Versions = dict[Path, LeadSheet]  # the clips of one melody


def render_clips(
    sheets: Sequence[LeadSheet], sound: Sound, folder: Path, audio_format: str = "flac"
) -> list[Clip]:
    """One clip for each sheet. Those that `folder` already holds are not rendered again."""
    sound = sound.checked()
    clips = clips_of(sheets, sound, audio_format)
    missing: dict[object, Versions] = defaultdict(dict)
    for sheet, clip in zip(sheets, clips, strict=True):
        if not has_content(folder / clip.name):
            missing[sheet.melody, sheet.meters, tempo_of(sheet)][folder / clip.name] = sheet
    _render_in_parallel(list(missing.values()), sound)
    return clips


def clips_of(sheets: Sequence[LeadSheet], sound: Sound, audio_format: str) -> list[Clip]:
    """What `render_clips` would give, without rendering."""
    recipe = sound.recipe()
    return [_clip(sheet, recipe, sound.waits_for_pickup, audio_format) for sheet in sheets]


def write_audio(sheet: LeadSheet, path: Path, sound: Sound = Sound()) -> None:  # noqa: B008
    """Write melody and chords as .wav, .flac, .ogg or .mp3, as the suffix says."""
    format_of(path)
    _check_length(sheet, str(path))
    _render([{path: sheet}], sound.checked())


def _clip(sheet: LeadSheet, description: object, waits: bool, audio_format: str) -> Clip:
    _check_length(sheet, sheet.id)
    notes = [
        (float(onset), float(length), int(pitch)) for onset, length, pitch in sheet.melody.notes
    ]
    music: list[object] = [notes, sheet.melody.bars, [str(chord) for chord in sheet.chords]]
    # Left out where they change nothing, so that the stored clips of such sheets keep their names.
    if (entry := late_entry(sheet) if waits else None) or sheet.meters:
        music += [[str(meter) for meter in sheet.meters], entry]
    name = clip_name(
        (RECIPE_VERSION, description, float(tempo_of(sheet)), tuple(music)), audio_format
    )
    return Clip(name, frames(clip_seconds(sheet)) / SAMPLE_RATE)


def _check_length(sheet: LeadSheet, name: str) -> None:
    if not 0 <= (minutes := seconds_of(sheet) / 60) <= MOST_MINUTES:
        raise InputError(
            f"{name}: at a tempo of {tempo_of(sheet):g} it would last {minutes:.0f} minutes, "
            f"and the limit is {MOST_MINUTES}. Correct the tempo, or shorten the piece."
        )


def _render_in_parallel(melodies: list[Versions], sound: Sound) -> None:
    count = max(workers(), len(melodies) // MELODIES_PER_BATCH)
    if batches := [melodies[first::count] for first in range(min(count, len(melodies)))]:
        with kept_loaded(str(sound.engine), sound.soundfont_file):
            in_threads(partial(_render, sound=sound), batches, "Rendering audio")


def _render(melodies: list[Versions], sound: Sound) -> None:
    paths = [path for versions in melodies for path in versions]
    audio = mix([list(versions.values()) for versions in melodies], sound)
    for path, samples in zip(paths, audio, strict=True):
        encode(samples, path)

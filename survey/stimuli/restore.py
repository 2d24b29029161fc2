"""Making a frozen study's lost clips again, but only those that come out as they were.

A clip's name is a digest of all that decides its sound, so the same name is the same clip.
"""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace

from harmonizers.engrave.pictures import picture_name, supplied
from harmonizers.errors import InputError, some
from harmonizers.file_versions import read_versions
from harmonizers.folder_scan.clip_grid import Cell, Clip, ClipGrid, refuse
from harmonizers.folder_scan.sources import scan_files
from harmonizers.io.parallel import in_threads
from harmonizers.io.progress import note
from harmonizers.io.text import name_key
from harmonizers.render.clips import ClipSpec, RenderSettings, clip_names, render_clips
from harmonizers.render.encode import encode
from harmonizers.render.excerpts import excerpt_of_recording
from harmonizers.render.find_soundfont import find_soundfont
from harmonizers.render.huggins import render_huggins
from harmonizers.render.level import level
from harmonizers.render.sound import Sound
from survey import clips
from survey.clips import PREFIX
from survey.models import Stimulus, Study
from survey.stimuli import released_clips
from survey.stimuli.check import discard_damaged
from survey.stimuli.control_clips import VOLUME_SAMPLE, volume_sample
from survey.stimuli.from_files import stored_cell
from survey.stimuli.material import sound_of
from survey.stimuli.released_clips import ReleasedClip
from survey.stimuli.scores import Picture, make_pictures
from survey.stored_versions import FORMAT, version_of
from survey.studyfile.reader import StudyFile
from survey.studyfile.schema import MELODY_ALONE, Protocol


def restore(study: Study, file: StudyFile, stimuli: str | None) -> None:
    """`stimuli` is where the researcher's files are today. Only recordings and images need them."""
    damaged = discard_damaged(study)
    if not (lost := {*clips.unplayable(study), *damaged}):
        return
    engine = study.provenance.get("audio", {}).get("engine", study.protocol.engine)
    given = {"engine": engine, "soundfont": file.raw_keys().get("soundfont")}
    protocol = file.located(study.protocol.model_copy(update=given))
    causes = []
    for round_ in study.headphone_rounds.filter(audio__in=_still_absent(lost)):
        render_huggins(round_.target, round_.number, clips.folder())
    try:
        _from_notes(study, protocol, _still_absent(lost))
    except InputError as error:
        causes.append(str(error))
    if stimuli and _still_absent(lost):
        systems = [*protocol.systems, *protocol.references]
        # In release 1.1.0, rows that differ only in a table's `sample` sounded together.
        has_samples = study.melodies.exclude(sample="").exists()
        try:
            with scan_files(stimuli, file.folder, systems, protocol.factors, has_samples) as grid:
                _from_files(study, protocol, grid, _still_absent(lost))
        except InputError as error:
            causes.append(str(error))
    restored = lost - (absent := _still_absent(lost))
    clips.publish(restored, damaged)
    note(f"Restored {len(restored):,} of {len(lost):,} lost clips and images.")
    if absent:
        changed = "The files, the SoundFont, the engine or the decoder differ from the study's."
        raise InputError(
            f"'{study.slug}' still lacks {some(sorted(absent))}, which cannot be made again "
            "exactly as participants heard or saw them. "
            f"{' '.join(dict.fromkeys(causes)) or changed} Restore the originals, or copy the "
            "clips from a backup."
        )


def _still_absent(names: Collection[str]) -> set[str]:
    return {name for name in names if not clips.is_here(name)}


def _from_notes(study: Study, protocol: Protocol, lost: Collection[str]) -> None:
    """From the study's own copy of the music."""
    stimuli = _stimuli_of(study, lost)
    make_pictures(
        Picture(each.image.removeprefix(PREFIX), version_of(each))
        for each in stimuli
        if each.image in lost and not each.traits.get("supplied_image")
    )
    played = [each for each in stimuli if each.audio in lost and each.has_notes]
    if not played and study.volume_audio not in lost:
        return
    sound, audio_format = _sound_as_heard(study, protocol), protocol.audio_format
    settings = RenderSettings(sound, _channels(study), audio_format)
    specs, released = [], released_clips.of_sheet(VOLUME_SAMPLE, sound, audio_format)
    for each in played:
        version, alone = version_of(each), each.system == MELODY_ALONE
        if not hasattr(each, "version"):
            released += released_clips.of_sheet(each.as_lead_sheet(), sound, audio_format)
        elif each.version.format < FORMAT:
            midi = bytes(each.version.content)
            released.append(released_clips.of_midi(midi, version, alone, settings))
        else:
            specs.append(ClipSpec(version, alone))
    _render(specs, released, settings, lost)
    _render([ClipSpec(volume_sample(sound.instruments))], [], settings._replace(channels=1), lost)


def _sound_as_heard(study: Study, protocol: Protocol) -> Sound:
    """A named SoundFont has several editions, and another may have been installed since."""
    sound, audio = sound_of(protocol), study.provenance.get("audio", {})
    if sound.soundfont_name and (heard := audio.get("soundfont_sha256")):
        found = find_soundfont(sound.soundfont_name, wanted_sha256=heard)
        sound = replace(sound, soundfont=found)
    return sound.checked()


def _from_files(study: Study, protocol: Protocol, grid: ClipGrid, lost: Collection[str]) -> None:
    """Recordings and supplied images."""
    settings = RenderSettings(None, _channels(study), protocol.audio_format)
    cells = {stored_cell(protocol, cell): cell for cell in grid.files}
    # Release 1.1.0 kept each spelling of a name.
    respelled = {tuple(map(name_key, stored)): cell for stored, cell in cells.items()}
    specs, released, pictures, faults = [], [], [], []
    seen = set()
    for each in _stimuli_of(study, lost):
        own = Cell(each.melody.melody_name, each.system)
        if not (cell := cells.get(own) or respelled.get(tuple(map(name_key, own)))):
            continue
        if not (clip := _clip_of(each, grid, cell)) or (clip, each.audio) in seen:
            continue
        seen.add((clip, each.audio))
        if each.image in lost and (image := clip.image):
            pictures.append(Picture(picture_name(supplied(image.path)), image.path))
        if each.audio in lost and not each.has_notes:
            sources, alone = clip.files, each.system == MELODY_ALONE
            read = read_versions({cell.system: sources})
            if (version := read.versions.get(cell.system)) and version.recording:
                if seconds := each.traits.get("excerpt"):
                    with suppress(InputError):  # another file by now, whose name will not match
                        version = excerpt_of_recording(version.recording, *seconds)
                specs.append(ClipSpec(version, alone))
                if PREFIX + clip_names(specs[-1:], settings)[0] == each.audio:
                    continue
            # Release 1.1.0 decoded in another way, and played some files that are now refused.
            with suppress(InputError):
                paths = [source.path for source in sources]
                released.append(released_clips.of_recording(paths, alone, settings))
                if PREFIX + released[-1].name == each.audio:
                    continue
            faults += read.faults
    _render(specs, released, settings, lost)
    make_pictures(each for each in pictures if PREFIX + each.name in lost)
    refuse(faults)


def _clip_of(stimulus: Stimulus, grid: ClipGrid, cell: Cell) -> Clip | None:
    levels = [stimulus.melody.levels[factor] for factor in grid.factors]
    return next(
        (x for x in grid.clips_at(cell, levels) if x.variant.sample == stimulus.sample), None
    )


def _stimuli_of(study: Study, lost: Collection[str]) -> list[Stimulus]:
    every = Stimulus.objects.filter(melody__study=study).select_related("melody", "version")
    stimuli = [each for each in every if each.audio in lost or each.image in lost]
    for each in stimuli:
        each.melody.study = study
    return stimuli


def _channels(study: Study) -> int:
    return study.provenance["files"]["channels"] if "files" in study.provenance else 1


def _render(
    specs: Sequence[ClipSpec],
    released: Sequence[ReleasedClip],
    settings: RenderSettings,
    lost: Collection[str],
) -> None:
    """Only those that come out under the name of a lost clip."""
    named = zip(specs, clip_names(specs, settings), strict=True)
    render_clips([spec for spec, name in named if PREFIX + name in lost], settings, clips.folder())
    same = {clip.name: clip for clip in released if PREFIX + clip.name in lost}
    in_threads(_write_released, list(same.values()), "Rendering audio")


def _write_released(clip: ReleasedClip) -> None:
    samples = clip.mix()
    level(samples, clip.lufs)
    encode(samples, clips.folder() / clip.name, clip.channels)

"""Making a frozen study's lost clips again, but only those that come out as they were.

A clip's name is a digest of all that decides its sound, so the same name is the same clip.
"""

from collections.abc import Collection
from dataclasses import replace

from harmonizers.errors import InputError, some
from harmonizers.folder_scan.sources import scan_files
from harmonizers.io.progress import note
from harmonizers.music.leadsheet import LeadSheet
from harmonizers.playing.finishing import Finish, Take, make_clips, takes_of
from harmonizers.playing.versions import Version
from harmonizers.render import Sound, render_clips
from harmonizers.render.huggins import render_huggins
from harmonizers.render.render import clips_of
from survey import clips
from survey.clips import PREFIX
from survey.models import Stimulus, Study
from survey.stimuli.check import discard_damaged
from survey.stimuli.from_files import plan_of
from survey.stimuli.material import audio_folder, sound_of
from survey.stimuli.pool import VOLUME_SAMPLE
from survey.stimuli.scores import engraving, make_pictures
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
        render_huggins(round_.target, round_.number, audio_folder())
    try:
        _from_notes(study, protocol, _still_absent(lost))
    except InputError as error:
        causes.append(str(error))
    if stimuli and _still_absent(lost):
        try:
            with scan_files(stimuli, file.folder, protocol.systems) as grid:
                plan = plan_of(protocol, grid)
                _make([*plan.takes.values()], plan.finish, lost)
                make_pictures(each for each in plan.pictures.values() if PREFIX + each.name in lost)
        except InputError as error:
            causes.append(str(error))
    restored = lost - (absent := _still_absent(lost))
    clips.publish(restored, damaged)
    note(f"Restored {len(restored):,} of {len(lost):,} lost clips and images.")
    if absent:
        changed = "The files, the SoundFont or the audio engine's version differ from the study's."
        raise InputError(
            f"'{study.slug}' still lacks {some(sorted(absent))}, which cannot be made as "
            f"participants met them. {' '.join(dict.fromkeys(causes)) or changed} "
            "Bring those back, or copy the clips from a backup."
        )


def _still_absent(names: Collection[str]) -> set[str]:
    return {name for name in names if not clips.is_here(name)}


def _from_notes(study: Study, protocol: Protocol, lost: Collection[str]) -> None:
    """From the study's own copy of the music."""
    every = Stimulus.objects.filter(melody__study=study).select_related("melody", "midi")
    stimuli = [each for each in every if each.audio in lost or each.image in lost]
    engravings = (engraving(each.played_midi()) for each in stimuli if each.image in lost)
    make_pictures(each for each in engravings if PREFIX + each.name in lost)
    played = [each for each in stimuli if each.audio in lost and hasattr(each, "midi")]
    sheets = [] if protocol.stimuli else [each.as_lead_sheet() for each in stimuli]
    sheets += [VOLUME_SAMPLE] if study.volume_audio in lost else []
    if not (played or sheets):
        return
    sound = sound_of(protocol).checked()
    for waits in (True, False):
        _render(sheets, replace(sound, waits_for_pickup=waits), protocol.audio_format, lost)
    if played:
        finish = Finish(sound, study.provenance["files"]["channels"], protocol.audio_format)
        versions = [
            (Version(each.seconds, {}, midi=each.played_midi()), each.system == MELODY_ALONE)
            for each in played
        ]
        _make(takes_of(versions, finish), finish, lost)


def _render(
    sheets: list[LeadSheet], sound: Sound, audio_format: str, lost: Collection[str]
) -> None:
    named = zip(sheets, clips_of(sheets, sound, audio_format), strict=True)
    same = [sheet for sheet, clip in named if PREFIX + clip.name in lost]
    render_clips(same, sound, audio_folder(), audio_format)


def _make(takes: list[Take], finish: Finish, lost: Collection[str]) -> None:
    make_clips([take for take in takes if PREFIX + take.name in lost], finish, audio_folder())

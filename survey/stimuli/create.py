"""From a protocol to a stored study. The audio comes first, so a killed build leaves no study."""

import platform
from collections.abc import Callable
from contextlib import AbstractContextManager
from importlib.metadata import distributions
from random import SystemRandom
from statistics import mean
from typing import Any

from django.db import transaction
from django.utils import timezone

from harmonizers.errors import InputError, some
from harmonizers.folder_scan.clip_grid import ClipGrid
from harmonizers.folder_scan.sources import scan_files
from harmonizers.io.progress import note
from harmonizers.io.text import printable
from harmonizers.render.huggins import INTERVALS, render_huggins
from harmonizers.version import VERSION
from survey import clips
from survey.changes import change_study, set_state, terminal_user
from survey.models import (
    EXAMPLE_ROUND,
    EXAMPLE_TARGET,
    HEADPHONE_ROUNDS,
    HeadphoneRound,
    PoolMelody,
    Stimulus,
    StoredVersion,
    Study,
)
from survey.rebuild import clear_for_rebuild, lock_for_rebuild
from survey.recruiting import ADJUSTABLE, is_frozen, refuse_pilot_if_frozen, why_frozen
from survey.stimuli.assignable import checked_design
from survey.stimuli.check import discard_damaged
from survey.stimuli.from_corpus import music_of_corpus
from survey.stimuli.from_files import music_of_files
from survey.stimuli.material import Material, make_material
from survey.stimuli.renaming import only_renames, rename
from survey.stimuli.restore import restore
from survey.stimuli.selection import decided_by_files, factors_named, protocol_for
from survey.studyfile.default_texts import with_default_wording
from survey.studyfile.defaults import versions_named
from survey.studyfile.reader import StudyFile
from survey.studyfile.schema import Protocol
from survey.studyfile.translations import with_contacts
from survey.studyfile.writer import rewritten
from survey.withdrawn_melodies import carried_over

RECORDED_PACKAGES = ("django", "numpy", "torch", "music21", "pretty_midi", "verovio")
Storing = Callable[[], AbstractContextManager[object]]


@clips.locked_for_building()
def create_from_file(
    file: StudyFile,
    open_now: bool = False,
    storing: Storing = transaction.atomic,
    who: str = "",
    seen: int | None = None,
    pilot: bool = False,
    may_rename: bool = True,
) -> Study:
    """Build a study, or build it anew for as long as it has no real participant.

    `storing` is the transaction in which it takes its slug. `who` is the name for History, if
    not the terminal's. `seen` is the study's revision, if a page showed it.
    A file that differs only in [names] just renames the systems, if it `may_rename`.
    """
    keys, who = file.raw_keys(), who or terminal_user()
    stimuli = keys.get("stimuli")
    study = Study.objects.filter(slug=str(keys.get("slug"))).first()
    if study and pilot:
        refuse_pilot_if_frozen(study)
    if study and may_rename and only_renames(file, study):
        rename(study, file, who, seen)
        again = "" if is_frozen(study) else " If its music has changed too, run this again."
        note(f"Only [names] has changed, so the study keeps its clips and answers.{again}")
    elif study and is_frozen(study):
        _adjust(study, file, who, seen)
    elif stimuli and isinstance(stimuli, str):
        with scan_files(stimuli, file.folder, versions_named(keys), factors_named(file)) as grid:
            for line in (f"Layout: {grid.layout}", *grid.notes):
                note(printable(line))
            protocol = file.located(protocol_for(file, grid))
            study = _build(protocol, file.text, storing, who, seen, grid)
    else:
        study = _build(file.located(file.protocol()), file.text, storing, who, seen)
    if open_now or pilot:
        set_state(study, who, Study.State.PILOT if pilot else Study.State.OPEN)
    return study


def _adjust(study: Study, file: StudyFile, who: str, seen: int | None) -> None:
    """The study's own files are not looked at, unless clips must be restored from them."""
    decided = decided_by_files(study.protocol)
    # File against file, since the default wording may differ between releases.
    stored = StudyFile(study.study_file, study.slug, is_stored=True)
    links = ("completion_url", "screened_out_url")
    keeps_links = all(file.raw_keys().get(key) == getattr(study.protocol, key) for key in links)
    before = dict(stored.protocol(decided))
    after = dict(file._replace(is_stored=keeps_links).protocol(decided))
    built_from = before["stimuli"]
    if built_from and after["stimuli"]:  # the files may have been moved
        before["stimuli"] = after["stimuli"]
    before["translations"] = with_contacts(before["translations"], after["translations"])
    after["translations"] = with_contacts(after["translations"], after["translations"])
    if changed := [key for key in before if key not in ADJUSTABLE and before[key] != after[key]]:
        raise InputError(
            f"The study '{study.slug}' is frozen and these cannot change: {', '.join(changed)}. "
            f"Give the new design a new slug. {why_frozen(study)}"
        )
    note(f"This study is frozen, so its stimuli and wording stay as they are. {why_frozen(study)}")
    if built_from != after["stimuli"]:
        note(printable(f"Its stored study file keeps the stimuli that were heard: {built_from}"))
    translations = with_contacts(study.protocol.translations, after["translations"])
    changes = {key: after[key] for key in ADJUSTABLE} | {"translations": translations}
    adjusted = study.protocol.model_copy(update=changes)
    change_study(
        study,
        who,
        "Changed the study file.",
        study.revision if seen is None else seen,
        protocol_json=adjusted.model_dump_json(),
        study_file=_with_heard_design(file, study),
    )
    restore(study, file, after["stimuli"])


def _with_heard_design(file: StudyFile, study: Study) -> str:
    """The file's text, in which only the keys that may change differ from the stored one."""
    may_change = (*ADJUSTABLE, "translations")  # their other texts are known to be the same
    stored, given = StudyFile(study.study_file, study.slug).raw_keys(), file.raw_keys()
    keys = {key: value for key, value in stored.items() if key not in may_change}
    keys |= {key: value for key, value in given.items() if key in may_change}
    return file.text if keys == given else rewritten(file.text, keys)


def _build(
    protocol: Protocol,
    study_file: str,
    storing: Storing,
    who: str,
    seen: int | None,
    grid: ClipGrid | None = None,
) -> Study:
    earlier = Study.objects.filter(slug=protocol.slug).first()
    damaged = discard_damaged(earlier) if earlier else []
    music = music_of_files(protocol, grid) if grid else music_of_corpus(protocol)
    checked_design(protocol, music)
    material = make_material(protocol, music)
    rounds = _headphone_rounds(protocol)
    names = {name for each in material.stimuli for name in (each.audio, each.image) if name}
    names |= {material.volume_audio, *(each.audio for each in rounds)}
    clips.publish(names, damaged)
    design = {
        "study_file": study_file,
        "protocol_json": with_default_wording(protocol).model_dump_json(),
        "provenance": material.provenance | {"versions": _versions()},
        "volume_audio": material.volume_audio,
        "mean_seconds": mean(stimulus.seconds for stimulus in material.stimuli),
    }
    if lost := clips.absent(names):  # such as by a deletion on another machine
        raise InputError(f"{some(lost)} was deleted during the build. Build again.")
    with storing(), carried_over(protocol.slug, who):
        if study := Study.objects.filter(slug=protocol.slug).first():
            _replace_design(study, design, material, who, seen)
        else:
            study = Study.objects.create(slug=protocol.slug, **design)
            study.history.create(username=who, deed="Built the study.")
        _store(study, material)
        study.headphone_rounds.set(rounds, bulk=False)
    return study


def _headphone_rounds(protocol: Protocol) -> list[HeadphoneRound]:
    if not protocol.headphone_check:
        return []
    # Not from the study's seed, which would give every default study the same answers.
    targets = SystemRandom().sample(INTERVALS * HEADPHONE_ROUNDS, HEADPHONE_ROUNDS)
    return [
        HeadphoneRound(
            number=number,
            target=target,
            audio=clips.PREFIX + render_huggins(target, number, clips.folder()).name,
        )
        for number, target in enumerate([EXAMPLE_TARGET, *targets], start=EXAMPLE_ROUND)
    ]


def _versions() -> dict[str, str]:
    installed = {  # torch need not be
        name: each.version for name in RECORDED_PACKAGES for each in distributions(name=name)
    }
    return installed | {"chordjury": VERSION, "python": platform.python_version()}


def _replace_design(
    study: Study, design: dict[str, Any], material: Material, who: str, seen: int | None
) -> None:
    """The study keeps its row, and so its address, state, colleagues and history."""
    earlier = lock_for_rebuild(study, seen)
    takers = "only pilot listeners" if earlier.participants.people().exists() else "nobody"
    note(f"This replaces the study '{earlier.slug}' ({earlier.state}), which {takers} had taken.")
    clips_differ = _clips_differ(earlier, material)
    clear_for_rebuild(earlier, who)
    fresh: dict[str, Any] = {"created_at": timezone.now(), "erased": 0, "withdrawn": {}}
    change_study(study, who, "Built the study anew.", **design, **fresh)
    if study.protocol.stimuli != earlier.protocol.stimuli or clips_differ:
        study.uploads.clear()  # or the next edit in the browser would go back to the old files


def _clips_differ(earlier: Study, material: Material) -> bool:
    """Whether a version that both have sounds different. A clip's name is a digest of its sound."""
    stored = Stimulus.objects.filter(melody__study=earlier)
    rows = stored.values_list("melody__name", "system", "audio")
    before = {(melody, system): audio for melody, system, audio in rows}
    return any(
        before.get((each.melody.name, each.system), each.audio) != each.audio
        for each in material.stimuli
    )


def _store(study: Study, material: Material) -> None:
    for melody in material.melodies:
        melody.study = study
    PoolMelody.objects.bulk_create(material.melodies)
    Stimulus.objects.bulk_create(material.stimuli)
    StoredVersion.objects.bulk_create(material.versions)

"""A study's clips from a researcher's own files. Every file is read before any clip is made."""

from collections.abc import Iterator, Sequence
from contextlib import nullcontext, suppress
from math import log10
from typing import NamedTuple

from harmonizers.corpus.store import load_corpus
from harmonizers.errors import InputError
from harmonizers.folder_scan.clip_grid import Cell, ClipGrid, refuse
from harmonizers.io.progress import note
from harmonizers.playing.finishing import Finish, Take, make_clips, takes_of, unplayable_instruments
from harmonizers.render import Sound, render_clips
from harmonizers.render.level import TARGET_LUFS
from survey.clips import PREFIX
from survey.models import PlayedMidi, PoolMelody, Stimulus
from survey.provenance import Provenance
from survey.stimuli.material import (
    Material,
    audio_folder,
    describe_melody,
    reading_chords,
    sound_of,
    written,
)
from survey.stimuli.own_versions import Fault, Versions, added_versions, read_files
from survey.stimuli.pool import VOLUME_SAMPLE
from survey.stimuli.scores import Picture, engraving, make_pictures, supplied_pictures
from survey.stimuli.selection import draw_melodies, gaps_of, models_of
from survey.studyfile.schema import MELODY_ALONE, Protocol


class Plan(NamedTuple):
    """All that will be made, and the names that it will have."""

    melodies: list[PoolMelody]
    versions: Versions
    takes: dict[Cell, Take]
    pictures: dict[Cell, Picture]
    finish: Finish
    provenance: Provenance


def plan_of(protocol: Protocol, grid: ClipGrid) -> Plan:
    models = models_of(protocol, grid)
    corpus = load_corpus(str(protocol.corpus)) if models else None
    melodies = draw_melodies(protocol, grid)
    versions, leads, faults = read_files(protocol, grid, melodies)
    sound = sound_of(protocol).checked() if any(each.midi for each in versions.values()) else None
    pictures = supplied_pictures(protocol, grid, versions, faults) if protocol.show_score else {}
    refuse([*faults, *(_unplayable(versions, sound) if sound else ())])
    with reading_chords(corpus, models) if corpus else nullcontext(Provenance()) as provenance:
        versions |= added_versions(protocol, grid, melodies, leads, corpus)
    for cell, version in versions.items():
        if protocol.show_score and cell not in pictures:
            pictures[cell] = engraving(version.midi)
    channels = max(version.traits["channels"] for version in versions.values())
    finish = Finish(sound, channels, protocol.audio_format)
    takes = takes_of([(v, cell.system == MELODY_ALONE) for cell, v in versions.items()], finish)
    names = {melody.name for melody in melodies}
    left_out = {name: lack for name, lack in gaps_of(protocol, grid).items() if name not in names}
    provenance["files"] = {
        "layout": grid.layout,
        "voicing": protocol.voicing,
        "channels": channels,
        # A meter adds the channels up, so two read 3 LU more than one that is as loud to the ear.
        "loudness_lufs": round(TARGET_LUFS + 10 * log10(channels), 1),
        "left_out": left_out,
    }
    if sound:
        provenance["audio"] = sound.describe()
    by_cell = dict(zip(versions, takes, strict=True))
    return Plan(melodies, versions, by_cell, pictures, finish, provenance)


def files_material(protocol: Protocol, grid: ClipGrid) -> Material:
    plan = plan_of(protocol, grid)
    sound, takes = plan.finish.sound, list(plan.takes.values())
    engine = f" with {sound.engine}" if sound else ""
    note(f"Rendering {len(takes):,} clips{engine}, less any that were made before")
    silent = make_clips(takes, plan.finish, audio_folder())
    cause = "it is silent: its notes are too soft, or outside their instruments' range"
    refuse((source.name, cause) for take in silent for source in take.files)
    make_pictures(plan.pictures.values())
    melodies = {melody.name: melody for melody in plan.melodies}
    stimuli, midis = [], []
    for cell, version in plan.versions.items():
        melody, sheet, picture = melodies[cell.melody], version.sheet, plan.pictures.get(cell)
        if sheet and not melody.notes:
            describe_melody(melody, sheet).tempo = version.traits["tempo"]
        stimulus = Stimulus(
            melody=melody,
            system=cell.system,
            chords=written(sheet.chords) if sheet else "",
            notes=sheet.melody.notes if sheet else [],
            seconds=version.seconds,
            audio=PREFIX + plan.takes[cell].name,
            image=PREFIX + picture.name if picture else "",
            files=[source.name for source in version.files],
            traits=version.traits | {"supplied_image": bool(picture and picture.is_supplied)},
        )
        stimuli.append(stimulus)
        midis += [PlayedMidi(stimulus=stimulus, content=version.midi)] if version.midi else []
    return Material(plan.melodies, stimuli, midis, _volume_audio(protocol, takes), plan.provenance)


def _unplayable(versions: Versions, sound: Sound) -> Iterator[Fault]:
    lacking = unplayable_instruments(sound)
    for version in versions.values():
        if names := lacking.intersection(version.traits["instruments"]):
            yield version.files[0].name, f"the SoundFont has no '{min(names)}'; choose another"


def _volume_audio(protocol: Protocol, takes: Sequence[Take]) -> str:
    """Recordings need no audio engine, so without one the volume is set on one of them."""
    with suppress(InputError):
        sound, folder = sound_of(protocol), audio_folder()
        return PREFIX + render_clips([VOLUME_SAMPLE], sound, folder, protocol.audio_format)[0].name
    return PREFIX + takes[0].name

"""A study's versions from a researcher's files, and from models that harmonize their melodies.

Every file is read before any clip is made, and all faults are named at once.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import chain
from math import log10

from harmonizers.corpus.store import Corpus, load_corpus
from harmonizers.engrave.pictures import picture_name, supplied
from harmonizers.errors import InputError, some
from harmonizers.file_versions import MelodyVersions, read_items
from harmonizers.folder_scan.clip_grid import Cell, Clip, ClipGrid, Fault, refuse
from harmonizers.folder_scan.items import Item, Row, files_by_melody, items_of
from harmonizers.io.parallel import in_processes
from harmonizers.io.progress import note
from harmonizers.io.text import printable
from harmonizers.melody_tracks import TAKEN
from harmonizers.music.leadsheet import Note
from harmonizers.music.tunes import songs_by_tune
from harmonizers.music.version import Version
from harmonizers.new_melodies import harmonized
from harmonizers.render.level import TARGET_LUFS
from harmonizers.voicings import voicings
from survey.models import PoolMelody
from survey.provenance import FilesProvenance, Provenance
from survey.stimuli.scores import Picture
from survey.stimuli.seen_tunes import seen_in_training
from survey.stimuli.selection import draw_rows, gaps_of, models_of
from survey.stimuli.study_music import StudyMusic, channels_of, reading_chords
from survey.studyfile.defaults import MELODY
from survey.studyfile.schema import MELODY_ALONE, Protocol

FILES_NAMED = 3
Clips = Mapping[Cell, Clip]  # by item and system


def music_of_files(protocol: Protocol, grid: ClipGrid) -> StudyMusic:
    models = models_of(protocol, grid)
    corpus = load_corpus(str(protocol.corpus)) if models else None
    rows = draw_rows(protocol, grid)
    items = items_of(rows)
    clips = {Cell(item.name, system): clip for item in items for system, clip in item.clips.items()}
    found, faults = _read(protocol, items)
    read = {
        Cell(name, system): version
        for name, own in found.items()
        for system, version in own.versions.items()
    }
    pictures = _supplied_pictures(clips, faults) if protocol.show_score else {}
    refuse([*faults, *_unfit(protocol, clips, read)])
    _print_remarks(found, clips)

    versions = {stored_cell(protocol, cell): version for cell, version in read.items()}
    leads = _leads(items, found)
    needs_alone = MELODY in protocol.references and MELODY not in grid.systems
    if (models or needs_alone) and (lost := [name for name in found if name not in leads]):
        raise InputError(
            f"'{[*models, MELODY][0]}' needs each melody's notes, but {some(lost)} is only "
            "recorded. Add the melodies as MIDI, MusicXML or ABC, and name them in `references`."
        )
    melodies = _pool(items, leads, grid)
    if needs_alone:
        versions |= {Cell(name, MELODY_ALONE): lead.with_chords(()) for name, lead in leads.items()}
    provenance = Provenance()
    if corpus:
        with reading_chords(corpus, models) as provenance:
            versions |= _by_models(corpus, models, leads)
            judged = [name for name in models if name in protocol.systems]
            provenance |= seen_in_training(corpus, judged, melodies, leads)
    provenance["files"] = _provenance(protocol, grid, rows, channels_of(versions))
    stored = {stored_cell(protocol, cell): clip for cell, clip in clips.items()}
    return StudyMusic(
        melodies,
        versions,
        leads,
        voicings()[protocol.voicing],
        provenance,
        files={cell: [each.name for each in clip.files] for cell, clip in stored.items()},
        samples={cell: clip.variant.sample for cell, clip in stored.items()},
        pictures={stored_cell(protocol, cell): picture for cell, picture in pictures.items()},
        excerpts=grid.excerpts,
    )


def stored_cell(protocol: Protocol, cell: Cell) -> Cell:
    """The reference that is the melody alone is stored under another name than its files have."""
    is_alone = cell.system == MELODY and MELODY in protocol.references
    return Cell(cell.melody, MELODY_ALONE) if is_alone else cell


def _read(
    protocol: Protocol, items: Sequence[Item]
) -> tuple[dict[str, MelodyVersions], list[Fault]]:
    """By item; and each file that cannot be read, with its cause."""
    alone = MELODY if MELODY in protocol.references else None
    read = partial(
        read_items, tempo=protocol.tempo, alone=alone, melody_tracks=protocol.melody_tracks
    )
    versions = chain.from_iterable(in_processes(read, files_by_melody(items), "Reading files"))
    found = {item.name: own for item, own in zip(items, versions, strict=True)}
    faults = [clip.fault for item in items for clip in item.clips.values() if clip.fault]
    return found, faults + [fault for own in found.values() for fault in own.faults]


def _leads(items: Sequence[Item], found: Mapping[str, MelodyVersions]) -> dict[str, Version]:
    """By item. A melody's items share their lead, unless a level changes the melody itself."""
    firsts: dict[object, Version] = {}
    leads = {}
    for item in items:
        if lead := found[item.name].lead:
            tune = item.melody, tuple(lead.melody), tuple(lead.tempos)
            leads[item.name] = firsts.setdefault(tune, lead)
    return leads


def _by_models(
    corpus: Corpus, models: Sequence[str], leads: Mapping[str, Version]
) -> dict[Cell, Version]:
    """A model has no level and no samples, so it harmonizes a shared lead once."""
    distinct = {id(lead): lead for lead in leads.values()}
    versions: dict[Cell, Version] = {}
    for model in models:
        answers = dict(zip(distinct, harmonized(corpus, model, [*distinct.values()]), strict=True))
        versions |= {Cell(name, model): answers[id(lead)] for name, lead in leads.items()}
    return versions


def _unfit(protocol: Protocol, clips: Clips, read: Mapping[Cell, Version]) -> Iterator[Fault]:
    """Files that can be read, but not played or shown as the study asks."""
    is_revoiced, voicing = not voicings()[protocol.voicing].keeps_files, protocol.voicing
    for cell, version in read.items():
        name, is_judged = clips[cell].files[0].name, cell.system in protocol.systems
        if version.recording and is_judged:
            if is_revoiced:
                yield name, f'it is a recording, so voicing = "{voicing}" cannot change it'
            if protocol.show_score and not clips[cell].image:
                yield name, "a recording has no notes for show_score; give it an `image` in a table"
        elif is_revoiced and not (version.recording or version.melody):
            yield name, f"it has no melody, which the {voicing} voicing needs"


def _supplied_pictures(clips: Clips, faults: list[Fault]) -> dict[Cell, Picture]:
    """Adds each unreadable image to `faults`."""
    images = {cell: clip.image for cell, clip in clips.items() if clip.image and not clip.fault}
    pictures = {}
    for image in dict.fromkeys(images.values()):
        try:
            pictures[image] = Picture(picture_name(supplied(image.path)), image.path)
        except InputError as error:
            faults.append((image.name, str(error)))
    return {cell: pictures[image] for cell, image in images.items() if image in pictures}


def _print_remarks(found: Mapping[str, MelodyVersions], clips: Clips) -> None:
    """Each once for a system."""
    systems = {each.name: cell.system for cell, clip in clips.items() for each in clip.files}
    files = defaultdict(list)
    for name, remark in dict.fromkeys(each for own in found.values() for each in own.remarks):
        files[systems[name], remark].append(name)
    for (system, remark), names in sorted(files.items()):
        note(printable(f"'{system}' ({some(names, FILES_NAMED)}): {remark}."))
    if any(TAKEN in remark for _, remark in files):
        note("If another track is the melody, choose it in `melody_tracks`.")


def _pool(items: Sequence[Item], leads: Mapping[str, Version], grid: ClipGrid) -> list[PoolMelody]:
    """Equal melodies get one song, so that the statistics count it once."""
    tunes: dict[str, Sequence[Note]] = {}
    for item in items:
        if item.name in leads:
            tunes.setdefault(item.melody, leads[item.name].melody)
    songs = songs_by_tune(tunes, grid.songs)
    joined = defaultdict(list)
    for name in tunes:
        if songs[name] != grid.songs.get(name, name):
            joined[songs[name]].append(name)
    for song, names in joined.items():
        note(
            printable(
                f"These have the same melody as '{song}', so they count as the same song: "
                f"{some(names)}."
            )
        )
    return [
        PoolMelody(
            name=item.name,
            variant_of="" if item.name == item.melody else item.melody,
            song=songs.get(item.melody, item.melody),
            sample=item.sample,
            levels=item.levels,
            notes=[],
            bars=0,
        )
        for item in items
    ]


def _provenance(
    protocol: Protocol, grid: ClipGrid, rows: Sequence[Row], channels: int
) -> FilesProvenance:
    gaps, drawn = gaps_of(protocol, grid), {row.name for row in rows}
    return {
        "layout": grid.layout,
        "voicing": protocol.voicing,
        "channels": channels,
        # A meter adds the channels up, so two read 3 LU more than one that is as loud to the ear.
        "loudness_lufs": round(TARGET_LUFS + 10 * log10(channels), 1),
        "left_out": {name: systems for name, systems in gaps.items() if name not in drawn},
    }

"""A study's versions from a researcher's files, and from models that harmonize their melodies.

Every file is read before any clip is made, and all faults are named at once.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from math import log10

from harmonizers.corpus.store import load_corpus
from harmonizers.engrave.pictures import picture_name, supplied
from harmonizers.errors import InputError, some
from harmonizers.file_versions import MelodyVersions, read_versions
from harmonizers.folder_scan.clip_grid import Cell, ClipGrid, refuse
from harmonizers.io.parallel import in_processes
from harmonizers.io.progress import note
from harmonizers.io.text import printable
from harmonizers.melody_tracks import TAKEN
from harmonizers.music.tunes import songs_by_tune
from harmonizers.music.version import Version
from harmonizers.new_melodies import harmonized
from harmonizers.render.level import TARGET_LUFS
from harmonizers.voicings import voicings
from survey.models import PoolMelody
from survey.provenance import FilesProvenance, Provenance
from survey.stimuli.scores import Picture
from survey.stimuli.selection import draw_melodies, gaps_of, models_of, with_files
from survey.stimuli.study_music import StudyMusic, channels_of, reading_chords
from survey.studyfile.defaults import MELODY
from survey.studyfile.schema import MELODY_ALONE, Protocol

Fault = tuple[str, str]  # a file, and why it cannot be used
FILES_NAMED = 3


def music_of_files(protocol: Protocol, grid: ClipGrid) -> StudyMusic:
    models = models_of(protocol, grid)
    corpus = load_corpus(str(protocol.corpus)) if models else None
    melodies = draw_melodies(protocol, grid)
    found, faults = _read(protocol, grid, [melody.name for melody in melodies])
    read = {
        Cell(name, system): version
        for name, own in found.items()
        for system, version in own.versions.items()
    }
    pictures = _supplied_pictures(grid, read, faults) if protocol.show_score else {}
    refuse([*faults, *_unfit(protocol, grid, read)])
    _print_remarks(found, grid)

    versions = {stored_cell(protocol, cell): version for cell, version in read.items()}
    leads = {name: own.lead for name, own in found.items() if own.lead}
    _join_equal_melodies(melodies, leads, grid)
    needs_alone = MELODY in protocol.references and MELODY not in grid.systems
    if (models or needs_alone) and (lost := [name for name in found if name not in leads]):
        raise InputError(
            f"'{[*models, MELODY][0]}' needs each melody's notes, but {some(lost)} is only "
            "recorded. Add the melodies as MIDI, MusicXML or ABC, and name them in `references`."
        )
    if needs_alone:
        versions |= {Cell(name, MELODY_ALONE): lead.with_chords(()) for name, lead in leads.items()}
    provenance = Provenance()
    if corpus:
        with reading_chords(corpus, models) as provenance:
            for model in models:
                answers = zip(leads, harmonized(corpus, model, [*leads.values()]), strict=True)
                versions |= {Cell(name, model): version for name, version in answers}
    provenance["files"] = _provenance(protocol, grid, found, channels_of(versions))
    return StudyMusic(
        melodies,
        versions,
        leads,
        voicings()[protocol.voicing],
        provenance,
        {stored_cell(protocol, cell): [each.name for each in grid.files[cell]] for cell in read},
        {stored_cell(protocol, cell): picture for cell, picture in pictures.items()},
    )


def stored_cell(protocol: Protocol, cell: Cell) -> Cell:
    """The reference that is the melody alone is stored under another name than its files have."""
    is_alone = cell.system == MELODY and MELODY in protocol.references
    return Cell(cell.melody, MELODY_ALONE) if is_alone else cell


def _read(
    protocol: Protocol, grid: ClipGrid, melodies: Sequence[str]
) -> tuple[dict[str, MelodyVersions], list[Fault]]:
    systems = with_files(protocol, grid)
    rows = [[Cell(melody, system) for system in systems] for melody in melodies]
    readable = grid.files.keys() - grid.faults.keys()
    jobs = [{cell.system: grid.files[cell] for cell in row if cell in readable} for row in rows]
    alone = MELODY if MELODY in protocol.references else None
    read = partial(
        read_versions, tempo=protocol.tempo, alone=alone, melody_tracks=protocol.melody_tracks
    )
    found = dict(zip(melodies, in_processes(read, jobs, "Reading files"), strict=True))
    faults = [grid.faults[cell] for row in rows for cell in row if cell in grid.faults]
    return found, faults + [fault for own in found.values() for fault in own.faults]


def _unfit(protocol: Protocol, grid: ClipGrid, read: Mapping[Cell, Version]) -> Iterator[Fault]:
    """Files that can be read, but not played or shown as the study asks."""
    is_revoiced, voicing = not voicings()[protocol.voicing].keeps_files, protocol.voicing
    for cell, version in read.items():
        name, is_judged = grid.files[cell][0].name, cell.system in protocol.systems
        if version.recording and is_judged:
            if is_revoiced:
                yield name, f'it is a recording, so voicing = "{voicing}" cannot change it'
            if protocol.show_score and cell not in grid.images:
                yield name, "a recording has no notes for show_score; give it an `image` in a table"
        elif is_revoiced and not (version.recording or version.melody):
            yield name, f"it has no melody, which the {voicing} voicing needs"


def _supplied_pictures(
    grid: ClipGrid, read: Mapping[Cell, Version], faults: list[Fault]
) -> dict[Cell, Picture]:
    """Adds each unreadable image to `faults`."""
    pictures = {}
    for cell in read:
        if image := grid.images.get(cell):
            try:
                pictures[cell] = Picture(picture_name(supplied(image.path)), image.path)
            except InputError as error:
                faults.append((image.name, str(error)))
    return pictures


def _print_remarks(found: Mapping[str, MelodyVersions], grid: ClipGrid) -> None:
    """Each once for a system."""
    systems = {each.name: cell.system for cell, sources in grid.files.items() for each in sources}
    files = defaultdict(list)
    for own in found.values():
        for name, remark in dict.fromkeys(own.remarks):
            files[systems[name], remark].append(name)
    for (system, remark), names in sorted(files.items()):
        note(printable(f"'{system}' ({some(names, FILES_NAMED)}): {remark}."))
    if any(TAKEN in remark for _, remark in files):
        note("If another track is the melody, choose it in `melody_tracks`.")


def _join_equal_melodies(
    melodies: Sequence[PoolMelody], leads: Mapping[str, Version], grid: ClipGrid
) -> None:
    """Gives them one song, so that the statistics count it once."""
    songs = songs_by_tune({name: lead.melody for name, lead in leads.items()}, grid.songs)
    joined = defaultdict(list)
    for melody in melodies:
        if (song := songs.get(melody.name, melody.song)) != melody.song:
            melody.song = song
            joined[song].append(melody.name)
    for song, names in joined.items():
        note(printable(f"The same melody as '{song}', so one song with it: {some(names)}."))


def _provenance(
    protocol: Protocol, grid: ClipGrid, drawn: Mapping[str, object], channels: int
) -> FilesProvenance:
    gaps = gaps_of(protocol, grid)
    return {
        "layout": grid.layout,
        "voicing": protocol.voicing,
        "channels": channels,
        # A meter adds the channels up, so two read 3 LU more than one that is as loud to the ear.
        "loudness_lufs": round(TARGET_LUFS + 10 * log10(channels), 1),
        "left_out": {name: systems for name, systems in gaps.items() if name not in drawn},
    }

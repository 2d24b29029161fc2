"""Every version of a study's own melodies: its files, its models' chords, and the decoys."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from random import Random

from harmonizers.accompanying import accompany, placed, timed_chords
from harmonizers.corpus.store import Corpus
from harmonizers.errors import InputError, some
from harmonizers.folder_scan.clip_grid import Cell, ClipGrid
from harmonizers.folder_scan.listing import is_recording
from harmonizers.formats.one_melody import whole_sheet
from harmonizers.io.parallel import in_processes
from harmonizers.io.progress import note
from harmonizers.io.text import printable
from harmonizers.music.grid import on_grid
from harmonizers.music.leadsheet import DEFAULT_TEMPO
from harmonizers.playing.performing import Manner
from harmonizers.playing.versions import Lead, Treatment, Version, accompanied, read_versions
from harmonizers.render.sound import program_of
from survey.models import PoolMelody
from survey.stimuli.pool import from_different_songs, wrong_chords
from survey.stimuli.selection import models_of, with_files
from survey.studyfile.defaults import MELODY
from survey.studyfile.schema import MELODY_ALONE, WRONG_CHORDS, Protocol

Versions = dict[Cell, Version]
Fault = tuple[str, str]  # a file, and why it cannot be used


def read_files(
    protocol: Protocol, grid: ClipGrid, melodies: Sequence[PoolMelody]
) -> tuple[Versions, dict[str, Lead], list[Fault]]:
    """The versions, under their stored systems' names, and each melody's lead."""
    alone = MELODY if MELODY in protocol.references else None
    treatment = Treatment(_manner(protocol), protocol.tempo, protocol.voicing == "uniform", alone)
    systems = with_files(protocol, grid)
    cells = [[Cell(melody.name, system) for system in systems] for melody in melodies]
    faults = [grid.faults[cell] for row in cells for cell in row if cell in grid.faults]
    readable = grid.files.keys() - grid.faults.keys()
    jobs = [{cell.system: grid.files[cell] for cell in row if cell in readable} for row in cells]
    if treatment.uniform:
        judged = (file for job in jobs for name in protocol.systems for file in job.get(name, ()))
        cause = 'it is a recording, so voicing = "uniform" cannot change it'
        faults += [(file.name, cause) for file in judged if is_recording(file.name)]
    read = partial(read_versions, treatment=treatment)
    versions, remarks = {}, defaultdict(list)
    leads: dict[str, Lead] = {}
    for melody, found in zip(melodies, in_processes(read, jobs, "Reading files"), strict=True):
        for system, version in found.versions.items():
            versions[Cell(melody.name, MELODY_ALONE if system == alone else system)] = version
        leads |= {melody.name: found.lead} if found.lead else {}
        faults += found.faults
        for name, remark in found.remarks:
            remarks[remark].append(name)
    for remark, names in remarks.items() if not faults else ():
        note(printable(f"{some(names)}: {remark}."))
    return versions, leads, faults


def added_versions(
    protocol: Protocol,
    grid: ClipGrid,
    melodies: Sequence[PoolMelody],
    leads: dict[str, Lead],
    corpus: Corpus | None,
) -> Versions:
    """Those that no file holds. Each is a lead's melody over other chords, or over none."""
    manner, models, versions = _manner(protocol), models_of(protocol, grid), {}
    needs_alone = MELODY in protocol.references and MELODY not in grid.systems
    if (models or needs_alone) and (lost := [m.name for m in melodies if m.name not in leads]):
        raise InputError(
            f"'{[*models, MELODY][0]}' needs each melody's notes, but {some(lost)} is only "
            "recorded. Add the melodies as MIDI, MusicXML or ABC, and name them in `references`."
        )
    for name, lead in leads.items() if needs_alone else ():
        versions[Cell(name, MELODY_ALONE)] = accompanied(lead, (), manner)
    for model in models if corpus else ():
        assert corpus
        answers = accompany(corpus, model, [lead.piece for lead in leads.values()])
        for (name, lead), answer in zip(leads.items(), answers, strict=True):
            versions[Cell(name, model)] = accompanied(lead, timed_chords(answer), manner)
    if protocol.attention_check:
        versions |= _decoys(protocol, [each for each in melodies if each.name in leads], leads)
    return versions


def _decoys(protocol: Protocol, melodies: list[PoolMelody], leads: dict[str, Lead]) -> Versions:
    if not melodies:
        raise InputError(
            "attention_check puts wrong chords under a melody, so it needs notes and not only "
            "recordings. Leave it out, or add the melodies as MIDI, MusicXML or ABC."
        )
    rng, decoys = Random(protocol.seed), {}
    # One more than the trials, so that everybody has one that they hear nowhere else.
    for melody in from_different_songs(melodies, rng)[: protocol.trials + 1]:
        lead = leads[melody.name]
        sheet = whole_sheet(lead.piece, lead.key)
        chords = placed(lead.piece, sheet, wrong_chords(on_grid(sheet).melody, rng))
        timed = timed_chords(replace(sheet, chords=chords))
        decoys[Cell(melody.name, WRONG_CHORDS)] = accompanied(lead, timed, _manner(protocol))
    return decoys


def _manner(protocol: Protocol) -> Manner:
    programs = map(program_of, (protocol.melody_instrument, protocol.chord_instrument))
    return Manner(next(programs), next(programs), DEFAULT_TEMPO)

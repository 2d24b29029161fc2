"""The evaluation of a researcher's files: a folder, a zip, a pattern or a table."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from analysis.objective.written.evaluation import evaluation_of
from analysis.objective.written.line_up import MOST_NAMED, ClipVariant, Entry, about, time_words
from analysis.objective.written.records import Evaluation
from analysis.objective.written.shifts import better_shift
from harmonizers.chord_sources import (
    FileChords,
    MelodyChords,
    is_one_chord_track,
    read_items_chords,
    with_copied_symbols,
)
from harmonizers.errors import InputError, some, suggestion
from harmonizers.folder_scan.clip_grid import Cell, ClipGrid, Fault, refuse
from harmonizers.folder_scan.items import Item, files_by_melody, items_of, rows_of
from harmonizers.folder_scan.layouts import BY_PEOPLE
from harmonizers.folder_scan.sources import factors_of, scan_files
from harmonizers.io.parallel import in_processes, in_turn
from harmonizers.io.text import name_key
from harmonizers.music.meters import commonest
from harmonizers.printed_names import NO_NAMES, Names, given_names, printed

LIKE_THE_MELODY = re.compile(r"(?i)melod(y|ies)")
MOST_SYSTEMS = 100  # the differences grow with their square
UNEQUAL_SHARE = 0.2  # of the melody, by which its chords may end earlier or later
Files = dict[Cell, FileChords]


class EvaluatedFiles(NamedTuple):
    evaluation: Evaluation
    entries: list[Entry]
    names: dict[Cell, list[str]]  # of each version's files
    layout: str


def evaluate_files(
    source: str,
    human: str | None,
    melody: str | None,
    may_spawn: bool,
    factors: Sequence[str] = (),
    names: Names = NO_NAMES,
) -> EvaluatedFiles:
    """`human` and `melody` name systems. Where they are None, a usual name is looked for.

    `factors` are columns of a table. A pattern's own placeholders need not be named.
    """
    known = [name for name in (human, melody) if name]
    factors = factors_of(source, factors)
    with scan_files(source, Path(), known, factors, hides_folders=True) as grid:
        if len(grid.systems) > MOST_SYSTEMS:
            raise InputError(
                f"{source}: {len(grid.systems):,} systems are over the limit of {MOST_SYSTEMS}. "
                "Say which name is which, with a pattern such as FOLDER/{system}/{melody}.mid"
            )
        grid.prefer_notes()
        warnings, names = list(grid.notes), given_names(names, grid.systems)
        human = _system("--human", human, BY_PEOPLE, grid, warnings)
        melody = _system("--melody", melody, LIKE_THE_MELODY, grid, warnings)
        systems = list(dict.fromkeys([*filter(None, [melody, human]), *grid.systems]))
        items = {item.name: item for item in items_of(rows_of(grid, systems), is_even=False)}
        found, faults = _read([*items.values()], melody, may_spawn)
    file_names = {
        Cell(item.name, system): [each.name for each in clip.files]
        for item in items.values()
        for system, clip in item.clips.items()
    }
    files = _with_chords(found, melody if melody != human else None, warnings, names)
    for cell, file in list(files.items()):
        if cause := _unfit(file, is_human=cell.system == human):
            faults.append((file_names[cell][0], cause))
            del files[cell]
    leads = {name: each.lead for name, each in found.items() if each.lead}
    entries = [_entry(items[name], system, file, grid) for (name, system), file in files.items()]
    if not entries:
        refuse(faults, "nothing is scored")
        raise InputError(f"{source}: no file has both a melody and chords, so nothing is scored.")
    if human and all(entry.system != human for entry in entries):
        name = names.get(human, human)
        warnings.append(f"'{name}' has no chords to read, so no system is compared with it.")
    warnings += [f"Not scored: {each}" for each in _by_cause(faults)]
    warnings += _by_cause(remark for each in found.values() for remark in each.remarks)
    warnings += _cautions(files, names)
    evaluation = evaluation_of(entries, human, leads, warnings, names)
    if names:
        evaluation["names"] = names
    return EvaluatedFiles(evaluation, entries, file_names, grid.layout)


def _entry(item: Item, system: str, file: FileChords, grid: ClipGrid) -> Entry:
    clip = item.clips[system]
    variant = ClipVariant(
        item.melody, tuple(item.levels.items()), clip.variant.sample, clip.variant
    )
    return Entry(item.name, grid.songs.get(item.melody, item.melody), system, *file[:2], variant)


def _read(
    items: Sequence[Item], melody: str | None, may_spawn: bool
) -> tuple[dict[str, MelodyChords], list[Fault]]:
    """By item; and each file that cannot be read, with its cause."""
    faults = [
        clip.fault or (clip.files[0].name, "a recording has no chords to read")
        for clip in dict.fromkeys(clip for item in items for clip in item.clips.values())
        if clip.fault or clip.has_recording
    ]
    jobs = files_by_melody(items, with_recordings=False)
    run = in_processes if may_spawn else in_turn
    read = list(chain(*run(partial(read_items_chords, melody=melody), jobs, "Reading files")))
    unread = [*faults, *(fault for each in read for fault in each.faults)]
    return {item.name: own for item, own in zip(items, read, strict=True)}, unread


def _system(
    option: str, given: str | None, usual: re.Pattern[str], grid: ClipGrid, warnings: list[str]
) -> str | None:
    if given is None:
        guesses = list(filter(usual.fullmatch, grid.systems))
        if len(guesses) != 1 or len(grid.systems) == 1:
            return None
        warnings.append(f"By its name, '{guesses[0]}' is taken for {option}.")
        return guesses[0]
    spelling = {name_key(name): name for name in grid.systems}
    if given not in grid.systems and name_key(given) not in spelling:
        advice = suggestion(given, grid.systems)
        raise InputError(f"{option}: no file belongs to the system '{given}'. {advice}")
    return given if given in grid.systems else spelling[name_key(given)]


def _with_chords(
    found: Mapping[str, MelodyChords], melody: str | None, warnings: list[str], names: Names
) -> Files:
    """The files of every system that has chords, each read in the way that suits its system."""
    copied = with_copied_symbols(found.values())
    by_system: dict[str, Files] = defaultdict(dict)
    for name, each in found.items():
        for system in sorted(each.files.keys() - {melody}):
            file = each.files[system] if system in copied else each.files[system].by_its_symbols()
            by_system[system][Cell(name, system)] = file
    files: Files = {}
    for system, own in sorted(by_system.items()):
        if any(file.version.chords for file in own.values()):
            files |= own
        else:
            warnings.append(f"'{names.get(system, system)}' has no chords, so it is not scored.")
    if copied:
        warnings.append(
            f"The files of {some(printed(sorted(copied), names))} repeat other files' chord "
            "symbols over different notes, so their notes are scored."
        )
    if both := sorted({cell.system for cell, file in files.items() if file.symbols} - copied):
        both = printed(both, names)
        warnings.append(
            f"In the files of {some(both)}, the symbols are scored, and not the notes under them."
        )
    return files


def _unfit(file: FileChords, is_human: bool) -> str | None:
    if not file.version.melody:
        return (
            "it has no melody, nor has any other version; name the files of the melody alone with "
            "--melody"
        )
    if is_human and not file.version.chords:
        return "it has no chords to compare the other versions with"
    return None


def _by_cause(remarks: Iterable[tuple[str, str]]) -> list[str]:
    names = defaultdict(list)
    for name, cause in dict.fromkeys(remarks):
        names[cause].append(name)
    return [f"{some(own, MOST_NAMED)}: {cause.removesuffix('.')}." for cause, own in names.items()]


def _cautions(files: Files, names: Names) -> Iterator[str]:
    melodies = defaultdict(list)
    for (melody, system), file in files.items():
        for caution in _cautions_on(file):
            melodies[names.get(system, system), caution].append(melody)
    return (about(system, caution, own) for (system, caution), own in melodies.items())


def _cautions_on(file: FileChords) -> Iterator[str]:
    version = file.version
    if not version.chords:
        yield "has no chords, so it is scored as N.C. throughout"
    elif file.was_stretched:
        yield "has the melody at another speed, so it is aligned by its melody, then scored"
    elif file.without_melody:
        yield "lacks the melody, so it is scored against another file's melody"
        if shift := better_shift(version):
            moved = f"shifted {time_words(shift.offset, commonest(version.bars))}"
            moved = f"transposed by {shift.semitones:+} semitones" if shift.semitones else moved
            yield f"would fit the melody clearly better if {moved}, but is scored where it stands"
        end = version.melody[-1].onset + version.melody[-1].length
        later = version.chords[-1].end - end
        if abs(later) > max(end * UNEQUAL_SHARE, version.bars[-1].quarters):
            yield f"ends long {'after' if later > 0 else 'before'} the melody"
    elif is_one_chord_track(version):
        yield (
            "is one track of chords, whose top notes are taken as the melody. If they are not the "
            "melody, ignore the metrics of melody fit, or name the melody's files with --melody"
        )

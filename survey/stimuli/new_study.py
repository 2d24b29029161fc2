"""A first, valid study file for a folder of outputs, and a table of its files to correct."""

import csv
import io
import json
import os
import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import takewhile
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from django.utils.text import slugify

from harmonizers.errors import InputError, counted, some
from harmonizers.folder_scan.clip_grid import SAMPLE, ClipGrid
from harmonizers.folder_scan.layouts import BY_PEOPLE
from harmonizers.folder_scan.patterns import has_wildcard
from harmonizers.folder_scan.sources import factors_of, scan_files
from harmonizers.folder_scan.tables import TABLE_COLUMNS
from harmonizers.io.home import atomic_write
from survey.stimuli.excerpt_proposal import propose_excerpt
from survey.stimuli.selection import protocol_for
from survey.studyfile.defaults import MELODY
from survey.studyfile.keys import MOST_SYSTEMS
from survey.studyfile.reader import StudyFile
from survey.studyfile.schema import Protocol, nameable
from survey.tasks import TASKS

LIKE_A_REFERENCE = re.compile(r"(?i)melod(y|ies)|inputs?|prompts?|references?")
LIKE_A_STEM = re.compile(r"(?i)chords?|accompaniments?")
# A system is compared only if it keeps this share of the melodies that the best covered one has.
KEPT_SHARE = 0.5
GUESSED_SAMPLES = (
    "The numbers in the names are taken as samples of one system for one melody. If they are "
    "part of a name, run this again with a pattern that has no {sample}."
)
LEFT_OUT = (
    "The study leaves out {}. Systems are chosen so that they share their melodies, and a file "
    "named like an accompaniment is passed over. To compare others, change `systems` in the "
    "study file."
)
TEMPLATE = """\
# create_study builds this file. Every key is explained in docs/study-file.md.
slug = {slug}
stimuli = {stimuli}  # layout: {layout}
{factors}\
task = {task}  # {tasks}

# The versions that are judged.{others}
systems = {systems}
# Up to two that are heard first, and not judged.
references = {references}
# The system that people wrote, if there is one.
{human}

# trials = 3           # for each participant
# show_score = true    # each clip's notation
# voicing = "uniform"  # one sound and one voicing for every system; "led" also leads the voices
# contact = "Your name and address, for participants' questions"
"""
NAMES = """
# The names that reports, figures and the admin print. Listeners never see them, and you can change
# them at any time. Remove the # before [names] and before each line that you change.
# [names]
"""
FACTORS = "factors = {}  # {{{}}} in a criterion's words shows a trial's level\n"


class Roles(NamedTuple):
    systems: list[str]
    references: list[str]
    human: str | None


def roles_in(grid: ClipGrid, task: str) -> Roles:
    """A guess from the names, and from which systems share their melodies."""
    least = TASKS[task].possible_versions[0]
    counts = Counter(system for _, system in sorted(grid.files, key=lambda cell: cell.system))
    by_cover = [system for system, _ in counts.most_common()]
    references = sorted(filter(LIKE_A_REFERENCE.fullmatch, by_cover), key=lambda n: n != MELODY)[:1]
    candidates = [name for name in by_cover if name not in references]
    if len(candidates) < least:
        references, candidates = [], by_cover
    if TASKS[task].possible_versions[-1] == 1:
        # A clip that is to be named is heard by itself.
        systems, references = candidates, []
    else:
        systems = _sharing_melodies(grid, candidates)
        shared = len(grid.melodies_with(systems))
        references = references * (len(grid.melodies_with([*systems, *references])) == shared)
    whole = [name for name in systems if not LIKE_A_STEM.fullmatch(name)]
    systems = whole if len(whole) > 1 else systems
    if len(systems) < least:
        for_one = [f"'{name}'" for name, each in TASKS.items() if 1 in each.possible_versions]
        raise InputError(
            f"The task '{task}' needs {least} systems that share their melodies, and these do not: "
            f"{some(by_cover)}. The tasks {' and '.join(for_one)} need only one."
        )
    systems = sorted(systems[:MOST_SYSTEMS])
    return Roles(systems, references, next(filter(BY_PEOPLE.fullmatch, systems), None))


def draft_study_file(grid: ClipGrid, name: str, stimuli: str, task: str) -> str:
    """`name` is the study file's own, which gives the slug. `stimuli` is relative to it."""
    systems, references, human = roles_in(grid, task)
    others = [each for each in grid.systems if each not in (*systems, *references)]
    is_only_one = len(grid.systems) > 1 == len(systems) and TASKS[task].possible_versions[-1] > 1
    text = TEMPLATE.format(
        slug=_toml(slugify(PurePosixPath(name).stem)[:50].strip("-_") or "study"),
        stimuli=_toml(stimuli),
        layout=_toml(grid.layout)[1:-1],
        factors=FACTORS.format(_toml([*grid.factors]), grid.factors[0]) if grid.factors else "",
        task=_toml(task),
        tasks=", ".join(TASKS),
        others=f" Also found: {_toml(others)[1:-1]}" if others and not is_only_one else "",
        systems=_toml(systems),
        references=_toml(references),
        human=f"human = {_toml(human)}" if human else '# human = "NAME"',
    )
    if is_only_one and (apart := [each for each in others if not LIKE_A_REFERENCE.fullmatch(each)]):
        several = f"systems = {_toml(sorted([*systems, *apart]))}\n"
        several += "versions = 1  # they share too few melodies to be heard side by side"
        text = text.replace(f"systems = {_toml(systems)}", several)
    return text


def _names_to_edit(protocol: Protocol) -> str:
    lines = []
    for key in nameable(protocol.systems, protocol.references):
        written = key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _toml(key)
        lines.append(f"# {written} = {_toml('Human' if key == protocol.human else key)}\n")
    return NAMES + "".join(lines)


def draft_table(grid: ClipGrid, folder: str) -> str:
    """CSV, with the files' paths under `folder`."""
    text = io.StringIO()
    table = csv.writer(text)
    has_samples = bool(grid.samples)
    table.writerow([*TABLE_COLUMNS, "song", "image", *[SAMPLE] * has_samples, *grid.factors])
    for cell, clip in grid.all_clips():
        for source in clip.files:
            cells = [*cell, str(PurePosixPath(folder, source.name)), "", ""]
            cells += [*[clip.variant.sample] * has_samples, *clip.variant.levels]
            table.writerow([re.sub(r"^(?=[=+\-@])", "'", cell) for cell in cells])
    return text.getvalue()


def _sharing_melodies(grid: ClipGrid, by_cover: Sequence[str]) -> list[str]:
    chosen: list[str] = []
    most = len(grid.melodies_with(by_cover[:1]))
    for system in by_cover:
        if len(grid.melodies_with([*chosen, system])) >= KEPT_SHARE * most:
            chosen.append(system)
    return chosen


def _toml(value: str | list[str]) -> str:
    """JSON's strings and lists are TOML's too."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


class Draft(NamedTuple):
    path: Path
    summary: str


def start_study(
    source: str,
    task: str,
    out: Path | None,
    with_table: bool,
    show: Callable[[str], None],
    factors: Sequence[str] = (),
) -> Draft:
    """The grid is shown first, since it explains whatever goes wrong after that.

    `factors` are columns of a table. A pattern's own placeholders need not be named.
    """
    place = Path(source).expanduser().absolute()
    named = Path(re.split(r"[{*]", os.path.normpath(place))[0])
    path = out or Path(f"{slugify(named.stem) or 'study'}.toml")
    table, stimuli = path.with_suffix(".csv"), _relative(place, path.parent)
    for each in (path, table) if with_table else (path,):
        if each.exists():
            raise InputError(f"{each} exists, and is left as it is. Choose another with --out.")
    folder = place if place.exists() else _fixed_part(place)
    if with_table and not folder.is_dir():
        raise InputError("--table lists the files of a folder. Unpack a zip, and name its folder.")
    with scan_files(source, Path(), factors=factors_of(source, factors)) as grid:
        if grid.with_samples and _fixed_part(place) == place:
            grid = grid.with_samples
            stimuli = f"{stimuli}/{grid.layout}"
            grid.notes.insert(0, GUESSED_SAMPLES)
        guessed = [name for name in grid.factors if name not in factors and folder != place]
        grid.notes[:0] = [f"{{{name}}} is taken as a factor." for name in guessed]
        faults = [
            f"{clip.fault[0]}: {clip.fault[1]}." for _, clip in grid.all_clips() if clip.fault
        ]
        show("\n".join([f"Layout: {grid.layout}", "", *grid.lines(), "", *grid.notes, *faults]))
        text = draft_study_file(grid, path.name, table.name if with_table else stimuli, task)
        protocol = protocol_for(StudyFile(text, str(path)), grid)
        if unused := [x for x in grid.systems if x not in protocol.systems + protocol.references]:
            show(LEFT_OUT.format(some(unused)))
        if proposal := propose_excerpt(protocol, grid):
            show(f"{proposal.reason} The study file has this excerpt.")
            text += proposal.lines
        text += _names_to_edit(protocol)  # last, since all keys below [names] belong to it
    if with_table:
        with atomic_write(table) as scratch:
            scratch.write_text(
                draft_table(grid, _relative(folder, path.parent)), "utf-8-sig", newline=""
            )
    with atomic_write(path) as scratch:
        scratch.write_text(text, "utf-8")
    melodies = counted(protocol.melodies, "melody", "melodies")
    return Draft(path, f"{melodies} in the versions {', '.join(protocol.systems)}")


def _fixed_part(place: Path) -> Path:
    """The folder in which a pattern begins."""
    return Path(*takewhile(lambda step: not has_wildcard(step), place.parts))


def _relative(place: Path, folder: Path) -> str:
    """Relative where the two lie near each other, so that they can be moved together."""
    try:
        relative = Path(os.path.relpath(place.resolve(), folder.resolve()))
    except ValueError:  # on another drive
        return place.as_posix()
    return (relative if relative.parts.count("..") < 2 else place.resolve()).as_posix()

"""The grid of melodies and systems, with the files of each cell and the cells that are empty."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import NamedTuple

from harmonizers.errors import InputError, some
from harmonizers.folder_scan.listing import MUSIC_SUFFIXES, Source, is_recording, suffix_of
from harmonizers.io.text import name_key, printable

LONGEST_NAME = 200
ROWS_SHOWN = 40


class Cell(NamedTuple):
    melody: str
    system: str


class Candidate(NamedTuple):
    """A file for a cell. Files of different `part`s sound together."""

    cell: Cell
    source: Source
    part: str = ""


@dataclass
class ClipGrid:
    """`layout` says how the files were understood. A cell's fault matters only if it is used."""

    layout: str
    files: dict[Cell, list[Source]] = field(default_factory=dict)
    images: dict[Cell, Source] = field(default_factory=dict)
    songs: dict[str, str] = field(default_factory=dict)  # by melody, where it is not its own song
    faults: dict[Cell, tuple[str, str]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    second_formats: dict[Source, list[Source]] = field(default_factory=dict)  # of a file in `files`

    @property
    def melodies(self) -> list[str]:
        return sorted({melody for melody, _ in self.files})

    @property
    def systems(self) -> list[str]:
        return sorted({system for _, system in self.files})

    def melodies_with(self, systems: Iterable[str]) -> list[str]:
        """Those that every one of these systems has."""
        systems = list(systems)
        return [m for m in self.melodies if all((m, system) in self.files for system in systems)]

    def prefer_notes(self) -> None:
        """Take a recorded clip's file of notes in its place, where it has one."""
        taken = []
        for sources in self.files.values():
            for at, source in enumerate(sources):
                notes = [x for x in self.second_formats.get(source, ()) if not is_recording(x.name)]
                if notes and is_recording(source.name):
                    sources[at] = notes[0]
                    taken.append(notes[0].name)
        if taken:
            self.notes.append(f"Read after all, in place of their recordings: {some(taken)}.")

    def lines(self) -> Iterator[str]:
        """For a terminal. Systems are numbered, since their names may be long."""
        melodies, systems = self.melodies, self.systems
        counts = Counter(system for _, system in self.files)
        for number, system in enumerate(systems, start=1):
            yield printable(f"{number:>3}  {system}  ({counts[system]} of {len(melodies)})")
        yield ""
        yield "".join(f"{number:>3}" for number in range(1, len(systems) + 1))
        complete = set(self.melodies_with(systems))
        shown = sorted(sorted(melodies, key=lambda melody: melody in complete)[:ROWS_SHOWN])
        for melody in shown:
            marks = "".join("  x" if (melody, each) in self.files else "  ." for each in systems)
            yield printable(f"{marks}  {melody}")
        if len(melodies) > len(shown):
            yield f"  and {len(melodies) - len(shown):,} more melodies"


def grid_of(layout: str, candidates: Sequence[Candidate], others: Sequence[str] = ()) -> ClipGrid:
    """Of a clip that is there in two formats, the format that most clips have is taken."""
    grid = ClipGrid(layout)
    formats = Counter(suffix_of(candidate.source.name) for candidate in candidates)
    rivals: dict[tuple[Cell, str], list[Source]] = defaultdict(list)
    for cell, source, part in candidates:
        rivals[cell, part].append(source)
    for (cell, _), sources in sorted(rivals.items()):
        first, *rest = sorted(sources, key=lambda source: _preference(source, formats))
        grid.files.setdefault(cell, []).append(first)
        if twins := [each.name for each in rest if not _is_other_format(each, first)]:
            cause = f"it is ambiguous: {some(twins)} is the same melody and system; keep one"
            grid.faults[cell] = first.name, cause
        if max(map(len, cell)) > LONGEST_NAME:
            grid.faults[cell] = first.name, f"its name has more than {LONGEST_NAME} characters"
        grid.second_formats[first] = [each for each in rest if each.name not in twins]
    if seconds := [each.name for own in grid.second_formats.values() for each in own]:
        grid.notes.append(f"Passed over as the same clip in a second format: {some(seconds)}.")
    if others:
        grid.notes.append(f"Passed over as outside this layout: {some(others)}.")
    return grid


def refuse(faults: Iterable[tuple[str, str]], outcome: str = "nothing is stored") -> None:
    """One message that names every file with its cause, if there are any."""
    if causes := dict(faults):
        lines = [printable(f"  {name}: {cause}") for name, cause in sorted(causes.items())]
        count = "1 file" if len(lines) == 1 else f"{len(lines):,} files"
        raise InputError("\n".join([f"{count} cannot be used, so {outcome}:", *lines]))


def gapless_key(name: str) -> str:
    return re.sub(r"[\s_-]", "", name_key(name))


def _preference(source: Source, formats: Mapping[str, int]) -> tuple[int, int, str]:
    suffix = suffix_of(source.name)
    return -formats[suffix], (*MUSIC_SUFFIXES, suffix).index(suffix), source.name


def _is_other_format(one: Source, other: Source) -> bool:
    stems = {gapless_key(PurePosixPath(source.name).stem) for source in (one, other)}
    return len(stems) == 1 and suffix_of(one.name) != suffix_of(other.name)

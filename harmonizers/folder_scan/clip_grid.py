"""The grid of melodies and systems, with the files of each cell and the cells that are empty."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePosixPath
from typing import NamedTuple

from harmonizers.errors import InputError, counted, some
from harmonizers.excerpt import Excerpt
from harmonizers.folder_scan.listing import MUSIC_SUFFIXES, Source, is_recording, suffix_of
from harmonizers.io.text import name_key, printable

LONGEST_NAME = 200
ROWS_SHOWN, LEVELS_SHOWN = 40, 12
SAMPLE = "sample"
Fault = tuple[str, str]  # a file, and why it cannot be used


class Cell(NamedTuple):
    melody: str
    system: str


class Variant(NamedTuple):
    """Which of its cell's clips. `levels` has one for each factor; "" stands for none."""

    levels: tuple[str, ...] = ()
    sample: str = ""


class Expected(NamedTuple):
    """What a study says of its files. `systems` are names that may occur among them."""

    systems: Collection[str] = ()
    factors: Sequence[str] = ()
    reads_samples: bool = True  # release 1.1.0 did not read a table's column `sample`
    hides_folders: bool = False  # in the names of a table's files, if those will be published


class Candidate(NamedTuple):
    """A file for a clip. Files of different `part`s sound together."""

    cell: Cell
    source: Source
    part: str = ""
    variant: Variant = Variant()


@dataclass(eq=False)
class Clip:
    """Files that sound together. A fault matters only if the clip is used."""

    files: list[Source]
    variant: Variant = Variant()  # noqa: RUF009
    image: Source | None = None
    fault: Fault | None = None

    @property
    def has_recording(self) -> bool:
        return any(is_recording(source.name) for source in self.files)


@dataclass
class ClipGrid:
    """`layout` says how the files were understood. A cell has a clip for each level and sample."""

    layout: str
    clips: dict[Cell, list[Clip]]
    factors: tuple[str, ...] = ()
    songs: dict[str, str] = field(default_factory=dict)  # by melody, where it is not its own song
    notes: list[str] = field(default_factory=list)
    second_formats: dict[Source, list[Source]] = field(default_factory=dict)  # of a clip's file
    excerpts: dict[str, Excerpt] = field(default_factory=dict)  # by melody, from a table
    with_samples: "ClipGrid | None" = None  # a folder's, by a pattern that was guessed for it

    @cached_property
    def files(self) -> dict[Cell, list[Source]]:
        """Those of each cell's first clip."""
        return {cell: clips[0].files for cell, clips in self.clips.items()}

    @cached_property
    def images(self) -> dict[Cell, Source]:
        """The first of each cell in which every clip has one."""
        return {
            cell: clips[0].image
            for cell, clips in self.clips.items()
            if clips[0].image and all(clip.image for clip in clips)
        }

    @cached_property
    def faults(self) -> dict[Cell, Fault]:
        """The first of each cell that has any."""
        return {cell: clip.fault for cell, clip in [*self.all_clips()][::-1] if clip.fault}

    @property
    def melodies(self) -> list[str]:
        return sorted({melody for melody, _ in self.clips})

    @property
    def systems(self) -> list[str]:
        return sorted({system for _, system in self.clips})

    @property
    def levels(self) -> dict[str, list[str]]:
        """By factor."""
        found = {clip.variant.levels for _, clip in self.all_clips()}
        return {
            factor: sorted({each[at] for each in found} - {""}, key=natural_key)
            for at, factor in enumerate(self.factors)
        }

    @property
    def samples(self) -> dict[str, list[str]]:
        """By system, for those that have any."""
        found = defaultdict(set)
        for cell, clip in self.all_clips():
            if clip.variant.sample:
                found[cell.system].add(clip.variant.sample)
        return {system: sorted(found[system], key=natural_key) for system in sorted(found)}

    def all_clips(self) -> Iterator[tuple[Cell, Clip]]:
        return ((cell, clip) for cell, clips in self.clips.items() for clip in clips)

    def melodies_with(self, systems: Iterable[str]) -> list[str]:
        """Those that every one of these systems has."""
        systems = list(systems)
        return [m for m in self.melodies if all((m, system) in self.clips for system in systems)]

    def prefer_notes(self) -> None:
        """Take a recorded clip's file of notes in its place, where it has one."""
        taken = []
        for _, clip in self.all_clips():
            for at, source in enumerate(clip.files):
                notes = [x for x in self.second_formats.get(source, ()) if not is_recording(x.name)]
                if notes and is_recording(source.name):
                    clip.files[at] = notes[0]
                    taken.append(notes[0].name)
        if taken:
            self.notes.append(
                f"These files of notes are used in place of their recordings: {some(taken)}."
            )

    def lines(self) -> Iterator[str]:
        """For a terminal. Systems are numbered, since their names may be long."""
        melodies, systems = self.melodies, self.systems
        counts = Counter(system for _, system in self.clips)
        for number, system in enumerate(systems, start=1):
            yield printable(f"{number:>3}  {system}  ({counts[system]} of {len(melodies)})")
        yield ""
        yield "".join(f"{number:>3}" for number in range(1, len(systems) + 1))
        rows = self._rows(systems)
        shown = sorted(sorted(rows, key=lambda row: all(rows[row]))[:ROWS_SHOWN])
        has_samples = bool(self.samples)
        for row in shown:
            marks = ((count if has_samples else "x") if count else "." for count in rows[row])
            yield printable(f"{''.join(f'{mark:>3}' for mark in marks)}  {', '.join(row)}")
        if len(rows) > len(shown):
            yield f"  and {len(rows) - len(shown):,} more {'rows' if self.factors else 'melodies'}"
        if has_samples:
            yield "  Each number counts samples."

    def clips_at(self, cell: Cell, levels: Sequence[str]) -> list[Clip]:
        """The cell's samples at these levels. A clip that has no level serves at any."""
        return [
            clip
            for clip in self.clips.get(cell, ())
            if all(own in ("", x) for own, x in zip(clip.variant.levels, levels, strict=True))
        ]

    def levels_of(self, melody: str, systems: Iterable[str]) -> list[tuple[str, ...]]:
        """Each combination of levels that these systems have of it. "" where none has a level."""
        cells = (Cell(melody, system) for system in systems)
        own = {clip.variant.levels for cell in cells for clip in self.clips.get(cell, ())}
        # One system may have only an emotion, and another only a style.
        for _ in self.factors:
            partial = [levels for levels in own if "" in levels]
            joined = {(one, _joined(one, other)) for one in partial for other in own}
            wider = {(one, both) for one, both in joined if both and both != one}
            own = (own | {both for _, both in wider}) - {one for one, _ in wider}
        return sorted(own, key=lambda levels: [*map(natural_key, levels)])

    def _rows(self, systems: Sequence[str]) -> dict[tuple[str, ...], list[int]]:
        """By melody and levels, how many clips each system has."""
        return {
            (melody, *filter(None, levels)): [
                len(self.clips_at(Cell(melody, system), levels)) for system in systems
            ]
            for melody in self.melodies
            for levels in self.levels_of(melody, systems)
        }


def _joined(one: Sequence[str], other: Sequence[str]) -> tuple[str, ...] | None:
    """The levels that either has, unless they disagree."""
    pairs = list(zip(one, other, strict=True))
    return None if any(a and b and a != b for a, b in pairs) else tuple(a or b for a, b in pairs)


def natural_key(name: str) -> list[tuple[int, str]]:
    """Sorts `seed9` before `seed10`."""
    return [
        (len(digits := piece.lstrip("0")), digits) if at % 2 else (0, piece)
        for at, piece in enumerate(re.split(r"([0-9]+)", name))
    ] + [(-1, name)]


def grid_of(
    layout: str,
    candidates: Sequence[Candidate],
    others: Sequence[str] = (),
    factors: Sequence[str] = (),
) -> ClipGrid:
    """Of a clip that is there in two formats, the format that most clips have is taken."""
    grid = ClipGrid(layout, {}, tuple(factors))
    candidates = _without_incomplete(candidates, grid)
    formats = Counter(suffix_of(candidate.source.name) for candidate in candidates)
    rivals: dict[tuple[Cell, Variant, str], list[Source]] = defaultdict(list)
    for cell, source, part, variant in candidates:
        rivals[cell, variant, part].append(source)
    clips: dict[tuple[Cell, Variant], Clip] = {}
    for (cell, variant, _), sources in sorted(rivals.items()):
        first, *rest = sorted(sources, key=lambda source: _preference(source, formats))
        clip = clips.setdefault((cell, variant), Clip([], variant))
        clip.files.append(first)
        if twins := [each.name for each in rest if not _is_other_format(each, first)]:
            cause = f"it is ambiguous: {some(twins)} is the same melody and system; keep one"
            clip.fault = first.name, cause
        if max(map(len, [*cell, *variant.levels, variant.sample])) > LONGEST_NAME:
            clip.fault = first.name, f"its name has more than {LONGEST_NAME} characters"
        grid.second_formats[first] = [each for each in rest if each.name not in twins]
    for (cell, _), clip in clips.items():
        grid.clips.setdefault(cell, []).append(clip)
    for own in grid.clips.values():
        own.sort(key=lambda clip: natural_key(clip.variant.sample))
    if seconds := [each.name for own in grid.second_formats.values() for each in own]:
        grid.notes.append(
            "These files are skipped, because the same clip is there in another format: "
            f"{some(seconds)}."
        )
    if others:
        grid.notes.append(f"Passed over as outside this layout: {some(others)}.")
    grid.notes += _variant_notes(grid)
    return grid


def _without_incomplete(candidates: Sequence[Candidate], grid: ClipGrid) -> Sequence[Candidate]:
    """A file without a level must not stand in for a level that its own system lacks."""
    for at, name in enumerate([*grid.factors, SAMPLE]):
        values = [(*each.variant.levels, each.variant.sample)[at] for each in candidates]
        groups = [(each.cell, each.variant.levels if name == SAMPLE else ()) for each in candidates]
        named = {group for group, value in zip(groups, values, strict=True) if value}
        kept, passed = list[Candidate](), list[Candidate]()
        for each, group, value in zip(candidates, groups, values, strict=True):
            (kept if value or group not in named else passed).append(each)
        if passed:
            grid.notes.append(
                f"These files are skipped, because they have no {name}, unlike other files of the "
                f"same melody and system: {some([each.source.name for each in passed])}."
            )
        candidates = kept
    return candidates


def _variant_notes(grid: ClipGrid) -> Iterator[str]:
    """What was understood of the levels and samples."""
    for at, (factor, levels) in enumerate(grid.levels.items()):
        yield f"Levels of {factor}: {some(levels, LEVELS_SHOWN) or 'none'}."
        cells = [cell for cell, clips in grid.clips.items() if not clips[0].variant.levels[at]]
        counts = Counter(system for _, system in grid.clips)
        lacking = Counter(system for _, system in cells)
        if whole := sorted(system for system in lacking if lacking[system] == counts[system]):
            yield (
                f"These systems have no {factor}, so one clip is played at every level: "
                f"{some(whole, LEVELS_SHOWN)}."
            )
        if odd := [grid.clips[cell][0].files[0].name for cell in cells if cell.system not in whole]:
            yield (
                f"These files have no {factor}, unlike their systems' other files, so they are "
                f"played at every level: {some(odd)}."
            )
    by_samples = defaultdict(list)
    for system, samples in (sampled := grid.samples).items():
        by_samples[some(samples)].append(system)
    for names, systems in by_samples.items():
        yield f"Samples of {some(systems, LEVELS_SHOWN)}: {names}."
    if sampled and (single := [system for system in grid.systems if system not in sampled]):
        yield (
            "These systems have no samples, so one clip is compared with every sample: "
            f"{some(single, LEVELS_SHOWN)}."
        )


def refuse(faults: Iterable[Fault], outcome: str = "nothing is stored") -> None:
    """One message that names every file with its cause, if there are any."""
    if causes := dict(faults):
        lines = [printable(f"  {name}: {cause}") for name, cause in sorted(causes.items())]
        count = counted(len(lines), "file")
        raise InputError("\n".join([f"{count} cannot be used, so {outcome}:", *lines]))


def gapless_key(name: str) -> str:
    return re.sub(r"[\s_-]", "", name_key(name))


def _preference(source: Source, formats: Mapping[str, int]) -> tuple[int, int, str]:
    suffix = suffix_of(source.name)
    return -formats[suffix], (*MUSIC_SUFFIXES, suffix).index(suffix), source.name


def _is_other_format(one: Source, other: Source) -> bool:
    stems = {gapless_key(PurePosixPath(source.name).stem) for source in (one, other)}
    return len(stems) == 1 and suffix_of(one.name) != suffix_of(other.name)

"""Items: a melody at one combination of levels and one sample, with each system's clip."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import count, groupby, product
from math import lcm
from typing import NamedTuple

from harmonizers.folder_scan.clip_grid import Cell, Clip, ClipGrid
from harmonizers.folder_scan.listing import Source

LONGEST_ITEM_NAME = 280


class Row(NamedTuple):
    """A melody at one combination of levels. `samples` has each present system's clips."""

    melody: str
    levels: dict[str, str]  # by factor
    samples: Mapping[str, Sequence[Clip]]

    @property
    def name(self) -> str:
        return ", ".join([self.melody, *self.levels.values()])

    @property
    def even_size(self) -> int:
        """The fewest items in which each system's samples stand equally often."""
        return lcm(*map(len, self.samples.values()))


class Item(NamedTuple):
    """`name` is unique, and is the melody's if it has neither levels nor samples."""

    name: str
    melody: str
    levels: dict[str, str]
    sample: str
    clips: dict[str, Clip]  # by system


def rows_of(grid: ClipGrid, systems: Sequence[str]) -> list[Row]:
    """A melody that has no level in any of these systems stands at every level."""
    own = {melody: grid.levels_of(melody, systems) for melody in grid.melodies}
    every = [
        sorted({levels[at] for found in own.values() for levels in found} - {""}) or [""]
        for at in range(len(grid.factors))
    ]
    rows = []
    for melody, found in own.items():
        choices = ([[x] if x else every[at] for at, x in enumerate(levels)] for levels in found)
        for levels in dict.fromkeys(each for options in choices for each in product(*options)):
            clips = {system: grid.clips_at(Cell(melody, system), levels) for system in systems}
            samples = {system: clips[system] for system in systems if clips[system]}
            rows.append(Row(melody, dict(zip(grid.factors, levels, strict=True)), samples))
    return rows


def items_of(rows: Sequence[Row], is_even: bool = True) -> list[Item]:
    """Samples line up in their order. Unless `is_even`, each need only stand once."""
    items: dict[str, Item] = {}
    melodies = {row.melody for row in rows}
    for row in rows:
        size = row.even_size if is_even else max(map(len, row.samples.values()))
        for at, sample in enumerate(_sample_names(row, size)):
            name = ", ".join(filter(None, [row.name, sample]))[:LONGEST_ITEM_NAME]
            # A melody may itself be named "tune, 1".
            name = next(
                each
                for each in _numbered(name)
                if each not in items and (each == row.melody or each not in melodies)
            )
            clips = {system: own[at % len(own)] for system, own in row.samples.items()}
            items[name] = Item(name, row.melody, row.levels, sample, clips)
    return list(items.values())


def files_by_melody(
    items: Sequence[Item], with_recordings: bool = True
) -> list[list[dict[str, list[Source]]]]:
    """For each melody, each of its items' files by system, without the clips that have a fault.

    A melody's items share clips, so one process should read them all.
    """

    def is_read(clip: Clip) -> bool:
        return not clip.fault and (with_recordings or not clip.has_recording)

    return [
        [{system: x.files for system, x in item.clips.items() if is_read(x)} for item in own]
        for _, own in groupby(items, key=lambda item: item.melody)
    ]


def _sample_names(row: Row, size: int) -> Sequence[str]:
    """The files' own, if the systems agree on them. Otherwise they are counted from 1."""
    names = {tuple(clip.variant.sample for clip in own) for own in row.samples.values()} - {("",)}
    if len(names) > 1:
        return [str(number) for number in range(1, size + 1)]
    return min(names, default=("",))


def _numbered(name: str) -> Iterator[str]:
    yield name
    yield from (f"{name} ({number})" for number in count(2))

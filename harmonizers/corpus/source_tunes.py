"""The melodies in a researcher's files, read as a study reads them, to look for in a corpus."""

from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from harmonizers.errors import InputError, some
from harmonizers.file_versions import read_items
from harmonizers.folder_scan.items import files_by_melody, items_of, rows_of
from harmonizers.folder_scan.listing import is_music, is_recording
from harmonizers.folder_scan.sources import factors_of, scan_files
from harmonizers.formats.files import entries
from harmonizers.io.parallel import in_turn
from harmonizers.io.progress import note
from harmonizers.io.text import printable
from harmonizers.music.leadsheet import Note
from harmonizers.music.piece import top_line

Tune = tuple[Note, ...]


def tunes_in(source: str) -> dict[str, set[Tune]]:
    """By melody, its notes in each version. `source` is one file, or what `stimuli` may name."""
    path = Path(source).expanduser()
    is_one_file = path.is_file() and is_music(path.name, path) and not is_recording(path.name)
    tunes: dict[str, set[Tune]] = {}
    for name, tune in _of_file(path) if is_one_file else _of_stimuli(source):
        tunes.setdefault(name, set()).update([tune] if tune else [])
    if not any(tunes.values()):
        raise InputError(
            f"{source}: no melody can be read there. Name the melodies as MIDI, MusicXML or ABC."
        )
    if unread := [name for name in tunes if not tunes[name]]:
        note(printable(f"Warning: {some(unread)} cannot be looked for, since no notes were read."))
    return {name: own for name, own in tunes.items() if own}


def _of_file(path: Path) -> Iterator[tuple[str, Tune]]:
    for entry in entries(path):
        try:
            piece = entry.read()
            yield piece.title, tuple(top_line(piece.notes))
        except InputError:
            yield entry.source, ()


def _of_stimuli(source: str) -> Iterator[tuple[str, Tune]]:
    """Every version counts, since any of them may give a study's models their melody."""
    with scan_files(source, Path(), factors=factors_of(source)) as grid:
        grid.prefer_notes()
        items = items_of(rows_of(grid, grid.systems), is_even=False)
        read = in_turn(read_items, files_by_melody(items, with_recordings=False), "Reading files")
        for item, found in zip(items, chain.from_iterable(read), strict=True):
            yield item.melody, ()
            yield from ((item.melody, tuple(each.melody)) for each in found.versions.values())

"""A table of files: a row for each, with its melody, its system, and perhaps more."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from pathlib import Path

from harmonizers.errors import InputError, some, suggestion
from harmonizers.excerpt import EXCERPT_COLUMNS, Excerpt, add_excerpt, length_notes
from harmonizers.folder_scan.clip_grid import (
    SAMPLE,
    Candidate,
    Cell,
    ClipGrid,
    Expected,
    Fault,
    Variant,
    grid_of,
    refuse,
)
from harmonizers.folder_scan.listing import MOST_FILES, Source, normalized_path
from harmonizers.folder_scan.spellings import one_spelling
from harmonizers.io.private_paths import without_outer_folders
from harmonizers.io.spreadsheets import Row, plain_name, read_table
from harmonizers.io.text import name_key

TABLE_COLUMNS = ("melody", "system", "file")
OPTIONAL_COLUMNS = ("song", "image", SAMPLE, *EXCERPT_COLUMNS)
# As R, pandas and people write an empty cell.
NO_VALUE = ("na", "n/a", "#n/a", "nan", "-", "\u2013")
ClipKey = tuple[Cell, Variant]


def grid_of_table(
    path: Path, locate: Callable[[str], Path | None], expected: Expected, name: str = ""
) -> ClipGrid:
    """`locate` finds a file that the table names. `name` is the table's, if not its path's."""
    name = name or path.name
    rows, others = _rows(path, expected.factors)
    paths = (normalized_path(row.cells.get(x, "")) for row in rows for x in ("file", "image"))
    shown = without_outer_folders(paths) if expected.hides_folders else {}
    # Rows of one clip sound together, so here another format does not make a second copy.
    written = [_candidate(row.cells, locate, expected, shown) for row in rows]
    candidates, notes = one_spelling(written, expected.systems, by_format=False)
    faults: list[Fault] = []
    absent: dict[ClipKey, Fault] = {}
    images: dict[ClipKey, Source] = {}
    songs: dict[str, str] = {}
    excerpts: dict[str, Excerpt] = {}
    song_spellings: dict[str, str] = {}
    for (number, row), (cell, _, _, variant) in zip(rows, candidates, strict=True):
        where = f"{name}, row {number}"
        if empty := [column for column in TABLE_COLUMNS if not row[column]]:
            faults.append((where, f"the cell for {empty[0]} is empty"))
            continue
        song = song_spellings.setdefault(name_key(row.get("song", "")), row.get("song", ""))
        if song and songs.setdefault(cell.melody, song) != song:
            faults.append((where, f"another row gives its melody the song '{songs[cell.melody]}'"))
        if fault := add_excerpt(row, cell.melody, excerpts):
            faults.append((where, fault))
        for column in filter(row.get, ("file", "image")):
            if not (place := locate(file := normalized_path(row[column]))):
                absent[cell, variant] = where, f"there is no file '{shown.get(file, file)}'"
            source = Source(file, place or Path())
            if column == "image" and images.setdefault((cell, variant), source).name != file:
                faults.append((where, "another row gives its melody and system another image"))
    refuse(faults)
    distinct = list(dict.fromkeys(candidates))
    grid = grid_of(f"as {name} lists them", distinct, factors=expected.factors)
    for cell, clip in grid.all_clips():
        clip.image = images.get((cell, clip.variant))
        clip.fault = absent.get((cell, clip.variant), clip.fault)
    grid.songs, grid.excerpts = songs, excerpts
    grid.notes += length_notes([row.cells for row in rows])
    grid.notes += [*notes, *_mixing_notes(rows, candidates, others)]
    return grid


def _rows(path: Path, factors: Sequence[str]) -> tuple[list[Row], list[str]]:
    """And the columns that are not read."""
    read = [*TABLE_COLUMNS, *OPTIONAL_COLUMNS, *map(plain_name, factors)]
    table = read_table(path, TABLE_COLUMNS, is_read=lambda column: column in read)
    others = [column for column in table.columns if column not in read]
    if lacking := [factor for factor in factors if plain_name(factor) not in table.columns]:
        advice = suggestion(lacking[0], others) if others else "Add it, with each file's level."
        raise InputError(f"{path}: it has no column for the factor '{lacking[0]}'. {advice}")
    if len(rows := list(islice(table.rows, MOST_FILES + 1))) > MOST_FILES:
        raise InputError(f"{path}: more than the limit of {MOST_FILES:,} rows.")
    if not rows:
        raise InputError(f"{path}: it has no rows under its header.")
    return rows, others


def _candidate(
    row: dict[str, str],
    locate: Callable[[str], Path | None],
    expected: Expected,
    shown: dict[str, str],
) -> Candidate:
    file = normalized_path(row["file"])
    cells = [row[plain_name(factor)] for factor in expected.factors]
    cells.append(row.get(SAMPLE, "") if expected.reads_samples else "")
    *levels, sample = ("" if cell.casefold() in NO_VALUE else cell for cell in cells)
    variant = Variant(tuple(levels), sample)
    source = Source(shown.get(file, file), locate(file) or Path())
    return Candidate(Cell(row["melody"], row["system"]), source, file, variant)


def _mixing_notes(
    rows: Sequence[Row], candidates: Sequence[Candidate], columns: Sequence[str]
) -> Iterator[str]:
    """A column that was meant as a factor would have its levels played all at once."""
    together = defaultdict(list)
    for row, each in zip(rows, candidates, strict=True):
        together[each.cell, each.variant].append(row)
    for column in columns:
        mixed = (own for own in together.values() if len({x.cells[column] for x in own}) > 1)
        if first := next(mixed, None):
            values = some(list(dict.fromkeys(row.cells[column] for row in first)))
            yield (
                f"Rows that differ in the column '{column}' ({values}) sound together as one clip. "
                "If they are clips of their own, make it a factor, or rename it `sample`."
            )

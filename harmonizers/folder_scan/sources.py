"""The three ways to name a study's files: a pattern, a table, and a folder or zip."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path, PurePosixPath
from posixpath import normpath
from unicodedata import normalize

from harmonizers.errors import InputError, some
from harmonizers.folder_scan.clip_grid import Candidate, Cell, ClipGrid, grid_of, refuse
from harmonizers.folder_scan.layouts import ORIGINAL, detect_layout
from harmonizers.folder_scan.listing import (
    EXPORT_ADVICE,
    MOST_FILES,
    MUSIC_SUFFIXES,
    TABLE_SUFFIXES,
    Listing,
    Source,
    is_music,
    is_other_format,
    list_files,
    normalized_path,
    stem_of,
    suffix_of,
)
from harmonizers.folder_scan.spellings import one_spelling
from harmonizers.io.spreadsheets import read_table
from harmonizers.io.text import name_key

WILDCARD = re.compile(r"(\{melody\}|\{system\}|\*)")
TABLE_COLUMNS = ("melody", "system", "file")
# In a folder or zip, a table of this name says what the files are.
OWN_TABLE = "stimuli"
MOST_FORMATS_NAMED = 8


class PatternError(InputError):
    """The files may be good, and another pattern may read them."""


@contextmanager
def scan_files(stimuli: str, folder: Path, systems: Collection[str] = ()) -> Iterator[ClipGrid]:
    """`stimuli` is relative to `folder`. The grid's paths hold only within the block.

    If `folder` is a zip, `stimuli` can name nothing outside it.
    """
    steps = stimuli.replace("\\", "/").split("/")
    fixed = next((at for at, step in enumerate(steps) if re.search(r"\{.*\}|\*", step)), None)
    if not folder.is_dir():
        with list_files(folder) as listing:
            yield _of_packed(listing, steps, fixed, folder, systems)
        return
    if fixed is not None and (folder / stimuli).exists():  # a real name with braces or a star
        fixed = None
    place = folder / Path("/".join(steps[:fixed])).expanduser()
    if fixed is None and place.suffix.lower() in TABLE_SUFFIXES and not place.is_dir():
        yield _of_table(place, lambda name: _on_disk(place.parent, name), systems)
        return
    if fixed is not None:  # a pattern may lead into a zip
        while fixed > 1 and not place.exists() and any(p.is_file() for p in place.parents):
            place, fixed = place.parent, fixed - 1
    with list_files(place) as listing:
        yield _of_listing(listing, None if fixed is None else steps[fixed:], place, systems)


def _of_listing(
    listing: Listing, pattern: list[str] | None, place: Path, systems: Collection[str]
) -> ClipGrid:
    music = {name: path for name, path in listing.items() if is_music(name, path)}
    stems = set(map(stem_of, music))
    unread = [name for name in listing if is_other_format(name) and stem_of(name) not in stems]
    if not music:
        known = f"{place}: it holds no music ({', '.join(MUSIC_SUFFIXES)})."
        raise InputError(" ".join([known, *_unread_notes(unread)]))
    if pattern:
        written = normalized_path("/".join(pattern))
        grid = _of_pattern(written, music, place, systems)
        # Those that would match, had they the pattern's suffix.
        suffix = PurePosixPath(written).suffix if suffix_of(written) in MUSIC_SUFFIXES else ""
        expression = _expression(written)
        unread = [x for x in unread if expression.fullmatch(stem_of(x) + suffix if suffix else x)]
    elif listed := _of_own_table(listing, systems):
        return listed
    else:
        grid = detect_layout(music, systems)
    grid.notes += _unread_notes(unread)
    return grid


def _unread_notes(names: Sequence[str]) -> list[str]:
    """One for each format, so that none is lost in a long list."""
    formats = defaultdict(list)
    for name in names:
        formats[suffix_of(name)].append(name)
    notes = [f"Not read, since {x} is no format that we know: {some(formats[x])}." for x in formats]
    more = [f"Nor are files that end in {some([*formats][MOST_FORMATS_NAMED:], 20)}."]
    notes[MOST_FORMATS_NAMED:] = more if len(notes) > MOST_FORMATS_NAMED else []
    return [*notes, f"{EXPORT_ADVICE}."] if notes else []


def _of_packed(
    listing: Listing, steps: list[str], fixed: int | None, place: Path, systems: Collection[str]
) -> ClipGrid:
    """The path is from another computer, so use its longest suffix that exists in the zip."""
    way = [normalized_path(step) for step in steps[:fixed] if step not in ("", ".")]
    tops = {name.partition("/")[0] for name in listing}
    starts = ["", *(f"{top}/" for top in tops if len(tops) == 1)]
    for end in (start + "/".join(way[at:]) for at in range(len(way)) for start in starts):
        if fixed is None and end in listing and suffix_of(end) in TABLE_SUFFIXES:
            return _of_listed_table(listing, PurePosixPath(end), systems)
        if inside := [name for name in listing if name.startswith(f"{end}/")]:
            listing = {name.removeprefix(f"{end}/"): listing[name] for name in inside}
            break
    else:
        if fixed is None and suffix_of(stimuli := "/".join(steps)) in TABLE_SUFFIXES:
            raise InputError(f"{place}: it lacks the table '{stimuli}'. Put it beside its files.")
    return _of_listing(listing, None if fixed is None else steps[fixed:], place, systems)


def _of_pattern(pattern: str, music: Listing, place: Path, systems: Collection[str]) -> ClipGrid:
    if unknown := re.findall(r"\{[^{}]*\}", WILDCARD.sub("", pattern)):
        raise PatternError(f"stimuli: {unknown[0]} is unknown. Use {{melody}}, {{system}} and *.")
    if "{melody}" not in pattern:
        raise PatternError(
            f"stimuli: '{pattern}' lacks {{melody}}, the place of the melody's name."
        )
    expression = _expression(pattern)
    candidates = [
        Candidate(
            Cell(match["melody"], match.groupdict().get("system", ORIGINAL)), Source(name, path)
        )
        for name, path in music.items()
        if (match := expression.fullmatch(name))
    ]
    if not candidates:
        raise PatternError(f"No file in {place} matches '{pattern}'. It has {some(list(music))}.")
    spelled = one_spelling(((x.cell, suffix_of(x.source.name)) for x in candidates), systems)
    grid = grid_of(pattern, [each._replace(cell=spelled.cells[each.cell]) for each in candidates])
    grid.notes += spelled.notes
    return grid


def _expression(pattern: str) -> re.Pattern[str]:
    """A name that stands twice must be the same both times. The suffix may be in any case."""
    suffix = PurePosixPath(pattern).suffix if suffix_of(pattern) in MUSIC_SUFFIXES else ""
    written, seen = [], set()
    for piece in WILDCARD.split(pattern.removesuffix(suffix)):
        if piece == "*":
            written.append("[^/]*?")
        elif WILDCARD.fullmatch(piece):
            written.append(f"(?P={piece[1:-1]})" if piece in seen else f"(?P<{piece[1:-1]}>[^/]+?)")
            seen.add(piece)
        else:
            written.append(re.escape(piece))
    return re.compile(f"{''.join(written)}(?i:{re.escape(suffix)})")


def _on_disk(folder: Path, name: str) -> Path | None:
    spellings = (folder / normalize(form, name) for form in ("NFC", "NFD"))
    return next((path for path in spellings if path.is_file()), None)


def _of_own_table(listing: Listing, systems: Collection[str]) -> ClipGrid | None:
    names = [f"{OWN_TABLE}.csv", f"{OWN_TABLE}.xlsx"]
    tables = [name for name in listing if PurePosixPath(name).name.lower() in names]
    if not tables:
        return None
    return _of_listed_table(listing, PurePosixPath(min(tables, key=len)), systems)


def _of_listed_table(listing: Listing, table: PurePosixPath, systems: Collection[str]) -> ClipGrid:
    """Its files are looked up in the listing, so it reaches nothing outside."""
    try:
        return _of_table(
            listing[str(table)],
            lambda name: listing.get(normpath(table.parent / name)),
            systems,
            table.name,
        )
    except InputError as error:
        raise InputError(str(error).replace(str(listing[str(table)]), str(table))) from error


def _of_table(
    path: Path, locate: Callable[[str], Path | None], systems: Collection[str], name: str = ""
) -> ClipGrid:
    candidates, faults, absent = [], [], {}
    images: dict[Cell, Source] = {}
    songs: dict[str, str] = {}
    table = read_table(path, TABLE_COLUMNS, is_read=lambda column: column in ("song", "image"))
    if len(rows := list(islice(table.rows, MOST_FILES + 1))) > MOST_FILES:
        raise InputError(f"{path}: more than the limit of {MOST_FILES:,} rows.")
    cells = [Cell(row["melody"], row["system"]) for _, row in rows]
    # Rows of one cell sound together, so here another format does not make a second copy.
    spelled = one_spelling(((cell, "") for cell in cells), systems)
    song_spellings: dict[str, str] = {}
    for (number, row), written in zip(rows, cells, strict=True):
        where, cell = f"{name or path.name}, row {number}", spelled.cells[written]
        if empty := [column for column in TABLE_COLUMNS if not row[column]]:
            faults.append((where, f"the cell for {empty[0]} is empty"))
            continue
        song = song_spellings.setdefault(name_key(row.get("song", "")), row.get("song", ""))
        if song and songs.setdefault(cell.melody, song) != song:
            faults.append((where, f"another row gives its melody the song '{songs[cell.melody]}'"))
        for column in filter(row.get, ("file", "image")):
            if not (place := locate(file := normalized_path(row[column]))):
                absent[cell] = where, f"there is no file '{file}'"
            source = Source(file, place or Path())
            if column == "file":
                candidates.append(Candidate(cell, source, part=file))
            elif images.setdefault(cell, source).name != file:
                faults.append((where, "another row gives its melody and system another image"))
    refuse(faults)
    if not candidates:
        raise InputError(f"{path}: it has no rows under its header.")
    grid = grid_of(f"as {name or path.name} lists them", list(dict.fromkeys(candidates)))
    grid.images, grid.songs = images, songs
    grid.faults |= absent
    grid.notes += spelled.notes
    return grid

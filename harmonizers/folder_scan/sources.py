"""The three ways to name a study's files: a pattern, a table, and a folder or zip."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from posixpath import normpath
from unicodedata import normalize

from harmonizers.errors import InputError, some
from harmonizers.folder_scan.clip_grid import ClipGrid, Expected
from harmonizers.folder_scan.layouts import detect_layout
from harmonizers.folder_scan.listing import (
    EXPORT_ADVICE,
    MUSIC_SUFFIXES,
    TABLE_SUFFIXES,
    Listing,
    is_music,
    is_other_format,
    list_files,
    normalized_path,
    stem_of,
    suffix_of,
)
from harmonizers.folder_scan.patterns import (
    PatternError,
    expression,
    factors_in,
    grid_of_pattern,
    has_wildcard,
    music_suffix,
)
from harmonizers.folder_scan.sample_numbers import guess_samples
from harmonizers.folder_scan.tables import grid_of_table
from harmonizers.io.spreadsheets import plain_name

# In a folder or zip, a table of this name says what the files are.
OWN_TABLE = "stimuli"
MOST_FORMATS_NAMED = 8


@contextmanager
def scan_files(
    stimuli: str,
    folder: Path,
    systems: Collection[str] = (),
    factors: Sequence[str] = (),
    reads_samples: bool = True,
    hides_folders: bool = False,
) -> Iterator[ClipGrid]:
    """`stimuli` is relative to `folder`. The grid's paths hold only within the block.

    If `folder` is a zip, `stimuli` can name nothing outside it. See `Expected` for the rest.
    """
    expected = Expected(systems, factors, reads_samples, hides_folders)
    steps = stimuli.replace("\\", "/").split("/")
    fixed = next((at for at, step in enumerate(steps) if has_wildcard(step)), None)
    if not folder.is_dir():
        with list_files(folder) as listing:
            yield _of_packed(listing, steps, fixed, folder, expected)
        return
    if fixed is not None and (folder / stimuli).exists():  # a real name with braces or a star
        fixed = None
    place = folder / Path("/".join(steps[:fixed])).expanduser()
    if fixed is None and place.suffix.lower() in TABLE_SUFFIXES and not place.is_dir():
        yield grid_of_table(place, lambda name: _on_disk(place.parent, name), expected)
        return
    if fixed is not None:  # a pattern may lead into a zip
        while fixed > 1 and not place.exists() and any(p.is_file() for p in place.parents):
            place, fixed = place.parent, fixed - 1
    with list_files(place) as listing:
        yield _of_listing(listing, None if fixed is None else steps[fixed:], place, expected)


def factors_of(source: str, named: Sequence[str] = ()) -> list[str]:
    """For a command that has no study file: those that are `named`, and a pattern's own."""
    is_pattern = not Path(source).expanduser().exists()
    return list(
        dict.fromkeys([*map(plain_name, named), *(factors_in(source) if is_pattern else ())])
    )


def _of_listing(
    listing: Listing, pattern: list[str] | None, place: Path, expected: Expected
) -> ClipGrid:
    music = {name: path for name, path in listing.items() if is_music(name, path)}
    stems = set(map(stem_of, music))
    unread = [name for name in listing if is_other_format(name) and stem_of(name) not in stems]
    if not music:
        known = f"{place}: it holds no music ({', '.join(MUSIC_SUFFIXES)})."
        raise InputError(" ".join([known, *_unread_notes(unread)]))
    if pattern:
        written = normalized_path("/".join(pattern))
        grid = grid_of_pattern(written, music, place, expected)
        # Those that would match, had they the pattern's suffix.
        suffix, matches = music_suffix(written), expression(written).fullmatch
        unread = [x for x in unread if matches(stem_of(x) + suffix if suffix else x)]
    elif listed := _of_own_table(listing, expected):
        return listed
    elif expected.factors:
        name = expected.factors[0]
        raise PatternError(
            f"Nothing says which files have which level of '{name}'. Give `stimuli` as a pattern, "
            f"such as FOLDER/{{melody}}/{{system}}_{{{name}}}.mid, or as a table with that column."
        )
    else:
        grid = _of_folder(music, expected.systems)
    for each in filter(None, [grid, grid.with_samples]):
        each.notes += _unread_notes(unread)
    return grid


def _of_folder(music: Listing, systems: Collection[str]) -> ClipGrid:
    grid = detect_layout(music, systems)
    if guess := guess_samples(music):
        grid.with_samples = guess.grid
        way = "a pattern with {sample}, or a table with a column `sample`"
        if guess.grid:
            way = f"the pattern {guess.grid.layout}"
        grid.notes.append(
            f"The number in names such as '{guess.example}' may count samples, but is read as part "
            f"of a name. For samples, use {way}"
        )
    return grid


def _unread_notes(names: Sequence[str]) -> list[str]:
    """One for each format, so that none is lost in a long list."""
    formats = defaultdict(list)
    for name in names:
        formats[suffix_of(name)].append(name)
    notes = [
        f"These files are skipped, because chordjury cannot read {x}: {some(formats[x])}."
        for x in formats
    ]
    more = [f"Also skipped are files that end in {some([*formats][MOST_FORMATS_NAMED:], 20)}."]
    notes[MOST_FORMATS_NAMED:] = more if len(notes) > MOST_FORMATS_NAMED else []
    return [*notes, f"{EXPORT_ADVICE}."] if notes else []


def _of_packed(
    listing: Listing, steps: list[str], fixed: int | None, place: Path, expected: Expected
) -> ClipGrid:
    """The path is from another computer, so use its longest suffix that exists in the zip."""
    way = [normalized_path(step) for step in steps[:fixed] if step not in ("", ".")]
    tops = {name.partition("/")[0] for name in listing}
    starts = ["", *(f"{top}/" for top in tops if len(tops) == 1)]
    for end in (start + "/".join(way[at:]) for at in range(len(way)) for start in starts):
        if fixed is None and end in listing and suffix_of(end) in TABLE_SUFFIXES:
            return _of_listed_table(listing, PurePosixPath(end), expected)
        if inside := [name for name in listing if name.startswith(f"{end}/")]:
            listing = {name.removeprefix(f"{end}/"): listing[name] for name in inside}
            break
    else:
        if fixed is None and suffix_of(stimuli := "/".join(steps)) in TABLE_SUFFIXES:
            raise InputError(f"{place}: it lacks the table '{stimuli}'. Put it beside its files.")
    return _of_listing(listing, None if fixed is None else steps[fixed:], place, expected)


def _on_disk(folder: Path, name: str) -> Path | None:
    spellings = (folder / normalize(form, name) for form in ("NFC", "NFD"))
    return next((path for path in spellings if path.is_file()), None)


def _of_own_table(listing: Listing, expected: Expected) -> ClipGrid | None:
    names = [f"{OWN_TABLE}.csv", f"{OWN_TABLE}.xlsx"]
    tables = [name for name in listing if PurePosixPath(name).name.lower() in names]
    if not tables:
        return None
    return _of_listed_table(listing, PurePosixPath(min(tables, key=len)), expected)


def _of_listed_table(listing: Listing, table: PurePosixPath, expected: Expected) -> ClipGrid:
    """Its files are looked up in the listing, so it reaches nothing outside."""
    try:
        return grid_of_table(
            listing[str(table)],
            lambda name: listing.get(normpath(table.parent / name)),
            expected,
            table.name,
        )
    except InputError as error:
        raise InputError(str(error).replace(str(listing[str(table)]), str(table))) from error

"""Where a corpus's pieces come from: the user's files, or a named source."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from harmonizers.corpus import chorales, pop909
from harmonizers.errors import InputError, listed, shell_word, suggestion
from harmonizers.formats import files
from harmonizers.io.download import Download, DownloadError, fetch, unpack
from harmonizers.io.paths import unpacking_folder
from harmonizers.io.progress import note, track
from harmonizers.music.piece import Choices, Entry

# How many pieces a file holds is known only at its end.
PIECES_BETWEEN_NOTES = 5_000
CHORALES = (
    "Four-part chorales by J. S. Bach from the music21 corpus; the soprano is the melody, "
    "and each beat's triad was derived from the four voices."
)


def read_files(paths: Sequence[Path], choices: Choices) -> Iterator[Entry]:
    for path in track(paths, "Reading files", len(paths)) if len(paths) > 1 else paths:
        for count, entry in enumerate(files.entries(path, choices), start=1):
            if count % PIECES_BETWEEN_NOTES == 0:
                note(f"Pieces read: {count:,}")
            yield entry


class NamedSource(NamedTuple):
    """`patterns` pick the source's own files out of a copy of its repository."""

    credit: str
    licence: str
    downloads: tuple[Download, ...]
    patterns: tuple[str, ...]
    read: Callable[[Sequence[Path], Choices], Iterator[Entry]] = read_files


def _archive(repository: str, commit: str) -> Download:
    name = f"{repository.split('/')[1]}-{commit}.zip"
    return Download(f"https://github.com/{repository}/archive/{commit}.zip", name)


SOURCES = {
    "hooktheory": NamedSource(
        "Song sections transcribed by Hooktheory's users, as released with Sheet Sage",
        "CC BY-NC-SA 3.0",
        (
            Download(
                "https://github.com/chrisdonahue/sheetsage-data/raw/06113c0/"
                "hooktheory/Hooktheory.json.gz",
                "Hooktheory.json.gz",
                "917b7cd58f5f4e07d6c36acf7bfad958c99ee05472dab3555399141094698e0c",
            ),
        ),
        ("Hooktheory.json*",),
    ),
    "pop909": NamedSource(
        "Melodies of POP909 with the corrected chords and keys of POP909-CL",
        "MIT; the songs themselves are commercial",
        (
            _archive("music-x-lab/POP909-Dataset", "d83e6edba6872a704f5d3b8b32f5cb540088dae6"),
            _archive(
                "AndyWeasley2004/POP909-CL-Dataset", "be9094392903c471a930519e1c0bacf8b6be5d62"
            ),
        ),
        ("POP909/[0-9][0-9][0-9]/*.mid", "POP909_processed/*.mid"),
        lambda paths, _: pop909.entries(paths),
    ),
    "nottingham": NamedSource(
        "Folk tunes of the Nottingham Music Database, as cleaned by Jukedeck",
        "GPL-3.0",
        (_archive("jukedeck/nottingham-dataset", "0992bb6cd864f6d4b90d6663e08c0ef53ffaa08f"),),
        ("ABC_cleaned/*.abc",),
    ),
    "openewld": NamedSource(
        "Lead sheets of OpenEWLD",
        "MIT",
        (_archive("00sapo/OpenEWLD", "ec03cbd809ca5296ee708591b970d0423dcbe31c"),),
        ("dataset/*/*/*.mxl",),
    ),
}


@contextmanager
def open_source(
    name: str, paths: Sequence[Path], choices: Choices
) -> Iterator[tuple[Iterator[Entry], str]]:
    """The pieces, and a sentence on their origin.

    A source's name with paths that do not hold that source is an ordinary corpus name.
    """
    if name == "chorales" and not paths:
        yield chorales.entries(), CHORALES
        return
    source = SOURCES.get(name)
    with unpacking_folder(f"{name}-") as scratch:
        places = paths or _download(name)
        if source and (own := _own_files(source, places, Path(scratch))):
            if paths:
                note(f"{source.credit}. Licence: {source.licence}.")
            origin = f"{source.credit}{' (from a local copy)' if paths else ''}."
            yield source.read(own, choices), origin
        else:
            names = listed([path.absolute().name for path in paths], 3)
            origin = f"Lead sheets imported from {names}."
            yield read_files(_files_in(places), choices), origin


def _download(name: str) -> list[Path]:
    if not (source := SOURCES.get(name)):
        raise InputError(
            f"'{name}' is not a named source. {suggestion(name, ['chorales', *SOURCES])} "
            f"For your own music, run: import_corpus {shell_word(name)} PATH"
        )
    note(f"{source.credit}. Licence: {source.licence}.")
    try:
        return [fetch(download) for download in source.downloads]
    except DownloadError as error:
        urls = "".join(f"  {download.url}\n" for download in source.downloads)
        names = " ".join(shell_word(download.file_name) for download in source.downloads)
        raise InputError(
            f"Could not download {name}: {error}. Try again, or get\n{urls}"
            f"another way and run: import_corpus {name} {names}"
        ) from error


def _own_files(source: NamedSource, paths: Sequence[Path], scratch: Path) -> list[Path]:
    for path in paths:
        if path.suffix == ".zip" and path.is_file():
            unpack(path, source.patterns, scratch)
    candidates = _files_in([*paths, scratch])
    return [path for path in candidates if any(map(path.absolute().match, source.patterns))]


def _files_in(paths: Sequence[Path]) -> list[Path]:
    """In a stable order, each once, without hidden files and folders."""
    found: list[Path] = []
    for path in paths:
        if not path.exists():
            raise InputError(f"{path}: there is no such file or folder. Check the path.")
        found += _walk(path) if path.is_dir() else [path]
    return list(dict.fromkeys(found))


def _walk(folder: Path) -> Iterator[Path]:
    """A folder that cannot be listed is yielded itself, and so is reported as skipped."""
    unreadable: list[OSError] = []
    for parent, folders, names in os.walk(folder, onerror=unreadable.append):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        yield from (Path(parent, name) for name in sorted(names) if not name.startswith("."))
    yield from (Path(error.filename) for error in unreadable)

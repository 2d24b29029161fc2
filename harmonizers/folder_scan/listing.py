"""The files of a folder or a zip, under names with forward slashes."""

import os
import shutil
import stat
import unicodedata
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from harmonizers.errors import InputError
from harmonizers.formats import (
    AUDIO_SUFFIXES,
    MIDI_SUFFIXES,
    MUSICXML_SUFFIXES,
    RARER_MIDI_SUFFIXES,
)
from harmonizers.io.paths import unpacking_folder
from harmonizers.io.progress import track
from harmonizers.io.text import EAST_ASIAN, MEGABYTE, SAMPLE_BYTES, decode, printable

# In order of preference, where the same clip is there in two formats.
MUSIC_SUFFIXES = (*MIDI_SUFFIXES, *MUSICXML_SUFFIXES, ".abc", *AUDIO_SUFFIXES, *RARER_MIDI_SUFFIXES)
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
IMAGE_SUFFIXES = (".png", ".jpg", ".jpeg", ".gif", ".webp", ".svg")
# What lies beside a model's music. Any other file may be music in a format that we cannot read.
OTHER_SUFFIXES = (
    "", ".json", ".jsonl", ".log", ".md", ".pdf", ".html", ".xml", ".toml", ".yaml", ".yml", ".ini",
    ".cfg", ".py", ".ipynb", ".sh", ".db", ".docx", ".sf2", ".sf3",
)  # fmt: skip
EXPORT_ADVICE = "Export scores as MusicXML or MIDI, and recordings as WAV or FLAC"
MOST_FILES = 50_000
MOST_UNPACKED_BYTES = 8 * 1024 * MEGABYTE
UTF8_FLAG = 0x800
# Without that flag, macOS writes names in UTF-8, and Windows in the DOS code page of its language.
ZIP_CODE_PAGES = ("cp850", "cp866", "cp1252", *EAST_ASIAN)


class Source(NamedTuple):
    """A file as its owner knows it, and where it can be read."""

    name: str
    path: Path


Listing = dict[str, Path]


def suffix_of(name: str) -> str:
    return PurePosixPath(name).suffix.lower()


def is_recording(name: str) -> bool:
    return suffix_of(name) in AUDIO_SUFFIXES


def is_music(name: str, path: Path) -> bool:
    if suffix_of(name) != ".xml" or not path.is_file():
        return suffix_of(name) in MUSIC_SUFFIXES
    with path.open("rb") as file:  # Logs are XML too.
        return "score-" in decode(file.read(SAMPLE_BYTES))


def is_other_format(name: str) -> bool:
    return suffix_of(name) not in MUSIC_SUFFIXES + TABLE_SUFFIXES + IMAGE_SUFFIXES + OTHER_SUFFIXES


def stem_of(name: str) -> str:
    """With its folders."""
    return name[: len(name) - len(suffix_of(name))]


def normalized_path(name: str) -> str:
    """In NFC and with forward slashes: macOS decomposes accents, and Windows has backslashes."""
    return unicodedata.normalize("NFC", name).replace("\\", "/")


@contextmanager
def list_files(place: Path, also: Sequence[str] = ()) -> Iterator[Listing]:
    """Without hidden files. A zip's paths hold only within the block.

    Of a zip, only music, tables, images and files with a suffix in `also` can be read.
    """
    if place.is_dir():
        yield dict(sorted(_in_folder(place)))
    elif not place.exists():
        raise InputError(f"{place}: there is no such folder or zip. Check the path.")
    else:
        with unpacking_folder("chordjury-") as scratch:
            yield dict(sorted(_unpacked(place, Path(scratch), also)))


def _is_hidden(parts: Iterable[str]) -> bool:
    return any(part.startswith((".", "__MACOSX", "~$")) for part in parts)


def _check_count(count: int, place: Path) -> None:
    if count > MOST_FILES:
        raise InputError(
            f"{place}: it holds more than the limit of {MOST_FILES:,} files. "
            "Put the clips for the study in a folder of their own."
        )


def _in_folder(root: Path) -> Iterator[tuple[str, Path]]:
    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename}: it cannot be read ({error.strerror}).")

    count = 0
    for folder, folders, files in os.walk(root, onerror=refuse, followlinks=True):
        here = Path(folder).resolve()
        folders[:] = [
            name
            for name in folders
            # A symbolic link to a parent folder would loop forever.
            if not _is_hidden([name]) and not here.is_relative_to((here / name).resolve())
        ]
        _check_count(count := count + len(files) + 1, root)
        for path in (Path(folder, name) for name in files if not _is_hidden([name])):
            yield normalized_path(decode(os.fsencode(path.relative_to(root).as_posix()))), path


def _unpacked(zip_path: Path, scratch: Path, also: Sequence[str]) -> Iterator[tuple[str, Path]]:
    """Members are written under numbers, so no name in the zip decides where anything goes."""
    try:
        with zipfile.ZipFile(zip_path) as archive:
            _check_count(len(archive.filelist), zip_path)
            members = _members(archive, zip_path)
            kinds = (*MUSIC_SUFFIXES, *TABLE_SUFFIXES, *IMAGE_SUFFIXES, *also)
            wanted = {name for name in members if suffix_of(name) in kinds}
            _check_size(sum(members[name].file_size for name in wanted), zip_path, scratch)
            for number, name in enumerate(track(members, "Unpacking", len(members))):
                path = scratch / f"{number}{suffix_of(name) if name in wanted else ''}"
                if name in wanted:
                    with archive.open(members[name]) as packed, path.open("wb") as file:
                        shutil.copyfileobj(packed, file)
                yield name, path
    except (zipfile.BadZipFile, zlib.error, EOFError, UnicodeDecodeError) as error:
        raise InputError(
            f"{zip_path}: not a folder, a table or a whole zip file ({error})."
        ) from error


def _members(archive: zipfile.ZipFile, zip_path: Path) -> dict[str, zipfile.ZipInfo]:
    unflagged = [each for each in archive.filelist if not each.flag_bits & UTF8_FLAG]
    # All names at once, since a single one is too short to tell its code page by.
    raw = b"\n".join(each.orig_filename.replace("\n", " ").encode("cp437") for each in unflagged)
    names = dict(zip(unflagged, decode(raw, ZIP_CODE_PAGES).split("\n"), strict=False))
    members = {}
    for member in archive.filelist:
        name = normalized_path(names.get(member, member.filename))
        parts, where = PurePosixPath(name).parts, printable(f"{zip_path}: '{name}'")
        if name.startswith("/") or ".." in parts or name[1:3] == ":/":
            raise InputError(f"{where} points outside the zip. Pack the folder again.")
        if name.endswith("/") or _is_hidden(parts):
            continue
        if stat.S_ISLNK(member.external_attr >> 16):
            raise InputError(f"{where} is a link to another file. Pack the file itself.")
        # zipfile bounds the memory of a read only for these two methods.
        is_plain = member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
        if member.flag_bits & 1 or not is_plain:
            raise InputError(
                f"{where} has a password or an unusual compression. Unpack the zip, and name its "
                "folder."
            )
        if (name := "/".join(parts)) in members:
            raise InputError(f"{where} is there twice. Pack the folder again.")
        members[name] = member
    return members


def _check_size(size: int, zip_path: Path, scratch: Path) -> None:
    if size > MOST_UNPACKED_BYTES:
        raise InputError(
            f"{zip_path}: it unpacks to more than the limit of "
            f"{MOST_UNPACKED_BYTES // MEGABYTE // 1024} GB. Unpack it, and name its folder."
        )
    if size > shutil.disk_usage(scratch).free:
        raise InputError(f"{zip_path}: the disk lacks the {size // MEGABYTE:,} MB to unpack it.")

"""Putting the site into a folder that may hold an earlier export, or the researcher's own files."""

import json
import re
import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from harmonizers.errors import InputError
from harmonizers.io.home import atomic_write, sha256, write_file

PAGE = "index.html"
# It lists the files of the last export with their digests. Only those are ever replaced or removed.
MANIFEST, FORMAT = ".showcase.json", 1
SUBFOLDERS = ("clips", "scores")
OUR_NAMES = re.compile(rf"(({'|'.join(SUBFOLDERS)})/)?[a-z0-9_-]+\.[a-z0-9]+")


def refuse_to_overwrite(folder: Path, names: Iterable[str] = (PAGE,)) -> None:
    for each in (folder, *(folder / name for name in SUBFOLDERS)):
        if each.exists() and not each.is_dir():
            raise InputError(
                f"{each} is a file, where the page needs a folder. Name another --out."
            )
    ours = _exported_to(folder)
    for name in names:
        if (folder / name).exists() and name not in ours:
            raise InputError(
                f"{folder / name} is your own file, or you have edited it, so it is not replaced. "
                "Move it away, or name another folder with --out."
            )


def install(site: Path, folder: Path) -> None:
    """The earlier export goes first, so that no clip is published which the page no longer has."""
    files = {x.relative_to(site).as_posix(): x for x in sorted(site.rglob("*")) if x.is_file()}
    refuse_to_overwrite(folder, files)
    for name in _exported_to(folder):
        (folder / name).unlink()
    for name in SUBFOLDERS:
        with suppress(OSError):  # it is missing, or holds other files
            (folder / name).rmdir()
    manifest = {"format": FORMAT, "files": {name: sha256(path) for name, path in files.items()}}
    write_file(folder / MANIFEST, json.dumps(manifest, indent=2))
    for name in sorted(files, key=lambda name: name == PAGE):  # the page comes last
        with atomic_write(folder / name) as scratch:
            shutil.copyfile(files[name], scratch)


def _exported_to(folder: Path) -> set[str]:
    """The files that an export wrote, and nobody has changed since."""
    try:
        listed = dict(json.loads((folder / MANIFEST).read_bytes())["files"])
    except (OSError, ValueError, KeyError, TypeError):
        return set()
    present = (x for x in listed if OUR_NAMES.fullmatch(x) and (folder / x).is_file())
    return {name for name in present if sha256(folder / name) == listed[name]}

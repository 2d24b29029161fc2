"""Finding a named SoundFont on this computer, or fetching it once into the data folder."""

import os
import shutil
import tarfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import BinaryIO

from harmonizers.errors import InputError
from harmonizers.io.download import Download, DownloadError, fetch
from harmonizers.io.home import atomic_write, has_content, home, sha256
from harmonizers.io.progress import note
from harmonizers.render.named_soundfonts import SOUNDFONTS, NamedSoundFont

# Under each folder of shared data: Debian and Ubuntu; Fedora, Arch and Homebrew; MuseScore's own.
UNDER_SHARE = ("sounds/sf[23]", "soundfonts", "mscore*/sound")
SHARE_FOLDERS = ("/usr/share", "/usr/local/share", "/opt/homebrew/share", "~/.local/share")
# MuseScore on macOS, also from Homebrew's cask, and on Windows.
UNDER_APPLICATIONS = ("MuseScore*.app/Contents/Resources/sound", "MuseScore*/sound")
APPLICATION_FOLDERS = ("/Applications", "~/Applications")
WINDOWS_VARIABLES = ("PROGRAMFILES", "PROGRAMFILES(X86)")
# A .deb file is an `ar` archive: a signature, and then each member after a header.
AR_SIGNATURE_BYTES, AR_HEADER_BYTES, AR_SIZE_FIELD = 8, 60, slice(48, 58)


def find_soundfont(name: str, plays_sf3: bool = True, wanted_sha256: str = "") -> Path:
    """`wanted_sha256` picks the edition with which a study was built, if that is here."""
    font = SOUNDFONTS[name]
    for path in _copies(font):
        is_playable = plays_sf3 or path.suffix != ".sf3"
        if is_playable and (not wanted_sha256 or sha256(path) == wanted_sha256):
            return path
    if font.needs_fluidsynth and not plays_sf3:
        raise InputError(
            f"The SoundFont '{name}' is compressed, and only the engine FluidSynth plays it. "
            "Choose 'fluidr3', or use FluidSynth (Debian: libfluidsynth3; Homebrew: fluid-synth)."
        )
    return _fetched(font)


def _copies(font: NamedSoundFont) -> Iterator[Path]:
    """A fetched one comes first, so that installing a program changes no later study's sound."""
    folders = [*_system_folders()]
    installed = (folder / name for name in font.file_names for folder in folders)
    return filter(has_content, [_kept_at(font), *installed])


def _system_folders() -> Iterator[Path]:
    applications = [*APPLICATION_FOLDERS, *filter(None, map(os.environ.get, WINDOWS_VARIABLES))]
    for roots, patterns in (SHARE_FOLDERS, UNDER_SHARE), (applications, UNDER_APPLICATIONS):
        for root in roots:
            # Path.expanduser raises where a service's user has no home.
            folder = Path(os.path.expanduser(root))  # noqa: PTH111
            for pattern in patterns:
                yield from sorted(folder.glob(pattern), reverse=True)


def _kept_at(font: NamedSoundFont) -> Path:
    return home() / "downloads" / font.file_names[0]


def _fetched(font: NamedSoundFont) -> Path:
    path, package, causes = _kept_at(font), font.package, []
    if has_content(path):
        return path
    note(f"{font.title} is by {font.authors}. Licence: {font.licence}. {package.megabytes} MB.")
    for url in package.urls:
        try:
            archive = fetch(Download(url, PurePosixPath(package.path).name, package.sha256))
        except DownloadError as error:
            causes.append(f"{url}: {error}.")
            continue
        try:
            _extract(archive, path)
        finally:
            archive.unlink(missing_ok=True)
        return path
    advice = f"{font.how_to_install}, or put a copy at {path}."
    heading = f"The SoundFont {font.title} is not installed, and could not be fetched."
    raise InputError("\n".join([heading, *causes, advice]))


def _extract(package: Path, path: Path) -> None:
    """The member of the package that has this file's name."""
    with package.open("rb") as file:
        _skip_to_data(file)
        with tarfile.open(fileobj=file, mode="r|xz") as members:
            member = next(each for each in members if PurePosixPath(each.name).name == path.name)
            content = members.extractfile(member)
            assert content  # the checksum has vouched for the package
            with atomic_write(path) as scratch, scratch.open("wb") as copy:
                shutil.copyfileobj(content, copy)


def _skip_to_data(file: BinaryIO) -> None:
    file.seek(AR_SIGNATURE_BYTES)
    while not (header := file.read(AR_HEADER_BYTES)).startswith(b"data.tar"):
        size = int(header[AR_SIZE_FIELD])
        file.seek(size + size % 2, os.SEEK_CUR)

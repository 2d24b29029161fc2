"""The data folder, and atomic writes."""

import errno
import hashlib
import os
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from harmonizers.errors import InputError
from harmonizers.io import paths

# In the data folder: the database as it was before each upgrade.
UPGRADE_COPIES = "before-upgrade"
# A virus scanner on Windows holds a new file open for a moment.
WAITS_FOR_AN_OPEN_FILE = (0.05, 0.2, 0.75)
# In the environment, so that workers and jobs inherit it.
HOME_IN_USE = "_CHORDJURY_HOME_IN_USE"


def home() -> Path:
    """Where everything is stored: `CHORDJURY_HOME`, or `./data`."""
    return Path(os.environ.get("CHORDJURY_HOME") or "data").expanduser().absolute()


def where_we_looked() -> str:
    """For a message about something that the data folder lacks."""
    return (
        f"The data folder is {home()}. If yours is another, run the command where you made it, "
        "or set CHORDJURY_HOME."
    )


def mark_home_in_use() -> None:
    """After this call, `make_folder` refuses to create the data folder anew."""
    os.environ[HOME_IN_USE] = str(home())


def make_folder(folder: Path) -> None:
    """With its parents. If the data folder was moved while in use, fail rather than start anew."""
    is_in_use = os.environ.get(HOME_IN_USE) == str(home())
    if is_in_use and folder.is_relative_to(home()) and not home().is_dir():
        raise FileNotFoundError(errno.ENOENT, "The data folder was moved or deleted", str(home()))
    folder.mkdir(parents=True, exist_ok=True)


def has_content(path: Path) -> bool:
    try:
        return path.stat().st_size > 0
    except OSError:
        return False


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@contextmanager
def atomic_write(path: Path) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` only when the block succeeds."""
    if paths.ON_WINDOWS:
        _check_windows_names(path)
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is a folder or a device. Name a file to write.")
    # The suffix stays, because writers choose their format by it.
    scratch = path.with_name(f".partial-{uuid.uuid4().hex[:12]}{path.suffix}")
    try:
        make_folder(path.parent)
        try:
            yield scratch
            _replace(scratch, path)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        length = max(len(str(each.absolute())) for each in (path, scratch))
        too_long = paths.ON_WINDOWS and length > paths.LONGEST_WINDOWS_PATH
        if too_long and isinstance(error, FileNotFoundError):
            raise InputError(
                f"{path}: the path is too long for Windows. Choose a shorter name or folder."
            ) from error
        # A failed write names no file, and the scratch name would mean nothing to a user.
        if error.errno and str(error.filename or scratch) == str(scratch):
            raise OSError(error.errno, error.strerror, str(path)) from error
        raise


def write_file(path: Path, content: str | bytes) -> None:
    """Whole or not at all. Text is written as UTF-8, with its line ends as they are."""
    with atomic_write(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)


def _check_windows_names(path: Path) -> None:
    for name in path.parts[bool(path.anchor) :]:
        if name != ".." and paths.is_reserved(name):
            raise InputError(f"{path}: Windows does not allow the name '{name}'. Choose another.")


def _replace(scratch: Path, path: Path) -> None:
    for seconds in (0, *WAITS_FOR_AN_OPEN_FILE):
        time.sleep(seconds)
        try:
            scratch.replace(path)
            return
        except PermissionError:
            if not paths.ON_WINDOWS:
                raise
    raise InputError(f"{path} is open in another program, or read-only. Close it and try again.")

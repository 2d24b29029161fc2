"""File names and paths that are valid on Windows too."""

import hashlib
import os
import re
from tempfile import TemporaryDirectory, gettempdir

ON_WINDOWS = os.name == "nt"
LONGEST_WINDOWS_PATH = 259
LONGEST_NAME = 100
FORBIDDEN = re.compile(r'[<>:"/\\|?*\x00-\x1f]|[. ]$')
# These name devices, whatever suffix follows.
DEVICE = re.compile(r"(con|prn|aux|nul|com[1-9¹²³]|lpt[1-9¹²³]) *(?=\.|$)", re.IGNORECASE)


def is_reserved(name: str) -> bool:
    """Whether Windows refuses this as the name of a file or folder."""
    return bool(DEVICE.match(name) or FORBIDDEN.search(name))


def portable_name(name: str) -> str:
    """`name` if every operating system takes it, or else a cleaned name with a hash of it."""
    if 0 < len(name.encode()) <= LONGEST_NAME and not is_reserved(name):
        return name
    stem = re.sub(r"\.\w{1,10}\Z", "", name)
    suffix = name.removeprefix(stem)
    plain = FORBIDDEN.sub("_", stem).replace(".", "_").encode()[: LONGEST_NAME // 2]
    return (
        f"{plain.decode(errors='ignore')}-{hashlib.sha256(name.encode()).hexdigest()[:8]}{suffix}"
    )


def without_length_limit(folder: str) -> str:
    """Windows takes a path of any length, and any name, after this prefix."""
    if not ON_WINDOWS or folder.startswith("\\\\?\\"):
        return folder
    return f"\\\\?\\UNC{folder[1:]}" if folder.startswith("\\\\") else f"\\\\?\\{folder}"


def unpacking_folder(prefix: str) -> TemporaryDirectory[str]:
    """A temporary folder for an archive, whose paths may be long."""
    return TemporaryDirectory(prefix=prefix, dir=without_length_limit(gettempdir()))

"""The one place where users' text files are decoded."""

import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from harmonizers.errors import InputError
from harmonizers.io.progress import note

# Without a list, the detector would take some plain ASCII for UTF-7 or HZ.
UNICODE = (
    "ascii", "utf-8", "utf-8-sig",
    "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be",
)  # fmt: skip
EAST_ASIAN = ("cp932", "gb18030", "cp949", "big5hkscs")
CODE_PAGES = ("cp1252", "mac-roman", "cp1250", "cp1251", "cp1253", "cp1255", "cp1256", *EAST_ASIAN)
CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19]")
SAMPLE_BYTES = 4096
MEGABYTE = 2**20


def decode(data: bytes, code_pages: Sequence[str] = CODE_PAGES) -> str:
    """The text of a file in any common encoding, with `\\n` for every line ending."""
    return _decode(data, code_pages)[0]


def read_text(path: Path, limit_bytes: int) -> str:
    return decode_file(read_bytes(path, limit_bytes), path)


def decode_file(data: bytes, path: Path) -> str:
    """Like `decode`, but it refuses a binary file and says when the encoding was guessed."""
    text, encoding = _decode(data, CODE_PAGES)
    if CONTROL_CHARACTER.search(text[:SAMPLE_BYTES]):
        raise InputError(f"{path}: this is not a text file. Save it as plain text, in UTF-8.")
    if encoding not in UNICODE:
        note(f"{path}: read as {encoding}. If letters look wrong, save the file as UTF-8.")
    return text


def read_bytes(path: Path, limit_bytes: int) -> bytes:
    if path.is_dir():
        raise InputError(f"{path}: this is a folder. Name a file in it.")
    try:
        with path.open("rb") as file:
            # A pipe has no size, so the read is bounded as well.
            if path.stat().st_size <= limit_bytes:
                data = file.read(limit_bytes + 1)
                if len(data) <= limit_bytes:
                    return data
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Check the path.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from error
    raise InputError(f"{path}: larger than the limit of {limit_bytes / MEGABYTE:.3g} MB.")


def printable(text: str) -> str:
    """A line for a terminal: titles and file names must not bring control codes along."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def name_key(name: str) -> str:
    """The same for names that differ only in case, width or Unicode form."""
    return unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", name).casefold())


def _decode(data: bytes, code_pages: Sequence[str]) -> tuple[str, str]:
    """The text and its encoding."""
    import chardet  # here, since a web worker seldom needs its models

    # The whole file is examined, because its only accent may be in the last line.
    found = chardet.detect(
        data, max_bytes=len(data) + 1, include_encodings=[*UNICODE, *code_pages], compat_names=False
    )
    encoding = found["encoding"] or "utf-8"  # None for binary data
    # DOS programs end a file with Ctrl-Z.
    text = data.decode(encoding, "replace").lstrip("\ufeff").removesuffix("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n"), encoding

"""The one place where users' text files are decoded."""

import codecs
import re
from pathlib import Path

from harmonizers.errors import InputError
from harmonizers.io.progress import note

# UTF-32 comes first, because its little-endian mark begins like that of UTF-16.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950"]
# A run of letters outside ASCII, each of one byte or of two.
FOREIGN_WORD = re.compile(rb"(?:[\x81-\xfe][\x40-\xfe]){3,}|[\x80-\xff]{3,}")
CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19]")
SAMPLE_BYTES = 4096
MEGABYTE = 2**20


def decode(data: bytes) -> str:
    """The text of a file in any common encoding, with `\\n` for every line ending."""
    return _decode(data)[0]


def read_text(path: Path, limit_bytes: int) -> str:
    """Decode a file, saying so when its encoding had to be guessed."""
    text, guess = _decode(read_bytes(path, limit_bytes))
    if CONTROL_CHARACTER.search(text[:SAMPLE_BYTES]):
        raise InputError(f"{path}: this is not a text file. Save it as plain text, in UTF-8.")
    if guess:
        note(f"{path}: read as {guess}. If letters look wrong, save the file as UTF-8.")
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


def _decode(data: bytes) -> tuple[str, str | None]:
    """The text, and the code page if one was guessed."""
    guess = None
    if encoding := _unicode_encoding(data):
        text = data.decode(encoding, "replace")
    else:
        try:
            text = data.decode("utf-8")
        except UnicodeDecodeError:
            guess = _code_page(data)
            text = data.decode(guess, "replace")
    # DOS programs end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n"), guess


def _unicode_encoding(data: bytes) -> str | None:
    """Told by a byte-order mark, or by where the zero bytes of ASCII characters fall."""
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    sample = data[:SAMPLE_BYTES]
    zeros = [sample[place::4].count(0) for place in range(4)]
    if sum(zeros) * 16 <= len(sample):
        return None
    characters = len(sample) / 4
    if zeros[3] == characters and zeros[2] > characters / 2:
        return "utf-32-le"
    if zeros[0] == characters and zeros[1] > characters / 2:
        return "utf-32-be"
    return "utf-16-le" if zeros[1] + zeros[3] > zeros[0] + zeros[2] else "utf-16-be"


def _code_page(data: bytes) -> str:
    """Detectors misjudge a few accents in ASCII text, so they decide only for other scripts."""
    sample = data[:MEGABYTE]
    foreign = sum(map(len, FOREIGN_WORD.findall(sample)))
    if foreign * 2 > sum(byte > 127 for byte in sample):
        from charset_normalizer import from_bytes

        lines = [line for line in sample.splitlines() if not line.isascii()]
        if match := from_bytes(b"\n".join(lines), cp_isolation=OTHER_SCRIPTS).best():
            return match.encoding
    # Mac Roman keeps its accented letters where Windows has rare signs, and the reverse.
    mac_letters = re.findall(rb"[a-z][\x81\x87-\x8a\x8d-\x90\x9d\x9f]", data)
    windows_letters = re.findall(rb"[\xe0-\xfc]", data)
    return "mac-roman" if len(mac_letters) > len(windows_letters) else "cp1252"

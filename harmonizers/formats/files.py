"""Telling a file's format by its content, within limits on size."""

import gzip
import re
import zlib
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NoReturn

from harmonizers.errors import InputError
from harmonizers.formats import hlsd, hooktheory
from harmonizers.formats.abc import tunes
from harmonizers.formats.midi import tracks
from harmonizers.formats.musicxml import score
from harmonizers.formats.pickups import with_pickup
from harmonizers.io.text import MEGABYTE, SAMPLE_BYTES, decode
from harmonizers.music.piece import NO_CHOICES, Choices, Entry, Piece

# Of a file and of what it unpacks to. Hooktheory JSON holds a whole corpus in one file, and
# reading it takes about twice its size in memory.
LIMITS = {"JSON": 1024 * MEGABYTE, "MIDI": 4 * MEGABYTE, "score": score.LIMIT_BYTES}
GZIP_MARK = b"\x1f\x8b"


def entries(path: Path, choices: Choices = NO_CHOICES) -> Iterator[Entry]:
    """The pieces in a file. A fault of the whole file becomes an entry that fails to read."""
    try:
        yield from (entry._replace(file=path) for entry in _entries(path, choices))
    except InputError as error:
        yield failure(str(path), str(error))


def failure(source: str, reason: str) -> Entry:
    def fail() -> NoReturn:
        raise InputError(reason)

    return Entry(source, fail)


def contents(path: Path) -> bytes:
    """The file's bytes, unpacked if it is gzipped."""
    if not path.is_file():
        raise InputError("it is not a file" if path.exists() else "there is no such file")
    try:
        with path.open("rb") as file:
            packed = file.read(2) == GZIP_MARK
        with gzip.open(path) if packed else path.open("rb") as file:
            head = file.read(SAMPLE_BYTES)
            kind = _kind(head)
            _check_size(_unpacked_size(path) if packed else path.stat().st_size, kind)
            file.seek(0)
            data = file.read(LIMITS[kind] + 1) if packed else file.read()
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError("its gzip packing is damaged or cut off; fetch it again") from error
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror})") from error
    _check_size(len(data), kind)
    return data


def is_midi(data: bytes) -> bool:
    return data.startswith(b"MThd") or data[8:12] == b"RMID"


def _entries(path: Path, choices: Choices) -> Iterator[Entry]:
    data, source = contents(path), str(path)
    title = Path(path.name.removesuffix(".gz")).stem
    if is_midi(data):
        yield Entry(source, partial(tracks.read, data, title, choices))
        return
    text = (score.unpack(data) if data.startswith(b"PK") else decode(data)).lstrip()
    del data  # A corpus in one file should not be in memory twice.
    for entry in _text_entries(text, path, title, choices):
        yield entry._replace(parse=partial(_with_pickup, entry, choices.pickup))


def _with_pickup(entry: Entry, pickup: float | None) -> Piece:
    """MIDI takes its pickup earlier, since its chords are named by the bar."""
    return entry.parse() if pickup is None else with_pickup(entry.parse(), pickup)


def _text_entries(text: str, path: Path, title: str, choices: Choices) -> Iterator[Entry]:
    source = str(path)
    if text.startswith("{") and choices.track is not None:
        raise InputError("it is JSON with one melody, so there is no track to choose")
    if text.startswith("<"):
        yield Entry(source, partial(score.read, text, title, choices))
    elif text.startswith("{") and '"annotations"' in text:
        yield from hooktheory.entries(text, source)
    elif text.startswith("{") and '"tracks"' in text:
        yield Entry(source, partial(hlsd.read, text, path))
    elif re.search(r"(?m)^[ \t]*[XK]:", text):
        yield from tunes.entries(text, source, title, choices)
    elif text:
        raise InputError("it is not MusicXML, ABC, MIDI, HLSD event JSON or Hooktheory JSON")
    else:
        raise InputError("it is empty")


def _kind(head: bytes) -> str:
    if is_midi(head):
        return "MIDI"
    # Zero bytes and byte-order marks may come first, depending on the encoding.
    return "JSON" if head.lstrip(b"\x00\xef\xbb\xbf\xfe\xff \t\r\n").startswith(b"{") else "score"


def _unpacked_size(path: Path) -> int:
    """As gzip's trailer claims it, so that an honest giant is refused without unpacking."""
    with path.open("rb") as file:
        packed_size = file.seek(-4, 2)
        claimed = int.from_bytes(file.read(), "little")
    # Deflate cannot pack better than this, so a greater claim is the end of a cut-off file.
    return claimed if claimed <= packed_size * 1040 else 0


def _check_size(size: int, kind: str) -> None:
    if size > LIMITS[kind]:
        raise InputError(
            f"it is larger than the limit of {LIMITS[kind] // MEGABYTE:,} MB for a {kind} file"
        )

"""What a recording's container says of where it ends, which FFmpeg does not pass on.

FFmpeg plays a cut-off file as far as it goes, and stops where a chained Ogg file changes its rate.
"""

import io
import re
import struct
from collections.abc import Iterator
from typing import BinaryIO

from av.audio.stream import AudioStream

from harmonizers.errors import InputError

# A program that writes to a pipe cannot go back to its header. It states 0 bytes, or 2 to 4 GB.
LEAST_PLACEHOLDER_BYTES = 0x7E00_0000
MOST_CHUNKS, MOST_LINKS = 1000, 1000
# RFC 3533, section 6: the capture pattern, the flags and the number of segments.
OGG_PAGE = struct.Struct("<4sxB20xB")
FIRST_PAGE, LAST_PAGE = 2, 4
# The number of frames in a Xing header, if its lowest flag is set, or in a VBRI header.
MP3_FRAMES = re.compile(rb"(?:(?:Xing|Info)\0\0\0[\1\3\5\7\t\x0b\r\x0f]|VBRI.{10})(.{4})", re.S)
# A lossy file's stated length may include the encoder's delay and padding, so a cut that takes
# less than this goes unseen.
LOSSY_SLACK_SECONDS, LOSSY_SLACK_SAMPLES, LOSSLESS_SLACK_SECONDS = 0.25, 4096, 0.02

CHAINED = "it is several recordings end to end, and all are played; split it if that is wrong"
NO_END = "it has no end mark, so it may be cut off; listen to its end"
GOES_ON = (
    "it has data after the end that its header states, which is not played; export it again to "
    "keep it all"
)


class Link:
    """A stretch of a file that can be decoded by itself: all of it, or one of an Ogg chain."""

    def __init__(self, file: BinaryIO, start: int, end: int) -> None:
        self.file, self.start, self.end, self.position = file, start, end, 0
        self.size, self.name = end - start, file.name

    def read(self, size: int) -> bytes:
        left = max(self.size - self.position, 0)
        if not left:
            return b""
        self.file.seek(self.start + self.position)
        content = self.file.read(min(size, left))
        self.position += len(content)
        return content

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self.position = max((0, self.position, self.size)[whence] + offset, 0)
        return self.position

    def tell(self) -> int:
        return self.position

    def from_start(self) -> "Link":
        """Another reader of the same bytes, with a position of its own."""
        return Link(self.file, self.start, self.end)


def links_of(file: BinaryIO, remarks: list[str]) -> list[Link]:
    size = file.seek(0, io.SEEK_END)
    starts, end, previous = [0], 0, FIRST_PAGE
    for start, end, flags in _ogg_pages(file):
        if end > size:
            raise InputError("it is cut off; copy it again")
        if flags & FIRST_PAGE and not previous & FIRST_PAGE:
            starts.append(start)
        if len(starts) > MOST_LINKS:
            raise InputError(f"it joins more than {MOST_LINKS:,} recordings; export it as one")
        previous = flags
    if end and not previous & LAST_PAGE:
        remarks.append(NO_END)
    if len(starts) > 1:
        remarks.append(CHAINED)
    return [Link(file, *ends) for ends in zip(starts, [*starts[1:], size], strict=True)]


def _ogg_pages(file: BinaryIO) -> Iterator[tuple[int, int, int]]:
    """Each page's start, end and flags. Nothing for another format."""
    start = file.seek(0)
    while (header := file.read(OGG_PAGE.size)).startswith(b"OggS"):
        _, flags, segments = OGG_PAGE.unpack(header.ljust(OGG_PAGE.size, b"\0"))
        end = start + OGG_PAGE.size + segments + sum(file.read(segments))
        yield start, end, flags
        start = file.seek(end)


def check_length(link: Link, stream: AudioStream, seconds: float, remarks: list[str]) -> None:
    """Refuses a file that gave fewer `seconds` of sound than it states."""
    stated = _stated_seconds(link, stream, remarks)
    slack = max(LOSSY_SLACK_SECONDS, LOSSY_SLACK_SAMPLES / (stream.rate or 1))
    if seconds < stated - (LOSSLESS_SLACK_SECONDS if stream.codec.lossless else slack):
        raise InputError(
            f"it is cut off or damaged: its header says {round(stated, 2):g} s, "
            f"and it holds {round(seconds, 2):g} s; copy or export it again"
        )


def _stated_seconds(link: Link, stream: AudioStream, remarks: list[str]) -> float:
    """0 if the file does not say. FFmpeg's duration is then an estimate from the bit rate."""
    tick = float(stream.time_base or 0)
    seconds = (stream.duration or 0) * tick
    match stream.container.format.name.split(",")[0]:
        case "flac" | "mov":
            return seconds
        case "ogg":  # a stretch of a broadcast counts from the start of the broadcast
            return seconds - max(stream.start_time or 0, 0) * tick
        case "aiff":  # one that FFmpeg wrote to a pipe never comes here: it does not open
            return seconds if seconds * (stream.bit_rate or 0) / 8 < LEAST_PLACEHOLDER_BYTES else 0
        case "wav":
            return _wav_seconds(link, seconds, remarks)
        case "mp3":
            return _mp3_seconds(link, stream.rate)
    return 0


def _wav_seconds(link: Link, seconds: float, remarks: list[str]) -> float:
    """FFmpeg's `seconds` are those of the bytes that are there, except for RF64."""
    if not link.read(12).startswith(b"RIFF"):
        return seconds
    for _ in range(MOST_CHUNKS):
        name, size = link.read(4), int.from_bytes(link.read(4), "little")
        left = link.size - link.tell()
        link.seek(size + size % 2, io.SEEK_CUR)
        if name != b"data":
            continue
        if 0 < left < size < LEAST_PLACEHOLDER_BYTES:
            return seconds * size / left
        # Tags may follow. Anything else is a second file, or samples that were not counted.
        rest = link.read(1024)
        if size and len(rest) == 1024 and not re.match(rb"\0?(?!RIFF)[A-Za-z_][\w ]{2}", rest):
            remarks.append(GOES_ON)
        break
    return 0


def _mp3_seconds(link: Link, rate: int) -> float:
    if (tag := link.read(10)).startswith(b"ID3"):
        link.seek(sum(byte << 7 * place for place, byte in enumerate(tag[:5:-1])), io.SEEK_CUR)
    if not (rate and (found := MP3_FRAMES.search(link.read(64)))):
        return 0
    samples_a_frame = 1152 if rate >= 32_000 else 576
    return int.from_bytes(found[1]) * samples_a_frame / rate

"""Padding FLAC, MP3 and PNG files to equal size, with blocks that decoders ignore."""

import zlib
from collections.abc import Collection

# More than the smallest padding block of any of the three formats.
LEAST_FILLING = 32
FLAC_STREAMINFO_ENDS = 42
FLAC_PADDING, FLAC_LAST_BLOCK, FLAC_LARGEST_BLOCK = 1, 0x80, 2**24
PNG_END_CHUNK = 12


def padded(content: bytes, sizes: Collection[int]) -> bytes:
    """A FLAC, MP3 or PNG file at the one size that all files of these `sizes` are brought to."""
    sizes = {len(content), *sizes}
    if len(sizes) == 1:
        return content
    missing = max(sizes) + LEAST_FILLING - len(content)
    if content.startswith(b"fLaC") and len(content) >= FLAC_STREAMINFO_ENDS:
        return _flac(content, missing)
    return _png(content, missing) if content.startswith(b"\x89PNG") else _mp3(content, missing)


def _flac(content: bytes, missing: int) -> bytes:
    """PADDING blocks after STREAMINFO. The last one takes over its last-block flag."""
    count = -(-missing // FLAC_LARGEST_BLOCK)
    blocks = []
    for number in range(count):
        length = (missing + number) // count - 4
        mark = content[4] & FLAC_LAST_BLOCK if number == count - 1 else 0
        blocks += [bytes([FLAC_PADDING | mark]), length.to_bytes(3), bytes(length)]
    streaminfo, rest = content[5:FLAC_STREAMINFO_ENDS], content[FLAC_STREAMINFO_ENDS:]
    return b"".join([b"fLaC\0", streaminfo, *blocks, rest])


def _mp3(content: bytes, missing: int) -> bytes:
    """An empty ID3v2 tag in front. Bytes at the end would be taken for more seconds."""
    length = missing - 10
    seven_bits_each = bytes(length >> shift & 0x7F for shift in (21, 14, 7, 0))
    return b"".join([b"ID3\3\0\0", seven_bits_each, bytes(length), content])


def _png(content: bytes, missing: int) -> bytes:
    """A private, ancillary chunk before the last one."""
    length = missing - 12
    chunk = b"paDd" + bytes(length)
    filling = length.to_bytes(4) + chunk + zlib.crc32(chunk).to_bytes(4)
    return content[:-PNG_END_CHUNK] + filling + content[-PNG_END_CHUNK:]

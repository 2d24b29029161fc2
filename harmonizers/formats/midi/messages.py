"""The bytes of a MIDI file, read as players read them.

mido refuses a whole file for one odd key signature, an unknown chunk or a wrong length.
"""

from collections.abc import Iterator
from typing import NamedTuple

from harmonizers.errors import InputError

META, SYSTEM_EXCLUSIVE = 0xFF, (0xF0, 0xF7)
END_OF_TRACK = b"\xff\x2f\x00"
# By the status byte, or by its upper half. All other messages of a channel have two.
DATA_BYTES = {0xC0: 1, 0xD0: 1, 0xF1: 1, 0xF2: 2, 0xF3: 1}
CUT_OFF = "its MIDI data is damaged (cut off)"


class Message(NamedTuple):
    """The data of a meta message begins with its type."""

    tick: int
    status: int
    data: bytes


def read_messages(data: bytes, remarks: list[str]) -> tuple[int, list[list[Message]]]:
    """The ticks per quarter note, and each track's messages."""
    start = data.find(b"MThd")
    if start < 0 or len(header := data[start + 8 : start + 14]) < 6:
        raise InputError(CUT_OFF)
    kind, promised = int.from_bytes(header[:2]), int.from_bytes(header[2:4])
    if (ticks := int.from_bytes(header[4:], signed=True)) <= 0:
        raise InputError("its header gives no ticks per beat; export it with musical time")
    tracks = [_track(chunk, remarks) for chunk in _chunks(data, remarks)]
    if kind == 2 and len(tracks) > 1:
        raise InputError("it is a type 2 MIDI file of separate patterns; export it as type 1")
    if not tracks:
        raise InputError(CUT_OFF)
    if len(tracks) < promised:
        remarks.append(f"it holds {len(tracks)} of the {promised} tracks that its header promises")
    return ticks, tracks


def _chunks(data: bytes, remarks: list[str]) -> Iterator[bytes]:
    """Chunks of other kinds are skipped, as the standard asks."""
    place = data.find(b"MTrk")
    while place >= 0:
        start = place + 8
        end = start + int.from_bytes(data[place + 4 : start])
        is_whole = end == len(data) or data[end - 3 : end] == END_OF_TRACK
        if not (is_whole or data.startswith(b"MTrk", end)):
            end = _true_end(data, start, end)
            remarks.append("a track's stated length is wrong; it is read to its end")
        yield data[start:end]
        place = data.find(b"MTrk", end)


def _true_end(data: bytes, start: int, stated: int) -> int:
    following = data.find(b"MTrk", start)
    limit = following if following >= 0 else len(data)
    if (mark := data.rfind(END_OF_TRACK, start, limit)) >= 0:
        return mark + len(END_OF_TRACK)
    if stated > len(data) + len(END_OF_TRACK) + 1:
        raise InputError(CUT_OFF)
    return min(stated, limit)


def _track(chunk: bytes, remarks: list[str]) -> list[Message]:
    messages = []
    place = tick = running = 0
    end = len(chunk.rstrip(b"\x00"))
    try:
        while place < end:
            delay, place = _number(chunk, place)
            tick += delay
            status = running
            if chunk[place] >= 0x80:
                status, place = chunk[place], place + 1
            if not status:
                raise InputError("its MIDI data is damaged (a message has no status byte)")
            running = status if status < 0xF0 else running
            data, place = _data(chunk, place, status)
            messages.append(Message(tick, status, data))
    except IndexError:
        remarks.append("a track ends in the middle of an event, which is passed over")
    return messages


def _data(chunk: bytes, place: int, status: int) -> tuple[bytes, int]:
    meta_type = b""
    if status == META:
        meta_type, place = bytes([chunk[place]]), place + 1
    if status == META or status in SYSTEM_EXCLUSIVE:
        size, place = _number(chunk, place)
    else:
        size = DATA_BYTES.get(status, 0) if status > 0xF0 else DATA_BYTES.get(status & 0xF0, 2)
    if place + size > len(chunk):
        raise IndexError
    return meta_type + chunk[place : place + size], place + size


def _number(chunk: bytes, place: int) -> tuple[int, int]:
    """Seven bits to a byte, in at most four bytes; the eighth bit says that more follow."""
    value = 0
    for at in range(place, place + 4):
        value = value << 7 | chunk[at] & 0x7F
        if chunk[at] < 0x80:
            return value, at + 1
    raise InputError("its MIDI data is damaged (a number that does not end)")

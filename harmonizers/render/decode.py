"""Decoding a researcher's recording with PyAV, at the file's own rate."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import av
import numpy as np
from av.audio.stream import AudioStream
from av.container import InputContainer

from harmonizers.errors import InputError
from harmonizers.render.containers import Link, check_length, links_of
from harmonizers.render.samples import Samples

MOST_MINUTES = 10
# With a second for what codecs add at both ends.
MOST_SECONDS = MOST_MINUTES * 60 + 1
FRAMES_AT_ONCE = 2**16
OPTIONS = {
    # FFmpeg goes by content, and also knows playlists and scripts that name other files and
    # addresses. It gets plain containers only, and no means of opening anything.
    "format_whitelist": "wav,w64,aiff,au,caf,flac,mp3,ogg,mov,aac,matroska",
    "protocol_whitelist": "none",
    "max_pixels": "1",  # cover art is not unpacked
}

UNREADABLE = "it is damaged or cut off, or not WAV, FLAC, MP3, Ogg, M4A, AIFF or Opus"
DAMAGED = "it is damaged or cut off; copy or export it again"
TOO_LONG = f"it lasts longer than the limit of {MOST_MINUTES} minutes; shorten it"
MIXED_DOWN = (
    "its channels are mixed down to two, and any channel for low-frequency effects is dropped; "
    "save it in stereo to choose the mix"
)
OTHER_TRACKS = "only its first audio track is played; export the one that you mean by itself"
GAP = (
    "it holds data that is not sound, such as a damaged stretch or the tags of joined files, "
    "which is skipped; listen to it, or export it again"
)


class Block(NamedTuple):
    """`samples` are frames by one or two channels."""

    samples: Samples
    rate: int


def decode(path: Path, remarks: list[str]) -> Iterator[Block]:
    """Adds to `remarks` what it reduces or passes over. A late fault follows the blocks."""
    seconds = 0.0
    try:
        with path.open("rb") as file:
            for link in links_of(file, remarks):
                for block in _of_link(link, remarks):
                    seconds += len(block.samples) / block.rate
                    if seconds > MOST_SECONDS:
                        raise InputError(TOO_LONG)
                    yield block
    except av.FFmpegError as error:
        raise InputError(UNREADABLE) from error
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror})") from error


def _open(link: Link) -> InputContainer:
    return av.open(link.from_start(), "r", options=OPTIONS, metadata_errors="ignore")


def _of_link(link: Link, remarks: list[str]) -> Iterator[Block]:
    with _open(link) as container:
        if not container.streams.audio:
            raise InputError("it has no audio track")
        stream, *others = container.streams.audio
        if stream.codec_context is None:
            raise InputError("its codec is not known; export it as WAV or FLAC")
        if others:
            remarks.append(OTHER_TRACKS)
        if (container.duration or 0) > MOST_SECONDS * av.time_base:
            _check_packets(link)
        seconds = 0.0
        for block in _blocks(_frames(container, stream, remarks), remarks):
            seconds += len(block.samples) / block.rate
            yield block
        check_length(link.from_start(), stream, seconds, remarks)


def _check_packets(link: Link) -> None:
    """A header may be wrong. Adding up the packets is many times quicker than decoding them."""
    with _open(link) as container:
        stream, ticks = container.streams.audio[0], 0
        most_ticks = int(MOST_SECONDS / (stream.time_base or 1))
        for packet in container.demux(stream):
            if (ticks := ticks + (packet.duration or 0)) > most_ticks:
                raise InputError(TOO_LONG)


def _frames(
    container: InputContainer, stream: AudioStream, remarks: list[str]
) -> Iterator[av.AudioFrame]:
    is_flac, stated_form = stream.codec.name == "flac", (stream.rate, stream.channels)
    if is_flac:  # or a frame with a wrong checksum is played as noise
        stream.codec_context.options = {"err_detect": "crccheck+explode"}
    has_gap = False
    for packet in container.demux(stream):
        try:
            frames = stream.decode(packet)
        except av.FFmpegError as error:
            if container.format.name == "mp3":  # a bare stream, in which tags may lie anywhere
                has_gap = True
            elif not (container.format.name == "wav" and packet.is_corrupt):  # half a last sample
                raise InputError(DAMAGED) from error
            continue
        # FFmpeg garbles FLAC files of different forms that were joined.
        if is_flac and (stream.rate, stream.channels) != stated_form:
            raise InputError(DAMAGED)
        if has_gap and frames and GAP not in remarks:
            remarks.append(GAP)
        yield from frames


def _blocks(frames: Iterator[av.AudioFrame], remarks: list[str]) -> Iterator[Block]:
    """The form of the frames may change within a file, as where two MP3s were joined."""
    for (rate, layout, _), alike in groupby(frames, _form):
        channels = av.AudioLayout(layout).nb_channels
        if channels > 2:
            remarks.append(MIXED_DOWN)
        convert = av.AudioResampler("flt", "mono" if channels == 1 else "stereo")
        for gathered in _gathered(alike):
            try:
                converted = convert.resample(gathered)
            except av.FFmpegError as error:
                raise InputError(f"it has {channels} channels; save it in stereo") from error
            for frame in converted:
                samples = np.asarray(frame.to_ndarray(), np.float32)
                yield Block(samples.reshape(frame.samples, -1), rate)


def _form(frame: av.AudioFrame) -> tuple[int, str, str]:
    return frame.sample_rate, frame.layout.name, frame.format.name


def _gathered(frames: Iterator[av.AudioFrame]) -> Iterator[av.AudioFrame]:
    """A codec's frames are so short that converting each would take longer than decoding it."""
    waiting = av.AudioFifo()
    for frame in frames:
        frame.pts = None  # or the queue would insist on timestamps without a gap
        waiting.write(frame)
        if waiting.samples >= FRAMES_AT_ONCE and (gathered := waiting.read()):
            yield gathered
    if rest := waiting.read():
        yield rest

"""Writing audio files: whole or not at all, and with no tags."""

import hashlib
import io
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile

from harmonizers.errors import InputError
from harmonizers.io.home import atomic_write
from harmonizers.render.samples import SAMPLE_RATE, Samples, frames

FORMATS = {".wav": "WAV", ".flac": "FLAC", ".ogg": "OGG", ".mp3": "MP3"}
# In kbit/s, by channels. At a constant rate, a file's size tells nothing but its length.
MP3_RATES = {1: 80, 2: 128}
LEAST_MP3_RATE, MOST_MP3_RATE = 32, 320


class Clip(NamedTuple):
    """An audio file, by its name within its folder."""

    name: str
    seconds: float


def clip_name(recipe: object, audio_format: str = "flac") -> str:
    """A name that changes with the recipe and tells nothing of it."""
    return f"{hashlib.sha256(repr(recipe).encode()).hexdigest()[:32]}.{audio_format}"


def format_of(path: Path) -> str:
    if (suffix := path.suffix.lower()) not in FORMATS:
        raise InputError(f"{path}: not an audio format. End the name in {', '.join(FORMATS)}.")
    return FORMATS[suffix]


def encode(samples: Samples, path: Path, channels: int = 1) -> None:
    """Write in the format that the suffix names. Mono `samples` fill all of the `channels`."""
    samples = samples.reshape(len(samples), -1)
    channels, kind = max(channels, samples.shape[1]), format_of(path)
    squeeze = (MOST_MP3_RATE - MP3_RATES[channels]) / (MOST_MP3_RATE - LEAST_MP3_RATE)
    rate = {"bitrate_mode": "CONSTANT", "compression_level": squeeze} if kind == "MP3" else {}
    # Encoding to memory leaves the writing to Python, which reports a full disk as what it is.
    encoded = io.BytesIO()
    with soundfile.SoundFile(encoded, "w", SAMPLE_RATE, channels, format=kind, **rate) as file:
        # The Vorbis encoder overflows the stack when it is given minutes of audio at once.
        block = frames(10)
        for start in range(0, len(samples), block):
            part = samples[start : start + block]
            # libsndfile garbles stereo MP3 that it is given as integers.
            part = part if kind == "MP3" else np.rint(part * 32767).astype(np.int16)
            file.write(np.broadcast_to(part, (len(part), channels)))
    with atomic_write(path) as scratch:
        scratch.write_bytes(encoded.getbuffer())

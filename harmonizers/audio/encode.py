"""Writing audio files: whole or not at all, and with no tags."""

import hashlib
import io
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile

from harmonizers.audio.samples import SAMPLE_RATE, Samples, frames
from harmonizers.errors import InputError
from harmonizers.io.home import whole_file

FORMATS = {".wav": "WAV", ".flac": "FLAC", ".ogg": "OGG", ".mp3": "MP3"}


class Clip(NamedTuple):
    """A FLAC file, by its name within its folder."""

    name: str
    seconds: float


def clip_name(recipe: object) -> str:
    """A name that changes with the recipe and tells nothing of it."""
    return f"{hashlib.sha256(repr(recipe).encode()).hexdigest()[:32]}.flac"


def format_of(path: Path) -> str:
    if (suffix := path.suffix.lower()) not in FORMATS:
        raise InputError(f"{path}: not an audio format. End the name in {', '.join(FORMATS)}.")
    return FORMATS[suffix]


def encode(samples: Samples, path: Path) -> None:
    """Write mono or stereo `samples` in the format that the suffix names."""
    channels = 1 if samples.ndim == 1 else samples.shape[1]
    # Encoding to memory leaves the writing to Python, which reports a full disk as what it is.
    encoded = io.BytesIO()
    with soundfile.SoundFile(encoded, "w", SAMPLE_RATE, channels, format=format_of(path)) as file:
        # The Vorbis encoder overflows the stack when it is given minutes of audio at once.
        block = frames(10)
        for start in range(0, len(samples), block):
            file.write(np.rint(samples[start : start + block] * 32767).astype(np.int16))
    with whole_file(path) as scratch:
        scratch.write_bytes(encoded.getbuffer())

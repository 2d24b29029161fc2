"""Checking a SoundFont before an engine loads it.

Given an instrument that the file lacks, one engine stays silent and the other plays a different
one. So we read the file's own list of presets.
"""

import struct
from pathlib import Path
from typing import BinaryIO

import pretty_midi

from harmonizers.errors import InputError
from harmonizers.render.named_soundfonts import SOUNDFONTS

BUILT_IN = Path(pretty_midi.__file__).with_name("TimGM6mb.sf2")
CHUNK_HEADER = struct.Struct("<4sI4s")  # tag, size of what follows the size, kind
PRESET = struct.Struct("<20sHH14x")  # name, program, bank
DRUM_BANK = 128


def programs_in(path: Path, in_bank: int = 0) -> set[int]:
    """The General MIDI programs that the SoundFont can play."""
    try:
        with path.open("rb") as file:
            presets = list(PRESET.iter_unpack(_preset_table(file)))
    except OSError as error:
        raise InputError(
            f"{path}: {error.strerror}. Give the path of a .sf2 or .sf3 file, "
            f"or the name {' or '.join(SOUNDFONTS)}."
        ) from error
    except (ValueError, struct.error) as error:
        raise InputError(f"{path}: not a whole SoundFont. Give a complete .sf2 file.") from error
    # The last record only marks the end.
    return {program for _, program, bank in presets[:-1] if bank == in_bank}


def _preset_table(file: BinaryIO) -> bytes:
    tag, _, kind = CHUNK_HEADER.unpack(file.read(CHUNK_HEADER.size))
    if (tag, kind) != (b"RIFF", b"sfbk"):
        raise ValueError("no SoundFont header")
    while kind != b"pdta":
        start = file.tell()
        tag, size, kind = CHUNK_HEADER.unpack(file.read(CHUNK_HEADER.size))
        if tag != b"LIST":
            raise ValueError("no list of presets")
        if kind != b"pdta":
            file.seek(start + 8 + size)
    _, size = struct.unpack("<4sI", file.read(8))
    return file.read(size)

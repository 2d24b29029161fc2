"""FluidSynth without effects, and keeping it loaded while a study is rendered."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from ctypes import c_int, c_void_p
from functools import cache
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Self

import numpy as np

from harmonizers.audio.samples import SAMPLE_RATE, Samples
from harmonizers.errors import InputError


class DrySynth:
    """FluidSynth with one SoundFont and no effects."""

    def __init__(self, soundfont: Path) -> None:
        import fluidsynth

        off = dict.fromkeys(("synth.reverb.active", "synth.chorus.active", "synth.lock-memory"), 0)
        self.synth = fluidsynth.Synth(samplerate=SAMPLE_RATE, channels=16, **off)
        self.font = self.synth.sfload(str(soundfont))
        if self.font == fluidsynth.FLUID_FAILED:
            self.synth.delete()
            raise InputError(f"{soundfont}: FluidSynth cannot load it. Give a complete .sf2 file.")
        # The binding only offers dithered 16-bit output, whose noise would add up across tones.
        self._write = _function("write_float", c_int, *(c_void_p, c_int, c_int) * 2)
        self._press = _function("channel_pressure", c_int, c_int)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.synth.delete()

    def record_into(self, stereo: Samples, start: int, end: int) -> None:
        """`stereo` has a row for each channel."""
        left, right = stereo.ctypes.data, stereo.ctypes.data + stereo.strides[0]
        self._write(self.synth.synth, end - start, left, start, 1, right, start, 1)

    def record(self, length: int) -> Samples:
        stereo = np.empty((2, length), np.float32)
        self.record_into(stereo, 0, length)
        return stereo[0] + stereo[1]

    def press(self, channel: int, pressure: int) -> None:
        self._press(self.synth.synth, channel, pressure)


@cache
def _function(name: str, *types: type) -> Callable[..., int]:
    """One of the library's, which takes the synthesizer first."""
    import fluidsynth

    arguments = [(f"argument_{n}", kind, 1) for n, kind in enumerate((c_void_p, *types))]
    return fluidsynth.cfunc(f"fluid_synth_{name}", c_int, *arguments)


_idle: dict[Path, SimpleQueue[DrySynth]] = {}


@contextmanager
def kept_loaded(engine: str, soundfont: Path) -> Iterator[None]:
    """Within this, synthesizers are used again. Making one takes as long as forty tones."""
    if engine != "fluidsynth" or soundfont in _idle:
        yield
        return
    idle = _idle[soundfont] = SimpleQueue()
    try:
        # While one holds the SoundFont, FluidSynth lets any other share its samples.
        idle.put(DrySynth(soundfont))
        yield
    finally:
        del _idle[soundfont]
        while not idle.empty():
            idle.get().synth.delete()


@contextmanager
def borrowed(soundfont: Path) -> Iterator[DrySynth]:
    idle = _idle.get(soundfont, SimpleQueue())
    try:
        dry = idle.get_nowait()
    except Empty:
        dry = DrySynth(soundfont)
    try:
        yield dry
    finally:
        if _idle.get(soundfont) is idle:
            idle.put(dry)
        else:
            dry.synth.delete()

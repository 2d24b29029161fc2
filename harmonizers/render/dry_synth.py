"""FluidSynth without effects, and keeping it loaded while a study is rendered."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from ctypes import CFUNCTYPE, PYFUNCTYPE, c_int, c_void_p, cast
from functools import cache
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, Self

from harmonizers.errors import InputError
from harmonizers.render.samples import SAMPLE_RATE, Samples

PROCESS_TAKES = (c_int, c_int, c_void_p, c_int, c_void_p)
BRIEF_SAMPLES = 2000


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

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.synth.delete()

    def send(self, command: str, *numbers: int) -> None:
        """Call the library's `fluid_synth_COMMAND`."""
        _function(command, (c_int,) * len(numbers), is_brief=True)(self.synth.synth, *numbers)

    def record(self, samples: Samples) -> None:
        """Add the next stretch of both channels to `samples`.

        The binding only offers dithered 16-bit output, whose noise would add up across tones.
        """
        process = _function("process", PROCESS_TAKES, len(samples) < BRIEF_SAMPLES)
        both = (c_void_p * 2)(address := samples.ctypes.data, address)
        process(self.synth.synth, len(samples), 0, None, 2, both)


@cache
def _function(name: str, takes: tuple[Any, ...], is_brief: bool) -> Callable[..., int]:
    """A brief call keeps Python's lock, since handing that to another thread takes longer."""
    import fluidsynth

    prototype = (PYFUNCTYPE if is_brief else CFUNCTYPE)(c_int, c_void_p, *takes)
    return cast(fluidsynth.cfunc(f"fluid_synth_{name}", c_int), prototype)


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

"""Two engines that play single tones from a SoundFont, in mono and without effects.

Without reverb and chorus, a piece is the sum of its tones, so each distinct tone is played once.
"""

import io
from collections.abc import Callable, Generator, Iterator, Sequence
from ctypes import c_int
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

import mido
import scipy
import soundfile

from harmonizers.errors import InputError
from harmonizers.formats.midi.writer import midi_file
from harmonizers.music.controllers import CHORUS, REVERB, VOLUME
from harmonizers.render.dry_synth import borrowed
from harmonizers.render.samples import RELEASE_SECONDS, SAMPLE_RATE, Samples, fade, frames, silence

# Both engines start and stop notes only between blocks of 64 samples.
# This step is a whole number of blocks in each of them.
STEP_SECONDS = 0.004
RELEASE_STEPS = round(RELEASE_SECONDS / STEP_SECONDS)
# midirenderer keeps effects that the SoundFont itself asks for. They die away in this pause.
PAUSE_STEPS = 100
# A tone has died away once it is this far under its peak (40 dB), and then fades in this time.
DIED_AWAY, LAST_FADE_SECONDS = 0.01, 0.04
ALL_SOUND_OFF = 120  # a MIDI controller


class Tone(NamedTuple):
    """One that `may_end_early` is not synthesized beyond half its release, if it has died away."""

    program: int
    pitch: int
    velocity: int
    steps: int
    may_end_early: bool = False

    @property
    def seconds(self) -> float:
        return self.steps * STEP_SECONDS + RELEASE_SECONDS


class Engine(NamedTuple):
    version: Callable[[], str | None]  # None where the engine is not installed
    play: Callable[[Sequence[Tone], Path], Iterator[Samples]]
    how_to_install: str


def synthesize(
    tones: Sequence[Tone], engine: str, soundfont: Path
) -> Generator[Samples, None, None]:
    """The sound of each tone in turn: held for its steps, then released for RELEASE_SECONDS."""
    for samples in ENGINES[engine].play(tones, soundfont):
        fade(samples, 0, RELEASE_SECONDS / 2)
        yield samples


def _fluidsynth_version() -> str | None:
    parts = c_int(), c_int(), c_int()
    try:
        import fluidsynth

        fluidsynth.fluid_version(*parts)
    # An unrelated package is also named `fluidsynth`; it lacks this function.
    except (ImportError, OSError, AttributeError):
        return None
    return ".".join(str(part.value) for part in parts)


def _play_fluidsynth(tones: Sequence[Tone], soundfont: Path) -> Iterator[Samples]:
    step, unheard = frames(STEP_SECONDS), silence(STEP_SECONDS)

    def stop() -> None:
        dry.send("all_sounds_off", 0)
        dry.record(unheard)  # the engine frees stopped voices in its next block

    with borrowed(soundfont) as dry:
        for tone in tones:
            dry.send("program_select", 0, dry.font, 0, tone.program)
            # A voice glides in from the level of its last note. So let that be this same note.
            dry.send("noteon", 0, tone.pitch, tone.velocity)
            dry.record(unheard)
            stop()
            samples, held = silence(tone.seconds), tone.steps * step
            dry.send("noteon", 0, tone.pitch, tone.velocity)
            dry.record(samples[:held])
            dry.send("noteoff", 0, tone.pitch)
            middle = held + RELEASE_STEPS // 2 * step
            dry.record(samples[held:middle])
            if tone.may_end_early and _has_died_away(samples[:middle]):
                fade(samples[:middle], 0, LAST_FADE_SECONDS)
            else:
                dry.record(samples[middle:])
            stop()
            yield samples


def _has_died_away(samples: Samples) -> bool:
    return bool(samples[-frames(LAST_FADE_SECONDS / 2) :].max() < DIED_AWAY * samples.max())


def _midirenderer_version() -> str | None:
    try:
        return metadata.version("midirenderer")
    except metadata.PackageNotFoundError:
        return None


def _play_midirenderer(tones: Sequence[Tone], soundfont: Path) -> Iterator[Samples]:
    """This engine only plays whole MIDI files, so we cut a recording of one tone after another."""
    tones_at_once = 64  # few enough to bound memory, as the whole recording is held
    for first in range(0, len(tones), tones_at_once):
        some = tones[first : first + tones_at_once]
        wave = midirenderer_wave(_one_after_another(some), soundfont)
        with soundfile.SoundFile(wave) as recording:
            rate = recording.samplerate
            step = round(STEP_SECONDS * rate)
            for tone in some:
                recording.seek(PAUSE_STEPS * step, soundfile.SEEK_CUR)
                left, right = recording.read((tone.steps + RELEASE_STEPS) * step, "float32").T
                yield scipy.signal.resample_poly(left + right, SAMPLE_RATE, rate)


def midirenderer_wave(midi: bytes, soundfont: Path) -> io.BytesIO:
    import midirenderer

    try:
        return io.BytesIO(midirenderer.render_wave_from(soundfont.read_bytes(), midi))
    except RuntimeError as error:
        raise InputError(f"{soundfont}: {error}. Give a complete .sf2 file.") from error


def _one_after_another(tones: Sequence[Tone]) -> bytes:
    """A MIDI file in which a pause comes before each tone."""
    ticks = 8  # to a step, which is written as one beat

    def control(number: int, value: int) -> mido.Message:
        return mido.Message("control_change", control=number, value=value)

    opening = [mido.MetaMessage("set_tempo", tempo=round(STEP_SECONDS * 1e6))]
    opening += [control(VOLUME, 127), control(REVERB, 0), control(CHORUS, 0)]
    track = [(0, message) for message in opening]
    # Events fall a tick before their block, so that rounding never puts one in the next.
    now = -1
    for tone in tones:
        start = now + PAUSE_STEPS * ticks
        now = start + (tone.steps + RELEASE_STEPS) * ticks
        track += [
            (start, mido.Message("program_change", program=tone.program)),
            (start, mido.Message("note_on", note=tone.pitch, velocity=tone.velocity)),
            (start + tone.steps * ticks, mido.Message("note_off", note=tone.pitch)),
            (now, control(ALL_SOUND_OFF, 0)),
        ]
    return midi_file([[*track, (now + ticks, mido.MetaMessage("end_of_track"))]], ticks)


# In order of preference.
ENGINES = {
    "fluidsynth": Engine(
        _fluidsynth_version,
        _play_fluidsynth,
        "Install the FluidSynth library (Debian: libfluidsynth3; Homebrew: fluid-synth) and the "
        "package pyfluidsynth, and remove any package named fluidsynth",
    ),
    "midirenderer": Engine(
        _midirenderer_version, _play_midirenderer, "Install the package midirenderer"
    ),
}

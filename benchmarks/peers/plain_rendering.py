"""The loop that a researcher would write to render MIDI files, on as many cores as we use.

The tuned loop keeps one synthesizer, and switches reverb and chorus off as we do.
"""

import tempfile
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import fluidsynth
import pretty_midi
import pyloudnorm
import soundfile

from harmonizers.io.parallel import workers
from harmonizers.render.level import TARGET_LUFS
from harmonizers.render.samples import SAMPLE_RATE
from harmonizers.render.soundfont import BUILT_IN


def run_loop(files: Sequence[Path], tuned: bool) -> None:
    count = workers()
    with ProcessPoolExecutor(count, get_context("spawn")) as pool:
        list(pool.map(_loop, [files[first::count] for first in range(count)], [tuned] * count))


def _loop(files: Sequence[Path], tuned: bool) -> None:
    meter, kept = pyloudnorm.Meter(SAMPLE_RATE), {}
    if tuned:
        effects = {"synth.reverb.active": 0, "synth.chorus.active": 0}
        synth = fluidsynth.Synth(samplerate=SAMPLE_RATE, channels=16, **effects)
        kept = {"synthesizer": synth, "sfid": synth.sfload(str(BUILT_IN))}
    with tempfile.TemporaryDirectory() as folder:
        for number, path in enumerate(files):
            audio = pretty_midi.PrettyMIDI(str(path)).fluidsynth(SAMPLE_RATE, **kept)
            loudness = meter.integrated_loudness(audio)
            audio = pyloudnorm.normalize.loudness(audio, loudness, TARGET_LUFS)
            soundfile.write(Path(folder, f"{number}.flac"), audio, SAMPLE_RATE)

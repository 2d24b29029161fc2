"""The sound of the headphone check: Huggins pitch, as Milne et al. (2021) use it.

Both ears get the same white noise, but for a narrow band that is inverted in one. Over headphones
the brain hears a faint tone at that band. Each ear alone has only noise.
"""

from pathlib import Path

import numpy as np

from harmonizers.io.home import has_content
from harmonizers.render.encode import Clip, clip_name, encode
from harmonizers.render.samples import SAMPLE_RATE, Samples, fade, frames, silence

RECIPE_VERSION = 1
INTERVALS = (1, 2, 3)
NOISE_SECONDS, GAP_SECONDS, RAMP_SECONDS = 1.0, 0.5, 0.02
TONE_HZ, HALF_BANDWIDTH = 600, 0.06
# About 6 LU under the music, for which listeners set their volume: noise is the harsher sound.
NOISE_RMS = 10 ** (-29 / 20)


def render_huggins(target: int, seed: int, folder: Path) -> Clip:
    """Three noises in one stereo FLAC file, with the tone hidden in number `target`, 1 to 3."""
    if target not in INTERVALS:
        raise ValueError(f"the target is 1, 2 or 3, not {target}")
    # Each target has noise of its own, so that neither size nor likeness gives a file away.
    random = np.random.default_rng([seed, target])
    margin, gap = silence(0.1), silence(GAP_SECONDS)
    ears = zip(*(_noise(random, with_tone=number == target) for number in INTERVALS), strict=True)
    samples = np.column_stack(
        [np.concatenate([margin, one, gap, two, gap, three, margin]) for one, two, three in ears]
    )
    name = clip_name(("huggins", RECIPE_VERSION, target, seed))
    if not has_content(folder / name):
        encode(samples, folder / name)
    return Clip(name, len(samples) / SAMPLE_RATE)


def _noise(random: np.random.Generator, with_tone: bool) -> tuple[Samples, Samples]:
    """The left and the right ear's noise."""
    left = random.standard_normal(frames(NOISE_SECONDS), np.float32)
    left *= NOISE_RMS / left.std()
    spectrum = np.fft.rfft(left)
    if with_tone:
        hertz = np.fft.rfftfreq(len(left), 1 / SAMPLE_RATE)
        spectrum[np.abs(hertz - TONE_HZ) <= HALF_BANDWIDTH * TONE_HZ] *= -1
    right = np.fft.irfft(spectrum, len(left)).astype(np.float32)
    for ear in left, right:
        fade(ear, RAMP_SECONDS, RAMP_SECONDS)
    return left, right

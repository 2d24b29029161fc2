"""Loudness after ITU-R BS.1770, and bringing audio to a target without clipping."""

import math
from functools import cache

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from harmonizers.render.samples import SAMPLE_RATE, Samples, frames

TARGET_LUFS = -20.0
CHORDS_UNDER_MELODY_LU = 3.0
# The melody's share of a clip at the target. Heard alone, it keeps this loudness.
MELODY_LUFS = TARGET_LUFS - 10 * math.log10(1 + 10 ** (-CHORDS_UNDER_MELODY_LU / 10))
PEAK_CEILING = 10 ** (-1 / 20)  # 1 dB is left for the resampling in the listener's device
SILENT_LUFS = -70.0
HOP, HOPS_PER_BLOCK = frames(0.1), 4
LIMITER_ROUNDS = 8
LIMITER_SECONDS = 0.02


def loudness(samples: Samples) -> float:
    """Integrated loudness in LUFS; SILENT_LUFS for silence.

    This is pyloudnorm's measure with pyloudnorm's filters. Its own meter loops over the blocks in
    Python, which takes longer than all the rest of a clip and keeps other threads waiting.
    """
    # The mean of the channels and not their sum, since mono is heard in both ears too.
    hops = np.mean([_weighted_powers(channel) for channel in np.atleast_2d(samples.T)], axis=0)
    powers = sliding_window_view(hops, HOPS_PER_BLOCK).mean(axis=1)
    audible = powers[powers > 10 ** ((SILENT_LUFS + 0.691) / 10)]
    if not audible.size:
        return SILENT_LUFS
    return float(10 * np.log10(audible[audible > audible.mean() / 10].mean()) - 0.691)


def gain_to(target: float, samples: Samples) -> float:
    """The factor that brings `samples` to `target` LUFS. Silence is left as it is."""
    return _gain(loudness(samples), target)


def level(samples: Samples, target: float) -> float:
    """Bring `samples` to `target` LUFS, in place, with no peak above the ceiling.

    Returns the loudness that they had.
    """
    before = measured = loudness(samples)
    for _ in range(LIMITER_ROUNDS):
        samples *= _gain(measured, target)
        if max(samples.max(), -samples.min()) <= PEAK_CEILING:
            break
        # Only sparse, percussive clips come here. Limiting costs loudness, hence another round.
        _limit_peaks(np.atleast_2d(samples.T))
        measured = loudness(samples)
    return before


def _gain(measured: float, target: float) -> float:
    return 1.0 if measured == SILENT_LUFS else 10 ** ((target - measured) / 20)


def _limit_peaks(channels: Samples) -> None:
    width = frames(LIMITER_SECONDS) + 1
    aim = 0.9 * PEAK_CEILING
    allowed = aim / np.maximum(np.abs(channels).max(axis=0), aim)
    # The mean of a window of minima never exceeds what its middle sample allows.
    channels *= scipy.ndimage.uniform_filter1d(
        scipy.ndimage.minimum_filter1d(allowed, width), width
    )


def _weighted_powers(samples: Samples) -> Samples:
    """The mean square of each whole hop, after K-weighting. A long piece is filtered in parts."""
    hops = samples[: len(samples) // HOP * HOP].reshape(-1, HOP)
    state, powers, at_once = np.zeros((2, 2), np.float32), [], 300
    for first in range(0, len(hops), at_once):
        # A faint constant, which the filter removes, keeps it from slow denormals in silence.
        part = hops[first : first + at_once].ravel() + np.float32(1e-9)
        weighted, state = scipy.signal.sosfilt(_k_weighting(), part, zi=state)
        powers.append(np.square(weighted, out=weighted).reshape(-1, HOP).mean(axis=1))
    return np.concatenate(powers)


@cache
def _k_weighting() -> Samples:
    from pyloudnorm import IIRfilter  # slow to import, and not needed for writing MIDI

    shelf = IIRfilter(4.0, 2**-0.5, 1500.0, SAMPLE_RATE, "high_shelf")
    high_pass = IIRfilter(0.0, 0.5, 38.0, SAMPLE_RATE, "high_pass")
    return np.array([[*stage.b, *stage.a] for stage in (shelf, high_pass)], np.float32)

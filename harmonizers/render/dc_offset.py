"""Taking a DC offset off a recording. Nobody hears one, but it hides the onset and costs level."""

import numpy as np
import scipy

from harmonizers.render.samples import Samples, fade, frames

HOP, HOPS_SMOOTHED = frames(0.1), 9
# Of the peak. A smaller offset does no harm, so such a recording keeps its very samples.
LEAST_SHARE = 0.01
EDGE_SECONDS = 0.02


def remove_dc_offset(channel: Samples) -> bool:
    """In place, also where the offset drifts. Returns whether there was one."""
    # Silence that an editor or a codec added at either end has no offset.
    height = np.abs(channel)
    sound = channel[_first_to_last(height > LEAST_SHARE * height.max())]
    hops = sound[: len(sound) // HOP * HOP].reshape(-1, HOP)
    if len(hops) < 3:
        return False
    # The window keeps bass notes out of the means, and the median keeps out drum beats.
    window = np.hanning(HOP).astype(np.float32)
    means = np.einsum("ij,j", hops, window / window.sum())
    offsets = scipy.ndimage.median_filter(means, HOPS_SMOOTHED, mode="nearest")
    if np.sqrt(np.square(offsets).mean()) <= LEAST_SHARE * np.ptp(sound) / 2:
        return False
    middles = (np.arange(len(hops)) + 0.5) * HOP
    offset = np.interp(np.arange(len(sound)), middles, offsets).astype(np.float32)
    # The steps up to the offset and down from it would be left as clicks.
    between = _first_to_last(np.abs(sound) >= np.abs(offset) / 2)
    centred = sound[between] - offset[between]
    if len(centred) < HOP:
        return False
    fade(centred, EDGE_SECONDS, EDGE_SECONDS)
    channel[:] = 0
    sound[between] = centred
    return True


def _first_to_last(marks: np.ndarray) -> slice:
    return slice(int(marks.argmax()), len(marks) - int(marks[::-1].argmax()))

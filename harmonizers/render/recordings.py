"""Recordings of any rate, brought to ours, and what can be heard of how they were made."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np
import scipy
import soxr

from harmonizers.errors import InputError
from harmonizers.music.version import Recording
from harmonizers.render.dc_offset import remove_dc_offset
from harmonizers.render.decode import MOST_MINUTES, Block, decode
from harmonizers.render.level import SILENT_LUFS, loudness
from harmonizers.render.samples import SAMPLE_RATE, Samples, frames
from harmonizers.traits import RECORDING, Traits

LEAST_SECONDS = 0.5
# Some programs write floats on the scale of 32-bit integers. Far above that, powers overflow.
HIGHEST_SAMPLE = 2.0**40
ONSET_UNDER_PEAK = 10 ** (-35 / 20)
# Left and right count as different when their difference has this share of their power.
STEREO_SHARE = 1e-3
SPECTRUM_SIZE, SPECTRA = 512, 400
# A lower rate or a lossy codec ends the spectrum in a cliff. Music fades far more gently.
CLIFF_DECIBELS, CLIFF_BINS = 25, 10
DC_OFFSET = "its inaudible DC offset is removed; you need not do anything"


class Decoded(NamedTuple):
    """`samples` are frames by two channels, which a mono file fills alike."""

    samples: Samples
    remarks: list[str]


def check_minutes(seconds: float) -> None:
    if seconds > MOST_MINUTES * 60:
        raise InputError(
            f"it lasts {seconds / 60:.1f} minutes, over the limit of {MOST_MINUTES}; shorten it"
        )


def read_recording(path: Path) -> Decoded:
    remarks: list[str] = []
    stereo = at_our_rate(decode(path, remarks))
    if len(stereo) < frames(LEAST_SECONDS):
        raise InputError(f"it is empty, or shorter than {LEAST_SECONDS} s")
    for channel in stereo.T:
        if remove_dc_offset(channel):
            remarks.append(DC_OFFSET)
    if loudness(stereo) == SILENT_LUFS:
        raise InputError("it is silent")
    return Decoded(stereo, list(dict.fromkeys(remarks)))


def at_our_rate(blocks: Iterable[Block]) -> Samples:
    """Frames by two channels."""
    parts = [np.broadcast_to(part, (len(part), 2)) for part in _resampled(blocks)]
    stereo = np.empty((sum(map(len, parts)), 2), np.float32)
    return np.concatenate(parts, out=stereo) if parts else stereo


def _resampled(blocks: Iterable[Block]) -> Iterator[Samples]:
    for (rate, channels), alike in groupby(blocks, lambda x: (x.rate, x.samples.shape[1])):
        stream = soxr.ResampleStream(rate, SAMPLE_RATE, channels)
        for samples, _ in alike:
            if not np.abs(samples).max() < HIGHEST_SAMPLE:
                raise InputError("it holds samples that are not numbers; export it again")
            yield stream.resample_chunk(samples)
        yield stream.resample_chunk(np.zeros((0, channels), np.float32), last=True)


def mixed(recordings: Sequence[Samples]) -> Samples:
    """Added to the longest, in place."""
    total, *others = sorted(recordings, key=len, reverse=True)
    for samples in others:
        total[: len(samples)] += samples
    return total


def recording_of(files: Sequence[Path], decoded: Sequence[Decoded]) -> Recording:
    stereo = mixed([each.samples for each in decoded])
    return Recording(files, len(stereo) / SAMPLE_RATE, traits_of(stereo))


def traits_of(stereo: Samples) -> Traits:
    left, right = stereo.T
    height = np.maximum(np.abs(left), np.abs(right))
    is_stereo = np.square(left - right).mean() > STEREO_SHARE * np.square(height).mean()
    return {
        "onset": round(int(np.argmax(height > ONSET_UNDER_PEAK * height.max())) / SAMPLE_RATE, 3),
        "bandwidth": _bandwidth(left + right),
        "channels": 2 if is_stereo else 1,
        "instruments": [RECORDING],
        "content": hashlib.sha256(stereo.data).hexdigest()[:32],
    }


def _bandwidth(samples: Samples) -> float:
    """Where the spectrum last falls off a cliff, or else the most that our rate holds."""
    windows = samples[: len(samples) // SPECTRUM_SIZE * SPECTRUM_SIZE].reshape(-1, SPECTRUM_SIZE)
    some = windows[:: len(windows) // SPECTRA + 1] * scipy.signal.get_window(
        "nuttall", SPECTRUM_SIZE
    )
    decibels = 10 * np.log10(np.square(np.abs(np.fft.rfft(some))).mean(axis=0) + 1e-20)
    highest_from = np.maximum.accumulate(decibels[::-1])[::-1]
    cliffs = np.flatnonzero(highest_from[:-CLIFF_BINS] - highest_from[CLIFF_BINS:] > CLIFF_DECIBELS)
    edge = cliffs[-1] + CLIFF_BINS / 2 if cliffs.size else SPECTRUM_SIZE / 2
    return round(float(edge) * SAMPLE_RATE / SPECTRUM_SIZE)

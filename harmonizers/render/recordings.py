"""Recordings of any rate, brought to ours, and what can be heard of how they were made."""

import hashlib
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import scipy
import soundfile
import soxr

from harmonizers.errors import InputError
from harmonizers.music.version import Recording
from harmonizers.render.level import SILENT_LUFS, loudness
from harmonizers.render.samples import SAMPLE_RATE, Samples, frames
from harmonizers.traits import RECORDING, Traits

MOST_MINUTES = 10
LEAST_SECONDS = 0.5
FRAMES_AT_ONCE = 2**18
ONSET_UNDER_PEAK = 10 ** (-35 / 20)
# Left and right count as different when their difference has this share of their power.
STEREO_SHARE = 1e-3
SPECTRUM_SIZE, SPECTRA = 512, 400
# A lower rate or a lossy codec ends the spectrum in a cliff. Music fades far more gently.
CLIFF_DECIBELS, CLIFF_BINS = 25, 10


def check_minutes(seconds: float) -> None:
    if seconds > MOST_MINUTES * 60:
        raise InputError(
            f"it lasts {seconds / 60:.1f} minutes, over the limit of {MOST_MINUTES}; shorten it"
        )


def read_recording(path: Path) -> Samples:
    """Frames by two channels, which a mono file fills alike."""
    try:
        # Python opens the file, since libsndfile cannot open every name on Windows.
        with path.open("rb") as raw, soundfile.SoundFile(raw) as file:
            if file.channels > 2:
                raise InputError(f"it has {file.channels} channels; save it in mono or stereo")
            stated = file.frames / file.samplerate
            check_minutes(stated)
            stream = soxr.ResampleStream(file.samplerate, SAMPLE_RATE, file.channels)
            blocks = [np.zeros((0, file.channels), np.float32)]
            while len(block := file.read(FRAMES_AT_ONCE, "float32", always_2d=True)):
                blocks.append(stream.resample_chunk(block))
            blocks.append(stream.resample_chunk(blocks[0], last=True))
    except soundfile.LibsndfileError as error:
        raise InputError(
            f"it is damaged, or not WAV, FLAC, MP3 or Ogg ({error.error_string.rstrip('.')})"
        ) from error
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror})") from error
    samples = np.concatenate(blocks)
    if len(samples) < frames(LEAST_SECONDS):
        raise InputError(f"it is empty, or shorter than {LEAST_SECONDS} s")
    if len(samples) < frames(0.9 * stated - LEAST_SECONDS):
        raise InputError(f"it is cut off, and should last {stated:.0f} s; copy it again")
    if not np.isfinite(samples).all():
        raise InputError("it holds samples that are not numbers; export it again")
    stereo = np.repeat(samples, 2 // samples.shape[1], axis=1)
    if loudness(stereo) == SILENT_LUFS:
        raise InputError("it is silent")
    return stereo


def mixed(recordings: Sequence[Samples]) -> Samples:
    """Added to the longest, in place."""
    total, *others = sorted(recordings, key=len, reverse=True)
    for samples in others:
        total[: len(samples)] += samples
    return total


def recording_of(files: Sequence[Path], decoded: Sequence[Samples]) -> Recording:
    stereo = mixed(decoded)
    return Recording(files, len(stereo) / SAMPLE_RATE, _traits(stereo))


def _traits(stereo: Samples) -> Traits:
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

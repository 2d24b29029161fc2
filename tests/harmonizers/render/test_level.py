import numpy as np
import pyloudnorm
import pytest

from harmonizers.render.level import PEAK_CEILING, level, loudness
from harmonizers.render.samples import SAMPLE_RATE, frames

TIME = np.arange(frames(10), dtype=np.float32) / SAMPLE_RATE


def test_a_full_scale_kilohertz_tone_has_the_standards_loudness():
    assert loudness(np.sin(2 * np.pi * 997 * TIME)) == pytest.approx(-3.01, abs=0.1)


@pytest.mark.parametrize("seed", range(5))
def test_loudness_agrees_with_pyloudnorm_through_both_gates(seed):
    random = np.random.default_rng(seed)
    envelope = random.choice([0, 1e-4, 0.01, 0.1, 0.2], size=40).repeat(SAMPLE_RATE)
    samples = (random.standard_normal(len(envelope)) * envelope).astype(np.float32)
    expected = pyloudnorm.Meter(SAMPLE_RATE).integrated_loudness(samples)
    assert loudness(samples) == pytest.approx(expected, abs=0.01)


def test_peaks_are_limited_where_gain_alone_would_clip():
    taps = np.sin(2 * np.pi * 400 * TIME) * np.exp(-(TIME % 1) * 80)
    assert taps.max() * 10 ** ((-20 - loudness(taps)) / 20) > 1
    level(taps, -20)
    assert np.abs(taps).max() <= PEAK_CEILING
    assert loudness(taps) == pytest.approx(-20, abs=0.5)

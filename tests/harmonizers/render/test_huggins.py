import numpy as np
import pyloudnorm
import pytest
import soundfile

from harmonizers.render.huggins import render_huggins
from harmonizers.render.level import TARGET_LUFS
from harmonizers.render.samples import frames


@pytest.mark.parametrize("target", [1, 2, 3])
def test_only_the_targets_band_is_inverted_and_each_ear_alone_has_plain_noise(tmp_path, target):
    samples, _ = soundfile.read(tmp_path / render_huggins(target, 0, tmp_path).name)
    for number, start in enumerate([0.1, 1.6, 3.1], start=1):
        left, right = np.fft.rfft(samples[frames(start) : frames(start + 1)].T)
        likeness = np.cos(np.angle(left * right.conj()))  # one value for each hertz
        assert likeness[570:630].mean() == pytest.approx(-1 if number == target else 1, abs=0.1)
        assert likeness[100:550].mean() > 0.95 < likeness[650:8000].mean()
        for ear in left, right:
            assert np.abs(ear[564:637]).mean() == pytest.approx(np.abs(ear).mean(), rel=0.25)


def test_the_noise_is_lossless_stereo_and_quieter_than_the_music(tmp_path):
    clip = render_huggins(2, 0, tmp_path)
    info = soundfile.info(tmp_path / clip.name)
    assert (info.format, info.channels, info.duration) == ("FLAC", 2, clip.seconds)
    samples, rate = soundfile.read(tmp_path / clip.name)
    assert -36 < pyloudnorm.Meter(rate).integrated_loudness(samples[:, 0]) < TARGET_LUFS - 5
    assert not samples[[0, -1]].any()


def test_size_does_not_tell_the_target(tmp_path):
    def size(target, seed):
        return (tmp_path / render_huggins(target, seed, tmp_path).name).stat().st_size

    sizes = [[size(target, seed) for seed in range(12)] for target in (1, 2, 3)]
    assert len(list(tmp_path.iterdir())) == 36
    assert max(map(min, sizes)) < min(map(max, sizes))

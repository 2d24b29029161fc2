import mido
import numpy as np
import pytest

from harmonizers.render.samples import SAMPLE_RATE, frames
from harmonizers.render.sequencer import play
from harmonizers.render.sound import Sound
from harmonizers.render.tone_bank import ToneBank
from tests.harmonizers.own_versions import read
from tests.own_files import save, tempo, track

PEDALLING = [(0.1, 127), (2, 0)]


@pytest.fixture
def sounded(engine, tmp_path):
    bank = ToneBank(Sound(engine=engine).checked())

    def samples_of(*tracks):
        heard = read(save(tmp_path / "a.mid", *tracks))
        return play(heard.all_parts, heard, bank)

    return samples_of


def height(samples, start, end):
    return np.sqrt(np.square(samples[frames(start) : frames(end)]).mean())


def hertz(samples, start, end):
    spectrum = np.abs(np.fft.rfft(samples[frames(start) : frames(end)], SAMPLE_RATE))
    return int(spectrum.argmax())


def test_velocities_and_tempo_changes_are_played(sounded):
    notes = [(0, 0.5, 69, 110), (3, 0.5, 69, 40)]
    samples = sounded(track(notes, extra=[tempo(0, 120), tempo(1, 60)]))
    assert len(samples) == frames(0.1 + 3.5 + 0.8)
    assert (
        height(samples, 0.1, 0.3) > 3 * height(samples, 2.6, 2.8) > 30 * height(samples, 2.3, 2.55)
    )


def test_the_pedal_bends_and_drums_are_played(sounded):
    pedal = (0, mido.Message("control_change", control=64, value=127))
    bend = (1, mido.Message("pitchwheel", pitch=8191))
    samples = sounded(track([(0, 0.25, 69)], program=73, extra=[pedal, bend]))
    assert hertz(samples, 0.2, 0.55) == pytest.approx(440, abs=6)
    assert hertz(samples, 1.0, 1.5) == pytest.approx(494, abs=6)
    assert height(samples, 1.5, 1.9) > height(samples, 0.2, 0.5) / 4
    assert hertz(sounded(track([(0, 0, 36)], channel=9)), 0.1, 0.4) < 150


def test_the_pedal_holds_a_note_until_it_is_lifted(sounded):
    pedal = [(at, mido.Message("control_change", control=64, value=v)) for at, v in PEDALLING]
    samples = sounded(track([(0, 0.25, 69), (2.5, 0.25, 81)], program=73, extra=pedal))
    assert hertz(samples, 0.5, 1) == pytest.approx(440, abs=6)
    assert height(samples, 0.8, 1) > 10 * height(samples, 1.95, 2.1)

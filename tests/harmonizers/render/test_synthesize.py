import io

import numpy as np
import pytest
from pretty_midi import PrettyMIDI

from harmonizers.formats.midi.writer import write_midi
from harmonizers.render.samples import LEAD_IN_SECONDS, SAMPLE_RATE, frames
from harmonizers.render.sequencer import play
from harmonizers.render.sound import Sound
from harmonizers.render.soundfont import BUILT_IN
from harmonizers.render.synthesize import Tone, synthesize
from harmonizers.render.tone_bank import ToneBank
from tests.harmonizers.render.tunes import ALONE, tune, voiced
from tests.lacking import need_engine


@pytest.mark.parametrize("program", [0, 48, 73])
def test_a_tone_is_in_tune_and_ends_in_silence(engine, program):
    [samples] = synthesize([Tone(program, 69, 100, 300)], engine, BUILT_IN)
    assert len(samples) == frames(2)
    spectrum = np.abs(np.fft.rfft(samples))[: 2 * 600]
    assert spectrum.argmax() / 2 == pytest.approx(440, abs=4)
    assert samples[-1] == 0


def test_a_tone_does_not_depend_on_those_played_before_it(engine):
    tone = Tone(0, 72, 100, 37)
    others = [Tone(48 * (pitch % 2), pitch, 72, pitch) for pitch in range(30, 100)]
    [alone] = synthesize([tone], engine, BUILT_IN)
    for before in others[:1], others[:33], others:
        *_, after = synthesize([*before, tone], engine, BUILT_IN)
        assert np.abs(after - alone).max() < np.abs(alone).max() / 500


def test_added_up_tones_equal_a_straight_render():
    need_engine("fluidsynth")
    import fluidsynth

    # At this tempo every note starts on one of the engine's blocks, so the two line up exactly.
    version = voiced(tune(ALONE, tempo=120))
    midi = PrettyMIDI(io.BytesIO(write_midi(version)))
    effects = {"synth.reverb.active": 0, "synth.chorus.active": 0}
    synth = fluidsynth.Synth(gain=2.0, samplerate=SAMPLE_RATE, **effects)
    straight = midi.fluidsynth(synthesizer=synth, sfid=synth.sfload(str(BUILT_IN)))
    synth.delete()
    ours = play(version.parts, version, ToneBank(Sound(engine="fluidsynth")))
    ours = ours[frames(LEAD_IN_SECONDS) :]
    straight = straight[: len(ours)]
    difference = ours - straight * (ours @ straight) / (straight @ straight)
    assert 20 * np.log10(difference.std() / ours.std()) < -40


@pytest.mark.parametrize(("program", "ends_early"), [(0, True), (46, False)], ids=["piano", "harp"])
def test_only_a_tone_that_has_died_away_ends_early(program, ends_early):
    need_engine("fluidsynth")
    tones = [Tone(program, 55, 90, 50, may_end_early) for may_end_early in (False, True)]
    whole, early = synthesize(tones, "fluidsynth", BUILT_IN)
    assert whole[-frames(0.3) :].any() and early[-frames(0.3) :].any() != ends_early
    assert np.linalg.norm(early - whole) < 0.003 * np.linalg.norm(whole)

"""Chords here are model-labelled."""

import pyloudnorm
import pytest
import soundfile

from harmonizers.music.chords import TimedChord
from harmonizers.music.leadsheet import Note
from harmonizers.music.meters import COMMON_TIME
from harmonizers.music.version import Version
from harmonizers.render.clips import ClipSpec, RenderSettings, render_clips
from harmonizers.render.samples import SAMPLE_RATE
from harmonizers.render.sound import Sound
from harmonizers.symbols import read_symbol
from harmonizers.voicings.rule import Instruments, strikes
from harmonizers.voicings.uniform import chord_notes, voice
from tests.lacking import need_engine


def version(*chords, entry=0, pitch=72, bars=3):
    melody = [Note(at / 2, 0.5, pitch + at % 3) for at in range(int(2 * entry), 8 * bars)]
    timed = [TimedChord(onset, end, read_symbol(name)) for onset, end, name in chords]
    return Version(melody, timed, [COMMON_TIME] * bars, tempos=[(0, 200)])


@pytest.mark.parametrize(
    ("chords", "entry", "times"),
    [
        ([(0, 12, "C")], 0, [(0, 4), (4, 8), (8, 12)]),
        ([(0, 2, "C"), (2, 4, "C"), (4, 6, "C")], 0, [(0, 4), (4, 6)]),
        ([(0, 1, "C"), (2, 4, "C")], 0, [(0, 1), (2, 4)]),
        ([(0, 1, "C"), (1, 4, "C7")], 0, [(0, 1), (1, 4)]),
        # A quarter note before or after a bar line is struck anew, and anything less is tied.
        ([(3, 9, "C")], 0, [(3, 4), (4, 8), (8, 9)]),
        ([(3.5, 8.5, "C")], 0, [(3.5, 8.5)]),
        # A chord waits for a pickup, but not for a melody that begins with a short rest.
        ([(2, 8, "C")], 3, [(3, 4), (4, 8)]),
        ([(0, 4, "C")], 1, [(0, 4)]),
        ([(0, 4, "C")], 3, [(0, 4)]),
        ([(2, 3, "C"), (3, 4, "G")], 3, [(2, 3), (3, 4)]),
    ],
)
def test_a_chord_is_struck_where_it_begins_and_at_each_bar_line(chords, entry, times):
    assert [chord[:2] for chord in strikes(version(*chords, entry=entry))] == times


@pytest.mark.parametrize(
    ("name", "lowest", "pitches"),
    [
        ("C", 72, [48, 60, 64, 67]),
        ("C", 90, [48, 60, 64, 67]),
        ("C", 67, [48, 55, 60, 64]),
        ("C", 40, [36, 48, 52, 55]),
        ("C/E", 72, [52, 60, 64, 67]),
        ("C/D", 72, [50, 60, 64, 67]),
        ("G7", 72, [55, 62, 65, 71]),
        ("G7/B", 72, [59, 62, 65, 67]),
    ],
)
def test_the_bass_lies_under_the_other_tones_and_those_under_the_melody(name, lowest, pitches):
    assert [note.pitch for note in chord_notes(version((0, 4, name), pitch=lowest))] == pitches


@pytest.mark.parametrize("chord", ["C", "G13/B"])
@pytest.mark.parametrize("instruments", [Instruments(), Instruments(73, 48), Instruments(56, 24)])
def test_chords_are_3_lu_under_the_melody(tmp_path, chord, instruments):
    need_engine("fluidsynth")
    harmonized = voice(version((0, 12, chord)), instruments)
    specs = [ClipSpec(harmonized), ClipSpec(voice(version(), instruments), alone=True)]
    names = render_clips(specs, RenderSettings(Sound().checked()), tmp_path)
    both, melody = (soundfile.read(tmp_path / name)[0] for name in names)
    measure = pyloudnorm.Meter(SAMPLE_RATE).integrated_loudness
    assert measure(melody) - measure(both - melody) == pytest.approx(3, abs=0.5)

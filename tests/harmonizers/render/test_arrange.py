import pretty_midi
import pytest
from harmonizers.render.arrange import arrange, in_listening_register, voicing
from hypothesis import given
from hypothesis import strategies as st

from harmonizers.music.leadsheet import Note
from harmonizers.music.triads import INTERVALS, VOCABULARY
from harmonizers.render import Sound
from tests.harmonizers.render.tunes import NOTES, tune


@given(st.sampled_from(VOCABULARY[:-1]), st.integers(21, 127))
def test_a_chord_is_the_highest_root_position_triad_under_the_melody(chord, lowest):
    pitches = voicing(chord, below=lowest)
    assert pitches[0] % 12 == chord.root
    assert tuple(pitch - pitches[0] for pitch in pitches) == INTERVALS[chord.quality]
    assert lowest - 12 <= pitches[-1] < lowest


@given(st.integers(0, 127))
def test_any_melody_is_heard_where_a_phone_plays_its_chords(pitch):
    sheet = tune("Abaug C F G", [Note(0, 8, pitch)])
    melody, chords = arrange(in_listening_register(sheet)).instruments
    assert melody.notes[0].pitch % 12 == pitch % 12
    assert all(44 <= note.pitch < melody.notes[0].pitch <= 75 for note in chords.notes)
    assert all(note.pitch >= 0 for note in arrange(sheet).instruments[1].notes)


def test_a_very_wide_melody_is_not_lifted_off_the_keyboard():
    sheet = tune(notes=[Note(0, 1, 36), Note(1, 1, 96)])
    assert [note.pitch for note in in_listening_register(sheet).melody.notes] == [48, 108]


def test_midi_reads_back_with_the_melody_at_its_written_pitch(tmp_path):
    low = tune("C N.C. G G", tempo=90).transposed(-24)
    arrange(low, Sound("flute", "STRING ENSEMBLE 1")).write(str(tmp_path / "tune.mid"))
    midi = pretty_midi.PrettyMIDI(str(tmp_path / "tune.mid"))
    melody, chords = midi.instruments
    assert [(track.name, track.program) for track in midi.instruments] == [
        ("melody", 73),
        ("chords", 48),
    ]
    assert [note.pitch for note in melody.notes] == [note.pitch - 24 for note in NOTES]
    assert [note.start * 1.5 for note in melody.notes] == pytest.approx([0, 1, 2, 4, 6], abs=1e-3)
    assert [round(note.start * 1.5) for note in chords.notes] == [0, 0, 0, 4, 4, 4, 6, 6, 6]

import io

import pretty_midi
import pytest
from hypothesis import given
from hypothesis import strategies as st

from harmonizers.formats.midi.writer import write_midi
from harmonizers.music.leadsheet import Note
from harmonizers.music.triads import INTERVALS, VOCABULARY
from harmonizers.render.sound import Sound
from harmonizers.voicings.paper import triad_under
from tests.harmonizers.render.tunes import NOTES, tune, voiced


@given(st.sampled_from(VOCABULARY[:-1]), st.integers(21, 127))
def test_a_chord_is_the_highest_root_position_triad_under_the_melody(chord, lowest):
    pitches = triad_under(chord, lowest)
    assert pitches[0] % 12 == chord.root
    assert tuple(pitch - pitches[0] for pitch in pitches) == INTERVALS[chord.quality]
    assert lowest - 12 <= pitches[-1] < lowest


@given(st.integers(0, 127))
def test_any_melody_is_heard_where_a_phone_plays_its_chords(pitch):
    sheet = tune("Abaug C F G", [Note(0, 8, pitch)])
    version = voiced(sheet)
    melody, chords = (part.transposed(12 * version.octaves) for part in version.all_parts)
    assert melody.notes[0].pitch % 12 == pitch % 12
    assert all(44 <= note.pitch < melody.notes[0].pitch <= 75 for note in chords.notes)
    assert len(pretty_midi.PrettyMIDI(io.BytesIO(write_midi(version))).instruments[1].notes) == 12


def test_a_very_wide_melody_is_not_lifted_off_the_keyboard():
    sheet = tune(notes=[Note(0, 1, 36), Note(1, 1, 90)])
    assert voiced(sheet).octaves == 1


def test_a_score_shows_each_change_and_a_silence_only_after_the_first_chord():
    labels = voiced(tune("N.C. C C N.C.")).accompaniment.labels
    assert [(at, str(symbol.triad())) for at, _, symbol in labels] == [(2, "C"), (6, "N.C.")]


def test_midi_reads_back_with_the_melody_at_its_written_pitch(tmp_path):
    low = tune("C N.C. G G", tempo=90).transposed(-24)
    (tmp_path / "tune.mid").write_bytes(
        write_midi(voiced(low, Sound("flute", "STRING ENSEMBLE 1")))
    )
    midi = pretty_midi.PrettyMIDI(str(tmp_path / "tune.mid"))
    melody, chords = midi.instruments
    assert [(track.name, track.program) for track in midi.instruments] == [
        ("melody", 73),
        ("chords", 48),
    ]
    assert [note.pitch for note in melody.notes] == [note.pitch - 24 for note in NOTES]
    assert [note.start * 1.5 for note in melody.notes] == pytest.approx([0, 1, 2, 4, 6], abs=1e-3)
    assert [round(note.start * 1.5) for note in chords.notes] == [0, 0, 0, 4, 4, 4, 6, 6, 6]

import io

import mido
import pytest

from harmonizers.file_versions import read_versions
from harmonizers.folder_scan.listing import Source
from harmonizers.formats.midi.writer import write_midi
from harmonizers.music.triad_view import triad_sheet
from harmonizers.render.samples import clip_seconds
from tests.harmonizers.own_versions import abc, parts_of, read
from tests.own_files import CHORDS, TUNES, recording, save, track, version


def test_tracks_that_share_a_channel_keep_their_instruments_and_lose_their_names(tmp_path):
    tracks = [track([(0, 1, 60 + n)], program=n * 24, name="SecretNet") for n in range(3)]
    played = read(save(tmp_path / "a.mid", *tracks))
    assert [part.programs for part in played.parts] == [{48}, {0}, {24}]
    assert b"Secret" not in write_midi(played)


def test_symbols_sound_with_their_sevenths_and_bass_at_their_own_times(tmp_path):
    _, chords = parts_of(read(abc(tmp_path, '"Cmaj7"e2 "G7/B"d|]')))
    assert [(at, span) for at, span, _ in chords] == [(0, 2)] * 4 + [(2, 1)] * 4
    assert [pitch % 12 for _, _, pitch in chords] == [0, 4, 7, 11, 11, 2, 5, 7]


def test_a_score_with_parts_is_played_and_scored_by_its_notes_and_not_its_symbols(tmp_path):
    played = read(abc(tmp_path, 'V:1\n"F"e3|]\nV:2\nC3|]\nV:3\nA,3|]'))
    assert [[note.pitch for note in part] for part in parts_of(played)] == [[76], [60], [57]]
    assert {chord.quality for chord in triad_sheet(played).chords} == {"minor"}


def test_uniform_voicing_keeps_sevenths_and_bass_however_they_were_played(tmp_path):
    tune = [(beat, 1, pitch) for beat, pitch in enumerate(TUNES[0])]
    times = [(0, 1.5), (1.5, 2.5)]
    close = [(*time, pitch) for time in times for pitch in CHORDS[2]]
    wide = [(*time, pitch, 30) for time in times for pitch in (35, 55, 62, 65, 67)]
    one = read(save(tmp_path / "a.mid", track(tune), track(close, 24, 1)), voicing="uniform")
    other = read(save(tmp_path / "b.mid", track(tune + wide, 40)), voicing="uniform")
    assert one.all_parts == other.all_parts
    chords = [(at, span, pitch % 12) for at, span, pitch in parts_of(one)[1]]
    assert chords == [(0, 4, tone) for tone in (11, 2, 5, 7)]


def test_a_chord_that_the_pedal_holds_lasts_in_the_uniform_voicing_and_is_scored(tmp_path):
    tune = [(beat, 1, pitch) for beat, pitch in enumerate(TUNES[0] * 2)]
    short = [(at, 0.25, pitch) for at, chord in ((0, 0), (2, 3)) for pitch in CHORDS[chord]]
    moves = [(0.1, 127), (2.1, 0), (2.2, 127), (8, 0)]
    pedal = [(at, mido.Message("control_change", control=64, value=x)) for at, x in moves]
    path = save(tmp_path / "a.mid", track(tune), track(short, extra=pedal))
    played = read(path, voicing="uniform")
    assert {(at, span) for at, span, _ in parts_of(played)[1]} == {(0, 2), (2, 2), (4, 4)}
    assert [str(chord) for chord in triad_sheet(played).chords] == ["C", "F", "F", "F"]


def test_a_midi_file_marks_the_chords_that_are_played(tmp_path):
    played = read(abc(tmp_path, '"Cmaj7"e2 "G7/B"d|]'))
    conductor = mido.MidiFile(file=io.BytesIO(write_midi(played, with_markers=True))).tracks[0]
    assert [each.text for each in conductor if each.type == "marker"] == ["Cmaj7", "G7/B"]


def test_a_note_that_hangs_just_over_the_last_bar_line_begins_no_bar(tmp_path):
    files = [save(tmp_path / f"{end}.mid", track([(0, end, 72)])) for end in (4, 4.1, 4.25)]
    found = read_versions({path.name: [Source(path.name, path)] for path in files})
    assert [version.length for version in found.versions.values()] == [4, 4, 8]


def test_two_files_sound_together_each_at_its_own_tempo(tmp_path):
    chords = version(tmp_path / "a.mid", None, 0, bpm=120)
    tune, accompaniment = parts_of(read(chords, version(tmp_path / "b.mid", 0, None, bpm=240)))
    assert [(at, pitch) for at, _, pitch in tune] == list(
        zip([0, 0.5, 1, 1.5], TUNES[0], strict=True)
    )
    assert len(accompaniment) == 3


@pytest.mark.parametrize(
    ("name", "rate", "channels", "band"),
    [
        ("a.wav", 96000, 2, 16),
        ("a.flac", 11025, 1, 5.5),
        ("a.ogg", 22050, 1, 11),
        ("a.mp3", 48000, 1, 16),
    ],
)
def test_recordings_of_any_rate_keep_their_length_and_show_their_band(
    tmp_path, name, rate, channels, band
):
    played = read(recording(tmp_path / name, rate=rate, channels=channels, wait=0.25))
    assert clip_seconds(played) == pytest.approx(1, abs=0.01)
    assert played.recording.traits["onset"] == pytest.approx(0.25, abs=0.04)
    assert played.recording.traits["channels"] == channels
    assert played.recording.traits["bandwidth"] == pytest.approx(band * 1000, rel=0.08)

import random
from contextlib import suppress

import mido
import pytest
from hypothesis import given
from hypothesis import strategies as st

from harmonizers.errors import InputError
from harmonizers.formats.midi import tracks
from harmonizers.music.keys import key_name
from tests.harmonizers.formats.midi.sequences import (
    BLOCKS,
    TRIPLETS,
    TUNE,
    markers,
    midi_file,
    times,
    track,
)
from tests.harmonizers.formats.reading import chords, pitches, rhythm


@pytest.mark.parametrize("ticks", [96, 480, 1024, 30720])
def test_a_melody_and_its_chord_track_at_any_resolution(read, ticks):
    sheet = read(midi_file(track(BLOCKS), track(TUNE + TRIPLETS), ticks=ticks))
    assert rhythm(sheet) == times(TUNE + TRIPLETS)
    assert (chords(sheet), key_name(sheet.melody.key)) == ("G G D D N.C. N.C.", "G major")


def test_channels_of_one_track_are_told_apart_and_drums_ignored(read):
    drums = track([(beat, 0.1, 81) for beat in range(8)], channel=9)
    sheet = read(midi_file(track(TUNE) + track(BLOCKS, channel=1) + drums))
    assert (rhythm(sheet), chords(sheet)) == (times(TUNE), "G G D D")


def test_a_track_named_melody_wins_over_a_higher_one(read):
    descant = [(onset, length, pitch + 12) for onset, length, pitch in TUNE]
    assert pitches(read(midi_file(track(descant), track(TUNE, "Melody"))))[0] == 67


def test_accompaniment_under_a_held_note_is_no_melody(read):
    assert rhythm(read(midi_file(track([(0, 4, 72), (1, 1, 48), (2, 1, 55)])))) == [(0, 4)]


def test_markers_give_the_chords(read):
    marks = markers((0, "Em7"), (2, "C"), (4, "Verse"), (4, "D/F#"))
    assert chords(read(midi_file(track(TUNE, meta=marks), track(BLOCKS)))) == "Em C D D"


def test_rehearsal_letters_are_no_chords(read):
    sheet = read(midi_file(track([(0, 32, 60), (32, 32, 62)], meta=markers((0, "A"), (32, "B")))))
    assert set(chords(sheet).split()) == {"N.C."}


def test_a_broken_chord_on_a_chord_track_is_named(read):
    broken = [(step / 2, 0.5, pitch) for step, pitch in enumerate([52, 55, 59, 55])]
    assert chords(read(midi_file(track(TUNE), track(broken, "Chords")))).startswith("Em N.C.")


@pytest.mark.parametrize("seed", range(10))
def test_unquantised_playing_is_moved_to_the_grid(read, seed):
    jitter = random.Random(seed).uniform
    written = [(onset + 4, length, pitch) for onset, length, pitch in TUNE + TRIPLETS]
    played = [(at + jitter(-0.03, 0.03), long * jitter(0.92, 1.03), p) for at, long, p in written]
    assert rhythm(read(midi_file(track(played)))) == times(written)


def test_notes_that_a_program_shortened_keep_their_written_length(read):
    shortened = [(onset, length * 0.9, pitch) for onset, length, pitch in TUNE]
    assert rhythm(read(midi_file(track(shortened)))) == times(TUNE)


def test_playing_without_a_click_is_warned_of(read, capsys):
    read(midi_file(track([(step * 0.613, 0.5, 60) for step in range(40)])))
    assert "do not follow the file's beat" in capsys.readouterr().err


def test_a_pickup_with_its_own_time_signature_is_padded_in_front(read):
    meters = [
        (0, mido.MetaMessage("time_signature", numerator=1)),
        (1, mido.MetaMessage("time_signature")),
    ]
    sheet = read(midi_file(track([(0, 1, 55), (1, 4, 60)], meta=meters)))
    assert rhythm(sheet) == [(3, 1), (4, 4)]


CLEAN = midi_file(track(TUNE), track(BLOCKS))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (CLEAN[:-20], "cut off"),
        (CLEAN[:12] + b"\xe7\x28" + CLEAN[14:], "no ticks per beat"),
        (CLEAN[:12] + b"\x00\x00" + CLEAN[14:], "no ticks per beat"),
        (midi_file(track([(20_000, 1, 60)])), "limit of 4,000 bars"),
        (midi_file(track([])), "no melody notes"),
        (CLEAN + bytes(4 * 2**20), "limit of 4 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_names_its_cause(read, data, cause):
    with pytest.raises(InputError, match=cause):
        read(data)


@given(st.dictionaries(st.integers(4, len(CLEAN) - 1), st.integers(0, 255), max_size=4))
def test_damaged_bytes_are_read_or_refused(damage):
    data = bytes(damage.get(place, byte) for place, byte in enumerate(CLEAN))
    with suppress(InputError):
        assert all(note.onset >= 0 and note.length > 0 for note in tracks.read(data, "").notes)

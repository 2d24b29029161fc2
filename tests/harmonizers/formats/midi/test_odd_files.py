"""Choosing among tracks, unmarked pickups, and odd events in files that players accept."""

import mido
import pytest

from harmonizers.errors import InputError
from tests.harmonizers.formats.midi.sequences import BLOCKS, TUNE, markers, midi_file, times, track
from tests.harmonizers.formats.reading import chords, pitches, rhythm

HIGHER = [(onset, length, pitch + 12) for onset, length, pitch in TUNE]


@pytest.mark.parametrize(
    ("melody", "other"),
    [
        ("Vocals", "Backing Vocals"),
        ("LeadVox", "BackVox"),
        ("Voice", "Lead Guitar"),
        ("Melodie", "Counter melody"),
        ("Vocal 1", "Vocal 2"),
        ("Main vocal", "Vocal harmony"),
        ("Flute", "Choir Aahs"),
        ("主旋律", "Piano"),
    ],
)
def test_the_melody_is_known_by_its_name(read, capsys, melody, other):
    file = midi_file(
        track(HIGHER, other.encode().decode("latin-1")),
        track(TUNE, melody.encode().decode("latin-1")),
    )
    assert pitches(read(file))[0] == 67
    assert f"track 2 ('{melody}') is taken as the melody" in capsys.readouterr().err


def test_the_track_that_the_lyrics_follow_is_the_melody(read):
    lyrics = [(onset, mido.MetaMessage("lyrics", text="la")) for onset, _, _ in TUNE]
    descant = [(beat, 1, 84) for beat in range(8)]
    assert pitches(read(midi_file(track([], meta=lyrics), track(descant), track(TUNE))))[0] == 67


def test_the_user_chooses_a_track_by_name_or_number(read):
    file = midi_file(track(TUNE, "Melody"), track(HIGHER, "Flute 1"), track(BLOCKS, "Flute 2"))
    assert {pitches(read(file, track=name))[0] for name in ("flute 1", "2")} == {79}
    for name in ("Flute", "Oboe", "4", ""):
        with pytest.raises(InputError, match=r"It has: 1 \('Melody'\), 2 \('Flute 1'\)"):
            read(file, track=name)


@pytest.mark.parametrize(
    ("first", "pickup", "onset"),
    [(0, 1, 3), (0, 0.5, 3.5), (0.5, 1, 3.5), (3, 1, 3), (1, 3, 1), (4, 1, 7), (0, 0, 0)],
)
def test_a_stated_pickup_ends_at_a_bar_line(read, first, pickup, onset):
    assert rhythm(read(midi_file(track([(first, 0.5, 60)])), pickup=pickup))[0][0] == onset


def test_chords_move_with_the_pickup(read):
    later = [(onset + 1, length, pitch) for onset, length, pitch in BLOCKS]
    file = midi_file(track([(0, 1, 74), (1, 8, 79)]), track(later))
    assert chords(read(file, pickup=1)) == "N.C. N.C. G G D D"


@pytest.mark.parametrize("pickup", [-1, 4, float("nan")])
def test_a_pickup_is_shorter_than_a_bar(read, pickup):
    with pytest.raises(InputError, match="from 0 to under 4 quarter notes"):
        read(midi_file(track(TUNE)), pickup=pickup)


def test_a_likely_pickup_is_pointed_out(read, capsys):
    notes = [(4 * bar + at, long, 60 + at) for bar in range(4) for at, long in ((0, 1), (1, 3))]
    read(midi_file(track(notes)))
    assert "--pickup 1" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("names", "expected"),
    [("e C H7", "Em C B B"), ("Sol Mim Re7", "G Em D D")],
)
def test_markers_may_be_in_another_dialect(read, names, expected):
    marks = markers(*zip((0, 2, 4), names.split(), strict=True))
    assert chords(read(midi_file(track(TUNE, meta=marks)))) == expected


def test_sung_syllables_are_no_chords(read):
    marks = markers(*((onset, "La") for onset, _, _ in TUNE))
    assert set(chords(read(midi_file(track(TUNE, meta=marks)))).split()) == {"N.C."}


CLEAN = midi_file(track(TUNE))
HEADER, EVENTS = CLEAN[:14], CLEAN[22:]


def chunk(events, size=None):
    return b"MTrk" + (len(events) if size is None else size).to_bytes(4) + events


@pytest.mark.parametrize(
    ("rest", "remark"),
    [
        (chunk(b"\0\xff\x59\x02\x0c\x00" + EVENTS), "impossible key signature"),
        (chunk(b"\0\xff\x59\x00" + EVENTS), "impossible key signature"),
        (chunk(b"\0\xff\x58\x04\x00\x02\x18\x08" + EVENTS), "impossible time signature"),
        (chunk(b"\0\xff\x51\x02\x07\xa1" + EVENTS), "impossible tempo"),
        (chunk(b"\0\x90\xc8\x40" + EVENTS), "impossible pitch"),
        (chunk(EVENTS, len(EVENTS) + 50), "stated length is wrong"),
        (chunk(EVENTS, len(EVENTS) - 9), "stated length is wrong"),
        (chunk(b"\0\xff\x54\x05\xff\xff\xff\xff\xff" + EVENTS), ""),
        (chunk(b"\0\xf0\x02\x41\xff\0\xf8\0\xb0\x07\xff" + EVENTS), ""),
        (chunk(EVENTS[:-4]), ""),
        (b"XFIH\0\0\0\x02ab" + chunk(EVENTS) + b"\x1a" * 30, ""),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_one_odd_event_spoils_nothing(read, capsys, rest, remark):
    assert rhythm(read(HEADER + rest)) == times(TUNE)
    said = capsys.readouterr().err
    assert remark in said if remark else not said

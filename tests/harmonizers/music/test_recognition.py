import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from harmonizers.music.chords import TimedChord
from harmonizers.music.leadsheet import Note
from harmonizers.music.meters import Meter
from harmonizers.music.recognition import block_chord, recognise_chords
from harmonizers.symbols import read_symbol
from tests.harmonizers.music.textures import (
    COMMON,
    MARCH,
    PROGRESSIONS,
    TEXTURES,
    WALTZ,
    in_texture,
    line,
    timed,
)


def blocks(chords):
    """With the bass under the other tones."""
    return [
        Note(onset, end - onset, pitch)
        for onset, end, (root, steps, bass) in chords
        for pitch in (36 + bass, *(48 + root + step for step in steps))
    ]


@pytest.mark.parametrize("names", PROGRESSIONS)
@pytest.mark.parametrize("texture", TEXTURES)
def test_one_harmony_in_any_texture_and_key(texture, names):
    for up in (0, 3, 6, 10):
        notes, bars, chords = in_texture(texture, names, up)
        assert recognise_chords(notes, bars) == chords


@pytest.mark.parametrize("texture", TEXTURES)
def test_a_melody_with_passing_notes_changes_no_chord(texture):
    notes, bars, chords = in_texture(texture, PROGRESSIONS[0])
    scale = [72, 74, 76, 77, 79, 81, 83, 84, 83, 81, 79, 77, 76, 74]
    assert recognise_chords(notes, bars, line(scale * 4)) == chords


@pytest.mark.parametrize("texture", ["held", "short", "oom-pah", "Alberti", "waltz", "jig"])
def test_unquantized_playing_gives_the_same_chords(texture):
    notes, bars, chords = in_texture(texture, PROGRESSIONS[2])
    jitter = random.Random(0).uniform
    played = [Note(at + jitter(-0.06, 0.06), long * jitter(0.9, 1.03), p) for at, long, p in notes]
    assert recognise_chords(played, bars) == chords


@pytest.mark.parametrize("length", [0.5, 1, 2, 4])
@pytest.mark.parametrize(
    "names",
    [
        "C C/E C/G Cmaj7 C7 C9 C13 C7#9",
        "Csus4 C Csus2 Cadd9 C6 Am7 Cm6 Am7b5",
        "Bdim7 Ddim7 Caug G7sus4 G7/F Cmaj7/E F/G Dm9",
    ],
)
def test_block_chords_are_read_back_exactly(names, length):
    chords = timed(names, length)
    assert recognise_chords(blocks(chords), [COMMON] * 8, line([73] * 32)) == chords


@pytest.mark.parametrize(
    ("names", "length"),
    [("C F N.C. G C N.C. C G", 1), ("N.C. G C N.C. N.C. G C N.C.", 2), ("C N.C. C N.C.", 4)],
)
def test_a_rest_between_held_chords_is_a_gap(names, length):
    chords = timed(names, length)
    assert recognise_chords(blocks(chords), [COMMON] * 4) == chords


def test_short_chords_leave_a_pickup_and_a_bare_bar_silent():
    notes, bars, chords = in_texture("short", "N.C. C N.C. G")
    assert recognise_chords(notes, bars, [Note(3, 1, 67), Note(8, 4, 72)]) == chords


def test_an_anticipation_changes_off_the_beat():
    c, f = read_symbol("C"), read_symbol("F")
    chords = [TimedChord(0, 3.5, c), TimedChord(3.5, 8, f)]
    assert recognise_chords(blocks(chords), [COMMON] * 2) == chords


def test_the_meter_may_change():
    c, f, g = map(read_symbol, "CFG")
    notes = blocks([TimedChord(0, 0.5, c), TimedChord(3, 3.5, f), TimedChord(7, 7.5, g)])
    found = recognise_chords(notes, [WALTZ, COMMON, MARCH])
    assert found == [(0, 3, c), (3, 7, f), (7, 9, g)]


def test_a_broken_chord_keeps_its_inversion():
    notes = line([48, 55, 52, 55] * 2 + [47, 55, 50, 55] * 2 + [48, 57, 53, 57] * 2, 0.5)
    assert recognise_chords(notes, [COMMON] * 3) == timed("C G/B F/C", 4)


def test_a_held_chord_keeps_its_extension_over_a_moving_bass():
    held = [Note(0, 4, pitch) for pitch in (52, 58, 62, 67)]
    assert recognise_chords(held + line([36, 43, 36, 43]), [COMMON]) == timed("C9", 4)


def test_power_chords_get_no_third():
    notes = line([40, 43, 45, 38], 2) + line([47, 50, 52, 45], 2)
    assert recognise_chords(notes, [COMMON] * 2) == timed("E5 G5 A5 D5", 2)


@pytest.mark.parametrize(
    ("before", "names"), [([48, 55, 64, 60], "C Am"), ([42, 49, 57, 61], "F#m A")]
)
def test_a_broken_fifth_takes_the_third_that_is_heard_nearby(before, names):
    notes = line([*before, 45, 52, 57, 52])
    assert recognise_chords(notes, [COMMON] * 2) == timed(names, 4)


def test_four_voices_with_passing_notes_and_a_soprano_that_completes_the_chord():
    soprano = line([76, 74, 72, 69, 71, 72])
    alto = line([67, 67, 67, 67, 64, 64, 65, 65, 67, 65, 64, 64], 0.5)
    tenor = line([60, 62, 57, 60, 62, 55])
    bass = line([48, 48, 47, 47, 45, 43, 41, 41, 43, 43, 48, 48], 0.5)
    found = recognise_chords(alto + tenor + bass, [WALTZ] * 2, soprano)
    assert found == timed("C G/B Am F G C", 1)


def test_the_pedal_lets_a_chord_ring_but_does_not_blur_it():
    notes, bars, _ = in_texture("short", "C G")
    pedalled = [note._replace(length=12 - note.onset) for note in notes]
    found = recognise_chords(notes, bars * 2, pedalled=pedalled)
    assert found == [(0, 4, read_symbol("C")), (4, 12, read_symbol("G"))]


ANY_NOTES = st.lists(st.builds(Note, st.floats(-1, 13), st.floats(0, 6), st.integers(30, 90)))
ANY_BARS = st.lists(st.builds(Meter, st.integers(1, 13), st.sampled_from([1, 2, 4, 8, 12, 128])))


@given(ANY_NOTES, ANY_BARS, ANY_NOTES, st.integers(1, 11))
def test_any_notes_give_chords_in_order_that_transpose_with_them(notes, bars, melody, up):
    chords = recognise_chords(notes, bars, melody)
    times = [time for chord in chords for time in chord[:2]]
    assert times == sorted(times)
    assert all(0 <= onset < end for onset, end, _ in chords)
    higher, tune = ([n._replace(pitch=n.pitch + up) for n in part] for part in (notes, melody))
    moved = [chord._replace(symbol=chord.symbol.transposed(up)) for chord in chords]
    assert recognise_chords(higher, bars, tune) == moved


@pytest.mark.parametrize(
    ("voicing", "name"),
    [
        ([52, 55, 60], "C/E"),
        ([48, 52, 55, 57], "C6"),
        ([45, 48, 52, 55], "Am7"),
        ([43, 48, 52, 57], "Am7/G"),
        ([47, 50, 53, 57], "Bm7b5"),
        ([47, 50, 53, 55], "G7/B"),
        ([43, 53, 59], "G7no5"),
        ([48, 51, 58], "Cm7no5"),
        ([52, 56, 60], "Eaug"),
        ([50, 55, 57], "Dsus4"),
    ],
)
def test_one_set_of_notes_is_named(voicing, name):
    assert block_chord(voicing) == read_symbol(name)

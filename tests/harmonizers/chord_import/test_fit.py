import pytest

from harmonizers.chord_import.fit import wrong_key_warning
from tests.harmonizers.models.songs import chords, songs

SHEETS = songs(range(12))


def warning(shift_of):
    moved = [sheet.transposed(shift_of(at, sheet)).chords for at, sheet in enumerate(SHEETS)]
    return wrong_key_warning(SHEETS, moved)


@pytest.mark.parametrize(
    ("shift", "named"),
    [(1, "down 1 semitone,"), (7, "up 5 semitones, as if they were written in the key of G")],
)
def test_a_shift_is_named(shift, named):
    assert f"the chords fit far better when transposed {named}" in warning(lambda *_: shift)


def test_minor_melodies_answered_in_a_minor_are_named():
    found = warning(lambda _, sheet: 9 if sheet.melody.key.mode == "minor" else 0)
    assert "the minor melodies fit far better when transposed up 3 semitones" in found


def test_each_song_in_a_key_of_its_own_is_named():
    assert "of the 12 melodies fit far better in other keys" in warning(lambda at, _: at)


def test_right_dull_and_silent_chords_get_no_warning():
    assert warning(lambda *_: 0) is None
    for loop in ("C", "C Am F G", "N.C."):
        dull = [(chords(loop) * 10)[: len(sheet.chords)] for sheet in SHEETS]
        assert wrong_key_warning(SHEETS, dull) is None

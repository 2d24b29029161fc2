import pytest

from harmonizers.music.key_finding import find_key
from harmonizers.music.keys import KEYS, Signature, key_name, parse_key
from harmonizers.music.leadsheet import Key, Note
from harmonizers.symbols import parse_chord

MAJOR_TUNE = [60, 62, 64, 65, 67, 67, 69, 71, 72, 67, 64, 62, 60]
MINOR_TUNE = [69, 71, 72, 74, 76, 76, 77, 76, 72, 71, 69, 68, 69]


def notes(pitches, shift=0):
    return [Note(onset, 1, pitch + shift) for onset, pitch in enumerate(pitches)]


@pytest.mark.parametrize("shift", range(12))
def test_the_key_moves_with_the_tune(shift):
    assert find_key(notes(MAJOR_TUNE, shift)) == Key(shift, "major")
    assert find_key(notes(MINOR_TUNE, shift)) == Key((9 + shift) % 12, "minor")


def test_clear_music_overrules_a_wrong_mode():
    assert find_key(notes(MINOR_TUNE), (), Signature(0)) == parse_key("Am")
    assert find_key(notes(MAJOR_TUNE), (), Signature.of_key(parse_key("Am"))) == parse_key("C")


def test_a_signature_settles_unclear_music():
    assert find_key(notes([67, 69, 71, 69]), (), Signature(7)) == parse_key("G")


def test_an_analysts_key_is_believed():
    assert find_key(notes(MINOR_TUNE), (), Signature(2, certain=True)) == parse_key("D")


def test_a_tone_row_has_some_key():
    assert find_key(notes(range(60, 72))) in KEYS


# Mostly on E minor's chords, under the signature of G major.
WAVERING = [71, 76, 79, 76, 75, 78, 71, 76, 64, 67, 71, 76, 72, 69, 74, 66]


def wavering_key(chords, last, signature):
    melody = [*notes(WAVERING), Note(len(WAVERING), 4, last)]
    return key_name(find_key(melody, [parse_chord(name) for name in chords.split()], signature))


def test_a_mode_that_is_spelled_out_counts_for_more_than_a_default():
    chords = "Em Em B B Em Em Am D Em"
    assert wavering_key(chords, 67, Signature(7)) == "E minor"
    assert wavering_key("G Em B B Em Em Am D C", 67, Signature(7)) == "E minor"
    assert wavering_key("G Em B B Em Em Am D C", 67, Signature(7, mode="explicit")) == "G major"


def test_a_final_cadence_outweighs_a_long_stay_in_the_relative_key():
    assert wavering_key("G Em B Em Em C Am D G", 67, None) == "G major"
    assert wavering_key("G Em B Em Em C D Am G", 67, None) == "E minor"


def test_a_close_in_the_relative_major_leaves_a_stated_minor():
    stated = Signature.of_key(parse_key("Em"))
    assert wavering_key("G Em B Em Em C Am D G", 67, stated) == "E minor"


def test_a_believed_signature_without_a_mode_leaves_two_keys():
    believed = Signature(0, certain=True, mode="absent")
    assert find_key(notes(MINOR_TUNE), (), believed) == parse_key("Am")
    assert believed.fits(find_key(notes(MAJOR_TUNE, 2), (), believed))

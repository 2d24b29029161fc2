import pytest

from harmonizers.errors import InputError
from harmonizers.key_finding import find_key
from harmonizers.keys import KEYS, Signature, key_name, parse_key
from harmonizers.leadsheet import Key, Note

MAJOR_TUNE = [60, 62, 64, 65, 67, 67, 69, 71, 72, 67, 64, 62, 60]
MINOR_TUNE = [69, 71, 72, 74, 76, 76, 77, 76, 72, 71, 69, 68, 69]


def notes(pitches, shift=0):
    return [Note(onset, 1, pitch + shift) for onset, pitch in enumerate(pitches)]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("G", "G major"),
        ("f#m", "F# minor"),
        ("B♭ Major", "Bb major"),
        ("bb", "Bb major"),
        ("e-flat minor", "Eb minor"),
        ("C sharp min", "C# minor"),
        ("A:min", "A minor"),
        ("GM", "G major"),
    ],
)
def test_keys_are_read_as_people_write_them(text, name):
    assert key_name(parse_key(text)) == name


def test_every_name_reads_back():
    assert [parse_key(key_name(key)) for key in KEYS] == list(KEYS)


def test_an_unknown_key_is_refused_with_examples():
    with pytest.raises(InputError, match=r"'H dur' is not a key.*Bb major"):
        parse_key("H dur")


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

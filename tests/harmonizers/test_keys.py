import pytest

from harmonizers.errors import InputError
from harmonizers.music.keys import KEYS, key_name, parse_key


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

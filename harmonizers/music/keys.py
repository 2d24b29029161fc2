"""Keys: their names and scales, and what a file says of its key."""

import re
from itertools import accumulate
from typing import Literal, NamedTuple

from harmonizers.errors import InputError
from harmonizers.music.leadsheet import Key, Mode

LETTERS = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}
LETTERS_BY_FIFTHS = "FCGDAEB"
ACCIDENTALS = str.maketrans({"♯": "#", "♭": "b", "♮": "", "𝄪": "##", "𝄫": "bb"})
MAJOR_STEPS = (2, 2, 1, 2, 2, 2, 1)
# Each church mode is the major scale begun on another degree.
MODE_DEGREES = {
    "maj": 0,
    "ion": 0,
    "dor": 1,
    "phr": 2,
    "lyd": 3,
    "mix": 4,
    "min": 5,
    "aeo": 5,
    "loc": 6,
}
MODES: tuple[Mode, ...] = ("major", "minor")
KEYS = tuple(Key(tonic, mode) for mode in MODES for tonic in range(12))
SCALES = {"major": (0, 2, 4, 5, 7, 9, 11), "minor": (0, 2, 3, 5, 7, 8, 10, 11)}


class Signature(NamedTuple):
    """What a file says of its key. Only an analyst's key is `certain`.

    Editors and sequencers default to major, so `mode` tells whether somebody spelled it out.
    """

    tonic: int
    steps: tuple[int, ...] = MAJOR_STEPS
    certain: bool = False
    mode: Literal["absent", "default", "explicit"] = "default"

    @classmethod
    def of_mode(cls, tonic: int, degree: int, certain: bool = False) -> "Signature":
        return cls(tonic % 12, MAJOR_STEPS[degree:] + MAJOR_STEPS[:degree], certain)

    @classmethod
    def of_key(cls, key: Key, certain: bool = False) -> "Signature":
        return cls.of_mode(key.tonic, MODE_DEGREES[key.mode[:3]], certain)

    @property
    def key(self) -> Key:
        """A church mode counts as major or minor by its third."""
        return Key(self.tonic, "minor" if sum(self.steps[:2]) == 3 else "major")

    @property
    def scale(self) -> frozenset[int]:
        return frozenset(tone % 12 for tone in accumulate(self.steps, initial=self.tonic))

    @property
    def is_deliberate(self) -> bool:
        return self.mode == "explicit" or self.steps != MAJOR_STEPS

    def fits(self, key: Key) -> bool:
        """The stated key does, and so does its relative."""
        return key == self.key or Signature.of_key(key).scale == self.scale


def pitch_class(name: str) -> int:
    """Of a letter followed by any number of `#` or `b`."""
    return (LETTERS[name[0].upper()] + name.count("#") - name[1:].count("b")) % 12


def sharps(key: Key) -> int:
    """Sharps in the key's usual signature; flats count as negative."""
    if key.mode == "major":
        return (key.tonic * 7 + 5) % 12 - 5
    return ((key.tonic + 3) * 7 + 6) % 12 - 6


def alteration_in_key(letter: str, sharps: int) -> int:
    """The semitones that a signature of so many sharps, or flats if negative, adds to a letter."""
    return (sharps - LETTERS_BY_FIFTHS.index(letter) + 6) // 7


def spell(pitch: int, key: Key, flattest: int = -5) -> str:
    """The note's name among twelve fifths, from `flattest` fifths below the major tonic."""
    lowest = sharps(key) + flattest
    fifths = lowest + (pitch * 7 - lowest) % 12
    accidentals, letter = divmod(fifths + 1, 7)
    if abs(accidentals) > 1:
        return spell(pitch, Key(0, "major"))
    return LETTERS_BY_FIFTHS[letter] + "#" * accidentals + "b" * -accidentals


def key_name(key: Key) -> str:
    return f"{spell(key.tonic, key)} {key.mode}"


def parse_key(text: str) -> Key:
    """Read `G`, `F#m`, `Bb major`, `e-flat minor` or `A:min`. Without a mode it is major."""
    plain = re.sub(r"[\s:_-]", "", text.translate(ACCIDENTALS))
    plain = re.sub("(?i)flat", "b", re.sub("(?i)sharp", "#", plain))
    if not (match := re.fullmatch(r"(?i)([A-G])([#b]?)(m|min|minor|maj|major|)", plain)):
        raise InputError(f"'{text}' is not a key. Write it like 'G', 'Bb major' or 'F# minor'.")
    letter, accidental, mode = match.groups()
    minor = mode == "m" or mode.lower().startswith("min")
    return Key(pitch_class(letter + accidental.lower()), "minor" if minor else "major")

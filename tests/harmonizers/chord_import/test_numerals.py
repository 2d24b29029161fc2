from itertools import product

import pytest
from music21 import roman

from harmonizers.chord_import.numerals import read_numeral
from harmonizers.music.leadsheet import Key

NUMERALS = {
    "major": "I ii iii IV V vi viio II III iv v bII bIII bVI bVII #ivo I+",
    "minor": "i iio III iv V VI VII viio ii IV v vi vio III+ bII I",
}


@pytest.mark.parametrize(("mode", "tonic"), [("major", "C"), ("minor", "c")])
def test_numerals_mean_what_they_mean_to_music21(mode, tonic):
    plain = map("".join, product(NUMERALS[mode].split(), ["", "6", "64", "7", "65"]))
    for text in [*plain, "V7/V", "viio7/V", "V/III", "V65/iv", "N6", "Cad64", "iiø7"]:
        theirs = roman.RomanNumeral(text, tonic)
        tones = tuple(pitch.pitchClass for pitch in (theirs.root(), theirs.third, theirs.fifth))
        assert read_numeral(text, Key(0, mode), "roman").tones == tones, text


@pytest.mark.parametrize("text", ["", "VIII", "Vi", "C", "V/", "V/X"])
def test_other_text_is_no_numeral(text):
    assert read_numeral(text, Key(0, "major"), "roman") is None

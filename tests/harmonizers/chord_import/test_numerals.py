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
        ours = read_numeral(text, Key(0, mode), "roman")
        tones = theirs.pitchClasses
        if text.startswith("b") and theirs.seventh:  # music21 makes bVII7 a major seventh
            tones = {*tones, (ours.root + 10) % 12} - {theirs.seventh.pitchClass}
        assert ours.tones == set(tones), text
        assert (ours.root, ours.bass) == (theirs.root().pitchClass, theirs.bass().pitchClass), text


@pytest.mark.parametrize("text", ["", "VIII", "Vi", "C", "V/", "V/X"])
def test_other_text_is_no_numeral(text):
    assert read_numeral(text, Key(0, "major"), "roman") is None

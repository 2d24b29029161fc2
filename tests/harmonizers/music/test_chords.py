"""Chords here are model-labelled."""

import pytest

from harmonizers.music.chords import TimedChord, chords_between, symbol_of_tones
from harmonizers.music.controllers import SUSTAIN
from harmonizers.music.leadsheet import Key, Note
from harmonizers.music.parts import CONTROL, PROGRAM_CHANGE, Control, Part
from harmonizers.music.version import Version
from harmonizers.symbols import read_symbol


def timed(*rows):
    return tuple(TimedChord(onset, end, read_symbol(name)) for onset, end, name in rows)


def test_a_version_is_transposed_with_its_basses_and_its_key():
    version = Version((Note(0, 1, 67),), timed((0, 4, "G7/B")), key=Key(11, "minor"))
    moved = Version((Note(0, 1, 70),), timed((0, 4, "Bb7/D")), key=Key(2, "minor"))
    assert version.transposed(3) == moved


def test_an_excerpts_chords_are_cut_and_timed_from_its_start():
    chords = timed((0, 3, "C"), (3, 5, "F"), (5, 6, "N.C."), (6, 12, "G7"))
    assert chords_between(chords, 4, 8, origin=4) == timed((0, 1, "F"), (2, 4, "G7"))


@pytest.mark.parametrize(
    ("root", "steps", "bass", "triad"),
    [
        (0, (0, 3, 10), 0, "Cm"),
        (0, (0, 3, 6, 7), 0, "Cm"),
        (0, (0, 3, 6, 10), 0, "Cdim"),
        (0, (0, 4, 7, 8), 0, "C"),
        (9, (0, 7), 0, "Am"),
        (9, (0, 7, 15), 9, "Am"),
        (9, (0, 4, 10, 15), 9, "A"),
        (0, (0, -9, -5), 0, "Cm"),
    ],
)
def test_a_chords_triad(root, steps, bass, triad):
    assert str(symbol_of_tones(root, steps, bass).triad()) == triad


def test_the_pedal_becomes_lengths_and_leaves_the_instrument_and_the_velocity():
    flute = Control(0, PROGRAM_CHANGE, (73,))
    pedal = Control(0.5, CONTROL, (SUSTAIN, 127)), Control(3, CONTROL, (SUSTAIN, 0))
    part = Part.of_notes("melody", [Note(0, 1, 60), Note(1, 1, 64), Note(2, 0.5, 60)], 50)
    held = part._replace(controls=(flute, *pedal)).with_pedal_as_lengths(4)
    assert held == ("melody", ((0, 2, 60, 50), (1, 2, 64, 50), (2, 1, 60, 50)), (flute,))

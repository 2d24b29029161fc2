"""Chords here are model-labelled."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from harmonizers.music.chords import TimedChord
from harmonizers.music.leadsheet import Key, LeadSheet, Melody, Note
from harmonizers.music.meters import COMMON_TIME, Meter, Slot
from harmonizers.music.triad_view import ringing_on, triad_sheet, version_of_sheet
from harmonizers.music.triads import VOCABULARY
from harmonizers.music.version import Version
from harmonizers.symbols import read_symbol


def version(*chords, bars=(COMMON_TIME,), **fields):
    timed = tuple(TimedChord(onset, end, read_symbol(name)) for onset, end, name in chords)
    return Version((Note(0, 1, 60),), timed, bars, **fields)


def triads(version):
    return " ".join(map(str, triad_sheet(version).chords))


@given(st.lists(st.tuples(*[st.sampled_from(VOCABULARY)] * 2), min_size=1, max_size=4))
def test_a_lead_sheet_is_the_view_of_its_own_version(bars):
    melody = Melody((Note(0, 1, 60),), len(bars), Key(0, "minor"))
    sheet = LeadSheet(melody, sum(bars, ()), "id", "song", 90)
    assert triad_sheet(version_of_sheet(sheet), "id", "song") == sheet


@pytest.mark.parametrize(
    ("chords", "expected"),
    [
        ([(0, 2, "Cmaj7/E"), (2, 4, "Bm7b5")], "C Bdim"),
        ([(0, 1, "F"), (1, 3, "G"), (3, 4, "C")], "F G"),
        ([(0, 0.5, "F"), (0.5, 2.5, "G"), (2.5, 4, "C")], "G C"),
        ([(0, 0.75, "F"), (0.75, 1.25, "G"), (1.25, 2, "G7")], "G N.C."),
        ([(1, 2, "F"), (2.5, 3, "G")], "N.C. N.C."),
        ([(0.5, 2, "F"), (2, 3, "G")], "F G"),
        ([(2, 4, "G"), (0, 2, "F")], "F G"),
    ],
)
def test_a_half_bar_takes_the_triad_or_silence_that_lasts_longest(chords, expected):
    assert triads(version(*chords)) == expected


def test_a_missing_third_comes_from_the_key_or_the_mode():
    chords = (0, 2, "Dsus4"), (2, 4, "G5")
    assert triads(version(*chords)) == "Dm G"
    assert triads(version(*chords, key=Key(7, "major"))) == "D G"
    assert triads(version(*chords, mode=(2, 2, 1, 2, 2, 1, 2))) == "Dm Gm"


def test_another_meter_keeps_its_own_times():
    sheet = triad_sheet(version((0, 3, "C"), (3, 6, "G7"), bars=(Meter(3, 4),) * 2))
    assert (sheet.meter, list(sheet.chord_times)) == ("3/4", [(0, 3), (3, 3)])


def test_the_chord_that_gave_a_half_bar_its_triad_rings_on_as_written():
    held = ringing_on(version((0, 1.5, "G7"), (1.5, 2, "D"), (2, 4, "C")), Slot(0, 2), 4)
    assert held.chords == version((0, 1.5, "G7"), (1.5, 2, "D"), (2, 4, "G7")).chords

"""What tunebooks write between and above their notes."""

import pytest

from harmonizers import save
from tests.harmonizers.formats.reading import abc, chords, letters


@pytest.mark.parametrize(
    "line", ["Ma-ry had a | lamb |", "A | ma-zing grace how | sweet |", "C  G | Am  F |"]
)
def test_words_and_chord_charts_with_bar_lines_are_no_music(read, capsys, line):
    assert letters(read(abc(f"CDEF|G4|\n{line}\nGFED|C4|]"))) == "CDEFGGFEDC"
    assert "text outside the music" in capsys.readouterr().err


@pytest.mark.parametrize("quote", ["F G7", "F/G7", "F, Dm"])
def test_the_first_of_two_chords_in_one_quote_counts(read, capsys, quote):
    assert chords(read(abc(f'"C"C4|"{quote}"A4|]'))) == "C C F F"
    assert "a second chord" in capsys.readouterr().err


@pytest.mark.parametrize("music", ['"A"|"G"G4|"B"|"C"e4|]', '"A""G"G4|"C""B"e4|]'])
def test_the_letters_of_parts_are_no_chords(read, music):
    assert chords(read(abc(music, key="G"))) == "G G C C"


def test_a_pickup_after_a_change_of_meter_fills_the_old_bar(read):
    sheet = read(abc("GAB|d2||[M:4/4]B|cBAF|G4|]", header="M:3/4\nL:1/4"))
    assert [str(meter) for meter in sheet.meters] == ["3/4", "3/4", "4/4", "4/4"]
    assert [note.onset for note in sheet.melody.notes[3:6]] == [3, 5, 6]


def test_a_silent_beat_of_a_jig_survives_midi(read, tmp_path):
    jig = read(abc('"G"GAB "N.C."dBG|"D"A3 "G"G3|]', key="G", header="M:6/8\nL:1/8"))
    save(jig, tmp_path / "jig.mid")
    assert chords(read((tmp_path / "jig.mid").read_bytes())) == "G N.C. D G"


def test_lost_groups_of_beats_and_chords_as_annotations_are_told(read, capsys):
    read(abc('"^G7"GA Bc cd cBA|G9|]', header="M:2+2+2+3/8\nL:1/8"))
    said = capsys.readouterr().err
    assert "counts as its sum" in said
    assert "marks as plain text is passed over: 'G7'" in said

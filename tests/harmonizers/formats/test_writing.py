from dataclasses import replace

import pytest
from music21 import converter, harmony

from harmonizers.errors import InputError
from harmonizers.formats.lead_sheet_files import write_lead_sheet
from harmonizers.music.leadsheet import Key, LeadSheet, Melody, Note
from harmonizers.music.triads import BY_NAME, NO_CHORD, VOCABULARY
from tests.harmonizers.formats.reading import pitches, read_lead_sheet, rhythm

TRIPLET = [Note(4 + step / 3, 1 / 3, 66 + step) for step in range(3)]
NOTES = (Note(3, 1, 59), *TRIPLET, Note(5, 4.25, 71), Note(9.5, 0.25, 70), Note(10, 6, 64))
CHORDS = tuple(map(BY_NAME.get, ["N.C.", "B", "Em", "Ebdim", "Gaug", "N.C.", "Em", "Em"]))
SHEET = LeadSheet(Melody(NOTES, 4, Key(4, "minor")), CHORDS, "R&B <1>", tempo=84)
SUFFIXES = [".mid", ".musicxml", ".xml", ".mxl"]


def content(sheet):
    return rhythm(sheet), pitches(sheet), sheet.chords, sheet.melody.key, sheet.tempo


def written_and_read(sheet, path):
    write_lead_sheet(sheet, path)
    return read_lead_sheet(path)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_written_sheet_reads_back(tmp_path, suffix):
    assert content(written_and_read(SHEET, tmp_path / f"out{suffix}")) == content(SHEET)


@pytest.mark.parametrize("suffix", SUFFIXES[:2])
def test_every_chord_and_an_unlikely_key_read_back(tmp_path, suffix):
    melody = Melody((Note(0, 100, 72),), 25, Key(6, "major"))
    sheet = LeadSheet(melody, (*VOCABULARY, VOCABULARY[0]), tempo=100)
    assert content(written_and_read(sheet, tmp_path / f"out{suffix}")) == content(sheet)


@pytest.mark.parametrize("suffix", SUFFIXES[:2])
def test_a_melody_without_chords_reads_back(tmp_path, suffix):
    sheet = replace(SHEET, chords=(NO_CHORD,) * 8)
    assert content(written_and_read(sheet, tmp_path / f"out{suffix}")) == content(sheet)


def test_another_reader_finds_the_chord_symbols(tmp_path):
    write_lead_sheet(SHEET, tmp_path / "out.mxl")
    score = converter.parse(tmp_path / "out.mxl", forceSource=True, storePickle=False)
    symbols = score.flatten().getElementsByClass(harmony.ChordSymbol)
    found = [(symbol.offset, symbol.figure) for symbol in symbols]
    assert found[1:5] == [(2, "B"), (4, "Em"), (6, "D#dim"), (8, "G+")]


def test_an_unknown_suffix_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"out\.pdf: end the name with \.mid"):
        write_lead_sheet(SHEET, tmp_path / "out.pdf")

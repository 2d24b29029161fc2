"""ABC with lyrics, prose, older signs, several voices and other countries' chords."""

import pytest

from harmonizers.errors import InputError
from harmonizers.formats.abc.tunes import entries
from harmonizers.music.keys import key_name
from harmonizers.music.piece import Choices
from tests.harmonizers.formats.reading import abc, chords, letters, pitches, rhythm


@pytest.mark.parametrize(
    ("music", "played"),
    [
        ("C4|\nw:|a bad | face|\nW::| a bed\ns:|!f!|\nD4|", "CD"),
        ("C4|\nG:|", "CGCG"),
        ("C4|\n%%begintext\nA | B\n\nbad\n%%endtext\nD4|", "CD"),
        ("+trill+C2 +f+D2|+CEG+4|+ceg+4|", "CDGG"),
        ("C4|!D2 E2|!\nF4!shake and fade!|", "CDEF"),
        ("C4|\n:D4:\n|E4|", "CDDE"),
        ("C4 | : D4 : | E4|", "CDDE"),
        ("C4 |:\nD4\n:|\n|: E4 :|", "CDDEE"),
        ("|: C4 |\n[1 D4 :|\n2 E4 |]", "CDCE"),
        ("|: C4 | 1 D4 :| 2 E4 |]", "CDCE"),
        ("C4 [|] D4 :|", "CDCD"),
        ("C4 | !fine!D4 | E4 | !D.C.!F4 |]", "CDEFCD"),
        ("C4 |] !fine! D4 |] !D.C. al Fine!", "CDC"),
        ("C4 +fine+|| D4 |] D.C. al Fine", "CDC"),
        ('C4 "Fine"|| D4 |]\nDa capo', "CDC"),
        ("C4 S| D4 O| E4 !D.S.alcoda!|| O F4 |]", "CDEDF"),
        ('SC4 O| D4 "D.S."|| OE4 | SF4 O| G4 "D.S.S. al Coda"|| OA4 |]', "CDCEFGFA"),
        ('|: C4 "Fine":| D4 "D.C. with repeats"|]', "CCDCC"),
        ("U:S=!trill!\nU:W=!segno!\nSC4 | WD4 | E4 !D.S.!|]", "CDEDE"),
        ('"C"x4 & C2E2 | D4 & F4 |', "CED"),
        ("[K:style=rhythm] B B B B | [K:style=normal] C2 !style=x!B2 |", "C"),
        ("[C-E]2 [CE]2 | [CG-]2 [DG]2 |", "EEG"),
    ],
)
def test_what_is_played(read, music, played):
    assert letters(read(abc(music))) == played


@pytest.mark.parametrize(
    "prose",
    [
        "\nChords: G | D | C",
        "\nA | B | A",
        "\nT:Another\nK:G\nG4|",
        "Repeat and fade",
        "CHORUS",
        "Припев | два раза",
    ],
)
def test_prose_after_a_tune_is_passed_over_with_a_note(read, capsys, prose):
    assert letters(read(abc(f"C4|D4|]\n{prose}"))) == "CD"
    assert "is passed over" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("music", "played", "remark"),
    [
        ("C4|D4|] repeat and fade", "CD", "'repeat and fade'"),
        ("C4|\n\nD4|]", "CD", "after a blank line"),
        ('"^slow"C4|"softly"D4|', "CD", "'slow', 'softly'"),
        ("kC4|{g}D4|", "CD", "unknown decoration is passed over: 'k'"),
        ("C4|D4 !D.S.!|", "CD", "no segno"),
        ("C4|D3|E4|F4|", "CDEF", "shorter than its meter"),
    ],
)
def test_a_guess_is_told(read, capsys, music, played, remark):
    assert letters(read(abc(music))) == played
    assert remark in capsys.readouterr().err


@pytest.mark.parametrize(
    ("key", "pitch"),
    [
        ("C sound=GC", 53),
        ("C shift=C_E", 63),
        ("C score=CG", 60),
        ("C instrument=_B", 58),
        ("C instrument=_B/c", 60),
        ("C\nI:octave=-1", 48),
        ("C\n%%MIDI transpose 2\n%%MIDI rtranspose 3", 65),
        ('C\nV:1 name="bass transpose=5" sound=CD', 62),
    ],
)
def test_transpositions(read, key, pitch):
    assert pitches(read(abc("C4|", key))) == [pitch]


@pytest.mark.parametrize(("key", "pitch"), [("E flat", 70), ("g-Moll", 70), ("D-Dur", 71)])
def test_keys_in_words(read, key, pitch):
    assert pitches(read(abc("B4|", key))) == [pitch]


def test_a_mode_that_is_spelled_out_is_kept(read):
    tune = '"G"B d g b | "B7"b2 f ^d | "Em"e2 g b | "B7"f2 ^d B | "Em"e2 B e | "Em"e2 G2 |'
    assert key_name(read(abc(tune, "G")).melody.key) == "E minor"
    assert key_name(read(abc(tune + '"D7"f e d A | "G"G4 |', "G major")).melody.key) == "G major"


@pytest.mark.parametrize(
    ("music", "key", "expected", "remark"),
    [
        ('"D"D4|"Fis7"^A4|"h"B4|"B"_B4|', "D", "D F# Bm Bb", "as German"),
        ('"F"F4|"B"B2 d2|"C7"c4|"F"F4|', "F", "F Bb C F", "as German"),
        ('"F"F4|"B7"A4|"Bb"B4|"F"F4|', "F", "F B Bb F", ""),
        ('"Em"E4|"B7"B2 ^d2|"H""Em"E4|"B7"F4|', "Em", "Em B Em B", "'H'"),
        ('"a"A4|"d"F4|"E7"E4|"a"c4|', "Am", "Am Dm E Am", "lower case for minor"),
        ('"G"G2"g"B2|"D7"A2"d"F2|', "G", "G D", "no chord is passed over: 'g', 'd'"),
        ('"Fa"F4|"Sib"B4|"Do7/Mi"c4|"Rem"d4|', "F", "F Bb C Dm", "as solfege"),
        ('"Do"C4|"Fa"F2 c2|', "C", "C F", "as solfege"),
        ('"C"C4|"Do"D2 _A2|"G7"G4|', "C", "C Ddim G", ""),
        ('"E-"E4|"A-"A4|"B-7"B4|', "Eb", "Eb Ab Bb", "music21"),
        ('"C(Add9)"C4|"B(dim)"B4|"G7(b9)"G4|"D(min)"D4|', "C", "C Bdim G Dm", ""),
        ('"D"D4|"B-"B4|"E-7"E4|', "D", "D Bm Em", ""),
        ('"Eb""D"G4|"Ab(G)"c4|"Bb;A"d4|"(F)"c4|', "Eb", "Eb Ab Bb Bb", "'D', '(G)', 'A', '(F)'"),
    ],
)
def test_a_tune_has_one_dialect_of_chords(read, capsys, music, key, expected, remark):
    assert chords(read(abc(music, key))).split()[::2] == expected.split()
    said = capsys.readouterr().err
    assert remark in said if remark else "chord names" not in said


@pytest.mark.parametrize(
    "music",
    [
        'V:1\n"F"z4|"G"z4:|\nV:2\nA4|B4|',
        '[V:c]|:"F"x4|\n[V:m]|:A4|\n[V:c]"G"x4:|\n[V:m]B4:|',
        "V:1\n[FAc]4|[GBd]4:|\nV:2\nA4|B4:|",
        'V:1 clef=bass\n"F"F,,4|"G"G,,4:|\nV:2\nA4|B4:|',
        'V:1 name="Descant"\n"F"f4|g4:|\nV:2\nA4|"G"B4:|',
        'V:1\n"F"f4|"G"g4:|\nV:2\nA4|B4:|\nw:la la',
    ],
)
def test_melody_and_chords_may_lie_in_different_voices(read, music):
    sheet = read(abc(music))
    assert (letters(sheet), chords(sheet)) == ("ABAB", "F F G G F F G G")


def test_a_voice_is_chosen_by_its_id_or_name(read):
    tune = abc('C4|\nV:2 name="Second fiddle"\nE4|\nV:low\nG4|')
    assert [letters(read(tune, track=name)) for name in ("1", "fiddle", "LOW")] == ["C", "E", "G"]
    with pytest.raises(InputError, match=r"It has: 1, 2 \('Second fiddle'\), low"):
        read(tune, track="3")


def test_parts_begin_together_in_all_voices(read):
    music = 'P:A\nV:1\n"F"x4|\nV:2\nA4|\nP:B\nV:1\n"G"x4|\nV:2\nB4|'
    sheet = read(abc(music, header="P:BAB\nM:4/4\nL:1/4"))
    assert (letters(sheet), chords(sheet)) == ("BAB", "G G F F G G")


def test_free_and_missing_meters_add_no_rests(read, capsys):
    assert rhythm(read(abc("C3|D5|E2|", header="M:none\nL:1/4"))) == [(0, 3), (3, 5), (8, 2)]
    assert rhythm(read(abc("G|C3|D3|", header="L:1/4"))) == [(2, 1), (3, 3), (6, 3)]
    assert "read in 3/4" in capsys.readouterr().err


def test_a_pickup_may_be_stated_for_a_tune_without_bar_lines(read):
    sheet = read(abc('G "C"c4 "G"d3'), pickup=1)
    assert (rhythm(sheet), chords(sheet)) == ([(3, 1), (4, 4), (8, 3)], "N.C. N.C. C C G G")


def test_every_voice_is_kept_on_request():
    def piece(music):
        return next(entries(abc(music), "", "", Choices(every_voice=True))).read()

    both = piece("V:1\nc4|d4:|\nV:2\n[C-E]4|C4:|")
    assert [len(voice.notes) for voice in both.voices] == [4, 4]
    assert (both.voices[1].notes[:2], both.chords) == ([(0, 8, 60), (0, 4, 64)], [])
    played = piece("Q:1/4=80\n%%MIDI program 1 40\nC2 [Q:1/2=60] D2:|")
    assert played.tempos == [(0, 80), (2, 120), (4, 80), (6, 120)]
    assert played.programs == {played.voices[0].name: 40}
    assert len(piece('"C"z4|"G"z4|').chords) == 2

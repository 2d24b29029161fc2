from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from harmonizers.errors import InputError
from harmonizers.formats.abc.tunes import entries
from harmonizers.music.keys import key_name, parse_key
from harmonizers.music.passages import passages
from harmonizers.music.triad_view import triad_sheet
from tests.harmonizers.formats.reading import abc, chords, letters, pitches, rhythm


@pytest.mark.parametrize(
    ("music", "key", "expected"),
    [
        ("C, C c c'", "C", [48, 60, 72, 84]),
        ("^F G F =F | F4", "C", [66, 67, 66, 65, 65]),
        ("=F G F2 | F4", "G", [65, 67, 65, 66]),
        ("C2 ^F2- | F2 F2", "C", [60, 66, 65]),
        ("^^C __E _B B", "C", [62, 62, 70, 70]),
        ("F C B E", "F#m", [66, 61, 71, 64]),
        ("F C B E", "Bb", [65, 60, 70, 63]),
        ("F C B G", "A dorian", [66, 60, 71, 67]),
        ("F C B G", "AMix", [66, 61, 71, 67]),
        ("F C B E", "D exp _b _e ^f", [66, 60, 70, 63]),
        ("F C B E", "D =c", [66, 60, 71, 64]),
        ("F2 [K:G] F2", "C", [65, 66]),
        ("F C B E", "G clef=bass", [66, 60, 71, 64]),
        ("C D E F", "C transpose=-2", [58, 60, 62, 63]),
        ("C D E F", "C clef=treble-8", [48, 50, 52, 53]),
        ("[CEG]2 {ag}!trill!~.F (A)", "C", [67, 65, 69]),
    ],
)
def test_pitches(read, music, key, expected):
    assert pitches(read(abc(music, key))) == expected


@pytest.mark.parametrize(
    ("music", "expected"),
    [
        ("C/ D// E/4 F3/2 z/ G", [(0, 0.5), (0.5, 0.25), (0.75, 0.25), (1, 1.5), (3, 1)]),
        ("C>D E<F", [(0, 1.5), (1.5, 0.5), (2, 0.5), (2.5, 1.5)]),
        ("(3CDE F2", [(0, 0.667), (0.667, 0.667), (1.333, 0.667), (2, 2)]),
        ("(3:2:2C2D F2", [(0, 1.333), (1.333, 0.667), (2, 2)]),
        ("C2 D2- | D -D E2", [(0, 2), (2, 4), (6, 2)]),
        ("C2-D2", [(0, 2), (2, 2)]),
        ("G | C4", [(3, 1), (4, 4)]),
        ("C4 | Z2 | D4", [(0, 4), (12, 4)]),
        ("G | C3 || G | C3 |]", [(3, 1), (4, 3), (7, 1), (8, 3)]),
        ("C4 || G | C4", [(0, 4), (7, 1), (8, 4)]),
        ("C4 | D3 || E4", [(0, 4), (4, 3), (8, 4)]),
        ("C4 & E4 | D4", [(0, 4), (4, 4)]),
    ],
)
def test_rhythms(read, music, expected):
    assert rhythm(read(abc(music))) == expected


@pytest.mark.parametrize(
    ("music", "played"),
    [
        ("C4 |: D4 :| E4", "CDDE"),
        ("C4 :| D4 :|", "CCDD"),
        ("C4 :: D4 :|", "CCDD"),
        ("C4 || D4 :|", "CDD"),
        ("|: C4 ::|", "CCC"),
        ("|: C4 |1 D4 | E4 :|2 F4 | G4 || A4 :|", "CDECFGAA"),
        ("|: C4 |[1,2 D4 :| [3 E4 |]", "CDCDCE"),
        ("|: C4 |1 D4 :|2 E4 |: F4 |1 G4 :|2 A4 |]", "CDCEFGFA"),
        ("|: C4 |1 D4 :| E4 |]", "CDCE"),
        ("|: C4 |: D4 :| E4 :|", "CDDECDDE"),
        ("|: C4 !fine! :| D4 !D.C.! |]", "CCDC"),
        ('C4 | !segno! D4 !coda! | E4 "^D.S. al Coda" || !coda! F4 |]', "CDEDF"),
    ],
)
def test_repeats_are_unfolded(read, music, played):
    assert letters(read(abc(music))) == played


@pytest.mark.parametrize("order", ["P:A(BA)2", "Y:ABABA"])
def test_parts_are_played_in_their_order(read, order):
    tune = abc("P:A\nC4|\nP:B\nD4:|", header=f"{order}\nM:4/4\nL:1/4")
    assert letters(read(tune)) == "CDDCDDC"


def test_the_longest_chord_takes_the_half_bar_and_the_earlier_a_tie(read):
    tune = abc('G | "Bb"C/"Gm"D3/2 "Cd"E"F"F | "D/f+"D2 "(E7)""^slow"E2 | "N.C."C4')
    assert chords(read(tune)) == "N.C. N.C. Gm Cdim D D N.C. N.C."


def test_the_unit_is_an_eighth_unless_stated(read):
    sheet = read(abc("C2 D2 E4", header="M:C|\nQ:1/2=60"))
    assert (rhythm(sheet), sheet.tempo) == ([(0, 1), (1, 1), (2, 2)], 120)


def test_fields_above_the_first_tune_hold_for_all(read):
    assert rhythm(read("%abc\nL:1/2\n\n" + abc("CD|", header="M:C"))) == [(0, 2), (2, 2)]


def test_only_the_first_voice_is_read(read, capsys):
    tune = abc("V:1\nC4|\nV:2\nK:F\nG4|A4|\n[V:1] B4|", header="M:4/4\nL:1/4\nV:1\nV:2 clef=bass")
    assert pitches(read(tune)) == [60, 71]
    assert "voice 1 is taken as the melody" in capsys.readouterr().err


def test_comments_lyrics_and_free_text_are_no_music(read):
    assert letters(read(abc("C4| % D4|\n% E4\nw: a b c\nF4|\n\nA good tune"))) == "CF"


def test_the_first_of_many_tunes_is_read_with_a_note(read, capsys):
    assert letters(read(abc("C4") + "\n" + abc("D4"))) == "C"
    assert "several tunes" in capsys.readouterr().err


def test_a_minor_tune_under_a_major_signature_is_found_unless_the_key_is_given(read):
    tune = abc('"Em"E G B G | "B7"F ^D B, D | "Em"E4', "G")
    assert key_name(read(tune).melody.key) == "E minor"
    assert key_name(read(tune, key=parse_key("G")).melody.key) == "G major"


def test_an_odd_bar_keeps_its_length(read):
    sheet = read(abc("C4 | [M:2/4] D2 | [M:4/4] E4"))
    assert rhythm(sheet) == [(0, 4), (4, 2), (6, 4)]


@pytest.mark.parametrize(
    ("tune", "cause"),
    [
        (abc("C4|D§|"), "line 6: '§|' is not ABC"),
        (abc("C4", key="X"), "line 5: K:X is not a key"),
        (abc("C4", header="M:4/0"), "not a time signature"),
        (abc("C/0"), "not a note length"),
        (abc("z4|"), "no melody notes"),
        (abc("Cd''''''' C2"), "outside MIDI"),
        ("X:1\nC4|D4|", "add a line such as K:G"),
        pytest.param(abc("C4|" * 90_000), "limit of 250,000 characters", id="long"),
        (abc("C4|Z99999|"), "limit of 4,000 bars"),
        (abc("|:" + "|:C4|" * 40 + "C4:|" * 41), "limit of 4,000 bars"),
        (abc("P:A\nC4|", header="P:((A99)99)99"), "limit of 4,000 bars"),
    ],
)
def test_a_bad_tune_names_its_cause(read, tune, cause):
    with pytest.raises(InputError, match=cause.replace("|", r"\|")):
        read(tune)


@given(st.lists(st.tuples(st.integers(48, 83), st.sampled_from([1, 2, 4])), min_size=1))
def test_any_melody_reads_back(bars):
    names = ["=C", "^C", "=D", "_E", "=E", "=F", "^F", "=G", "_A", "=A", "_B", "=B"]
    music, expected = "", []
    for bar, (pitch, count) in enumerate(bars):
        name, length = names[pitch % 12] + [",", "", "'"][pitch // 12 - 4], 4 // count
        music += f"{name}{length}" + f"{name[1:]}{length}" * (count - 1) + "|"
        expected += [(bar * 4 + step * length, length, pitch) for step in range(count)]
    assert next(entries(abc(music, "Eb"), "", "")).read().notes == expected


TOKENS = (
    'C d2 z E/ ^F , | |: :| :: || |1 :|2 [ ] (3 > - "Am" " !fine! !D.C.! O { } \n '
    "[M:3/4] [K:F] [P:A] [V:2] 0"
)


@given(st.lists(st.sampled_from(TOKENS.split(" "))))
def test_any_text_is_read_or_refused_for_a_musical_reason(tokens):
    with suppress(InputError):
        piece = next(entries(abc("".join(tokens)), "", "")).parse()
        for _, version in passages(piece):
            sheet = triad_sheet(version)
            assert len(sheet.chords) == sheet.melody.half_bars
            assert all(0 <= note.onset < 4 * sheet.melody.bars for note in sheet.melody.notes)

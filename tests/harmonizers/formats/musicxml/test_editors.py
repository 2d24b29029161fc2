"""What MuseScore, Finale and Sibelius write besides the melody and its chords."""

import pytest

from tests.harmonizers.formats.musicxml.scores import (
    BACKUP,
    C,
    D,
    E,
    F,
    G,
    note,
    score,
    symbol,
    words,
)
from tests.harmonizers.formats.reading import chords, letters


def typed(text, kind="none"):
    root = '<root><root-step text="">C</root-step></root>'
    return f'<harmony>{root}<kind text="{text}">{kind}</kind></harmony>'


def test_a_symbol_that_the_editor_kept_as_text_is_read(read):
    sheet = read(
        score(typed("Hm7") + D, typed("Do", "other") + E, typed("%") + G, typed("N.C.") + C)
    )
    assert chords(sheet) == "Bm Bm C C C C N.C. N.C."


def test_an_analysis_does_not_cut_the_chords_short(read, capsys):
    numeral = '<harmony><function>I6</function><kind text="">none</kind></harmony>'
    assert chords(read(score(symbol("C") + note("C", 2) + numeral + note("E", 2)))) == "C C"
    assert "numerals are passed over" in capsys.readouterr().err


def test_plain_text_among_symbols_is_told(read, capsys):
    read(score(symbol("C") + C, words("G7") + G))
    assert "is passed over: 'G7'" in capsys.readouterr().err


def test_slashes_and_similes_hold_for_their_own_staff(read):
    def style(sign):
        return f'<attributes><measure-style number="2">{sign}</measure-style></attributes>'

    lower = BACKUP + note("B", more="<voice>5</voice><staff>2</staff>")
    simile = style('<measure-repeat type="start">1</measure-repeat>')
    rest = "<note><rest/><duration>24</duration></note>"
    assert (
        letters(read(score(style('<slash type="start"/>') + C + lower, simile + rest, D))) == "CD"
    )


def test_small_alternatives_and_slash_glyphs_are_no_melody(read):
    small = '<type size="cue">whole</type>'
    slash = note("B", more='<notehead smufl="noteheadSlashHorizontalEnds">other</notehead>')
    measures = slash, C + note("A", more=f"<chord/>{small}"), note("E", more=small)
    assert letters(read(score(*measures))) == "CE"


@pytest.mark.parametrize(
    ("tag", "segno", "coda"),
    [
        ("symbol", "segno", "coda"),
        ("words", "\ue047", "\ue048"),
        ('words font-family="Opus Text"', "$", "Ø"),
        ('words font-family="Maestro"', "%", "Þ"),
    ],
)
def test_signs_in_a_music_font_steer(read, tag, segno, coda):
    def sign(text):
        return words(text).replace("<words", f"<{tag}").replace("/words", f"/{tag.split()[0]}")

    measures = C, sign(segno) + D + words("To Coda"), E + words("D.S. al Coda"), sign(coda) + F
    assert letters(read(score(*measures))) == "CDEDF"


def test_a_capo_row_may_have_gaps_or_lie_under_the_staff(read):
    first = symbol("D") + symbol("C") + note("D", 2) + symbol("G") + symbol("F") + note("G", 2)
    second = symbol("A") + symbol("G") + note("A", 1) + note("A", 3)
    assert chords(read(score(first, second, symbol("D") + D))) == "D G A A D D"
    below, above = (
        symbol(step).replace("<harmony", f'<harmony default-y="{height}"')
        for step, height in (("D", -80), ("E", 25))
    )
    assert chords(read(score(below + above + E))) == "E E"


def test_an_additive_meter_is_told(read, capsys):
    assert read(score(note("C", 5)).replace("<beats>4", "<beats>2+3")).meter == "5/4"
    assert "counts as its sum" in capsys.readouterr().err

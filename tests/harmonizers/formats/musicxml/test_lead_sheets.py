"""Stacked symbols, notes that are no melody, voices, parts and jumps."""

import pytest

from harmonizers.errors import InputError
from harmonizers.formats.musicxml.score import read as read_score
from harmonizers.music.piece import Choices
from tests.harmonizers.formats.musicxml.scores import (
    BACKUP,
    CLOSE,
    C,
    D,
    E,
    F,
    G,
    note,
    part,
    score,
    symbol,
    words,
)
from tests.harmonizers.formats.reading import chords, letters, rhythm

REST = "<note><rest/><duration>24</duration></note>"
HIDDEN_REST = REST.replace("<note>", '<note print-object="no">')
LYRIC = "<lyric><text>la</text></lyric>"


def printed(step, attributes="", more=""):
    return symbol(step, more=more).replace("<harmony>", f"<harmony {attributes}>")


def second(step, quarters=4, more=""):
    return note(step, quarters, f"<voice>2</voice>{more}")


def sound(**signs):
    return "<sound {}/>".format(" ".join(f'{name}="{label}"' for name, label in signs.items()))


def glyph(name):
    return f"<direction><direction-type><{name}/></direction-type></direction>"


@pytest.mark.parametrize(
    "measure",
    [
        printed("G", 'default-y="45"') + printed("F", 'default-y="20"') + C,
        printed("F") + printed("G", 'relative-y="30"') + C,
        printed("G", 'font-style="italic"') + printed("F") + C,
        printed("G", 'type="alternate"') + printed("F") + C,
        printed("G", 'placement="below"') + printed("F", 'placement="above"') + C,
        printed("F") + C + BACKUP + printed("G") + second("E"),
        printed("F") + printed("G") + note("C", 1) + note("C", 3),
    ],
)
def test_of_stacked_symbols_the_main_one_is_taken(read, capsys, measure):
    assert chords(read(score(measure))) == "F F"
    assert "stacked" in capsys.readouterr().err


def test_a_capo_row_is_known_by_its_constant_interval(read):
    measures = [symbol(main) + symbol(capo) + C for main, capo in ("DC", "GF", "AG", "DC")]
    assert chords(read(score(*measures))) == "D D G G A A D D"


def test_a_sequence_under_a_capo_row_stays_a_sequence(read):
    row = [printed(step, f'default-y="{y}"') for step, y in zip("GFAG", (20, 50) * 2, strict=True)]
    assert chords(read(score("".join(row) + C))) == "G A"


@pytest.mark.parametrize(
    "other",
    [
        note("B", 3, "<notehead>slash</notehead>"),
        note("B", 3, "<notehead>x</notehead>"),
        note("B", 3, "<cue/>"),
        note("B", 3).replace("<note>", '<note print-object="no">'),
        '<attributes><measure-style><slash type="start"/></measure-style></attributes>'
        + note("B", 3)
        + '<attributes><measure-style><slash type="stop"/></measure-style></attributes>',
    ],
)
def test_notes_that_are_no_melody_count_as_rests(read, capsys, other):
    assert rhythm(read(score(other + note("G", 1), C))) == [(3, 1), (4, 4)]
    assert "count as rests" in capsys.readouterr().err


def test_a_chart_of_slashes_says_why_it_has_no_melody(read):
    with pytest.raises(InputError, match="no melody notes; rhythm slashes"):
        read(score(symbol("C") + note("B", more="<notehead>slash</notehead>")))


def test_a_simile_sign_repeats_the_bar(read):
    sign = '<attributes><measure-style><measure-repeat type="start">1</measure-repeat>'
    assert letters(read(score(D, f"{sign}</measure-style></attributes>{REST}"))) == "DD"


@pytest.mark.parametrize(
    ("measures", "played"),
    [
        ([C + BACKUP + second("A"), HIDDEN_REST + BACKUP + second("D")], "CD"),
        ([C, REST + BACKUP + second("D")], "CD"),
        ([C + BACKUP + second("A"), REST + BACKUP + second("D"), E], "CE"),
        ([C + BACKUP + second("A"), REST + BACKUP + second("D", more=LYRIC), E], "ADE"),
        (
            [
                note("C", 2)
                + "<forward><duration>12</duration></forward>"
                + BACKUP
                + second("A", 2)
                + second("D", 2)
            ],
            "CD",
        ),
        ([note("B", more="<notehead>slash</notehead>") + BACKUP + second("D")], "D"),
        (
            [
                note("C", 2)
                + note("D", 2, "<staff>2</staff>")
                + BACKUP
                + second("A", more="<staff>2</staff>")
            ],
            "CD",
        ),
    ],
)
def test_the_melody_may_move_between_voices(read, measures, played):
    assert letters(read(score(*measures))) == played


def test_parts_share_their_chords_unless_they_differ(read, capsys):
    piano = part(symbol("F") + REST, REST, symbol("C") + REST, name="piano")
    guitar = part(REST, REST, symbol("A") + REST, name="capo")
    sheet = read(score(C, symbol("G") + D, symbol("C") + E, others=piano + guitar))
    assert chords(sheet) == "F F G G C C"
    assert "part 'capo' differ" in capsys.readouterr().err


def test_a_part_is_chosen_by_its_name_unless_the_user_chooses(read, capsys):
    text = score(C, others=part(note("E", more=LYRIC), name="Backing Vocals") + part(D, name="Vox"))
    assert letters(read(text)) == "D"
    assert "part 2 ('Vox') is taken" in capsys.readouterr().err
    assert [letters(read(text, track=name)) for name in ("backing", "3")] == ["E", "C"]


@pytest.mark.parametrize(
    ("measures", "played"),
    [
        ([sound(segno="a") + C, sound(segno="b") + D, E + sound(dalsegno="b")], "CDEDE"),
        (
            [glyph("segno") + C, D + words("D.S."), glyph("segno") + E, F + words("D.S.")],
            "CDCDEFEF",
        ),
        ([C + words("Fine"), D + words("To Coda"), E + words("D.C. al Coda"), F], "CDECDF"),
        ([C + words("To Coda"), D + words("(fine)"), E + words("D.C.al Fine"), F], "CDECD"),
        (
            [
                C + sound(tocoda="2"),
                D + sound(tocoda="1"),
                E + sound(dacapo="yes"),
                sound(coda="1") + F + sound(dacapo="yes"),
                sound(coda="2") + G,
            ],
            "CDECDFCG",
        ),
        ([C + CLOSE.replace("/>", ' after-jump="yes"/>'), D + words("D.C.")], "CCDCCD"),
        ([C + "<barline><segno/></barline>", D, E + words("Dal Segno")], "CDEDE"),
        (
            [
                C + words("D.C."),
                '<barline location="left"><repeat direction="forward"/></barline>' + D + CLOSE,
            ],
            "CCDD",
        ),
    ],
)
def test_jumps(read, measures, played):
    assert letters(read(score(*measures))) == played


def test_a_direction_that_is_not_followed_is_told(read, capsys):
    assert letters(read(score(C + words("play 3 times") + CLOSE))) == "CC"
    assert "not understood is passed over: 'play 3 times'" in capsys.readouterr().err


def test_every_voice_is_kept_with_its_instrument_and_the_tempo_marks():
    flute = "<midi-instrument><midi-program>74</midi-program></midi-instrument>"
    listed = f'<part-list><score-part id="P1">{flute}</score-part></part-list>'
    text = score(sound(tempo=90) + C + BACKUP + second("A"), sound(tempo=60) + D, others=listed)
    piece = read_score(text, "", Choices(every_voice=True))
    assert [voice.notes for voice in piece.voices] == [[(0, 4, 60), (4, 4, 62)], [(0, 4, 69)]]
    assert (list(piece.programs.values()), piece.tempos) == ([73, 73], [(0, 90), (4, 60)])


def test_chords_that_were_typed_as_plain_text_are_told_of(read, capsys):
    assert chords(read(score(words("Am7") + C))) == "N.C. N.C."
    assert "is passed over: 'Am7'" in capsys.readouterr().err

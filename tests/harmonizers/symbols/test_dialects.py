import pytest
from hypothesis import given
from hypothesis import strategies as st

from harmonizers.errors import InputError
from harmonizers.music.keys import KEYS, parse_key
from harmonizers.music.triads import BY_NAME, VOCABULARY
from harmonizers.symbols import parse_chord, read_symbol, spell_chord

SPELLINGS = {
    "C": "C c Cmaj CM CM7 Cmaj7 CMaj7 Cma7 CΔ C△7 C^7 C6 C6/9 C69 C7 C9 C13 C7b9 C7(#9) C7alt "
    "Cadd9 C(add9) C2 C/E C/e C:maj C:7 C:maj7/3 C:maj/b7 C:(1,3,5) (C7) B# C7b5 C7#11 C7-9",
    "Cm": "Cm Cmin Cmi C- C−7 Cm7 Cm6 Cm9 CmM7 Cm(maj7) Cmmaj7 Cmadd9 C:min7 C:minmaj7 Cm/Eb "
    "CMIN7 Cminor C:(1,b3,5) C:min/b3 Cm7/bb",
    "Cdim": "Cdim Cdim7 Co Co7 C° Cº7 Cø Cø7 Cm7b5 Cm7(b5) Cm7-5 C-7♭5 C:hdim7 C:dim7 Cd",
    "Caug": "Caug C+ C+7 C7+ C7#5 C7+5 Cmaj7#5 Caug7 C7aug C:aug Ca Ca7",
    "Bb": "Bb B♭ Bb7 A# bb Bb/D",
    "Bbm": "Bbm bbm B♭m7",
    "D": "D/f+ D/F# D7/f+",
    "F#dim": "F#dim F♯m7♭5 Gbo",
    "N.C.": "N.C. NC n.c. N N/C",
}


@pytest.mark.parametrize("triad", SPELLINGS)
def test_ordinary_spellings_reduce_to_their_triad(triad):
    spellings = SPELLINGS[triad].split()
    assert {text: str(parse_chord(text)) for text in spellings} == dict.fromkeys(spellings, triad)


@pytest.mark.parametrize(
    ("text", "key", "triad"),
    [
        ("Dsus4", "C", "Dm"),
        ("Dsus4", "G", "D"),
        ("A5", "C", "Am"),
        ("G7sus4", "Cm", "Gm"),
        ("C:sus2", "Cm", "Cm"),
        ("F#sus", "G", "F#m"),
        ("Dbsus2", "C", "Db"),
    ],
)
def test_a_missing_third_comes_from_the_scale(text, key, triad):
    assert str(parse_chord(text, parse_key(key))) == triad


@pytest.mark.parametrize("text", ["", "H7", "Fine", "Coda", "D.C.", "Chorus", "7", "C G", "C" * 99])
def test_other_text_is_no_chord(text):
    with pytest.raises(InputError, match="not a chord"):
        parse_chord(text)


@pytest.mark.parametrize(
    ("chord", "key", "written"),
    [
        ("F#dim", "G", "F#dim"),
        ("Dbdim", "C", "C#dim"),
        ("Bbaug", "C", "Bbaug"),
        ("Dbm", "E", "C#m"),
        ("F#", "Db", "Gb"),
        ("Db", "F#m", "C#"),
        ("Abdim", "Am", "G#dim"),
        ("Db", "Cm", "Db"),
        ("Bb", "Am", "Bb"),
        ("N.C.", "E", "N.C."),
    ],
)
def test_chords_are_spelled_for_their_key(chord, key, written):
    assert spell_chord(BY_NAME[chord], parse_key(key)) == written


def test_every_spelling_reads_back():
    assert all(parse_chord(spell_chord(c, key)) == c for c in VOCABULARY for key in KEYS)


@given(st.text(alphabet="ABCGabdimjsuo#+-/():,135679 ") | st.text())
def test_any_text_is_a_chord_of_the_vocabulary_or_none(text):
    symbol = read_symbol(text)
    assert symbol is None or symbol.triad() in VOCABULARY


@pytest.mark.parametrize(
    ("texts", "steps"),
    [
        ("C7 Cdom7 C(7) C⁷", (0, 4, 7, 10)),
        ("CΔ CM7 C7M Cj7 C(maj7) Cma7", (0, 4, 7, 11)),
        ("CmM7 C-Δ Cm(maj7) Cm#7 Cm7M", (0, 3, 7, 11)),
        ("Cø Ch7 Cm7b5 Cm7(-5) Cm7/5- Cmi7[b5]", (0, 3, 6, 10)),
        ("Co7 Cdim7 Cd7 C7dim", (0, 3, 6, 9)),
        ("C+ C(#5) C5+ C+5 C(aug)", (0, 4, 8)),
        ("C(b5) C-5", (0, 4, 6)),
        ("Cm(b5) Cm-5 Cm5-", (0, 3, 6)),
        ("C(m) C(b3)", (0, 3, 7)),
        ("C6/9 C69 C6add9", (0, 4, 7, 9, 14)),
        ("Cadd9 C(9)", (0, 4, 7, 14)),
        ("C7#9 C7+9 C7/9+", (0, 4, 7, 10, 15)),
        ("C9(b9,#9)", (0, 4, 7, 10, 13, 15)),
        ("C7sus C7sus4 Csus7 C7/4", (0, 5, 7, 10)),
        ("C5 C(no3) C(5) Comit3rd", (0, 7)),
        ("Cm11", (0, 3, 7, 10, 14, 17)),
    ],
)
def test_a_symbol_keeps_all_its_notes(texts, steps):
    found = {text: read_symbol(text) for text in texts.split()}
    assert found == dict.fromkeys(found, (0, steps, 0))


@pytest.mark.parametrize(
    ("dialect", "texts", "usual"),
    [
        ("jazz", "B- D/f+ E/3 A:min7/b7", "Bm D/F# E/G# Am7/G"),
        ("music21", "B- E-m7/B- C#o7", "Bb Ebm7/Bb C#dim7"),
        ("german", "H7 B Bb h b fis7 Es/B G/H", "B7 Bb Bb Bm Bbm F#m7 Eb/Bb G/B"),
        ("german", "As Asus4 Essus4 Cissm a-Moll C-Dur", "Ab Asus4 Ebsus4 C#m Am C"),
        ("lower-case", "B b bb c7 Bes cdim", "B Bm Bbm Cm7 Bb Cdim"),
        ("solfege", "Do Fa7 SOL/SI Lam Sib Ré- Fa#dim Mim7", "C F7 G/B Am Bb Dm F#dim Em7"),
    ],
)
def test_dialects(dialect, texts, usual):
    symbols = [read_symbol(text, dialect) for text in texts.split()]
    assert symbols == [read_symbol(text, "jazz") for text in usual.split()]
    assert None not in symbols


@pytest.mark.parametrize(
    ("text", "triad"),
    [("D:5(b7)", "Dm"), ("E:1/1", "Em"), ("D:7(*3)", "Dm"), ("D:5/3", "D"), ("C:5(b3)", "Cm")],
)
def test_the_whole_spelling_decides_the_third(text, triad):
    assert str(parse_chord(text, parse_key("C"))) == triad


@pytest.mark.parametrize(
    ("dialect", "texts", "steps"),
    [
        ("harte", "C:min7(b5) C:hdim7", (0, 3, 6, 10)),
        ("harte", "C:7(#5)", (0, 4, 8, 10)),
        ("harte", "C:maj(b6) C:maj(5,#5)", (0, 4, 7, 8)),
        ("jazz", "Cm7(5b) Cm7/5b C∅7", (0, 3, 6, 10)),
        ("jazz", "Bbb5", (0, 4, 6)),
        ("jazz", "Am7onD Am7(onD)", (0, 3, 7, 10)),
        ("solfege", "Do7+ Fa7+", (0, 4, 7, 11)),
        ("solfege", "Laminore Rémineur Lamenor", (0, 3, 7)),
        ("solfege", "Domaggiore DoMayor Rémajeur", (0, 4, 7)),
    ],
)
def test_altered_fifths_and_other_countries_suffixes(dialect, texts, steps):
    assert {read_symbol(text, dialect).steps for text in texts.split()} == {steps}

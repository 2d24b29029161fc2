import io
import zipfile
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st
from music21 import converter, harmony

from harmonizers.errors import InputError
from harmonizers.formats.musicxml.score import LIMIT_BYTES
from harmonizers.formats.musicxml.score import read as read_score
from harmonizers.music.keys import key_name
from harmonizers.music.passages import passages
from harmonizers.music.triad_view import triad_sheet
from tests.harmonizers.formats.musicxml.scores import (
    ATTRIBUTES,
    BACKUP,
    CLOSE,
    OPEN,
    C,
    D,
    E,
    F,
    G,
    ending,
    note,
    part,
    score,
    symbol,
    words,
)
from tests.harmonizers.formats.reading import chords, letters, pitches, read_lead_sheet, rhythm


def zipped(**members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return data.getvalue()


def test_pickups_ties_tuplets_and_grace_notes(read):
    grace = "<note><grace/><pitch><step>B</step><octave>4</octave></pitch></note>"
    triplet = "".join(note(step, 2 / 3) for step in "DEF")
    sheet = read(
        score(note("G", 1), grace + triplet + note("C", 2, '<tie type="start"/>'), note("C"))
    )
    assert rhythm(sheet) == [(3, 1), (4, 0.667), (4.667, 0.667), (5.333, 0.667), (6, 6)]


def test_a_first_bar_in_two_halves_is_no_pickup(read):
    halves = note("C", 2) + '</measure><measure implicit="yes">' + note("D", 2)
    assert rhythm(read(score(halves, note("E")))) == [(0, 2), (2, 2), (4, 4)]


def test_the_top_of_the_first_voice_is_the_melody(read, capsys):
    first = note("C") + note("G", more="<chord/>")
    assert letters(read(score(first + BACKUP + note("E", more="<voice>2</voice>")))) == "G"
    assert "several voices" in capsys.readouterr().err


def test_the_sung_part_is_the_melody_under_another_parts_chords(read):
    piano = part(symbol("A", "minor") + note("E"), name="piano")
    sheet = read(score(note("A", more="<lyric><text>la</text></lyric>"), others=piano))
    assert (letters(sheet), chords(sheet)) == ("A", "Am Am")


def test_a_transposing_instrument_sounds_in_concert_pitch(read):
    clarinet = "<attributes><transpose><chromatic>-2</chromatic></transpose></attributes>"
    sheet = read(score(clarinet + symbol("C") + note("E", 2) + note("C", 2)))
    assert (pitches(sheet), chords(sheet)) == ([62, 58], "Bb Bb")
    assert key_name(sheet.melody.key) == "Bb major"


def degree(value, alter, kind):
    return (
        f"<degree><degree-value>{value}</degree-value><degree-alter>{alter}</degree-alter>"
        f"<degree-type>{kind}</degree-type></degree>"
    )


@pytest.mark.parametrize(
    ("symbols", "expected"),
    [
        (symbol("D", "half-diminished"), "Ddim Ddim"),
        (symbol("D", "minor-seventh", degree(5, -1, "alter")), "Ddim Ddim"),
        (symbol("G", "dominant", degree(5, 1, "alter")), "Gaug Gaug"),
        (symbol("G", "dominant", degree(9, 1, "add")), "G G"),
        (symbol("A", "major-minor"), "Am Am"),
        (symbol("D", "suspended-fourth"), "Dm Dm"),
        (symbol("E", "min7"), "Em Em"),
        (symbol("F", "maj69"), "F F"),
        (symbol("C", "none"), "N.C. N.C."),
        (symbol("F") + symbol("G", more="<offset>12</offset>"), "F G"),
        (symbol("F") + symbol("G"), "F G"),
    ],
)
def test_chord_symbols(read, symbols, expected):
    assert chords(read(score(symbols + note("C")))) == expected


@pytest.mark.parametrize(
    ("measures", "played"),
    [
        ([C, OPEN + D + CLOSE.replace("/>", ' times="3"/>'), E], "CDDDE"),
        ([C, ending(1) + D + CLOSE, ending(2) + E], "CDCE"),
        ([C, ending(1) + D, E + CLOSE, ending(2) + F], "CDECF"),
        ([C, ending(2) + D + CLOSE, ending(2) + E], "CDCE"),
        ([C, ending(1) + D + CLOSE, ending(2) + E, F + CLOSE, ending(3) + G], "CDCEFCG"),
        ([C, OPEN + D, E], "CDE"),
        ([C + words("Fine"), D + words("D.C. al Fine")], "CDC"),
        ([C, '<sound segno="a"/>' + D + words("To Coda"), E + '<sound dalsegno="a"/>', F], "CDEDF"),
    ],
)
def test_repeats_are_unfolded_even_when_carelessly_marked(read, measures, played):
    assert letters(read(score(*measures))) == played


def test_a_timewise_score_reads_the_same(read):
    text = (
        f'<score-timewise><measure><part id="P1">{ATTRIBUTES}{C}</part></measure></score-timewise>'
    )
    assert read(text) == read(score(C))


@pytest.mark.parametrize("encoding", ["UTF-16", "ISO-8859-1", "Shift_JIS"])
def test_other_encodings_read_the_same(read, encoding):
    text = f'<?xml version="1.0" encoding="{encoding}"?>' + score(words("§") + C)
    assert read(text.encode(encoding)) == read(score(C))


def test_a_compressed_score_needs_no_sound_container(read):
    members = {"META-INF/container.xml": "<container 'broken", "a.xml": score(C)}
    assert read(zipped(**members)) == read(score(C))


@pytest.mark.parametrize("name", ["A.XML", "tune/a.musicxml"])
def test_a_score_that_was_zipped_by_hand_reads_the_same(read, name):
    others = {"._a.xml": "", "__MACOSX/tune/._a.xml": "", "tune/META-INF/container.xml": ""}
    assert read(zipped(**{name: score(C)}, **others)) == read(score(C))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (f'<!DOCTYPE s [<!ENTITY a "C">]>{score(note("&a;"))}', "entities"),
        (score(C)[:-9], "damaged or cut off"),
        ("<html></html>", "not a MusicXML score"),
        (score(C.replace("<octave>", "<alter>0.5</alter><octave>")), "microtones"),
        (score(C.replace(">24<", ">-24<")), "no duration"),
        (score(C.replace(">24<", ">1e999999999<")), "damaged"),
        (score(C + CLOSE.replace("/>", ' times="999999999"/>')), "limit of 4,000 bars"),
        (zipped(**{"a.txt": "hello"}), "unpack it first"),
        (zipped(**{"a.xml": score(C)})[:-30], "damaged"),
    ],
    ids=lambda value: value if len(value) < 25 else "",
)
def test_a_bad_score_names_its_cause(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_a_score_that_unpacks_past_the_limit_is_refused(read):
    with pytest.raises(InputError, match="unpacks to more than the limit of 32 MB"):
        read(zipped(**{"a.xml": " " * (LIMIT_BYTES + 1)}))


ELEMENTS = [C, note("D", 1), note("E", 0), BACKUP, OPEN, CLOSE, ending(1), ending(2), symbol("F")]


@given(st.lists(st.lists(st.sampled_from([*ELEMENTS, words("D.C.")])).map("".join), min_size=1))
def test_any_order_of_elements_is_read_or_refused_for_a_musical_reason(measures):
    with suppress(InputError):
        for _, version in passages(read_score(score(*measures), "")):
            sheet = triad_sheet(version)
            assert len(sheet.chords) == sheet.melody.half_bars
            assert all(0 <= note.onset < 4 * sheet.melody.bars for note in sheet.melody.notes)


def melody_by_music21(path):
    """The first voice of the first part, as (length, pitch)."""
    staff = converter.parse(path, forceSource=True, storePickle=False).parts[0].toSoundingPitch()
    staff.remove(list(staff.recurse().getElementsByClass(harmony.Harmony)), recurse=True)
    voice = staff.voicesToParts().parts[0]
    sounding = [n for n in voice.stripTies().flatten().notes if n.quarterLength and n.pitches]
    return [(round(float(n.quarterLength), 3), max(p.midi for p in n.pitches)) for n in sounding]


@pytest.mark.filterwarnings("ignore")
def test_the_test_suite_agrees_with_music21_or_is_refused(reference_data):
    # music21 splits 21f's chord and counts 02e's lower staff; repeats (45) are tested above.
    # It takes slashes, crosses and drums for melody (12ab, 22). In 03b a second voice stands in.
    different = ("21f", "02e", "45", "12ab", "22a", "22b", "22d", "03b")
    paths = (reference_data / "musicxml-testsuite").glob("*.*l")
    agreed = 0
    for path in sorted(path for path in paths if not path.name.startswith(different)):
        try:
            notes = read_lead_sheet(path).melody.notes
        except InputError as error:
            refusal = str(error)
            assert any(cause in refusal for cause in ("no melody", "microtones"))
            continue
        assert [(round(n.length, 3), n.pitch) for n in notes] == melody_by_music21(path), path.name
        agreed += 1
    assert agreed >= 80

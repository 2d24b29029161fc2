"""The notes that a study plays of a score."""

import pytest

from harmonizers.file_versions import read_versions
from harmonizers.folder_scan.listing import Source
from harmonizers.formats import repeats, unplayed
from harmonizers.formats.musicxml.score import read as read_score
from harmonizers.formats.performance import read_performance
from harmonizers.music.passages import bar_meters
from harmonizers.music.piece import Choices
from tests.harmonizers.formats.musicxml.scores import (
    BACKUP,
    CLOSE,
    OPEN,
    C,
    D,
    E,
    F,
    ending,
    note,
    part,
    score,
    symbol,
    words,
)
from tests.harmonizers.formats.reading import abc


@pytest.fixture
def play(tmp_path):
    def play(text):
        (tmp_path / "score").write_text(text, encoding="utf-8")
        return read_performance(tmp_path / "score")

    return play


def tempo(number):
    return f'<sound tempo="{number}"/>'


@pytest.mark.parametrize("text", [score(C, tempo(40) + D), abc("C4|[Q:1/4=40]D4|")])
def test_a_late_first_tempo_holds_from_its_mark(play, text):
    played = play(text)
    assert played.tempos == [(0, 100), (4, 40)]
    assert played.remarks == [unplayed.LATE_TEMPO]


def test_a_tempo_on_a_pickup_holds_from_the_start(play):
    played = play(score(tempo(40) + note("G", 1), C))
    assert ({qpm for _, qpm in played.tempos}, played.remarks) == ({40}, [])


def direction(kind, more=""):
    return f"<direction><direction-type>{kind}</direction-type>{more}</direction>"


def mark(name, more=""):
    return direction(f"<dynamics><{name}/></dynamics>", more)


def notated(kind):
    return note("C", more=f"<notations>{kind}</notations>")


def having(attribute, written=C):
    return written.replace("<note>", f"<note {attribute}>")


def lower(step, more="", octave=3):
    return BACKUP + note(step, more=f"<voice>5</voice><staff>2</staff>{more}", octave=octave)


def listed(**instruments):
    each = '<score-part id="{}"><midi-instrument>{}</midi-instrument></score-part>'
    return f"<part-list>{''.join(each.format(*item) for item in instruments.items())}</part-list>"


def velocities(played):
    return [[note.velocity for note in part.played] for part in played.parts]


def notes(played):
    return [[tuple(note) for note in part.notes] for part in played.parts]


def steps(notes):
    return "".join("C D EF G A B"[note.pitch % 12] for note in notes)


def metronome(beat, number):
    return direction(f"<metronome>{beat}<per-minute>{number}</per-minute></metronome>")


QUARTER, DOT = "<beat-unit>quarter</beat-unit>", "<beat-unit-dot/>"
STAFF_1, STAFF_2 = "<staff>1</staff>", "<staff>2</staff>"
HALVES = note("C", 2) + note("D", 2)


@pytest.mark.parametrize(
    ("marks", "expected"),
    [
        (metronome(QUARTER + DOT, "c. 60"), 90),
        (metronome(QUARTER + DOT + DOT, 40), 70),
        (metronome("<beat-unit>16th</beat-unit>", 240), 60),
        (metronome(f"{QUARTER}<beat-unit-tied>{QUARTER}{DOT}</beat-unit-tied>", 40), 100),
        (metronome(QUARTER, 60) + tempo(66), 66),
        (words("Adagio") + tempo(50), 50),
    ],
)
def test_tempo_marks(play, marks, expected):
    played = play(score(marks + C))
    assert (played.tempos, played.remarks) == ([(0, expected)], [])


@pytest.mark.parametrize(
    ("measures", "expected"),
    [
        ([notated("<dynamics><pp/></dynamics>"), D, mark("f") + E], [38, 38, 115]),
        ([having('dynamics="50"'), D, having('dynamics="-1.11"')], [45, 96, 96]),
        ([C, '<sound dynamics="40"/>' + D, E], [80, 36, 36]),
        ([mark("f", '<sound dynamics="110"/>') + C, having('dynamics="20"')], [99, 18]),
        ([mark("p") + C, mark("sfz") + HALVES], [58, 115, 58]),
        ([mark("fp") + HALVES, mark("sfpp") + HALVES], [115, 58, 115, 38]),
        ([mark("pppp") + C, mark("fffff") + D], [24, 127]),
        ([C, mark("f") + D, mark("ff") + E, mark("fff") + F], [79, 95, 111, 127]),
        ([mark("f") + C, mark("ff") + HALVES], [109, 127, 127]),
        ([mark("ff") + having('dynamics="30"'), having('dynamics="120"')], [27, 108]),
        ([mark("p") + C, ending(1) + mark("f") + D + CLOSE, ending(2) + E], [58, 115, 58, 58]),
        ([C, ending(1) + mark("p") + D, E + CLOSE, ending(2) + E], [96, 58, 58, 96, 96]),
        ([C, ending(1) + D + CLOSE, ending(2) + mark("p") + E, F], [96, 96, 96, 58, 58]),
        ([direction("<dynamics><other-dynamics>mp</other-dynamics></dynamics>") + C], [77]),
        ([mark("p", "<offset>12</offset>") + HALVES], [58, 58]),
        ([mark("p", '<offset sound="yes">12</offset>') + HALVES], [96, 58]),
    ],
)
def test_dynamics(play, measures, expected):
    assert velocities(play(score(*measures))) == [expected]


@pytest.mark.parametrize(
    ("marks", "expected"),
    [
        (mark("f", STAFF_1) + mark("pp", STAFF_2), [[115], [32]]),
        (mark("pp", STAFF_2), [[96], [32]]),
        (mark("p", STAFF_1), [[58], [48]]),
        (mark("p"), [[58], [48]]),
        (mark("fff"), [[127], [106]]),
        (mark("ff", STAFF_2), [[96], [112]]),
        (mark("fp", STAFF_1), [[115], [96]]),
        (mark("fp", STAFF_1) + mark("pp", STAFF_2), [[115], [32]]),
        (mark("fp", STAFF_2), [[96], [96]]),
        (mark("f", "<voice>1</voice>") + mark("p", "<voice>5</voice>"), [[115], [48]]),
    ],
)
def test_dynamics_hold_for_their_staff_or_voice(play, marks, expected):
    assert velocities(play(score(marks + E + lower("C")))) == expected


@pytest.mark.parametrize(
    ("measures", "played", "imported"),
    [
        ([C + CLOSE, D + CLOSE], "CCDCD", "CCDD"),
        ([C, OPEN + D + CLOSE, E + CLOSE, F], "CDDEDEF", "CDDEEF"),
        ([C + CLOSE, D + CLOSE, E + CLOSE], "CCDCDECDE", "CCDDEE"),
        ([C + CLOSE, D, ending(1) + E + CLOSE, ending(2) + F], "CCDEDF", "CCDEDF"),
        ([C, ending(1) + D + CLOSE, ending(2) + E, F + CLOSE], "CDCEFF", "CDCEFF"),
    ],
)
def test_a_second_repeat_without_an_opening_sign(play, measures, played, imported):
    performance, piece = play(score(*measures)), read_score(score(*measures), "")
    assert (steps(performance.parts[0].notes), steps(piece.notes)) == (played, imported)
    assert performance.remarks == ([repeats.NO_OPENING] if played != imported else piece.remarks)


@pytest.mark.parametrize(
    ("measures", "remarks"),
    [
        ([C, ending(1) + D + CLOSE, ending(2) + E, F], []),
        ([C, ending(1) + D, E + CLOSE, ending(2) + F], [repeats.SHORT_BRACKET]),
        ([C, ending(1) + D + CLOSE, ending(3) + E], [repeats.MISNUMBERED]),
    ],
)
def test_a_guess_about_endings_is_told(play, measures, remarks):
    assert play(score(*measures)).remarks == remarks


TAB = '<attributes><clef number="{}"><sign>TAB</sign></clef></attributes>'


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        (score(TAB.format(2) + symbol("C") + E + lower("E")), 1),
        (score(symbol("C") + E, others=part(TAB.format(1) + E, name="tab")), 1),
        (score(TAB.format(1) + symbol("C") + E), 1),
        (score(symbol("C") + E, others=part(note("E", octave=5), name="flute")), 2),
    ],
)
def test_a_doubled_melody_keeps_its_chord_symbols(play, text, parts):
    played = play(text)
    assert (len(played.parts), len(played.symbols)) == (parts, 1)


def test_no_chords_are_named_from_a_part_that_doubles_the_melody(tmp_path):
    flute = part(note("C", octave=5), note("E", octave=5), name="flute")
    (tmp_path / "a").write_text(score(C, E, others=flute))
    version = read_versions({"a": [Source("a", tmp_path / "a")]}).versions["a"]
    assert (len(version.parts), list(version.chords)) == (2, [])


def test_tablature_with_notes_of_its_own_is_played(play):
    assert notes(play(score(TAB.format(2) + E + lower("C")))) == [[(0, 4, 64)], [(0, 4, 48)]]


def test_a_tie_may_cross_voices_but_not_parts(play):
    start, stop = '<tie type="start"/>', '<tie type="stop"/>'
    crossing = score(E + lower("G", start, 4), note("G", more=stop))
    assert notes(play(crossing)) == [[(0, 4, 64)], [(0, 8, 67)]]
    apart = score(E, note("G", more=stop), others=part(note("G", more=start), D, name="other"))
    assert sum(map(len, notes(play(apart)))) == 4


@pytest.mark.parametrize(
    "unseen", [having('print-object="no"'), note("C", more="<notehead>none</notehead>")]
)
def test_hidden_notes_are_played(play, unseen):
    played = play(score(E, unseen))
    assert notes(played) == [[(0, 4, 64), (4, 4, 60)]]
    assert played.remarks == [unplayed.HIDDEN_NOTES]


@pytest.mark.parametrize(
    ("other", "instrument", "remark"),
    [
        (note("C", more="<cue/>"), "", unplayed.SILENT_NOTES),
        (having('dynamics="0"'), "", unplayed.SILENT_NOTES),
        (C, "<volume>0</volume>", unplayed.SILENT_NOTES),
        (C, "<midi-channel>10</midi-channel>", unplayed.PERCUSSION),
        ("<note><unpitched/><duration>24</duration></note>", "", unplayed.PERCUSSION),
        (note("B", more="<notehead>slash</notehead>"), "", unplayed.SLASHES),
    ],
)
def test_a_part_that_is_silent_is_told(play, other, instrument, remark):
    played = play(score(E, others=listed(P0=instrument) + part(other, name="P0")))
    assert (notes(played), played.remarks) == ([[(0, 4, 64)]], [remark])


def test_each_staff_has_its_own_transposition_and_an_octave_line_moves_nothing(play):
    down = '<transpose number="2"><chromatic>0</chromatic><octave-change>-1</octave-change>'
    line = direction('<octave-shift type="down" size="8"/>')
    text = score(f"<attributes>{down}</transpose></attributes>{line}{E}{lower('C')}")
    assert notes(play(text)) == [[(0, 4, 64)], [(0, 4, 36)]]


def test_a_part_plays_on_after_the_melodys_last_bar(play):
    sung = note("E", more="<lyric><text>la</text></lyric>")
    played = play(score(sung, others=part(C, D, name="piano")))
    assert notes(played) == [[(0, 4, 64)], [(0, 4, 60), (4, 4, 62)]]


def test_a_repeated_pickup_follows_at_once(play):
    played = play(score(note("G", 1), C + CLOSE))
    assert notes(played) == [[(3, 1, 67), (4, 4, 60), (8, 1, 67), (9, 4, 60)]]
    assert [meter.quarters for meter in bar_meters(played.meters, 13)] == [4, 4, 1, 4]
    assert "is played that short" in played.remarks[0]


def test_a_pickup_that_completes_the_last_bar_keeps_the_meter(play):
    played = play(score(note("G", 1), note("C", 3) + CLOSE))
    assert [meter.quarters for meter in bar_meters(played.meters, 12)] == [4, 4, 4]
    assert played.remarks == []


@pytest.mark.parametrize(
    ("measures", "expected"),
    [
        ([C + symbol("D") + symbol("G"), E], [(0, 2), (4, 7)]),
        ([C + symbol("D"), symbol("G") + E], [(0, 2), (4, 7)]),
        ([symbol("C") + C + symbol("D"), symbol("G") + E], [(0, 0), (2, 2), (4, 7)]),
        ([symbol("C") + C + symbol("G"), symbol("G") + E], [(0, 0), (4, 7)]),
        ([symbol("C") + HALVES + symbol("D") + symbol("G"), E], [(0, 0), (2, 2), (4, 7)]),
    ],
)
def test_symbols_that_meet_at_a_bar_line_are_all_read(play, measures, expected):
    assert [(x.onset, x.symbol.root) for x in play(score(*measures)).symbols] == expected


def test_a_symbol_that_gives_way_is_told(play):
    played = play(score(symbol("D", more="<offset>24</offset>") + C, symbol("G") + E))
    assert "gives way" in played.remarks[0]


SWING = "<sound><swing><first>2</first><second>1</second></swing></sound>"


@pytest.mark.parametrize(
    ("measure", "remark"),
    [
        (SWING + C, unplayed.SWING),
        (words("Medium Swing") + C, unplayed.SWING),
        (note("B", more="<grace/>") + C, unplayed.GRACE_NOTES),
        (notated("<ornaments><mordent/></ornaments>"), unplayed.ORNAMENTS),
        (notated("<ornaments><tremolo>3</tremolo></ornaments>"), unplayed.TREMOLOS),
        (notated("<arpeggiate/>"), unplayed.ARPEGGIOS),
        (notated('<slide type="start"/>'), unplayed.GLISSANDI),
        (notated("<articulations><staccato/></articulations>"), unplayed.ARTICULATION),
        (notated("<fermata/>"), unplayed.FERMATAS),
        (direction('<wedge type="crescendo"/>') + C, unplayed.HAIRPINS),
        (words("dim.") + C, unplayed.HAIRPINS),
        (direction('<pedal type="start"/>') + C, unplayed.PEDAL),
        ('<sound damper-pedal="yes"/>' + C, unplayed.PEDAL),
        (words("poco rit.") + C, unplayed.TEMPO_WORDS),
        (words("Allegro") + C, unplayed.TEMPO_WORDS),
        (words("♩ = 132") + C, unplayed.TEMPO_WORDS),
        (direction(f"<metronome>{QUARTER}{QUARTER}{DOT}</metronome>") + C, unplayed.TEMPO_WORDS),
        (tempo(900) + C, unplayed.ODD_TEMPO),
        (words("pizz.") + C, unplayed.TECHNIQUES),
        ("<figured-bass/>" + C, unplayed.FIGURED_BASS),
        (having('time-only="2"'), unplayed.ONE_PASS),
    ],
)
def test_what_is_not_played_is_told_to_a_study_alone(play, measure, remark):
    text = score(measure)
    assert play(text).remarks == [remark]
    for choices in Choices(), Choices(every_voice=True):
        assert remark not in read_score(text, "", choices).remarks


def test_microtones_are_rounded_and_told(play):
    played = play(score(C.replace("<octave>", "<alter>0.75</alter><octave>")))
    assert (notes(played), played.remarks) == ([[(0, 4, 61)]], [unplayed.MICROTONES])


def test_what_asks_for_nothing_gets_no_remark(play):
    straight = '<sound pizzicato="no"><swing><straight/></swing></sound>'
    assert play(score(straight + words("Verse") + notated('<slur type="start"/>'))).remarks == []

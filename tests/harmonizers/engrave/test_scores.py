from xml.etree import ElementTree

import pytest

from harmonizers.file_versions import read_versions
from harmonizers.folder_scan.listing import Source
from harmonizers.formats import unplayed
from harmonizers.formats.musicxml.writer import score_xml
from tests.harmonizers.formats.musicxml.scores import BACKUP, C, D, note, part, score
from tests.harmonizers.own_versions import abc, parts_of, read, voiced
from tests.own_files import save, track

SIGNS = {"1": "#", "0": "", "-1": "b"}


def written(played):
    return ElementTree.fromstring(score_xml(played))


def names(staff):
    return [each.findtext("step") + SIGNS[each.findtext("alter")] for each in staff.iter("pitch")]


def velocities(played):
    return [[each.velocity for each in x.played] for x in played.all_parts]


def dynamic(mark):
    return f"<direction><direction-type><dynamics><{mark}/></dynamics></direction-type></direction>"


@pytest.mark.parametrize(
    ("chord", "following", "name"), [("[B,^D^FB]", "[E,EGB]", "D#"), ("[C_EGc]", "[G,DGB]", "Eb")]
)
def test_one_pitch_is_spelled_by_its_chord(tmp_path, chord, following, name):
    cadence = "[CEGc][F,FAc][G,DGB]|[CEGc]3|"
    staff = written(read(abc(tmp_path, f"{cadence}{chord}2{following}|{cadence}]")))
    assert staff.findtext(".//fifths") == "0"
    assert {"D#", "Eb"}.intersection(names(staff)) == {name}


def test_a_pickup_has_no_rests_before_it_and_a_tenor_has_its_clef(tmp_path):
    music = "V:1\ng|c'3|c'3|]\nV:2\nD|C3|C3|]\nV:3\nz/B,/|C3|C3|]\nV:4\nz|C,3|C,3|]"
    parts = written(read(abc(tmp_path, music))).findall("part")
    for staff in parts:
        pickup, first, _ = staff.findall("measure")
        assert sum(int(each.text) for each in pickup.iter("duration")) == 24
        assert (pickup.get("implicit"), first.get("number")) == ("yes", "1")
    clefs = [(x.findtext(".//sign"), x.findtext(".//clef-octave-change")) for x in parts]
    assert clefs == [("G", None), ("G", None), ("G", "-1"), ("F", None)]


def test_every_version_shows_the_fermatas_of_the_first(tmp_path):
    tune = [(at + 4, 1, pitch) for at, pitch in enumerate((72, 74, 76, 77, 79, 72))]
    paths = {"a": abc(tmp_path, "cdHe|fgHc|]"), "b": save(tmp_path / "b.mid", track(tune))}
    found = read_versions({name: [Source(name, x)] for name, x in paths.items()})
    for version in found.versions.values():
        held = written(voiced(version)).iterfind(".//fermata/../..")
        assert [each.findtext("pitch/step") for each in held] == ["E", "C"]


def test_voices_that_abc_overlays_are_played(tmp_path):
    parts = parts_of(read(abc(tmp_path, "e3 & G2A & C3-|f3 & A3 & C3|]")))
    assert [[each.pitch for each in notes] for notes in parts] == [[76, 77], [67, 69, 69], [60]]


def test_each_part_keeps_its_dynamics_through_its_voices(tmp_path):
    upper = [dynamic("p") + note("G", 2) + dynamic("f") + note("A", 2), note("B")]
    upper[0] += BACKUP + note("E", 4, "<voice>2</voice>")
    (path := tmp_path / "a.musicxml").write_text(score(C, D, others=part(*upper, name="P0")))
    assert velocities(read(path)) == [[58, 115, 115], [48], [80, 80]]


def test_chord_symbols_follow_the_dynamics_of_their_melody(tmp_path):
    tune, chords = velocities(read(abc(tmp_path, '"C"e3|!pp!"G"d3|]')))
    assert (tune, chords) == ([96, 38], [60] * 4 + [24] * 4)


def test_what_is_not_played_is_said_of_every_part(tmp_path):
    path = abc(tmp_path, "V:1 name=Melody\nc3|]\nV:2\n{D}C3|]")
    found = read_versions({"a": [Source("a", path)]})
    assert found.remarks == [("a", unplayed.GRACE_NOTES)]

import pytest

from harmonizers.errors import InputError
from harmonizers.folder_scan.sources import scan_files
from tests.own_files import long_tune, save, track, version

SPELLINGS = [("Brook", "brook"), ("ｔｕｎｅ１", "tune1"), ("Straße", "STRASSE"), ("ｶﾞ", "ガ")]


def scan(stimuli, folder, systems=()):
    with scan_files(stimuli, folder, systems) as grid:
        return grid


def table(folder, *rows):
    version(folder / "a.mid")
    version(folder / "b.mid")
    lines = ["melody,system,file,song", *map(",".join, rows)]
    (folder / "t.csv").write_text("\n".join(lines), "utf-8")


@pytest.mark.parametrize("stimuli", [".", "{system}/{melody}.mid"])
@pytest.mark.parametrize(("one", "other"), SPELLINGS)
def test_spellings_of_a_melodys_name_are_one_melody(tmp_path, stimuli, one, other):
    for system, name in ("human", one), ("ours", other):
        version(tmp_path / system / f"{name}.mid")
        version(tmp_path / system / "meadow.mid", 1)
    grid = scan(stimuli, tmp_path)
    assert len(grid.melodies) == len(grid.melodies_with(["human", "ours"])) == 2
    assert "Taken as another spelling of a melody's name" in grid.notes[0]


def test_a_table_has_one_spelling_of_each_name_and_keeps_the_study_files(tmp_path):
    rows = [("Cafe\u0301", "Ours", "a.mid", "X"), ("Café", "base", "b.mid", "x")]
    table(tmp_path, *rows, ("two", "ours", "a.mid", ""))
    grid = scan("t.csv", tmp_path, ["ours"])
    assert (len(grid.melodies), grid.systems, [*grid.songs.values()]) == (
        2,
        ["base", "ours"],
        ["X"],
    )
    assert scan("t.csv", tmp_path, ["ＢＡＳＥ", "ours"]).systems == ["ours", "ＢＡＳＥ"]
    assert scan("t.csv", tmp_path, ["ours", "Ours"]).systems == ["Ours", "base", "ours"]


def test_spellings_that_would_sound_together_stay_apart(tmp_path):
    table(tmp_path, ("A", "ours", "a.mid", ""), ("a", "ours", "b.mid", ""))
    grid = scan("t.csv", tmp_path)
    assert grid.melodies == ["A", "a"]
    assert grid.notes == [
        "These names are spelled almost alike, but each is taken as a separate melody: 'A', 'a'."
    ]


@pytest.mark.parametrize("stimuli", [".", "{melody}/{system}.mid"])
def test_files_in_other_formats_are_named_with_what_to_export(tmp_path, stimuli):
    for tune, name in enumerate(["one", "two"]):
        version(tmp_path / name / "ours.mid", tune)
        for other in "human.krn", "base.mscz", "ours.mscz", "log.json":
            (tmp_path / name / other).write_text("?")
    assert scan(stimuli, tmp_path).notes == [
        "These files are skipped, because chordjury cannot read .mscz: "
        "'one/base.mscz', 'two/base.mscz'.",
        "These files are skipped, because chordjury cannot read .krn: "
        "'one/human.krn', 'two/human.krn'.",
        "Export scores as MusicXML or MIDI, and recordings as WAV or FLAC.",
    ]


def test_a_folder_of_other_formats_alone_says_what_to_export(tmp_path):
    (tmp_path / "a.mei").write_text("<mei/>")
    with pytest.raises(InputError, match=r"no music .* 'a\.mei'\. Export scores as MusicXML"):
        scan(".", tmp_path)


@pytest.mark.parametrize("form", ["{m}/{s}.mid", "{s}/{m}.mid"])
def test_the_tunes_show_the_axes_even_under_a_higher_track(tmp_path, form):
    for m, melody in enumerate("ab"):
        for s, system in enumerate("xyz"):
            above = [(at, length, pitch + 20) for at, length, pitch in long_tune(10 + m * 3 + s)]
            tracks = track(above), track(long_tune(m), channel=1)
            save(tmp_path / form.format(m=melody, s=system), *tracks)
    assert scan(".", tmp_path).systems == ["x", "y", "z"]


def test_a_systems_one_arpeggio_for_all_tunes_does_not_swap_the_axes(tmp_path):
    above = track([(at, length, pitch + 20) for at, length, pitch in long_tune(9)], channel=1)
    for seed, melody in enumerate("abc"):
        save(tmp_path / melody / "x.mid", track(long_tune(seed)))
        save(tmp_path / melody / "y.mid", track(long_tune(seed)), above)
    assert scan(".", tmp_path).systems == ["x", "y"]


def test_a_single_melody_is_named_after_its_folder(tmp_path):
    for chord, system in enumerate("xy"):
        version(tmp_path / "brook" / f"{system}.mid", chord=chord)
    grid = scan(".", tmp_path)
    assert (grid.layout, grid.melodies, grid.systems) == ("SYSTEM", ["brook"], ["x", "y"])

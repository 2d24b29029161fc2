import unicodedata
import zipfile

import pytest

from harmonizers.errors import InputError
from harmonizers.folder_scan import listing
from harmonizers.folder_scan.sources import scan_files
from tests.own_files import recording, version

MELODIES, SYSTEMS = ["茉莉花", "St. Anne (2)", "song_one"], ["gt", "our_model-0.5"]


def cells(stimuli, folder):
    with scan_files(stimuli, folder) as grid:
        return {tuple(cell): [each.name for each in files] for cell, files in grid.files.items()}


def fill(folder, form, melodies=MELODIES, systems=SYSTEMS):
    names = {(m, s): form.format(m=m, s=s) for m in melodies for s in systems}
    for (melody, system), name in names.items():
        version(folder / name, melodies.index(melody), systems.index(system))
    return {cell: [name] for cell, name in names.items()}


@pytest.mark.parametrize(
    "form",
    [
        *("{m}/{s}.mid", "{s}/{m}.MID", "{m}_{s}.mid", "{s} - {m}.midi", "{m} [{s}].mid"),
        *("run 3/out/{s}/{m}.mid", "{s}/{m}/output.mid", "{s}/midi/{m}.mid", "{m}/{m}_{s}.mid"),
    ],
)
def test_a_layout_is_worked_out_among_other_files(tmp_path, form):
    expected = fill(tmp_path, form)
    for junk in (".DS_Store", "._gt.mid", "log.xml", "plot.png", "notes.txt"):
        (tmp_path / junk).write_text("<log/>")
    assert cells(".", tmp_path) == expected


@pytest.mark.parametrize("form", ["{m}/{s}.mid", "{s}/{m}.mid"])
def test_the_music_tells_melodies_from_systems_where_names_and_counts_do_not(tmp_path, form):
    expected = fill(tmp_path, form, ["a", "b"], ["p", "q", "r"])
    assert cells(".", tmp_path) == expected


@pytest.mark.parametrize(
    ("form", "own"),
    [("{m}/{s}.mid", "{m}/{m}.mid"), ("{m}_{s}.mid", "{m}.mid"), ("{s}/{m}.mid", "{m}.mid")],
)
def test_a_version_may_be_named_after_its_melody(tmp_path, form, own):
    expected = fill(tmp_path, form) | fill(tmp_path, own, systems=["original"])
    assert cells(".", tmp_path) == expected


def test_numbered_melodies_are_told_from_systems_among_recordings(tmp_path):
    for number in range(2):
        version(tmp_path / f"melody{number}/ours.mid", number)
        for system in ("band", "choir"):
            recording(tmp_path / f"melody{number}/{system}.wav")
    assert {system for _, system in cells(".", tmp_path)} == {"band", "choir", "ours"}


def test_each_system_may_add_its_own_word_to_the_names(tmp_path):
    expected = fill(tmp_path, "{s}/{m}.mid", systems=["a"])
    expected |= fill(tmp_path, "{s}/{m}_generated.mid", systems=["b"])
    assert cells(".", tmp_path) == expected


def test_second_formats_second_spellings_and_gaps(tmp_path):
    expected = fill(tmp_path, "{m}/{s}.mid")
    (tmp_path / "song_one/gt.mp3").write_bytes(b"x")
    (tmp_path / "茉莉花/gt.mid").rename(tmp_path / "茉莉花/GT.mid")
    (tmp_path / expected.pop(("song_one", "our_model-0.5"))[0]).unlink()
    assert cells(".", tmp_path) == expected | {("茉莉花", "gt"): ["茉莉花/GT.mid"]}
    with scan_files(".", tmp_path) as grid:
        assert "  x  .  song_one" in grid.lines()


def test_melody_and_accompaniment_may_lie_in_two_files(tmp_path):
    tunes, chords = (fill(tmp_path, "{s}/{m}_" + part) for part in ("melody.mid", "chords.mid"))
    assert cells(".", tmp_path) == {cell: chords[cell] + tunes[cell] for cell in tunes}


def test_a_pattern_matches_as_little_as_it_can_and_names_what_is_ambiguous(tmp_path):
    for name in ("a_x_1.mid", "a_y_z_1.mid", "a_y_2.mid", "deeper/a_x_1.mid"):
        version(tmp_path / "out" / name)
    with scan_files("out/{melody}_{system}_*.mid", tmp_path) as grid:
        assert (grid.melodies, grid.systems) == (["a"], ["x", "y"])
        assert "ambiguous: 'a_y_z_1.mid'" in grid.faults["a", "y"][1]


@pytest.mark.parametrize(
    ("stimuli", "message"),
    [
        ("{tune}/{system}.mid", "{tune} is unknown"),
        ("*/{system}.mid", "lacks {melody}"),
        ("{melody}.wav", "No file .* matches"),
        ("elsewhere", "no such folder or zip"),
        ("a/b.mid", "not a folder, a table or a whole zip"),
    ],
)
def test_stimuli_that_name_nothing_are_explained(tmp_path, stimuli, message):
    version(tmp_path / "a/b.mid")
    with pytest.raises(InputError, match=message):
        cells(stimuli, tmp_path)


def test_a_table_joins_files_and_gives_songs(tmp_path):
    for name in "ab":
        version(tmp_path / "x" / f"{name}.mid")
    rows = "Melody;System;File;Song\n007;ours;x\\a.mid;Song\n007;ours;x/b.mid;\n008;ours;c.mid;\n"
    (tmp_path / "t.csv").write_text(rows, "utf-16")
    with scan_files("t.csv", tmp_path) as grid:
        assert [each.name for each in grid.files["007", "ours"]] == ["x/a.mid", "x/b.mid"]
        assert grid.songs == {"007": "Song"}
        assert grid.faults == {("008", "ours"): ("t.csv, row 4", "there is no file 'c.mid'")}


def pack(path, names, encoding="utf-8", content=b"MThd"):
    """Names are written in `encoding`, and the zip does not say so."""
    stand_ins = {
        str(n).ljust(len(name.encode(encoding)), "~"): name for n, name in enumerate(names)
    }
    with zipfile.ZipFile(path, "w") as archive:
        for stand_in in stand_ins:
            archive.writestr(stand_in, content)
    data = path.read_bytes()
    for stand_in, name in stand_ins.items():
        data = data.replace(stand_in.encode(), name.encode(encoding))
    path.write_bytes(data)


@pytest.mark.parametrize(
    ("encoding", "slash", "melodies"),
    [
        ("utf-8", "/", ["Für Elise", "茉莉花"]),
        ("cp850", "\\", ["Für Elise", "Größe"]),
        ("cp866", "/", ["Калинка", "Катюша"]),
        ("gbk", "/", ["月亮代表我的心", "茉莉花"]),
    ],
)
def test_zips_as_macos_and_windows_make_them(tmp_path, encoding, slash, melodies):
    names = [slash.join(["out", m, f"{s}.mid"]) for m in melodies for s in ("gt", "ours")]
    if encoding == "utf-8":
        names = [unicodedata.normalize("NFD", name) for name in names]
        names += ["__MACOSX/out/._gt.mid", "out/.DS_Store"]
    pack(tmp_path / "out.zip", names, encoding)
    expected = {(m, s): [f"out/{m}/{s}.mid"] for m in melodies for s in ("gt", "ours")}
    assert cells("out.zip", tmp_path) == expected
    assert cells("out.zip/out/{melody}/{system}.mid", tmp_path) == expected


@pytest.mark.parametrize("name", ["../escaped.mid", "/escaped.mid", "a\\..\\..\\e.mid", "C:/e.mid"])
def test_a_zip_cannot_write_outside_its_folder(tmp_path, name):
    pack(tmp_path / "out.zip", [name])
    with pytest.raises(InputError, match="points outside the zip"):
        cells("out.zip", tmp_path)


def test_a_zips_table_cannot_read_outside_it(tmp_path):
    outside = version(tmp_path / "private.mid")
    with zipfile.ZipFile(tmp_path / "out.zip", "w") as archive:
        archive.writestr("a.mid", b"MThd")
        archive.writestr("stimuli.csv", f"melody,system,file\nm,s,{outside}\nm,t,a.mid\n")
    with scan_files("out.zip", tmp_path) as grid:
        assert list(grid.faults) == [("m", "s")]
        assert grid.files["m", "s"][0].path != outside


@pytest.mark.parametrize("limit", ["MOST_FILES", "MOST_UNPACKED_BYTES"])
def test_a_zip_past_a_limit_is_refused(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(listing, limit, 1)
    pack(tmp_path / "out.zip", ["aaaa.mid", "bbbb.mid"])
    with pytest.raises(InputError, match="more than the limit"):
        cells("out.zip", tmp_path)

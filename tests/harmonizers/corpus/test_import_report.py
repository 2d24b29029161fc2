import json
import shutil

import pytest
from django.core.management import call_command

from harmonizers.corpus.import_corpus import import_corpus
from harmonizers.corpus.store import load_corpus
from harmonizers.formats.lead_sheet_files import write_lead_sheet
from tests.harmonizers.corpus.made_up import random_tune, sheets_of
from tests.harmonizers.formats.reading import TUNES, abc, letters, read_lead_sheet

IN_E_MINOR = abc('"Em"E G B G | "Am"A c e c | "B7"B ^d f d | "Em"e4 |', "G")


def write(folder, name, text):
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    (folder / name).write_text(text)
    return folder


def warns_of_versions(folder):
    return any("new_study" in remark for remark in import_corpus("mine", [folder]).remarks)


def test_an_overruled_key_is_listed_unless_the_files_are_believed(tmp_path, capsys):
    songs = str(write(tmp_path / "songs", "a.abc", IN_E_MINOR))
    call_command("import_corpus", "mine", songs)
    assert "a.abc: Test (line 1): G major is read as E minor" in capsys.readouterr().out
    assert sheets_of("mine")[0].melody.key.mode == "minor"
    call_command("import_corpus", "mine", songs, "--believe-keys", "--json")
    assert json.loads(capsys.readouterr().out)["overruled_keys"] == []
    assert sheets_of("mine")[0].melody.key.mode == "major"


def test_the_track_is_chosen_in_every_file(tmp_path):
    tune = abc('V:1\n"C"G4|G4|G4|G4|\nV:2\nC4|D4|E4|C4|')
    call_command("import_corpus", "mine", str(write(tmp_path / "s", "a.abc", tune)), "--track=2")
    assert letters(sheets_of("mine")[0]) == "CDEC"


def test_a_common_remark_is_printed_once(tmp_path):
    tunes = "\n".join(abc("{g}" + random_tune(seed)) for seed in range(5))
    report = import_corpus("mine", [write(tmp_path / "songs", "a.abc", tunes)])
    assert report.as_text("mine").count("grace notes") == 1
    assert sum("grace notes" in remark for remark in report.as_json()["remarks"]) == 5


def test_a_song_that_a_cover_moves_is_named(tmp_path):
    songs = tmp_path / "songs"
    for seed in range(30):
        write(songs, f"{seed}.abc", abc(random_tune(seed)).replace("T:Test", f"T:Song {seed}"))
    import_corpus("mine", [songs])
    before = {sheet.id: part for part, own in load_corpus("mine").splits.items() for sheet in own}
    for seed in range(30):
        cover = abc(random_tune(seed).replace('"C"', '"Am"', 2)).replace("T:Test", "T:A cover")
        write(songs, f"cover {seed}.abc", cover)
    [said] = [remark for remark in import_corpus("mine", [songs]).remarks if "moved" in remark]
    after = {sheet.id: part for part, own in load_corpus("mine").splits.items() for sheet in own}
    moved = next(name for name in after if before.get(name, after[name]) != after[name])
    assert f"{moved} from {before[moved]} to {after[moved]}" in said


@pytest.mark.parametrize("layout", ["{system}/{melody}.abc", "{melody}_{system}.abc"])
def test_versions_of_the_same_melodies_point_to_new_study(tmp_path, layout):
    for melody in range(3):
        for system in ("F", "G"):
            tune = abc(random_tune(melody).replace('"C"', f'"{system}"'))
            write(tmp_path / "outputs", layout.format(melody=melody, system=system), tune)
    assert warns_of_versions(tmp_path / "outputs")


def test_copies_other_formats_and_a_cover_are_no_versions(tmp_path):
    songs = tmp_path / "songs"
    for seed in range(4):
        write(songs, f"{seed}.abc", abc(random_tune(seed)))
        shutil.copy(songs / f"{seed}.abc", songs / f"{seed} (1).abc")
        write_lead_sheet(read_lead_sheet(songs / f"{seed}.abc"), songs / f"{seed}.mid")
    write(songs, "cover.abc", abc(random_tune(0).replace('"C"', '"Am"')))
    assert not warns_of_versions(songs)
    assert not warns_of_versions(TUNES)


def test_a_real_folder_of_outputs_points_to_new_study(reference_data):
    assert warns_of_versions(reference_data / "outputs" / "accomontage2" / "hpps65")

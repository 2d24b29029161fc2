import json
from collections import defaultdict

import pytest
from django.core.management import CommandError, call_command

from harmonizers.corpus.import_corpus import import_corpus
from harmonizers.corpus.store import load_corpus
from harmonizers.errors import InputError
from harmonizers.formats.lead_sheet_files import write_lead_sheet
from tests.harmonizers.corpus.made_up import random_tune, sheets_of
from tests.harmonizers.formats.reading import (
    TUNES,
    abc,
    chords,
    letters,
    pitches,
    read_lead_sheet,
    rhythm,
)

FOUR_BARS = '"C"C E G E | "F"F A c A | "G"G B d B | "C"c4 |'


@pytest.fixture
def imported(tmp_path):
    def imported(*tunes):
        (tmp_path / "tunes.abc").write_text("\n".join(tunes))
        return import_corpus("mine", [tmp_path / "tunes.abc"]), sheets_of("mine")

    return imported


def test_excerpts_are_moved_to_c_major_or_c_minor(imported):
    major = abc('"G"G B d B | "C"c e g e | "D7"d f a f | "G"g4 |', "G")
    minor = abc('"Em"E G B G | "Am"A c e c | "B7"B ^d f d | "Em"e4 |', "Em")
    sheets = {sheet.melody.key: sheet for sheet in imported(major, minor)[1]}
    assert chords(sheets[0, "major"]) == "C C F F G G C C"
    assert chords(sheets[0, "minor"]) == "Cm Cm Fm Fm G G Cm Cm"
    assert (pitches(sheets[0, "major"])[0], pitches(sheets[0, "minor"])[0]) == (72, 60)


@pytest.mark.parametrize(
    ("tune", "reason"),
    [
        (abc('"C"C4|D4|E4|'), "fewer than 4 bars"),
        (abc('"C"C2z2|D2z2|E2z2|F2z2|'), "more than 40% of its melody is rests"),
        (abc("C4|D4|E4|F4|"), "no chords"),
        (abc('"C"C3|D3|E3|F3|', header="M:3/4\nL:1/4"), "it is in 3/4"),
        (abc("C4|§"), "is not ABC"),
        (abc(FOUR_BARS, "C transpose=3"), "it is a copy of"),
    ],
)
def test_a_skipped_tune_gives_its_reason_and_stops_nothing(imported, tune, reason):
    report, _ = imported(abc(FOUR_BARS), tune, abc(random_tune(1)))
    [(source, given)] = report.skipped
    assert report.pieces == 2
    assert "tunes.abc: Test (line 8)" in source
    assert reason in given


def test_songs_are_cut_at_phrase_ends_and_keep_their_pickups(imported):
    first, second = (random_tune(seed, 9).removesuffix("C4|") for seed in (1, 2))
    _, sheets = imported(abc(f'G|{first[:-8]}"F"F3||A|{second[:-8]}"C"C3|]'))
    assert [(s.id, s.melody.bars) for s in sheets] == [("Test-bar001", 9), ("Test-bar009", 9)]
    assert [letters(sheet)[0] + letters(sheet)[-1] for sheet in sheets] == ["GF", "AC"]
    assert [rhythm(sheet)[0] for sheet in sheets] == [(3, 1), (3, 1)]


def test_no_excerpt_spans_an_interlude_or_a_change_of_meter_or_key(imported):
    in_d = '[K:D]"D"D F A F | "G"G B d B | "A"A c e c | "D"d2 d2 |'
    music = f"{random_tune(1, 6)} Z4 | {random_tune(2, 5)} [M:3/4] C3 | [M:4/4] {FOUR_BARS} {in_d}"
    _, sheets = imported(abc(music))
    assert [sheet.melody.bars for sheet in sheets] == [6, 5, 4, 4]
    assert chords(sheets[-1]) == "C C F F G G C C"


def test_a_long_song_gives_excerpts_of_about_eight_bars(imported):
    _, sheets = imported(abc(random_tune(0, 100)))
    assert sorted(sheet.melody.bars for sheet in sheets) == [8] * 11 + [12]


@pytest.mark.slow
def test_the_split_is_by_song_about_80_10_10_and_stable(imported):
    tunes = [abc(random_tune(seed, 16)) for seed in range(200)]
    imported(*tunes[:100])
    before = {sheet.song for sheet in load_corpus("mine").test}
    report, sheets = imported(*reversed(tunes))
    songs = [{sheet.song for sheet in part} for part in load_corpus("mine").splits.values()]
    assert sum(map(len, songs)) == len(set.union(*songs)) == report.pieces == 200
    assert [len(part) for part in songs] == pytest.approx([160, 20, 20], abs=12)
    assert before <= songs[2]
    assert len({sheet.id.lower() for sheet in sheets}) == len(sheets)


def test_arrangements_in_other_keys_and_formats_stay_together(tmp_path):
    for seed in range(30):
        (tmp_path / f"{seed}.abc").write_text(abc(random_tune(seed, 10)))
        (tmp_path / "other").write_text(
            abc('"G"G4|' + random_tune(seed, 10).replace('"C"', '"Am"'))
        )
        write_lead_sheet(
            read_lead_sheet(tmp_path / "other").transposed(5), tmp_path / f"b{seed}.mid"
        )
    (tmp_path / "other").unlink()
    assert import_corpus("mine", [tmp_path]).pieces == 60
    parts = defaultdict(set)
    for part, sheets in load_corpus("mine").splits.items():
        for sheet in sheets:
            parts[sheet.song].add(part)
    assert [len(found) for found in parts.values()] == [1] * 30


def test_three_songs_fill_all_three_splits(imported):
    report, _ = imported(*(abc(random_tune(seed)) for seed in range(3)))
    assert report.excerpts == {"train": 1, "validation": 1, "test": 1}


def test_a_title_cannot_shape_a_file_name(imported):
    _, [sheet] = imported(abc(FOUR_BARS).replace("T:Test", "T:=../Frère <b>"))
    assert sheet.id == "Frere-b-bar001"


def test_a_failed_import_leaves_the_corpus_as_it_was(imported):
    _, before = imported(abc(FOUR_BARS))
    with pytest.raises(InputError, match=r"Nothing was imported(.|\n)*no chords"):
        imported(abc("C4|D4|E4|F4|"))
    assert sheets_of("mine") == before


def test_the_command_reports_as_json(capsys):
    call_command("import_corpus", "tunes", str(TUNES), "--json")
    report = json.loads(capsys.readouterr().out)
    assert report["pieces"] == 8
    assert report["excerpts"] == {k: len(v) for k, v in load_corpus("tunes").splits.items()}
    assert [piece["reason"] for piece in report["skipped"]] == ["it has no chords"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["chorals"], "Did you mean 'chorales'"),
        (["mine", "nowhere.abc"], "nowhere.abc: there is no such file"),
        (["../mine", str(TUNES)], "cannot name a corpus"),
    ],
)
def test_mistakes_in_the_command_are_explained(arguments, message):
    with pytest.raises(CommandError, match=message):
        call_command("import_corpus", *arguments)


def test_the_benchmark_keeps_its_own_split(reference_data):
    report = import_corpus("pop909", [reference_data / "pop909-sections.json.gz"])
    assert report.excerpts == {"train": 4100, "validation": 529, "test": 547}
    coverage = [len(set(sheet.chords)) for sheet in load_corpus("pop909").test]
    assert sum(coverage) / 547 == pytest.approx(5.404, abs=0.0005)


def test_each_hlsd_section_counts_once_and_stays_with_its_song(reference_data):
    assert import_corpus("hlsd", [reference_data / "hlsd"]).pieces == 12
    assert [s.song for s in sheets_of("hlsd")].count("xi/freedom-dive") == 2


@pytest.mark.parametrize(("name", "least"), [("openewld", 187), ("nottingham", 533)])
def test_real_lead_sheets_in_common_time_import(reference_data, name, least):
    report = import_corpus(name, [reference_data / name])
    other_faults = [reason for _, reason in report.skipped if "only 4/4" not in reason]
    assert report.pieces >= least
    assert len(other_faults) <= 0.02 * report.pieces
    assert not report.warnings

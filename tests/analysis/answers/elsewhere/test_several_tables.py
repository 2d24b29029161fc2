import pandas as pd
import pytest

import chordjury
from tests.analysis.answers.elsewhere.made_up import (
    ANSWERS,
    LONG,
    WORDS,
    as_wide,
    assert_means,
    hints,
    notes,
    read,
    refusal,
    saved,
)
from tests.analysis.commands import results_of, run


def workbook(file, **sheets):
    with pd.ExcelWriter(file := file.with_suffix(".xlsx")) as writer:
        for title, rows in sheets.items():
            rows.to_excel(writer, sheet_name=title, index=False)
    return file


def test_files_may_be_listed_repeated_matched_or_in_a_folder(tmp_path):
    a, b, c, d = (saved(own, tmp_path / f"{name}.csv") for name, own in LONG.groupby("participant"))
    assert_means(read(a, b, "--responses", c, "--responses", d))
    assert_means(read(tmp_path / "p*.csv"))
    saved({"name": ["A. N. Other"], "paid": ["yes"]}, tmp_path / "payments.csv")
    (tmp_path / "._p0.csv").write_bytes(b"\0\5\26\7")
    (tmp_path / "empty.csv").touch()
    assert_means(reading := read(tmp_path, a))
    for said in ("other headers: payments.csv", "without rows: empty.csv", "second time: p0.csv"):
        assert said in notes(reading)


def test_files_whose_names_differ_only_in_case_or_width_are_different_listeners(tmp_path):
    names = ["a/p1.csv", "b/P1.csv", "c/ｐ1.csv", "d/p1.csv"]
    for name, (_, own) in zip(names, LONG.groupby("participant"), strict=True):
        saved(own.drop(columns="participant"), tmp_path / name)
    assert_means(read(tmp_path))


def test_a_mistake_is_named_with_its_own_file(tmp_path):
    saved(LONG[:12], tmp_path / "a.csv")
    saved(LONG[12:].assign(rating=[3, 44, *[3] * 10]), tmp_path / "b.csv")
    message = refusal(tmp_path)
    assert "b.csv, row 3: rating is '44'" in message and not hints(message)


def test_sheets_are_joined_and_the_others_named(file):
    summary = LONG.groupby("system", as_index=False)["rating"].mean()
    book = workbook(file, Means=summary, A=LONG[:12], B=LONG[12:].iloc[:, ::-1], Backup=LONG[:12])
    assert_means(reading := read(book))
    assert "with other headers: sheet Means" in notes(reading)
    assert "12 rows of sheet Backup, copied from an earlier" in notes(reading)
    assert_means(read(book, "--where", "sheet=b"), LONG[12:])


def test_a_sheet_for_each_system(file):
    sheets = {name: own.drop(columns="system") for name, own in LONG.groupby("system")}
    book = workbook(file, **sheets)
    assert ["--column", "system=sheet"] in hints(refusal(book))
    assert_means(read(book, "--column", "system=sheet"))


def test_ids_that_two_sheets_share_are_pointed_out(file):
    second = LONG[12:].replace({"p2": "p0", "p3": "p1"})
    assert "2 participant IDs in several" in notes(read(workbook(file, A=LONG[:12], B=second)))


@pytest.mark.parametrize("heading", ["Model", "System name", "Condition"])
def test_a_column_for_each_rater_beside_songs_and_systems(file, heading):
    wide = ANSWERS.pivot(index=["melody", "system"], columns="participant", values="rating")
    wide = wide.rename(columns=lambda name: name.replace("p", "Judge ")).reset_index()
    assert_means(read(saved(wide.rename(columns={"melody": "Song", "system": heading}), file)))


def test_an_unknown_column_beside_the_songs_is_not_averaged_over(file):
    rows = {"song": list("aabb"), "arranger": list("xyxy"), "rater 1": 3, "rater 2": 4}
    assert "--column system=HEADER" in refusal(saved(rows, file))


def test_names_that_differ_in_case_width_or_form_are_one(file):
    rows = LONG.copy()
    rows.loc[0, ["melody", "system"]] = "OLD MILL", "ｏｕｒｓ"
    assert_means(reading := read(saved(rows, file)))
    assert "ours = ｏｕｒｓ" in notes(reading) and "OLD MILL = old mill" in notes(reading)


def test_a_stray_full_stop_after_a_name_is_pointed_out(file):
    rows = LONG.copy()
    rows.loc[0, "system"] = "ours."
    assert "kept apart: 'ours.'" in notes(read(saved(rows, file)))


@pytest.mark.slow
def test_the_command_prints_the_notes_and_the_report_holds_them(file, tmp_path):
    saved(pd.concat([LONG.assign(block="main"), LONG[:3].assign(block="practice")]), file)
    printed = run("--responses", file, "--where", "block=main", "--out", tmp_path / "out")
    report = (tmp_path / "out/report.html").read_text("utf-8")
    for text in (printed, report):
        assert "Passed over 3 rows that --where block=main leaves out." in text


def test_a_slug_may_still_follow_the_file(study, file):
    results = results_of("--responses", saved(LONG, file), study.slug)
    assert results["study"]["slug"] == study.slug


def test_python_takes_the_same_options():
    wide = as_wide("{melody}/{system}").map(lambda rating: WORDS[rating][::-1])
    wide = wide.assign(group=[1, 2, 1, 3])
    words = {word[::-1]: rating for rating, word in WORDS.items()}
    results = chordjury.analyse(
        [wide[:2], wide[2:]], stack="{melody}/{system}", where={"group": [1, 2]}, words=words
    )
    means = {name: each["mean"] for name, each in results["rating_means"]["overall"].items()}
    assert means == pytest.approx(LONG[:18].groupby("system")["rating"].mean().to_dict())


def test_a_remark_beside_the_songs_is_no_melody(file):
    rows = {"song": list("aabb"), "model": list("xyxy"), "rater 1": 3, "rater 2": 4, "note": "ok"}
    assert set(read(saved(rows, file)).judgements["melody"]) == {"a", "b"}

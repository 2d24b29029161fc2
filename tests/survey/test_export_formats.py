import csv
import json
import re
from zipfile import ZipFile

import openpyxl.utils.escape
import pytest

from harmonizers.errors import InputError
from survey.export import file_formats
from survey.export.file_formats import write_table
from survey.export.table import ExportTable

FORMULAS = ["=1+1", "+49 30", "-cmd", "@SUM(A1)", "\t=1"]
AWKWARD = ["007", "R&B", 'a, "b"\nc', "和声 🎹", "#N/A", "<r>x</r>", "1e5", "'tis"]


def table(texts):
    return ExportTable(
        "t", {"text": "", "number": "", "empty": ""}, ((t, -1.5, None) for t in texts)
    )


def test_csv_round_trips_and_guards_formulas(tmp_path):
    write_table(table(AWKWARD + FORMULAS), "csv", tmp_path / "t")
    with (tmp_path / "t").open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    assert header == ["text", "number", "empty"]
    assert rows == [[text, "-1.5", ""] for text in AWKWARD + [f"'{each}" for each in FORMULAS]]


@pytest.mark.parametrize("texts", [[], AWKWARD + FORMULAS, ["many"] * 1001])
def test_json_round_trips(tmp_path, texts):
    write_table(table(texts), "json", tmp_path / "t")
    expected = [{"text": text, "number": -1.5, "empty": None} for text in texts]
    assert json.loads((tmp_path / "t").read_bytes()) == expected


def test_in_xlsx_text_stays_text(tmp_path):
    write_table(table([*AWKWARD, *FORMULAS, "bell\a"]), "xlsx", tmp_path / "t.xlsx")
    _, *rows = openpyxl.load_workbook(tmp_path / "t.xlsx")["t"].rows
    assert [text.value for text, _, _ in rows] == [*AWKWARD, *FORMULAS, "bell\ufffd"]
    assert {(text.data_type, number.value, empty.value) for text, number, empty in rows} == {
        ("s", -1.5, None)
    }


def test_more_rows_than_a_sheet_holds_are_refused_and_leave_no_file(tmp_path, monkeypatch):
    monkeypatch.setattr(file_formats, "MOST_XLSX_ROWS", 2)
    write_table(table("ab"), "xlsx", tmp_path / "fits.xlsx")
    with pytest.raises(InputError, match="CSV or JSON"):
        write_table(table("abc"), "xlsx", tmp_path / "long.xlsx")
    assert [path.name for path in tmp_path.iterdir()] == ["fits.xlsx"]


@pytest.mark.parametrize("chunks", file_formats.STREAMED.values())
def test_streaming_reads_no_further_than_it_has_sent(chunks):
    texts = iter(["text"] * 10_000)
    stream = chunks(table(texts))
    assert "text" in next(stream) + next(stream)
    assert len(list(texts)) >= 9000


def test_in_xlsx_what_looks_like_an_escape_is_read_as_typed(tmp_path):
    texts = ["_x0041_", "=a _x000D_x0042_ b", "_x005F_"]
    write_table(table(texts), "xlsx", tmp_path / "t.xlsx")
    sheet = ZipFile(tmp_path / "t.xlsx").read("xl/worksheets/sheet1.xml").decode()

    def as_excel_reads(cell):
        runs = re.findall(r"<t\b[^>]*>([^<]*)</t>", cell)
        return "".join(map(openpyxl.utils.escape.unescape, runs))

    assert [*map(as_excel_reads, re.findall("<is>(.*?)</is>", sheet))][3:] == texts
    assert [row[0] for row in openpyxl.load_workbook(tmp_path / "t.xlsx")["t"].values][1:] == texts

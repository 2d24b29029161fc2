import csv
import io

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook

from analysis.answers import cells
from analysis.answers.reader import read_answers
from harmonizers.errors import InputError
from survey.studyfile.schema import Protocol

CLEAN = """\
participant,trial,melody,criterion,system_a,system_b,winner,rating_a,rating_b,duration_seconds,status
007,1,Für Elise,chord_progression,human,hmm,,4,2,1234.5,completed
007,1,Für Elise,overall,human,hmm,a,5,,1234.5,completed
7,1,"R&B, slow",overall,hmm,human,b,,,200,completed
"""
HEADER, *ROWS = CELLS = list(csv.reader(io.StringIO(CLEAN)))


def as_csv(rows, separator=","):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return text.getvalue()


def as_xlsx(rows):
    workbook = Workbook()
    workbook.active.append(["Notes come first"])
    sheet = workbook.create_sheet()
    for row in rows:
        sheet.append(row)
    workbook.save(file := io.BytesIO())
    return file.getvalue()


def with_numbers(row):
    return [*row[:7], *(float(cell) if cell else None for cell in row[7:10]), row[10]]


SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": as_csv(CELLS, "\t").encode("utf-16"),
    "German Excel": as_csv(CELLS, ";").replace("1234.5", "1.234,5").encode("cp1252"),
    "separator hint": ("sep=|\n" + as_csv(CELLS, "|")).encode(),
    "title and blank rows": as_csv([["My study; 2nd run"], [], HEADER, [""] * 11, *ROWS]).encode(),
    "spelled out": CLEAN.replace("_", " ")
    .replace("human", "HUMAN")
    .replace(",a,", ", A ,")
    .encode(),
    "R's blanks": CLEAN.replace(",5,,", ",5.0,NA,").encode(),
    "other order": as_csv([row[::-1] for row in [HEADER, *ROWS[::-1]]]).encode(),
    "two files joined": as_csv([HEADER, *ROWS[:2], HEADER, ROWS[2]]).encode(),
    "details given once": CLEAN.replace("5,,1234.5", "5,,").encode(),
    "workbook": as_xlsx([["Title"], [], HEADER, *map(with_numbers, ROWS)]),
}


@pytest.fixture
def read(tmp_path):
    def read(content, *protocol):
        file = tmp_path / "answers.csv"
        file.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_answers([file], *protocol).judgements.reset_index(drop=True)

    return read


def test_ids_stay_text(read):
    table = read(CLEAN)[::2]
    assert table["participant"].tolist() == ["007", "007", "7"]
    assert table["melody"].tolist() == ["Für Elise", "Für Elise", "R&B, slow"]
    assert table["duration_seconds"].tolist() == [1234.5, 1234.5, 200]


@pytest.mark.parametrize("way", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(read, way):
    pd.testing.assert_frame_equal(read(SAVED[way]), read(CLEAN))


def test_names_take_the_studys_spelling_and_lose_the_formula_guard(read):
    protocol = Protocol(slug="s", corpus="c", systems=["Mine", "human"])
    table = read("participant,system_a,system_b,winner\n1,MINE,'=other,a\n", protocol)
    assert table["system"].tolist() == ["Mine", "=other"]
    assert table["criterion"].tolist() == ["overall", "overall"]


def test_a_no_break_space_does_not_make_another_melody_or_system(read):
    row = "Für Elise,my model,hmm,my model\n"
    pasted = row.replace(" ", "\N{NO-BREAK SPACE}")
    table = read(f"participant,melody,system_a,system_b,winner\n1,{row}2,{row}3,{pasted}")
    assert set(table["melody"]) == {"Für Elise"}
    assert table.loc[table["rank"] == 1, "system"].tolist() == ["my model"] * 3


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (",a,5", ",left,5", "row 3: winner is 'left'. Write a or b"),
        (",4,2", ",4,6", "row 2: rating_b is '6'"),
        (",4,2", ",3.5,2", "row 2: rating_a is '3.5'"),
        ("\n7,", "\n,", "row 4: participant is empty"),
        ("200,completed", "200,done", "row 4: status is 'done'"),
        ("200,", "-200,", "row 4: duration_seconds is '-200'"),
        ("1234.5", "1.234", "row 2: duration_seconds is '1.234'. That may be thousands"),
        ("5,,1234.5", "5,,99", "row 3: duration_seconds differs"),
        ("hmm,human", "human,HUMAN", "row 4: system_a and system_b are the same"),
        ("chord_progression", "overall", "row 3: an earlier row has the same"),
        ('"R&B, slow"', "R&B, slow", "row 4: more cells than the header"),
        ("system_b", "second", "no header row with the column.s. system_b"),
        ("melody", "Winner", "row 1: two columns are named 'winner'"),
        ("winner,rating_a", "choice,score", "no header row with the column.s. winner"),
    ],
)
def test_a_mistake_is_named_with_its_row(read, old, new, message):
    with pytest.raises(InputError, match=f"answers.csv.*{message}"):
        read(CLEAN.replace(old, new))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "no header row"),
        (as_xlsx(CELLS)[:200], "not a readable xlsx"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), "Save it as xlsx or CSV"),
        (
            "participant,system_a,system_b,winner,simulated\n1,x,y,a,yes\n2,x,y,a,no",
            "row 3: a real",
        ),
        (
            "participant,system_a,system_b,winner\n" + "".join(f"1,x,{n},a\n" for n in range(50)),
            "limit",
        ),
    ],
    ids=["empty", "cut off", "xls", "mixed cohorts", "too many systems"],
)
def test_an_unusable_file_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@given(st.lists(st.floats(0, 10**6).map(lambda value: round(value, 3)), min_size=1))
def test_durations_from_the_database_always_read_back(values):
    texts = list(map(str, values))
    assert list(map(cells.numbers(texts), texts)) == values


def test_namibia_is_a_country():
    assert [cells.country(text) for text in ("NA", "n/a", "de")] == ["NA", "", "DE"]

"""What factors, samples, practice, optional trials and comments add to the exports."""

import csv
import io
import json
from zipfile import ZipFile

import pytest
from django.core.management import call_command
from django.utils import timezone
from openpyxl import load_workbook

from analysis.archive.writer import write_archive
from harmonizers.errors import InputError
from survey.export.comments import comments_by_system
from survey.export.pilot_tables import pilot_can_identify, pilot_table, save_tables
from survey.export.stimulus_table import stimulus_table
from survey.export.tables import TABLES, table_named
from survey.models import Cohort, Judgement, Trial
from survey.save_step import save_trial
from survey.steps import THANKS, current_step
from tests.studies import answers_preferring_a, make_study, systems_in
from tests.survey.admin_fixtures import take_part
from tests.survey.test_export_tables import records

pytestmark = pytest.mark.django_db
MOODS = {"mood": ["glad", "sad"]}
COMMENT = '=1+1, "Kim" said\n和音がいい _x0041_ 🎹'
AROUND_0 = {"name": "fit", "label": "Fit", "scale": [-1, 1], "points": ["Bad", "So-so", "Good"]}


def rows_of(name, study, identifying=False):
    return records(table_named(name, study, False, identifying))


def commented(study, **how):
    person = take_part(study, **how)
    person.trials.filter(number=2).update(comment=COMMENT)
    return person


def test_a_row_has_its_melody_its_levels_and_the_right_sample():
    study = make_study(levels=MOODS, samples=["1", "2"], systems=["human", "hmm"], human="human")
    item = take_part(study).trials.get(number=1).melody
    assert item.name != item.melody_name
    pair, clips = rows_of("responses", study)[0], rows_of("judgements", study)[:2]
    assert {row["system"]: row["sample"] for row in clips} == {"human": None, "hmm": item.sample}
    assert pair["sample"] == item.sample
    for row in pair, *clips:
        assert "sample mood pilot unchanged_by" in " ".join(row)
        assert (row["melody"], row["mood"]) == (item.melody_name, item.levels["mood"])


def test_practice_is_left_out_and_optional_trials_are_marked():
    study = make_study(trials=2, practice=1, optional_trials=1, comments=True)
    person = take_part(study)
    while (step := current_step(person)) != THANKS:
        answers = answers_preferring_a(study.protocol)
        assert save_trial(person, step.page, answers, timezone.now())
    Trial.objects.filter(practice=True).update(comment="Only practising")
    for name in "responses", "judgements":
        rows = rows_of(name, study, identifying=True)
        marks = {row["trial"]: row["optional"] for row in rows}
        assert marks == {1: "false", 2: "false", 3: "true"}
        assert {row["comment"] for row in rows} == {None}
    [row] = rows_of("participants", study)
    assert (row["trials_answered"], row["optional_trials"]) == (3, 1)


def test_no_factor_can_take_a_columns_name():
    questions = [{"name": "own", "label": "Own?"}]
    study = make_study(optional_trials=1, comments=True, questions=questions)
    tables = [*(table_named(name, study, False, True) for name in TABLES), stimulus_table(study)]
    for name in {name for table in tables for name in table.columns}:
        with pytest.raises(InputError, match=f"a factor cannot be named '{name}'"):
            make_study(slug="other", levels={name: ["a", "b"]})


@pytest.mark.parametrize("table", ["responses", "judgements"])
def test_comments_are_text_and_negative_ratings_are_numbers(table, tmp_path):
    study = make_study(comments=True, criteria=[AROUND_0])
    commented(study)
    Judgement.objects.update(rating=-1)
    for suffix in "csv", "json", "xlsx":
        out = tmp_path / f"t.{suffix}"
        call_command("export_responses", study.slug, "--identifying", table=table, out=out)
    rating = "rating" if table == "judgements" else "rating_a"

    def second(rows):
        return next((row[rating], row["comment"]) for row in rows if str(row["trial"]) == "2")

    text = io.StringIO((tmp_path / "t.csv").read_bytes().decode(), newline="")
    assert second(csv.DictReader(text)) == ("-1", f"'{COMMENT}")
    assert second(json.loads((tmp_path / "t.json").read_bytes())) == (-1, COMMENT)
    sheet = load_workbook(tmp_path / "t.xlsx").active
    header, *rows = sheet.values
    assert second(dict(zip(header, row, strict=True)) for row in rows) == (-1, COMMENT)
    assert "f" not in {cell.data_type for row in sheet for cell in row}


def test_comments_come_only_when_asked_for(capsys, admin_client):
    study = make_study(comments=True)
    commented(study)
    call_command("export_responses", study.slug)
    printed = capsys.readouterr()
    assert "Kim" not in printed.out
    assert "Add --identifying" in printed.err
    for ticked in {}, {"identifying": "on"}:
        address = f"/admin/survey/study/{study.pk}/download/"
        response = admin_client.get(address, {"file": "judgements.csv"} | ticked)
        assert (b"Kim" in response.getvalue()) == bool(ticked)
        assert ("identifying" in response["Content-Disposition"]) == bool(ticked)


@pytest.mark.parametrize("identifying", [False, True])
def test_the_archive_describes_the_design_and_keeps_comments_private(identifying, tmp_path):
    keys = {"practice": 1, "optional_trials": 2, "comments": True, "bars": [1, 4]}
    study = make_study(levels=MOODS, samples=["1", "2"], criteria=[AROUND_0], **keys)
    commented(study)
    write_archive(study, tmp_path / "all.zip", identifying=identifying)
    with ZipFile(tmp_path / "all.zip") as archive:
        holders = {name for name in archive.namelist() if b'"Kim"' in archive.read(name)}
        codebook = archive.read("codebook.md").decode()
    assert holders == ({"responses.csv", "judgements.csv"} if identifying else set())
    for words in (
        "mood (glad; sad)",
        "-1 (Bad); 0 (So-so); 1 (Good)",
        "No table has them",
        "above 3 was optional, up to 5",
        "Bars 1 to 4",
        "several samples",
    ):
        assert words in codebook
    assert "Poor" not in codebook


def test_a_saved_pilot_keeps_its_levels_and_guards_its_comments():
    study = make_study(levels=MOODS, comments=True)
    commented(study, cohort=Cohort.PILOT)
    number = save_tables(study).number
    assert pilot_can_identify("judgements", study, number)
    plain, full = (records(pilot_table("judgements", study, number, x)) for x in (False, True))
    assert list(plain[0])[-4:] == ["sample", "mood", "pilot", "unchanged_by"]
    assert {row["comment"] for row in full} == {None, COMMENT}


def test_a_comment_is_listed_under_each_system_of_its_trial():
    study = make_study(comments=True)
    person = commented(study)
    commented(study, cohort=Cohort.PILOT)
    a, b = systems_in(person.trials.get(number=2))
    found = comments_by_system(study)
    assert set(found) == {a, b}
    [comment] = found[a]
    assert (comment.participant, comment.text) == (person.code, COMMENT)
    assert comment.systems == {"A": a, "B": b}
    assert comments_by_system(study, simulated=True) == {}

import csv
import io
import json
import re
import shlex
from datetime import timedelta
from zipfile import ZipFile

import openpyxl
import pretty_midi
import pytest
from django.core.management import CommandError, call_command
from django.db.models import F

from survey.export.response_table import MEANINGS
from survey.models import Cohort
from tests.analysis.commands import results_of
from tests.studies import make_study, simulate
from tests.survey.admin_fixtures import take_part

pytestmark = pytest.mark.django_db


def archive_of(tmp_path, *flags):
    call_command("export_archive", "pilot", *flags, out=tmp_path / "a.zip")
    with ZipFile(tmp_path / "a.zip") as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def records(content):
    return list(csv.DictReader(io.StringIO(content.decode(), newline="")))


def test_responses_are_printed_as_csv_by_default(study, capsys):
    take_part(study)
    call_command("export_responses", "pilot")
    header, *rows = csv.reader(io.StringIO(capsys.readouterr().out))
    assert (tuple(header), len(rows)) == ((*MEANINGS, "pilot"), 15)


@pytest.mark.parametrize("command", ["export_responses", "export_archive"])
def test_an_export_of_nobody_points_to_the_simulated_participants(study, tmp_path, capsys, command):
    simulate(study, 1)
    call_command(command, "pilot", out=tmp_path / "nobody")
    assert "add --simulated" in capsys.readouterr().err
    call_command(command, "pilot", "--simulated", out=tmp_path / "simulated")
    assert "add --simulated" not in capsys.readouterr().err


def test_the_format_follows_the_files_name(study, tmp_path):
    take_part(study, recruiter_id="007")
    arguments = "pilot", "--table", "participants", "--identifying"
    call_command("export_responses", *arguments, out=tmp_path / "p.XLSX")
    header, row = openpyxl.load_workbook(tmp_path / "p.XLSX").active.values
    assert row[header.index("recruiter_id")] == "007"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["pilt"], "Did you mean 'pilot'"),
        (["pilot", "--format", "xlsx"], "--out"),
        (["pilot", "--identifying"], "--table participants"),
    ],
)
def test_a_mistake_is_named_with_its_fix(study, arguments, message):
    with pytest.raises(CommandError, match=message):
        call_command("export_responses", *arguments)


def test_the_archive_holds_all_that_a_reader_needs(tmp_path):
    study = make_study(seed=7, systems=["human", "../my model"], attention_check=True, trials=1)
    take_part(study)
    files = archive_of(tmp_path)
    assert 'stimuli = "clips.csv"' in files["study.toml"].decode()
    manifest = json.loads(files["manifest.json"])
    assert (manifest["format"], manifest["settings"]["seed"]) == (2, 7)
    stimuli = records(files["stimuli.csv"])
    assert {row["midi"] for row in stimuli} == {name for name in files if name.endswith(".mid")}
    assert len(stimuli) == 8 * 3
    assert stimuli[1]["midi"] == "midi/0002-tune-000-my-model.mid"
    melody, chords = pretty_midi.PrettyMIDI(io.BytesIO(files[stimuli[0]["midi"]])).instruments
    assert [note.pitch for note in melody.notes] == [n[2] for n in json.loads(stimuli[0]["notes"])]
    assert len(chords.notes) == 3 * len(stimuli[0]["chords"].split())
    for table in "responses", "participants", "stimuli":
        section = files["codebook.md"].decode().split(f"## {table}.csv")[1].split("##")[0]
        assert all(f"| `{column}` |" in section for column in records(files[f"{table}.csv"])[0])


def test_the_archive_identifies_only_on_request_and_never_holds_a_token(tmp_path):
    study = make_study(questions=[{"name": "remark", "label": "Why | <b>not</b>?"}])
    person = take_part(study, recruiter_id="recruit-1", remark="I am Kim")
    anonymous = b"".join(archive_of(tmp_path).values())
    full = b"".join(archive_of(tmp_path, "--identifying").values())
    for private in b"recruit-1", b"I am Kim", b"Do not publish":
        assert private in full
        assert private not in anonymous
    assert rb"Why \| \<b>not" in full
    assert person.token.encode() not in anonymous + full


def test_the_codebooks_command_repeats_the_analysis_of_a_short_study(tmp_path, monkeypatch):
    criteria = [{"name": "overall", "label": "Overall", "scale": [0, 10]}]
    study = make_study(systems=["J. S. Bach", "ours"], human="J. S. Bach", criteria=criteria)
    simulate(study, 8)
    # All of them are now too quick for the default limit, but not for the study's own.
    study.participants.update(consented_at=F("last_step_at") - timedelta(seconds=60))
    study.protocol_json = study.protocol.model_copy(update={"min_seconds": 30}).model_dump_json()
    study.save()
    files = archive_of(tmp_path, "--simulated")
    ZipFile(tmp_path / "a.zip").extractall(tmp_path)
    monkeypatch.chdir(tmp_path)
    [options] = re.findall(r"run_study_analysis (.*)", files["codebook.md"].decode())
    repeated, own = results_of(*shlex.split(options)), results_of("pilot", "--simulated")
    assert repeated["participants"]["analysed"] == 8
    for key in ("bradley_terry", "rating_means", "equivalence"):
        assert repeated[key] == own[key]


def test_a_simulated_archive_says_so(study, tmp_path):
    take_part(study, cohort=Cohort.SIMULATED)
    files = archive_of(tmp_path, "--simulated")
    assert b"No person gave them" in files["codebook.md"]
    assert json.loads(files["manifest.json"])["simulated"] is True
    assert {row["simulated"] for row in records(files["responses.csv"])} == {"yes"}

import io
import json
from zipfile import ZipFile

import openpyxl
from django.core.management import call_command

from survey.export.file_formats import STREAMED
from survey.models import Cohort
from tests.queue import downloaded
from tests.survey.admin_fixtures import client_of, take_part
from tests.survey.test_admin_dashboard import url


def download(client, study, file, **options):
    return downloaded(client, client.get(url("download", study), {"file": file, **options}))


def test_the_download_is_the_commands_csv(study, tmp_path):
    take_part(study)
    call_command("export_responses", "pilot", out=tmp_path / "r.csv")
    assert download(client_of("Study exporters"), study, "responses.csv") == (
        "pilot-responses.csv",
        (tmp_path / "r.csv").read_bytes(),
    )


def test_an_identifying_download_is_named_so_and_recorded(study):
    exporter = client_of("Study exporters")
    take_part(study, recruiter_id="007")
    assert b"recruiter_id" not in download(exporter, study, "participants.json")[1]
    name, content = download(exporter, study, "participants.json", identifying="on")
    assert name == "pilot-participants-identifying.json"
    assert json.loads(content)[0]["recruiter_id"] == "007"
    assert exporter.get(url("history", study)).text.count("Downloaded") == 2


def test_an_export_that_fails_midway_sends_none_of_its_rows(study, monkeypatch):
    def breaking(table):
        yield "participant,trial\n"
        raise OSError("the disk is full")

    monkeypatch.setitem(STREAMED, "csv", breaking)
    client = client_of("Study exporters")
    client.raise_request_exception = False
    assert client.get(url("download", study), {"file": "responses.csv"}).status_code == 500


def test_an_unknown_export_is_refused(study):
    response = client_of("Study exporters").get(url("download", study), {"file": "../secret.csv"})
    assert response.status_code == 400


def test_workbooks_and_archives_are_jobs(study):
    exporter = client_of("Study exporters")
    take_part(study, cohort=Cohort.SIMULATED)
    name, content = download(exporter, study, "responses.xlsx", simulated=1, identifying="on")
    assert name == "pilot-responses-simulated.xlsx"
    assert openpyxl.load_workbook(io.BytesIO(content)).active.max_row == 16
    name, content = download(exporter, study, "archive.zip")
    assert name == "pilot-archive.zip"
    assert "codebook.md" in ZipFile(io.BytesIO(content)).namelist()

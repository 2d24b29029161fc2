"""Long exports say how far they are, on a job's page and in the terminal."""

import pytest
from django.core.management import call_command

from harmonizers.io import progress
from survey.jobs.runner import Reporter, perform
from survey.models import Job
from tests.studies import simulate
from tests.survey.admin_fixtures import client_of
from tests.survey.test_admin_dashboard import url

WRITING = "Writing the judgements table, by participant"


@pytest.mark.parametrize("file", ["judgements.xlsx", "archive.zip"])
def test_a_job_counts_the_participants_that_it_has_written(study, file):
    simulate(study, 3)
    client_of("Study exporters").get(url("download", study), {"file": file, "simulated": 1})
    Job.objects.update(stage=Job.Stage.RUNNING)
    reporter, bars = Reporter(), []
    reporter.advance = lambda *bar: bars.append(bar)
    perform(str(Job.objects.get().pk), reporter)
    assert [bar[1:] for bar in bars if bar[0] == WRITING] == [(0, 3), (1, 3), (2, 3), (3, 3)]
    assert (("Adding the music", 1, 48) in bars) == (file == "archive.zip")


@pytest.mark.parametrize("command", ["export_responses", "export_archive"])
def test_a_command_counts_them_too(study, command, tmp_path, capsys, monkeypatch):
    simulate(study, 3)
    monkeypatch.setattr(progress, "SECONDS_BETWEEN_LOG_LINES", -1)
    table = ["--table=judgements", "--format=xlsx"] if command == "export_responses" else []
    call_command(command, "pilot", "--simulated", *table, out=tmp_path / "file")
    assert f"{WRITING}: 2/3" in capsys.readouterr().err

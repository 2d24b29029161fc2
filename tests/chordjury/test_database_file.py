"""SQLite's file after a stop, after a careless copy, and on a full disk."""

import csv
import io
import os
import shutil
import signal
import sqlite3
from contextlib import closing, suppress
from zipfile import ZipFile

import pytest

from survey.models import Participant
from tests.chordjury.test_erasure import ID, holders
from tests.servers import ROOT, manage, serving
from tests.studies import simulate
from tests.survey.admin_fixtures import take_part
from tests.visitors import WebVisitor

pytestmark = pytest.mark.usefixtures("database_for_commands")
FILE = "chordjury.sqlite3"


def site_in(folder):
    """The test's own data, as a data folder with its own SQLite file."""
    manage("backup", folder)
    return {"CHORDJURY_HOME": folder, "DATABASE_URL": ""}


def visit(server, times=1):
    for _ in range(times):
        WebVisitor().reach("thanks", f"{server.url}/s/pilot/")


def participants_in(path):
    with closing(sqlite3.connect(path)) as database:
        return database.execute("SELECT count(*) FROM survey_participant").fetchone()[0]


def fill(disk, leaving=0):
    with suppress(OSError), (disk / "filler").open("ab", buffering=0) as filler:
        while shutil.disk_usage(disk).free > leaving:
            filler.write(bytes(4096))


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl-C to one process group")
def test_a_clean_stop_leaves_one_whole_file(study, tmp_path):
    with serving(tmp_path, **site_in(folder := tmp_path / "site")) as server:
        visit(server, 3)
        os.killpg(server.process.pid, signal.SIGINT)
        assert server.process.wait(60) == 0
    assert [path.name for path in folder.glob(f"{FILE}*")] == [FILE]
    assert participants_in(shutil.copy(folder / FILE, tmp_path)) == 3


def test_a_backup_that_is_copied_under_another_files_log_is_refused(study, tmp_path):
    site_in(earlier := tmp_path / "earlier")
    simulate(study, 60)
    with serving(tmp_path, **(site := site_in(folder := tmp_path / "site"))) as server:
        visit(server)
    shutil.copy(earlier / FILE, folder)
    for command in (["export_responses", "pilot"], ["backup", tmp_path / "copy"], ["serve"]):
        done = manage(*command, check=False, **site)
        assert (done.returncode, done.stdout) == (1, "")
        assert "is damaged" in done.stderr and "restore BACKUP" in done.stderr

    folder.rename(aside := tmp_path / "aside")
    assert "backup's database is damaged" in manage("restore", aside, check=False, **site).stderr
    manage("restore", earlier, **site)
    manage("check_study", "pilot", **site)


@pytest.mark.parametrize("server_is", ["stopped", "killed", "running"])
def test_answers_are_rescued_from_a_full_disk(study, small_disk, tmp_path, server_is):
    site = site_in(small_disk / "data")
    with serving(tmp_path, **site) as server:
        visit(server, 2)
        if server_is == "stopped":
            server.process.terminate()
            server.process.wait()
        elif server_is == "killed":
            server.kill()
        fill(small_disk)
        manage("backup", tmp_path / "copy", **site)
        exported = manage("export_responses", "pilot", "--table=participants", **site).stdout
        manage("export_archive", "pilot", "--out", tmp_path / "all.zip", **site)
    assert participants_in(tmp_path / "copy" / FILE) == 2
    assert len(list(csv.DictReader(io.StringIO(exported)))) == 2
    assert ZipFile(tmp_path / "all.zip").read("participants.csv").count(b"completed,") >= 2


@pytest.mark.parametrize("bytes_left", [0, 200_000])
def test_an_earlier_releases_answers_are_rescued_with_no_room_to_upgrade(
    small_disk, tmp_path, bytes_left, monkeypatch
):
    with ZipFile(ROOT / "tests" / "releases" / "in_use" / "1.1.0.zip") as release:
        stored, site = release.read(FILE), {"CHORDJURY_HOME": small_disk, "DATABASE_URL": ""}
    (small_disk / FILE).write_bytes(stored)
    fill(small_disk, leaving=bytes_left)
    monkeypatch.chdir(tmp_path)
    manage("backup", "copy", **site)
    assert participants_in(tmp_path / "copy" / FILE) == 24
    assert (small_disk / FILE).read_bytes() == stored
    assert {path.name for path in tmp_path.iterdir()} == {"copy", "disk"}


def test_a_workbook_is_rescued_when_temporary_files_lie_on_the_full_disk(
    study, small_disk, tmp_path
):
    simulate(study, 20)
    fill(small_disk, leaving=4096)
    out = tmp_path / "rescued" / "all.xlsx"
    manage("export_responses", "pilot", "--simulated", "--out", out, TMPDIR=small_disk)
    assert ZipFile(out).testzip() is None
    assert list(out.parent.iterdir()) == [out]


@pytest.mark.skipif(os.name == "nt", reason="Windows moves no folder with an open file")
def test_a_stop_after_the_folder_was_moved_says_that_the_log_belongs_to_it(study, tmp_path):
    with serving(tmp_path, workers=1, **site_in(folder := tmp_path / "site")) as server:
        visit(server)
        folder.rename(moved := tmp_path / "moved")
        server.process.terminate()
        assert server.process.wait(60) == 1
    assert f"still in {FILE}-wal" in server.log.read_text()
    assert (participants_in(moved / FILE), folder.exists()) == (1, False)


def test_an_erasure_without_room_to_rewrite_takes_none_and_says_so(study, small_disk, tmp_path):
    simulate(study, 100)
    take_part(study, recruiter_id=ID)
    person, site = Participant.objects.get(recruiter_id=ID), site_in(folder := small_disk / "data")
    fill(small_disk, leaving=(folder / FILE).stat().st_size * 3 // 4)
    with serving(tmp_path, **site) as server:
        page = WebVisitor().post(f"{server.url}{person.visit_path()}withdraw/", {})
        assert shutil.disk_usage(small_disk).free > (folder / FILE).stat().st_size / 2
        assert "Traces may remain" in page.text
        assert '"erasure"' in WebVisitor().get(f"{server.url}/health/").text
    with serving(tmp_path, **site) as server:
        assert "MB more free" in server.log.read_text()
        assert WebVisitor().consent(f"{server.url}/s/pilot/").step == "questions"
    (small_disk / "filler").unlink()
    with serving(tmp_path, **site) as server:
        assert '"ok"' in WebVisitor().get(f"{server.url}/health/").text
        assert holders(folder, ID, person.token) == []

"""What an older release stored stays readable by that release."""

import shutil
import sqlite3
import stat
from contextlib import closing

import pytest

from tests.servers import ROOT, manage

pytestmark = pytest.mark.slow

DATABASE = "chordjury.sqlite3"


def query(path, statement):
    with closing(sqlite3.connect(path)) as database, database:
        return database.execute(statement).fetchall()


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture
def older(tmp_path):
    """A data folder of 1.0.0 that lacks at least one migration, whatever this release has."""
    folder = tmp_path / "older"
    shutil.unpack_archive(ROOT / "tests" / "releases" / "1.0.0.zip", folder)
    query(folder / DATABASE, "DROP TABLE django_session")
    query(folder / DATABASE, "DELETE FROM django_migrations WHERE app = 'sessions'")
    return folder


def test_restore_leaves_a_read_only_backup_alone_and_gives_a_writable_site(older, home):
    before = contents(older)
    for path in [older, *before]:
        path.chmod(0o555 if path.is_dir() else 0o444)
    manage("restore", older)
    assert contents(older) == before
    assert all(path.stat().st_mode & stat.S_IWUSR for path in home.rglob("*"))
    assert query(home / DATABASE, "SELECT slug FROM survey_study") == [("kept",)]
    assert not [*home.glob(".partial-*"), *home.glob("before-upgrade")]


def test_restore_reads_what_a_served_backup_holds_only_in_its_log(older, home):
    with closing(sqlite3.connect(older / DATABASE, isolation_level=None)) as server:
        server.execute("PRAGMA journal_mode=WAL")
        server.execute("UPDATE survey_study SET slug = 'later'")
        manage("restore", older)
    assert query(home / DATABASE, "SELECT slug FROM survey_study") == [("later",)]


@pytest.mark.parametrize("command", ["clearsessions", "migrate"])
def test_an_upgrade_keeps_a_copy_and_says_where(older, command):
    everything = "SELECT * FROM django_migrations", "SELECT * FROM survey_answer"
    before = [query(older / DATABASE, statement) for statement in everything]
    said = manage(command, CHORDJURY_HOME=older).stderr
    (copy,) = (older / "before-upgrade").iterdir()
    assert str(copy) in said
    assert [query(copy, statement) for statement in everything] == before
    assert query(older / DATABASE, everything[0]) != before[0]


def test_a_backup_leaves_the_copy_out_and_fills_an_empty_folder(older, tmp_path):
    (backup := tmp_path / "empty").mkdir()
    manage("backup", backup, CHORDJURY_HOME=older)
    assert (backup / DATABASE).exists()
    assert not (backup / "before-upgrade").exists()

import os
import re
import socket
import sqlite3
import stat
import subprocess
import sys

import pytest

from tests.servers import MANAGE, manage

HEAVY = {"numpy", "torch", "music21", "pandas", "scipy", "statsmodels", "matplotlib"}


@pytest.mark.parametrize("arguments", [["help"], ["create_study", "-h"], ["train_models", "-h"]])
def test_help_loads_no_heavy_library_and_writes_nothing(home, arguments):
    done = manage(*arguments, PYTHONPROFILEIMPORTTIME=1)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "django" in imported
    assert not imported & HEAVY
    assert not home.exists()


def test_the_data_folder_is_made_on_first_use_with_a_private_lasting_key(home):
    racing = [subprocess.Popen([*MANAGE, "clearsessions"]) for _ in range(2)]
    assert [process.wait() for process in racing] == [0, 0]
    key = home / "secret_key"
    if os.name != "nt":
        assert stat.S_IMODE(key.stat().st_mode) == 0o600
        assert stat.S_IMODE(home.stat().st_mode) == 0o700
    shown = manage(
        "shell", "-v0", "-c", "from django.conf import settings as s; print(s.SECRET_KEY)"
    )
    assert shown.stdout.strip() == key.read_text()


def test_the_deployment_check_is_clean_with_a_public_https_address():
    done = manage(
        "check", "--deploy", "--fail-level=WARNING", CHORDJURY_URL="https://example.org/x"
    )
    assert "no issues (2 silenced)" in done.stdout  # that HSTS lacks its two flags


def test_the_migrations_match_the_models():
    assert "No changes" in manage("makemigrations", "--check", "--dry-run").stdout


@pytest.mark.parametrize(
    ("environment", "message"),
    [
        ({"CHORDJURY_HOME": __file__}, "it is a file"),
        ({"CHORDJURY_HOME": f"{__file__}/data"}, "Cannot write to the data folder"),
        ({"CHORDJURY_URL": "example.org"}, "Write it as https://"),
        ({"CHORDJURY_PROXIES": "yes"}, "number of proxies"),
        ({"CHORDJURY_HSTS": "yes"}, "includeSubDomains and preload"),
        ({"DATABASE_URL": "mysql://localhost/x"}, "must look like postgresql://"),
    ],
)
def test_a_wrong_setting_is_named(environment, message):
    done = manage("export_responses", "x", check=False, **environment)
    assert done.returncode == 1
    assert message in done.stderr


def test_a_disk_without_room_is_named_and_a_second_run_recovers():
    resource = pytest.importorskip("resource", reason="Windows cannot limit a file's size")

    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    command = [sys.executable, "-B", MANAGE[1], "clearsessions"]
    done = subprocess.run(command, preexec_fn=limit_file_size, capture_output=True, text=True)
    assert done.returncode == 1
    assert "the disk has room" in done.stderr
    assert "There is no study" in manage("export_responses", "x", check=False).stderr


def test_a_database_from_a_newer_release_is_refused(home):
    manage("clearsessions")
    with sqlite3.connect(home / "chordjury.sqlite3") as database:
        database.execute("INSERT INTO django_migrations VALUES (999, 'survey', '9999_x', '2030')")
    assert "newer chordjury" in manage("clearsessions", check=False).stderr


def test_a_port_in_use_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = manage("serve", "--port", taken.getsockname()[1], check=False)
    assert re.search("(in use|normally permitted).*Choose another --port", done.stderr)


def test_an_impossible_host_is_named():
    assert "no host name" in manage("serve", "--host", "local..host", check=False).stderr


def test_a_backup_never_overwrites_or_nests(home, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    assert "not an empty folder" in manage("backup", tmp_path, check=False).stderr
    assert "inside the data folder" in manage("backup", home / "copy", check=False).stderr
    assert "Nothing was backed up" in manage("backup", f"{__file__}/copy", check=False).stderr
    assert "made by `backup`" in manage("restore", tmp_path, check=False).stderr

import os
import re
import shlex
import socket
import sqlite3
import stat
import subprocess
import sys

import pytest

from tests.servers import MANAGE, ROOT, Server, free_port, is_listening, manage, wait_until

pytestmark = pytest.mark.slow

HEAVY = {"numpy", "torch", "music21", "pandas", "scipy", "statsmodels", "matplotlib"}


@pytest.mark.parametrize("arguments", [["help"], ["create_study", "-h"], ["train_models", "-h"]])
def test_help_loads_no_heavy_library_and_writes_nothing(home, arguments):
    done = manage(*arguments, PYTHONPROFILEIMPORTTIME=1)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "django" in imported
    assert not imported & HEAVY
    assert not home.exists()


@pytest.mark.parametrize(
    "command",
    [
        "backup copy",
        "export_responses pilot",
        "export_archive pilot",
        "check_study pilot",
        "run_study_analysis pilot",
        "delete_study pilot --yes",
        "evaluate_models chorales",
    ],
)
def test_a_command_that_needs_data_says_where_it_looked_and_makes_nothing(
    home, command, monkeypatch
):
    monkeypatch.chdir(home.parent)
    done = manage(*command.split(), check=False)
    assert (done.returncode, f"The data folder is {home}." in done.stderr) == (1, True)
    assert not any(home.parent.iterdir())


def test_a_mistyped_command_makes_no_data_folder_for_a_backup_to_find(home):
    assert "Did you mean backup?" in manage("bakcup", check=False).stderr
    assert not home.exists()


def test_a_printed_command_can_be_pasted(home, tmp_path):
    out = tmp_path / "Mia's $5 study" / "my study.toml"
    said = manage("new_study", ROOT / "fixtures" / "outputs", "--out", out).stdout
    assert shlex.split(said.partition("then run: ")[2]) == ["create_study", str(out), "--open"]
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
    done = manage("clearsessions", check=False, **environment)
    assert done.returncode == 1
    assert message in done.stderr


def test_a_disk_without_room_is_named_and_a_second_run_recovers():
    resource = pytest.importorskip("resource", reason="Windows cannot limit a file's size")

    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    command = [sys.executable, "-B", MANAGE[1], "clearsessions"]
    done = subprocess.run(command, preexec_fn=limit_file_size, capture_output=True, text=True)
    assert done.returncode == 1
    assert "the disk has room" in done.stderr
    manage("clearsessions")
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


def test_of_two_servers_that_start_at_once_on_one_port_one_is_refused(tmp_path):
    port = free_port()
    command = [*MANAGE, "serve", "--port", port, "--workers", 1]
    for folder in "ab":
        manage("clearsessions", CHORDJURY_HOME=tmp_path / folder)
    one, other = (
        Server(command, port, tmp_path / "serve.log", CHORDJURY_HOME=tmp_path / folder)
        for folder in "ab"
    )
    try:
        wait_until(lambda: {one.process.poll(), other.process.poll()} == {None, 1})
        wait_until(lambda: is_listening(port))
    finally:
        one.process.terminate(), other.process.terminate()
        one.process.wait(), other.process.wait()
    assert "Choose another --port" in one.log.read_text()


def test_an_impossible_host_is_named():
    assert "no host name" in manage("serve", "--host", "local..host", check=False).stderr


def test_a_backup_never_overwrites_or_nests(home, tmp_path):
    manage("clearsessions")
    (tmp_path / "notes.txt").write_text("mine")
    assert "not an empty folder" in manage("backup", tmp_path, check=False).stderr
    assert "inside the data folder" in manage("backup", home / "copy", check=False).stderr
    assert "Nothing was backed up" in manage("backup", f"{__file__}/copy", check=False).stderr
    assert "made by `backup`" in manage("restore", tmp_path, check=False).stderr

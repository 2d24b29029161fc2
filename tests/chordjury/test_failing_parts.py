"""Lost clips, a stalled bucket, and a crowd at the database."""

import os
import socket
from concurrent.futures import ThreadPoolExecutor

import pytest

from survey import clips
from survey.models import Study
from tests.chordjury.conftest import bucket_settings
from tests.servers import manage, serving
from tests.visitors import Visitor, WebVisitor

pytestmark = pytest.mark.usefixtures("database_for_commands")

MOVED = """
from pathlib import Path
from survey import clips, deletion
from survey.editor import uploads
from survey.jobs import stored_files
from harmonizers.io.home import home

home().rename(home().with_name("moved"))
for write in (
    lambda: stored_files.put("audio/new.flac", Path({!r})),
    lambda: clips.locked_for_building().__enter__(),
    lambda: uploads.receiving(None).__enter__(),
    lambda: deletion.delete_study(Study.objects.get()),
):
    try:
        write()
    except OSError as error:
        print(error.strerror)
"""


@pytest.fixture
def lost(study, home):
    """One clip is gone and one is empty."""
    gone, empty = sorted(study.audio_names())[:2]
    (home / gone).unlink()
    (home / empty).write_bytes(b"")
    return [gone, empty]


def test_lost_clips_are_named_by_a_backup_that_holds_the_rest(study, lost, tmp_path):
    assert clips.unplayable(study) == lost
    assert ", ".join(lost) in manage("backup", tmp_path / "copy").stderr
    assert all(clips.is_here(name, tmp_path / "copy") for name in study.audio_names() - {*lost})
    assert (tmp_path / "copy" / "chordjury.sqlite3").exists()


def test_lost_clips_are_named_at_the_start_and_fail_the_health_check(study, lost, tmp_path):
    with serving(tmp_path) as server:
        assert f"Warning: In 'pilot', these clips are missing or empty: {lost[0]}" in (
            server.log.read_text()
        )
        health = WebVisitor().get(f"{server.url}/health/")
        assert (health.status, '"clips"' in health.text) == (503, True)
        Study.objects.update(state="closed")
        assert WebVisitor().get(f"{server.url}/health/").status == 200


@pytest.mark.skipif(os.name == "nt", reason="Windows moves no folder with an open file")
def test_work_under_way_makes_no_data_folder_in_a_moved_ones_place(study, home):
    said = manage("shell", "-v0", "-c", MOVED.format(__file__)).stdout
    assert said.splitlines() == ["The data folder was moved or deleted"] * 4
    assert not home.exists()


def test_a_study_is_not_deleted_from_where_its_clips_cannot_be(study, tmp_path):
    wrong = tmp_path / "elsewhere"
    done = manage("delete_study", "pilot", "--yes", check=False, CHORDJURY_HOME=wrong)
    assert f"The data folder is {wrong}." in done.stderr
    assert Study.objects.exists() and not wrong.exists()


def test_an_empty_clip_is_not_served_as_audio(study, home):
    visitor = Visitor(raise_request_exception=False)
    clip = visitor.reach("volume").audio[0]
    (home / study.volume_audio).write_bytes(b"")
    assert visitor.get(clip).status == 500


def test_a_buckets_lost_clips_are_named_and_published_again(study, home, bucket, tmp_path):
    (home / study.volume_audio).rename(tmp_path / "kept")
    (home / study.volume_audio).touch()
    publish = "from survey import clips; clips.publish(Study.objects.get().audio_names())"
    manage("shell", "-c", publish, **bucket)
    web = bucket | {"CHORDJURY_HOME": tmp_path / "web"}
    assert f"empty: {study.volume_audio}. " in manage("backup", tmp_path / "copy", **web).stderr
    with serving(tmp_path, **web) as server:
        health = WebVisitor().get(f"{server.url}/health/")
        assert (health.status, '"degraded"' in health.text) == (200, True)
        (tmp_path / "kept").replace(home / study.volume_audio)
        manage("shell", "-c", publish, **bucket)
        assert '"ok"' in WebVisitor().get(f"{server.url}/health/").text


def test_a_large_file_of_a_bucket_is_read_through_the_disk_and_sent_without_checksums(bucket):
    script = """
import io, tracemalloc
from django.core.files.storage import default_storage
from survey.jobs import stored_files

def listen(request, **more):
    headers.update(request.headers)

headers = {}
default_storage.connection.meta.client.meta.events.register("before-send", listen)
stored_files.put_from("uploads/a/b.zip", io.BytesIO(bytes(7 * 2**20)))
stored_files.opened("uploads/a/b.zip").close()
tracemalloc.start()
with stored_files.opened("uploads/a/b.zip") as file:
    print(tracemalloc.get_traced_memory()[0] < 2**21, len(file.read()) == 7 * 2**20)
print([name for name in headers if "checksum" in name.lower()])
"""
    shown = manage("shell", "-v0", "-c", script, **bucket).stdout
    assert shown.splitlines() == ["True True", "[]"]


def test_a_stalled_bucket_holds_up_neither_answers_nor_cached_clips(study, home, tmp_path):
    Study.objects.update(state="paused")  # so that the server starts without asking the bucket
    with (
        socket.create_server(("127.0.0.1", 0)) as silent,
        serving(tmp_path, workers=1, **bucket_settings(silent.getsockname()[1])) as server,
        ThreadPoolExecutor(8) as pool,
    ):
        Study.objects.update(state="open")
        visitor = WebVisitor()
        cached, stalled, _ = visitor.reach("trial-1", f"{server.url}/s/pilot/").audio
        for name in study.audio_names() - {study.volume_audio}:
            (home / name).unlink()
        loading = [pool.submit(WebVisitor().get, stalled) for _ in range(8)]
        silent.settimeout(60)
        with silent.accept()[0], silent.accept()[0]:
            assert visitor.submit().step == "trial-2"
            assert visitor.session.get(cached).content.startswith(b"fLaC")
            assert sum(not each.done() for each in loading) >= 2
            assert [each.result().status for each in loading] == [503] * 8


def test_postgresql_sees_at_most_four_connections_a_worker(study, tmp_path, empty_postgres):
    import psycopg

    manage("backup", tmp_path / "copy")
    manage("restore", tmp_path / "copy", DATABASE_URL=empty_postgres)
    count = "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database()"
    with (
        serving(tmp_path, workers=1, DATABASE_URL=empty_postgres) as server,
        ThreadPoolExecutor(20) as pool,
        psycopg.connect(empty_postgres, autocommit=True) as database,
    ):
        pages = pool.map(lambda _: WebVisitor().get(f"{server.url}/s/pilot/"), range(100))
        assert {page.status for page in pages} == {200}
        clients = f"{count} AND backend_type = 'client backend' AND application_name"
        assert 0 < database.execute(f"{clients} != 'chordjury jobs'").fetchone()[0] - 1 <= 4
        assert database.execute(f"{clients} = 'chordjury jobs'").fetchone()[0] <= 3

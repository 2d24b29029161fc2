"""SQLite's writers queue, and nothing commits or checkpoints outside the queue."""

import threading
from contextlib import closing, suppress

import pytest
from django.core.files import locks
from django.db import OperationalError, connection, connections, transaction

from survey.models import SignupCount

pytestmark = pytest.mark.usefixtures("transactional_db")


def is_locked():
    with connection.write_lock.path.open("ab") as file:
        return not locks.lock(file, locks.LOCK_EX | locks.LOCK_NB)


def create():
    SignupCount.objects.create(hour=1, source="a")


def test_a_transaction_holds_the_lock_until_it_ends_either_way():
    for fails in (False, True):
        with suppress(ZeroDivisionError), transaction.atomic():
            SignupCount.objects.all().delete()
            create()
            assert is_locked()
            assert 1 / (not fails)
        assert not is_locked()


def test_a_single_statement_holds_it_until_it_has_committed():
    with connection.cursor() as cursor:
        cursor.execute("INSERT INTO survey_signupcount VALUES (1, 1, 'a', 0) RETURNING id")
        assert is_locked()
        cursor.fetchall()
    assert not is_locked()
    with pytest.raises(Exception, match="UNIQUE"):
        create()
    assert not is_locked()
    assert SignupCount.objects.update(count=2) == 1
    assert not is_locked()


def test_a_writer_gives_up_in_time_a_reader_never_waits_and_the_queue_goes_on():
    with closing(connections.create_connection("default")) as other:
        other.cursor().execute("BEGIN IMMEDIATE")
        assert SignupCount.objects.count() == 0
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(connection.write_lock, "timeout", 0.05)
            with pytest.raises(OperationalError, match="database is locked"):
                create()
        other.inc_thread_sharing()
        (finishing := threading.Timer(0.1, other.commit)).start()
        create()
        finishing.join()
    assert SignupCount.objects.count() == 1


def test_commits_reach_the_drive_on_macos_too():
    with connection.cursor() as cursor:
        assert cursor.execute("PRAGMA fullfsync").fetchone() == (1,)

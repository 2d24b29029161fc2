"""SQLite's file: checking it, reading it on a full disk, and leaving it whole."""

import shutil
from contextlib import closing
from pathlib import Path

from django.db import DatabaseError, OperationalError
from django.db.backends.base.base import BaseDatabaseWrapper


def damage(connection: BaseDatabaseWrapper) -> str:
    """The first thing that is wrong with the file, in SQLite's words; empty if it is whole."""
    try:
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA integrity_check(1)")
            finding = str(cursor.fetchone()[0])
    except OperationalError:  # unreadable, which does not mean damaged
        raise
    except DatabaseError as error:
        return str(error)
    return "" if finding == "ok" else finding.splitlines()[-1]


def open_read_only(connection: BaseDatabaseWrapper) -> None:
    """Before the first query. Even a reader would otherwise write the index of the log."""
    path = Path(connection.settings_dict["NAME"]).absolute()
    # Without a log no server is running, so the file cannot change.
    mode = "mode=ro&readonly_shm=1" if Path(f"{path}-wal").exists() else "immutable=1"
    connection.settings_dict["NAME"] = f"{path.as_uri()}?{mode}"
    connection.settings_dict["OPTIONS"]["init_command"] = "PRAGMA temp_store=MEMORY"


def has_room_to_upgrade(connection: BaseDatabaseWrapper) -> bool:
    """For the copy that is kept, the rebuilt tables and their log."""
    path = Path(connection.settings_dict["NAME"])
    return shutil.disk_usage(path.parent).free > 3 * path.stat().st_size


def switch_to_copy_in_memory(connection: BaseDatabaseWrapper) -> None:
    """Later queries see a copy, which can be migrated where the file cannot."""
    with closing(connection.connection) as file:
        connection.connection, connection.settings_dict["NAME"] = None, ":memory:"
        connection.ensure_connection()
        file.backup(connection.connection)


def merge_log(connection: BaseDatabaseWrapper) -> None:
    """Move the write-ahead log into the file. The last connection to close also deletes it."""
    with connection.cursor() as cursor:
        cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    connection.close()

"""Django's SQLite backend, with writers that queue on a file lock.

SQLite's own waiters poll in no order, so in a crowd some starve. The lock also keeps every
checkpoint apart from every other commit. That avoids the WAL-reset race, which can lose commits in
SQLite before 3.44.6, 3.50.7 and 3.51.3 (sqlite.org/wal.html#walresetbug).
"""

import re
import sqlite3
import threading
from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path
from typing import IO, Any

from django.core.files import locks
from django.db.backends.sqlite3 import base

# Schema changes are always within a transaction, and VACUUM INTO only reads.
WRITING = re.compile(r"\s*(BEGIN|INSERT|UPDATE|DELETE|REPLACE|VACUUM$|PRAGMA wal_checkpoint)", re.I)


class WriteLock:
    """One connection's handle on the file lock. The OS wakes a waiter when the lock is free."""

    def __init__(self, database: Path, timeout: float) -> None:
        self.path, self.timeout = database.with_name(f".{database.name}.lock"), timeout
        self.file: IO[bytes] | None = None
        self.is_needed = database.name != ":memory:"
        self.is_held = False

    def acquire(self) -> None:
        if not self.is_held:
            try:
                self.file = self.file or self.path.open("ab")
                if not locks.lock(self.file, locks.LOCK_EX | locks.LOCK_NB):
                    self._wait(self.file)
            except OSError as error:  # TimeoutError is one
                raise sqlite3.OperationalError(error.strerror or "database is locked") from error
            self.is_held = True

    def release(self) -> None:
        if self.file and self.is_held:
            locks.unlock(self.file)
        self.is_held = False

    def close(self) -> None:
        self.release()
        if self.file:
            self.file.close()
        self.file = None

    def _wait(self, file: IO[bytes]) -> None:
        """A blocking lock has no timeout, so a thread waits for it, and can be abandoned."""
        turn = Future[bool]()

        def wait() -> None:
            try:
                turn.set_result(locks.lock(file, locks.LOCK_EX))
            except OSError as error:
                turn.set_exception(error)

        threading.Thread(target=wait, daemon=True).start()
        try:
            turn.result(self.timeout)
        except BaseException:
            self.file = None
            turn.add_done_callback(lambda _: file.close())  # which passes the lock on
            raise


class QueueingCursor(base.SQLiteCursorWrapper):
    write_lock: WriteLock
    has_written = False

    def execute(self, query: str, params: Any = None) -> Any:
        return self._queued(super().execute, query, params)

    def executemany(self, query: str, param_list: Any) -> Any:
        return self._queued(super().executemany, query, param_list)

    def close(self) -> None:
        super().close()
        self._release_if_committed()

    def _queued(self, run: Callable[[str, Any], Any], query: str, params: Any) -> Any:
        if WRITING.match(query) and self.write_lock.is_needed:
            self.write_lock.acquire()
            self.has_written = True
        try:
            result = run(query, params)
        except BaseException:
            self._release_if_committed()
            raise
        if self.description is None:  # a statement with RETURNING commits only once it is read
            self._release_if_committed()
        return result

    def _release_if_committed(self) -> None:
        if self.has_written and not self.connection.in_transaction:
            self.write_lock.release()
        self.has_written = False


class DatabaseWrapper(base.DatabaseWrapper):
    def get_new_connection(self, conn_params: dict[str, Any]) -> sqlite3.Connection:
        self.write_lock = WriteLock(Path(self.settings_dict["NAME"]), conn_params["timeout"])
        return super().get_new_connection(conn_params)

    def create_cursor(self, name: str | None = None) -> QueueingCursor:
        cursor = self.connection.cursor(factory=QueueingCursor)
        cursor.write_lock = self.write_lock
        return cursor

    def commit(self) -> None:
        super().commit()  # if it fails, Django rolls back
        self.write_lock.release()

    def rollback(self) -> None:
        super().rollback()  # if it fails, Django closes
        self.write_lock.release()

    def close(self) -> None:
        try:
            super().close()
        finally:
            if hasattr(self, "write_lock"):
                self.write_lock.close()

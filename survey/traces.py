"""Clearing the data folder of what deleting a participant's rows leaves behind.

SQLite keeps old pages in its write-ahead log. Even with `secure_delete`, a row that it once moved
can stay readable in the unused part of a page. Only rewriting the file removes both.
"""

import logging
import sqlite3
import threading
import time
import uuid
from contextlib import closing
from functools import partial
from pathlib import Path

from django.db import connection, transaction

from harmonizers.io.home import UPGRADE_COPIES, home
from survey.jobs.sweeping import withdraw_results
from survey.models import Cohort, Participant

logger = logging.getLogger(__name__)

# An empty file for each erasure, until its traces are gone. It outlasts a killed server.
UNFINISHED = ".erasure-"
WAIT_SECONDS = 10
PAUSE_SECONDS = 0.5
# Waiting for a reader keeps answers out meanwhile, so each attempt is brief.
LOCK_SECONDS = 0.2


def remove_after_commit(participant: Participant) -> None:
    if participant.cohort == Cohort.REAL:
        withdraw_results(participant.study_id)
        transaction.on_commit(partial(_remove, participant.token))


def finish_removal() -> None:
    """For the start of a server: do what a killed one left undone."""
    marks = list(home().glob(f"{UNFINISHED}*"))
    if marks and connection.vendor == "sqlite":
        _rewrite(connection.settings_dict["NAME"], marks, time.monotonic() + WAIT_SECONDS)


def _remove(token: str) -> None:
    for copy in home().glob(f"{UPGRADE_COPIES}/*"):
        if _may_hold(copy, token):
            copy.unlink(missing_ok=True)
            logger.warning("Deleted %s, which held an erased participant.", copy)
    if connection.vendor == "sqlite":
        mark = home() / f"{UNFINISHED}{uuid.uuid4().hex}"
        mark.touch()
        arguments = (connection.settings_dict["NAME"], [mark], float("inf"))
        # A long export may be reading. The participant then goes on, and so does this.
        rewriting = threading.Thread(target=_rewrite, args=arguments, daemon=True)
        rewriting.start()
        rewriting.join(WAIT_SECONDS)


def _may_hold(copy: Path, token: str) -> bool:
    try:
        with closing(sqlite3.connect(copy)) as database:
            rows = database.execute("SELECT 1 FROM survey_participant WHERE token = ?", [token])
            return bool(rows.fetchall())
    except sqlite3.Error:  # such as a copy that was cut off
        return copy.is_file()


def _rewrite(path: str | Path, marks: list[Path], deadline: float) -> None:
    with closing(sqlite3.connect(path, LOCK_SECONDS, isolation_level=None)) as database:
        for statement in ("VACUUM", "PRAGMA wal_checkpoint(TRUNCATE)"):
            while not _succeeds(database, statement):
                if time.monotonic() > deadline:
                    return
                time.sleep(PAUSE_SECONDS)
    for mark in marks:
        mark.unlink(missing_ok=True)


def _succeeds(database: sqlite3.Connection, statement: str) -> bool:
    try:
        return not any(busy for busy, *_ in database.execute(statement))
    except sqlite3.OperationalError as error:
        if not error.sqlite_errorname.startswith("SQLITE_BUSY"):
            logger.error("An erased participant may still be readable on the disk: %s", error)
            time.sleep(WAIT_SECONDS)  # a full disk takes a person to mend
        return False

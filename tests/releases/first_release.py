"""The database of 1.0.0, and the same with many participants."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

# Each table with the columns that name a row of a participant, and so change in a copy.
PARTICIPANTS_ROWS = {
    "survey_participant": ["id"],
    "survey_extraanswer": ["id", "participant_id"],
    "survey_trial": ["id", "participant_id"],
    "survey_answer": ["id", "trial_id"],
}


def unpack(home):
    shutil.unpack_archive(Path(__file__).with_name("1.0.0.zip"), home)
    return home / "chordjury.sqlite3"


def multiply(database, completed):
    """Copy the participants until as many have completed."""
    with closing(sqlite3.connect(database)) as stored, stored:
        [(each,)] = stored.execute("SELECT count(completed_at) FROM survey_participant")
        stored.execute("CREATE TEMP TABLE copies (n)")
        numbers = range(1, -(-completed // each))
        stored.executemany("INSERT INTO copies VALUES (?)", [(n,) for n in numbers])
        for table, keys in PARTICIPANTS_ROWS.items():
            changed = {key: f"{key} + 10000 * n" for key in keys}
            changed |= {"code": "'sim-' || n || '-' || id", "token": "n || '-' || id"}
            columns = (row[1] for row in stored.execute(f"PRAGMA table_info({table})").fetchall())
            values = ", ".join(changed.get(column, f'"{column}"') for column in columns)
            stored.execute(f"INSERT INTO {table} SELECT {values} FROM {table}, copies")

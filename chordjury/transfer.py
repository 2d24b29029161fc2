"""Copying every row between SQLite and PostgreSQL.

Django's `dumpdata` would read without a snapshot and round times to milliseconds.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

from django.apps import apps
from django.core.management.color import no_style
from django.db import connections, transaction

from chordjury.upgrade import migrate_scratch_copy

ALIAS = "backup"
ROWS_AT_ONCE = 2000
# Not sessions and failed logins, which matter only to the server that saw them.
COPIED_APPS = ("contenttypes", "auth", "admin", "survey")


@contextmanager
def sqlite_database(path: Path) -> Iterator[str]:
    """Open a file, migrated to this release, as a second database. Yields its alias."""
    settings = {"ENGINE": "django.db.backends.sqlite3", "NAME": path}
    connections.settings[ALIAS] = connections.configure_settings({"default": settings})["default"]
    try:
        migrate_scratch_copy(ALIAS)
        yield ALIAS
    finally:
        connections[ALIAS].close()
        del connections[ALIAS], connections.settings[ALIAS]


def copy_rows(source: str, target: str) -> None:
    """Replace the target's rows with a snapshot of the source's, in one transaction."""
    models = [
        model
        for app in COPIED_APPS
        for model in apps.get_app_config(app).get_models(include_auto_created=True)
    ]
    operations = connections[target].ops
    tables = [model._meta.db_table for model in models]
    with transaction.atomic(source), transaction.atomic(target):
        if connections[source].vendor == "postgresql":
            _execute(source, ["SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY"])
        _execute(target, operations.sql_flush(no_style(), tables))
        for model in models:
            rows = model._base_manager.using(source).iterator(ROWS_AT_ONCE)
            while batch := list(islice(rows, ROWS_AT_ONCE)):
                model._base_manager.using(target).bulk_create(batch)
        _execute(target, operations.sequence_reset_sql(no_style(), models))


def _execute(database: str, statements: list[str]) -> None:
    with connections[database].cursor() as cursor:
        for statement in statements:
            cursor.execute(statement)

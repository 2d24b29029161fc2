"""Bringing the database up to this release."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.core.management import call_command
from django.db import DEFAULT_DB_ALIAS, DatabaseError, connections
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.migrations.executor import MigrationExecutor

from chordjury.data_folder import setup_lock
from harmonizers.errors import InputError

ADVISORY_LOCK = int.from_bytes(b"chordjur") >> 1


def migrate_if_needed(database: str = DEFAULT_DB_ALIAS) -> None:
    connection = connections[database]
    try:
        with setup_lock(), _lock_across_machines(connection):
            if _is_behind(connection) or not _has_permissions(database):
                call_command("migrate", database=database, verbosity=0, skip_checks=True)
    except DatabaseError as error:
        raise InputError(
            f"The database {connection.settings_dict['NAME']} cannot be used: {error}\n"
            "Check CHORDJURY_HOME and DATABASE_URL, and that the disk has room."
        ) from error


def _is_behind(connection: BaseDatabaseWrapper) -> bool:
    executor = MigrationExecutor(connection)
    loader = executor.loader
    if any(app == "survey" for app, _ in set(loader.applied_migrations) - set(loader.graph.nodes)):
        raise InputError("This database was written by a newer chordjury. Upgrade to open it.")
    return bool(executor.migration_plan(loader.graph.leaf_nodes()))


def _has_permissions(database: str) -> bool:
    """They are made after the last migration, so a run that was killed may lack them."""
    from django.contrib.auth.models import Permission

    return Permission.objects.using(database).filter(codename="export_study").exists()


@contextmanager
def _lock_across_machines(connection: BaseDatabaseWrapper) -> Iterator[None]:
    if connection.vendor != "postgresql":
        yield
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [ADVISORY_LOCK])
        try:
            yield
        finally:
            cursor.execute("SELECT pg_advisory_unlock(%s)", [ADVISORY_LOCK])

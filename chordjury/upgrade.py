"""Opening the database: refusing a damaged one, and bringing it up to this release."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.core.management import call_command
from django.db import DEFAULT_DB_ALIAS, DatabaseError, connections
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder

from chordjury import data_folder
from chordjury.sqlite import database_file
from harmonizers.errors import InputError
from harmonizers.io.home import UPGRADE_COPIES, atomic_write, home, where_we_looked
from harmonizers.io.progress import note

ADVISORY_LOCK = int.from_bytes(b"chordjur") >> 1


def upgrade(migrate: bool = True) -> None:
    """Bring the site's database up to date. A SQLite one is first copied as it stands."""
    connection = connections[DEFAULT_DB_ALIAS]
    with _explained(connection), data_folder.setup_lock(), _lock_across_machines(connection):
        _refuse_damaged(connection)
        behind = _is_behind(connection)
        if behind and connection.vendor == "sqlite":
            _keep_copy(connection)
        if migrate and (behind or not _has_permissions()):
            call_command("migrate", verbosity=0, skip_checks=True)


def open_existing(only_reads: bool) -> None:
    """With `only_reads` it works on a full disk too, by migrating a copy in memory."""
    connection = connections[DEFAULT_DB_ALIAS]
    is_unwritable = home().exists() and not data_folder.is_writable()
    reads_a_file = only_reads and connection.vendor == "sqlite"
    if reads_a_file and is_unwritable:
        database_file.open_read_only(connection)
    with _explained(connection):
        _refuse_damaged(connection)
        if not MigrationRecorder(connection).has_table():
            name = connection.settings_dict["NAME"]
            raise InputError(f"The database {name} is empty. {where_we_looked()}")
        is_due = _is_behind(connection) or not _has_permissions()
    if not is_due:
        return
    if reads_a_file and (is_unwritable or not database_file.has_room_to_upgrade(connection)):
        database_file.switch_to_copy_in_memory(connection)
        call_command("migrate", verbosity=0, skip_checks=True)
    else:
        data_folder.create()
        upgrade()


def migrate_scratch_copy(database: str) -> None:
    if damage := database_file.damage(connections[database]):
        raise InputError(f"The backup's database is damaged ({damage}). Try an earlier backup.")
    if _is_behind(connections[database]):
        call_command("migrate", database=database, verbosity=0, skip_checks=True)


def copy_sqlite(connection: BaseDatabaseWrapper, path: Path) -> None:
    """A consistent snapshot in a single file, while others may be writing."""
    with connection.cursor() as cursor:
        cursor.execute("VACUUM INTO %s", [str(path)])


def _keep_copy(connection: BaseDatabaseWrapper) -> None:
    applied = MigrationRecorder(connection).applied_migrations()
    version = max((name for app, name in applied if app == "survey"), default=None)
    if version is None:  # a new database
        return
    copy = home() / UPGRADE_COPIES / f"{version}.sqlite3"
    with atomic_write(copy) as scratch:
        copy_sqlite(connection, scratch)
    note(
        f"Upgrading the database. A copy from before the upgrade is kept in {copy}.\n"
        "Erasing a participant who is in that copy deletes it. To keep it for good, move it."
    )


def _refuse_damaged(connection: BaseDatabaseWrapper) -> None:
    if connection.vendor == "sqlite" and (damage := database_file.damage(connection)):
        raise InputError(
            f"The database {connection.settings_dict['NAME']} is damaged ({damage}), so nothing "
            "was done. This can happen if another database is copied over it while its -wal file "
            "remains.\n"
            "Move the data folder aside and keep it. Then load a backup with: restore BACKUP"
        )


@contextmanager
def _explained(connection: BaseDatabaseWrapper) -> Iterator[None]:
    try:
        yield
    except (DatabaseError, OSError) as error:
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


def _has_permissions() -> bool:
    """Django creates them after the last migration, so a killed upgrade may lack them."""
    from django.contrib.auth.models import Permission

    return Permission.objects.filter(codename="export_study").exists()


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

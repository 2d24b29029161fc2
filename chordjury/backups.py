"""A backup is a data folder of its own: SQLite and plain files, wherever the data lived."""

import shutil
import tempfile
from pathlib import Path

from django.contrib.auth.models import User
from django.core.files.storage import default_storage
from django.db import DEFAULT_DB_ALIAS, OperationalError, connection

from chordjury.data_folder import DATABASE_FILE, KEY_FILE
from chordjury.transfer import copy_rows, sqlite_database
from harmonizers.errors import InputError
from harmonizers.io.home import home, whole_file
from harmonizers.io.progress import track
from survey import clips
from survey.models import Study

NOT_COPIED = (f"{DATABASE_FILE}*", ".partial-*", "*.lock")


def back_up(target: Path) -> None:
    """Safe while people answer. The target appears only once it is whole."""
    target = target.resolve()
    if target.is_relative_to(home().resolve()):
        raise InputError(f"{target} is inside the data folder. Choose a place outside it.")
    if target.exists() and (target.is_file() or any(target.iterdir())):
        raise InputError(f"{target} is not an empty folder. Choose a new one.")
    try:
        _write_backup(target)
    except (OSError, OperationalError) as error:
        # copytree gathers a (source, target, cause) for every file that failed.
        cause = error.args[0][0][2] if isinstance(error, shutil.Error) else error
        raise InputError(f"Nothing was backed up to {target}: {cause}.") from error


def _write_backup(target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".partial-") as scratch:
        copy = Path(scratch, "backup")
        copy.mkdir(mode=0o700)
        # The database first: files are written before the rows that name them, and never change.
        _snapshot(copy / DATABASE_FILE)
        _copy_files(home(), copy, NOT_COPIED)
        _fetch_missing_audio(copy)
        copy.replace(target)


def restore(source: Path) -> None:
    """Load a backup into the configured database and storage, which must be unused."""
    if not (source / DATABASE_FILE).is_file():
        raise InputError(f"{source} holds no {DATABASE_FILE}. Name a folder made by `backup`.")
    if Study.objects.exists() or User.objects.exists():
        raise InputError("This database already has studies or users. Restore into an empty one.")
    if source.resolve() != home().resolve():
        _copy_files(source, home(), (*NOT_COPIED, KEY_FILE))
    clips.publish(clip.relative_to(source).as_posix() for clip in source.glob("audio/*.flac"))
    with sqlite_database(source / DATABASE_FILE) as backup:
        copy_rows(backup, DEFAULT_DB_ALIAS)


def _snapshot(path: Path) -> None:
    if connection.vendor == "sqlite":
        with connection.cursor() as cursor:
            cursor.execute("VACUUM INTO %s", [str(path)])
    else:
        with sqlite_database(path) as backup:
            copy_rows(DEFAULT_DB_ALIAS, backup)


def _copy_files(source: Path, target: Path, left_out: tuple[str, ...]) -> None:
    mode = target.stat().st_mode
    shutil.copytree(source, target, ignore=shutil.ignore_patterns(*left_out), dirs_exist_ok=True)
    target.chmod(mode)  # copytree would give it the source's, which may be less private


def _fetch_missing_audio(copy: Path) -> None:
    names = {name for study in Study.objects.all() for name in study.audio_names()}
    missing = [name for name in names if not (copy / name).exists()]
    for name in track(missing, "Downloading audio", len(missing)):
        with default_storage.open(name) as stored, whole_file(copy / name) as scratch:
            scratch.write_bytes(stored.read())

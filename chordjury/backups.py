"""A backup is a data folder of its own: SQLite and plain files, wherever the data lived."""

import shutil
import stat
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from django.contrib.auth.models import User
from django.db import DEFAULT_DB_ALIAS, OperationalError, connection

from chordjury.data_folder import DATABASE_FILE, KEY_FILE
from chordjury.transfer import copy_rows, sqlite_database
from chordjury.upgrade import copy_sqlite
from harmonizers.errors import InputError
from harmonizers.io.home import UPGRADE_COPIES, atomic_write, home, where_we_looked, write_file
from harmonizers.io.progress import note, track
from harmonizers.io.text import printable
from survey import bucket, clips
from survey.jobs import stored_files
from survey.models import Job, Study, Upload

NOT_COPIED = (f"{DATABASE_FILE}*", ".partial-*", "*.lock", UPGRADE_COPIES)


def back_up(target: Path, linked: tuple[str, ...] = ()) -> None:
    """Safe while people answer. The target appears only once it is whole.

    The files of the folders in `linked` are hard links to the data folder's, on the same disk.
    """
    if not (home().is_dir() or bucket.in_use()):
        raise InputError(f"The clips and corpora were not found. {where_we_looked()}")
    try:
        with new_backup_folder(target) as copy:
            # First, since files are written before the rows that name them, and never change.
            _snapshot(copy / DATABASE_FILE)
            if home().is_dir():
                _copy_files(home(), copy, NOT_COPIED, [home() / name for name in linked])
            _complete_audio(copy)
            _complete_uploads(copy)
    except (OSError, OperationalError) as error:
        raise InputError(f"Nothing was backed up to {target.resolve()}: {error}.") from error


@contextmanager
def new_backup_folder(target: Path) -> Iterator[Path]:
    """Yield a scratch folder that becomes `target` only when the block succeeds."""
    target = target.resolve()
    if target.is_relative_to(home().resolve()):
        raise InputError(f"{target} is inside the data folder. Choose a place outside it.")
    if target.exists() and (target.is_file() or any(target.iterdir())):
        raise InputError(f"{target} is not an empty folder. Choose a new one.")
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".partial-") as scratch:
        copy = Path(scratch, "backup")
        copy.mkdir(mode=0o700)
        yield copy
        if target.exists():
            target.rmdir()  # Windows replaces no folder, not even an empty one
        copy.rename(target)


def restore(source: Path) -> None:
    """Load a backup into the configured database and storage, which must be unused."""
    if not (source / DATABASE_FILE).is_file():
        raise InputError(f"{source} holds no {DATABASE_FILE}. Name a folder made by `backup`.")
    if Study.objects.exists() or User.objects.exists():
        raise InputError("This database already has studies or users. Restore into an empty one.")
    if source.resolve() != home().resolve():
        _copy_files(source, home(), (*NOT_COPIED, KEY_FILE))
    names = (clip.relative_to(source).as_posix() for clip in source.glob("audio/*"))
    clips.publish(filter(clips.is_here, names))
    if bucket.in_use():
        for upload in source.glob("uploads/*/*"):
            stored_files.put(upload.relative_to(source).as_posix(), upload)
    # Only a copy is opened and migrated, so that the release that made the backup still reads it.
    with tempfile.TemporaryDirectory() as scratch:
        # A backup that has been served may hold its last answers in a write-ahead log.
        for name in (DATABASE_FILE, f"{DATABASE_FILE}-wal"):
            if (source / name).exists():
                shutil.copyfile(source / name, Path(scratch, name))
        with sqlite_database(Path(scratch, DATABASE_FILE)) as backup:
            copy_rows(backup, DEFAULT_DB_ALIAS)
    Job.objects.all().delete()  # a backup leaves their results out


def _snapshot(path: Path) -> None:
    if connection.vendor == "sqlite":
        copy_sqlite(connection, path)
    else:
        with sqlite_database(path) as backup:
            copy_rows(DEFAULT_DB_ALIAS, backup)


def _copy_files(
    source: Path, target: Path, left_out: tuple[str, ...], linked: Sequence[Path] = ()
) -> None:
    """Not `copytree`, whose copy of a read-only backup would be read-only too."""
    target.mkdir(exist_ok=True)
    for entry in source.iterdir():
        # Jobs' results expire, and an erasure must be able to reach them.
        if any(map(entry.match, left_out)) or entry == home() / stored_files.RESULTS:
            continue
        copy = target / entry.name
        if entry.is_dir():
            _copy_files(entry, copy, left_out, linked)
        elif any(map(entry.is_relative_to, linked)):
            with suppress(FileNotFoundError):
                copy.hardlink_to(entry)
        elif entry.exists():  # not a broken link, nor a file that has just been deleted
            with atomic_write(copy) as scratch:
                shutil.copyfile(entry, scratch)
                scratch.chmod(entry.stat().st_mode | stat.S_IWUSR)


def _complete_audio(copy: Path) -> None:
    """Add the clips that only the bucket has. One that is lost must not cost the whole backup."""
    for study in Study.objects.all():
        elsewhere = sorted(name for name in study.audio_names() if not clips.is_here(name, copy))
        lost = []
        for name in track(elsewhere, "Downloading audio", len(elsewhere)):
            if audio := bucket.in_use() and bucket.read(name):
                write_file(copy / name, audio)
            else:
                lost.append(name)
        if lost:
            note(f"Warning: {clips.describe_loss(study, lost, len(lost))} The rest is backed up.")


def _complete_uploads(copy: Path) -> None:
    for upload in Upload.objects.all():
        if not (path := copy / upload.stored_name).exists():
            try:
                with stored_files.opened(upload.stored_name) as file:
                    stored_files.write_copy(file, path)
            except FileNotFoundError:
                note(printable(f"Warning: the upload '{upload}' is lost. The rest is backed up."))

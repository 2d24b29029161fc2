"""Uploads and jobs' results, where every server finds them: the data folder, or the bucket."""

import shutil
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import IO

from django.core.files.storage import default_storage

from harmonizers.errors import InputError
from harmonizers.io.home import atomic_write, home
from survey import bucket
from survey.models import Job

RESULTS, SCRATCH = "jobs", ".partial-jobs"


def scratch_folder(job_id: object) -> Path:
    return home() / SCRATCH / str(job_id)


def result_name(job: Job) -> str:
    return f"{RESULTS}/{job.pk}/{job.result}"


def put(name: str, path: Path) -> None:
    with path.open("rb") as file:
        put_from(name, file)


def put_from(name: str, file: IO[bytes]) -> None:
    file.seek(0)
    if bucket.in_use():
        default_storage.save(name, file)
    else:
        write_copy(file, home() / name)


def opened(name: str) -> IO[bytes]:
    """Raises FileNotFoundError. A bucket's file is fetched whole, before any of it is used."""
    if not bucket.in_use():
        return (home() / name).open("rb")
    file = default_storage.open(name)
    file.seek(0)
    return file


def on_disk(name: str, folder: Path) -> Path:
    """The file itself, or a copy in `folder` of what only the bucket has."""
    path = folder / PurePosixPath(name).name if bucket.in_use() else home() / name
    if bucket.in_use():
        with suppress(FileNotFoundError), opened(name) as file:
            write_copy(file, path)
    if not path.is_file():
        raise InputError(f"The upload '{path.name}' is lost. Upload it again.")
    return path


def write_copy(file: IO[bytes], path: Path) -> None:
    with atomic_write(path) as scratch, scratch.open("wb") as copy:
        shutil.copyfileobj(file, copy)


def remove(name: str) -> None:
    """Removes the file and its folder. On Windows, raises OSError while the file is open."""
    if bucket.in_use():
        default_storage.delete(name)
    with suppress(FileNotFoundError):
        shutil.rmtree((home() / name).parent)


def stored_results() -> set[str]:
    local = {path.relative_to(home()).as_posix() for path in home().glob(f"{RESULTS}/*/*")}
    return local | (bucket.names_with_content(f"{RESULTS}/") if bucket.in_use() else set())

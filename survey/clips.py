"""Clips into storage, and out of it as responses that browsers can seek in and cache."""

import logging
import re
import shutil
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path, PurePosixPath
from typing import IO

from django.core.files import locks
from django.core.files.storage import default_storage
from django.http import HttpRequest, HttpResponse

from harmonizers.errors import NAMES_SHOWN, InputError, listed
from harmonizers.io.home import has_content, home, make_folder, write_file
from harmonizers.io.progress import track
from survey import bucket
from survey.file_padding import padded
from survey.models import Study

logger = logging.getLogger(__name__)

ONE_RANGE = re.compile(r"bytes=(?:([0-9]{1,18})-([0-9]{0,18})|-([0-9]{1,18}))")
PREFIX = "audio/"
CACHED = "private, max-age=86400, immutable"
CONTENT_TYPES = {".flac": "audio/flac", ".mp3": "audio/mpeg", ".png": "image/png"}
SECONDS_BETWEEN_CHECKS = 30
LEAST_FREE_BYTES = 2**16  # with less, `/health/` fails too
_whole_until: dict[tuple[int, datetime], float] = {}


def folder() -> Path:
    return home() / PREFIX


def publish(names: Iterable[str], damaged: Iterable[str] = ()) -> None:
    """Copy clips from the data folder to the bucket, if there is one and it lacks them whole."""
    if not bucket.in_use():
        return
    missing = sorted(set(names) - bucket.names_with_content(PREFIX).difference(damaged))
    for name in track(missing, "Uploading audio", len(missing)):
        with (home() / name).open("rb") as file:
            default_storage.save(name, file)


@contextmanager
def locked_for_building() -> Iterator[None]:
    """A build takes over the clips that it finds, and until it is stored no row says so."""
    with _lock_file() as file:
        locks.lock(file, locks.LOCK_SH)
        yield


@contextmanager
def locked_for_deleting() -> Iterator[bool]:
    """Yields False while a build is running on this machine."""
    with _lock_file() as file:
        yield locks.lock(file, locks.LOCK_EX | locks.LOCK_NB)


def _lock_file() -> IO[bytes]:
    make_folder(home())
    return (home() / ".audio.lock").open("ab")


def is_here(name: str, data_folder: Path | None = None) -> bool:
    """Whether the data folder, or a copy of it, holds this clip. An empty file is no clip."""
    return has_content((data_folder or home()) / name)


def unplayable(study: Study) -> list[str]:
    return absent(study.audio_names())


def absent(names: set[str]) -> list[str]:
    """Those that are missing or empty. Raises BucketError if that cannot be told."""
    if bucket.in_use():
        return sorted(names - bucket.names_with_content(PREFIX))
    data_folder = home()
    return sorted(name for name in names if not is_here(name, data_folder))


def can_play(study: Study) -> bool:
    """For newcomers' pages, so a success holds for a while. Pages never wait for a bucket."""
    now, build = time.monotonic(), (study.pk, study.created_at)
    if bucket.in_use() or now < _whole_until.get(build, 0):
        return True
    if _absent_in_use(study) or shutil.disk_usage(home()).free < LEAST_FREE_BYTES:
        return False
    _whole_until[build] = now + SECONDS_BETWEEN_CHECKS
    return True


def _absent_in_use(study: Study) -> list[str]:
    """The lost clips of a withdrawn melody keep nobody out."""
    return absent(study.audio_names(but_of=study.withdrawn))


def unplayable_warning(study: Study) -> str:
    """What to tell the study's admin; empty when every clip is there."""
    try:
        names = _absent_in_use(study)
    except bucket.BucketError as error:
        return f"The clips of '{study.slug}' cannot be checked. {error}."
    return describe_loss(study, names) if names else ""


def describe_loss(
    study: Study,
    names: Sequence[str],
    most_named: int = NAMES_SHOWN,
    state: str = "missing or empty",
) -> str:
    return (
        f"In '{study.slug}', these clips are {state}: {listed(names, most_named)}. "
        "To restore them, run create_study on the study's file."
    )


def read(name: str) -> bytes:
    """A bucket's clip is kept in the data folder once read. What a name holds never changes."""
    path = home() / name
    if is_here(name):
        return path.read_bytes()
    if not (audio := bucket.in_use() and bucket.read(name)):
        raise FileNotFoundError(f"The clip {name} is missing or empty.")
    with suppress(OSError, InputError):
        write_file(path, audio)
    return audio


def clip_response(request: HttpRequest, name: str, alike: Iterable[str] = ()) -> HttpResponse:
    """At one size with the clips that must look `alike`, and with no ETag, date or file name.

    Each of these would let a listener match or order the clips.
    """
    try:
        audio = padded(read(name), _sizes(alike))
    except bucket.BucketError as error:
        logger.error("%s.", error)
        return HttpResponse(status=503, headers={"Retry-After": "2"})
    return ranged_response(request, audio, CONTENT_TYPES[PurePosixPath(name).suffix])


def ranged_response(request: HttpRequest, audio: bytes, content_type: str) -> HttpResponse:
    response = HttpResponse(audio, content_type=content_type)
    wanted = _byte_range(request.headers.get("Range", ""), len(audio))
    if wanted:
        response.status_code, response.content = 206, audio[wanted.start : wanted.stop]
        response["Content-Range"] = f"bytes {wanted.start}-{wanted.stop - 1}/{len(audio)}"
    elif wanted is not None:
        return HttpResponse(status=416, headers={"Content-Range": f"bytes */{len(audio)}"})
    response["Accept-Ranges"] = "bytes"
    response["Cache-Control"] = CACHED
    return response


def _sizes(names: Iterable[str]) -> set[int]:
    sizes, data_folder = set(), home()
    for name in names:
        with suppress(FileNotFoundError):  # one lost clip must not stop the others
            sizes.add(
                (data_folder / name).stat().st_size
                if is_here(name, data_folder)
                else len(read(name))
            )
    return sizes


def _byte_range(header: str, size: int) -> range | None:
    """Empty if it lies past the end; None for a header that HTTP lets a server ignore."""
    if not (match := ONE_RANGE.fullmatch(header)):
        return None
    first, last, suffix = match.groups()
    if suffix:
        return range(max(0, size - int(suffix)), size)
    if last and int(last) < int(first):
        return None
    return range(int(first), min(size, int(last) + 1 if last else size))

"""Clips into storage, and out of it as responses that browsers can seek in and cache."""

import re
from collections.abc import Iterable

from django.core.files.storage import default_storage
from django.http import HttpRequest, HttpResponse

from harmonizers.io.home import home
from harmonizers.io.progress import track

ONE_RANGE = re.compile(r"bytes=(?:([0-9]{1,18})-([0-9]{0,18})|-([0-9]{1,18}))")


def publish(names: Iterable[str]) -> None:
    """Copy clips from the data folder to the storage, where that is somewhere else."""
    missing = [name for name in set(names) if not default_storage.exists(name)]
    for name in track(missing, "Uploading audio", len(missing)):
        with (home() / name).open("rb") as file:
            default_storage.save(name, file)


def clip_response(request: HttpRequest, name: str) -> HttpResponse:
    """With no ETag, date or file name: each would let a listener match or order the clips."""
    with default_storage.open(name) as file:
        audio = file.read()
    response = HttpResponse(audio, content_type="audio/flac")
    wanted = _byte_range(request.headers.get("Range", ""), len(audio))
    if wanted:
        response.status_code, response.content = 206, audio[wanted.start : wanted.stop]
        response["Content-Range"] = f"bytes {wanted.start}-{wanted.stop - 1}/{len(audio)}"
    elif wanted is not None:
        return HttpResponse(status=416, headers={"Content-Range": f"bytes */{len(audio)}"})
    response["Accept-Ranges"] = "bytes"
    response["Cache-Control"] = "private, max-age=86400, immutable"
    return response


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

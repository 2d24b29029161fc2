"""Audio in an S3 bucket, read so that a stalled one never holds up an answer."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, cast

from django.core.files.storage import FileSystemStorage, default_storage

# At most two threads use the bucket at once. Others wait only while it is making progress.
_turns = threading.BoundedSemaphore(2)
_last_turn_began = 0.0
STALLED_AFTER_SECONDS = 2


class BucketError(OSError):
    """The bucket is stalled, out of reach, or refuses us."""


def in_use() -> bool:
    return not isinstance(default_storage, FileSystemStorage)


def read(name: str) -> bytes:
    with _turn() as client:
        try:
            return client.get_object(Bucket=_name(), Key=name)["Body"].read()
        except client.exceptions.NoSuchKey:
            return b""


def names_with_content(prefix: str) -> set[str]:
    with _turn() as client:
        pages = client.get_paginator("list_objects_v2").paginate(Bucket=_name(), Prefix=prefix)
        return {each["Key"] for page in pages for each in page.get("Contents", []) if each["Size"]}


def _name() -> str:
    return cast(Any, default_storage).bucket_name


@contextmanager
def _turn() -> Iterator[Any]:
    from botocore.exceptions import BotoCoreError, ClientError

    global _last_turn_began
    patience = _last_turn_began + STALLED_AFTER_SECONDS - time.monotonic()
    if not _turns.acquire(timeout=max(0, patience)):
        raise BucketError(f"The bucket '{_name()}' is not answering")
    _last_turn_began = time.monotonic()
    try:
        # Each thread has a client of its own, so a forked worker never uses its parent's.
        yield cast(Any, default_storage).connection.meta.client
    except (BotoCoreError, ClientError) as error:
        raise BucketError(f"The bucket '{_name()}' cannot be read: {error}") from error
    finally:
        _turns.release()

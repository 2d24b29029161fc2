"""Receiving an upload within its owner's quota. It is only packed into a zip, not parsed."""

import hashlib
import io
import re
import tempfile
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import IO, Any
from zipfile import ZipFile, ZipInfo

from django.conf import settings
from django.core.files.uploadhandler import FileUploadHandler, SkipFile
from django.db.models import Sum
from django.http import HttpRequest, UnreadablePostError
from django.http.multipartparser import MultiPartParser, MultiPartParserError
from django.template.defaultfilters import filesizeformat

from harmonizers.errors import InputError
from harmonizers.folder_scan.listing import MOST_FILES
from harmonizers.io.home import home, make_folder
from harmonizers.io.text import printable
from survey.jobs import stored_files
from survey.models import StudyDraft, Upload
from survey.studyfile.reader import LIMIT_BYTES

MOST_GIGABYTES = 2  # docs/deployment.md gives nginx the same
MOST_BYTES = MOST_GIGABYTES * 2**30
TOO_MUCH = (
    f"An upload may hold {MOST_GIGABYTES} GB and {MOST_FILES:,} files. "
    "Put only the study's clips in a folder of their own."
)
BROKE_OFF = "The upload broke off before its end, so nothing was changed. Choose the files again."
NO_FOLDERS = (
    "Your browser sent the files without their folders, so some have the same name. "
    "Turn JavaScript on, or upload a zip of the folder."
)
ZIP, FOLDER, STUDY_FILE = "zip", "folder", "study_file"


class PathKeepingParser(MultiPartParser):
    def sanitize_file_name(self, file_name: str) -> str:
        """Django drops the folders, which say what a file is. They only ever name zip members."""
        return printable(file_name)[:1000]


class WholeBody:
    """Django's parser takes a body that stops early for one that has ended."""

    def __init__(self, stream: IO[bytes], length: int, boundary: bytes) -> None:
        self.stream, self.missing, self.last_line = stream, length, b"--" + boundary + b"--"
        self.tail = b""

    def read(self, size: int) -> bytes:
        chunk = self.stream.read(size)
        self.missing -= len(chunk)
        self.tail = (self.tail + chunk)[-1000:]
        if not chunk and (self.missing or self.last_line not in self.tail):
            raise UnreadablePostError(BROKE_OFF)
        return chunk


class Receiver(FileUploadHandler):
    """Writes the music into `packed`, and keeps the study file.

    `problem` says why the files are refused. `failure` says why the whole body is unreadable.
    """

    def __init__(self, packed: IO[bytes]) -> None:
        super().__init__()
        self.packed, self.study_file = packed, io.BytesIO()
        self.name = self.problem = self.failure = ""
        self.checksum = hashlib.sha256()
        self._folder: ZipFile | None = None
        self._target: IO[bytes] = self.study_file

    @property
    def size(self) -> int:
        return self.packed.seek(0, io.SEEK_END)

    def handle_raw_input(
        self, input_data: Any, META: Any, content_length: int, boundary: Any, encoding: Any = None
    ) -> Any:
        if self.content_length is None:  # the nested parser calls this again
            self.content_length = content_length
            body: Any = WholeBody(input_data, content_length, boundary)
            return PathKeepingParser(META, body, [self], encoding).parse()
        return None

    def new_file(self, field_name: str, file_name: str, *args: Any, **kwargs: Any) -> None:
        self.checksum.update(f"{field_name}/{file_name}".encode())
        if field_name == STUDY_FILE:
            self._target = self.study_file
        elif field_name == ZIP and not self.name:
            self.name, self._target = _plain_name(file_name.rpartition("/")[2]), self.packed
        elif field_name == FOLDER and (self._folder or not self.name):
            self._begin_member(file_name)
        else:
            self.problem = "Choose either one zip or one folder."
        if self.problem:
            raise SkipFile

    def _begin_member(self, path: str) -> None:
        if not self._folder:
            self.name = _plain_name(path.partition("/")[0]) if "/" in path else "outputs"
            self._folder = ZipFile(self.packed, "w")
        if len(self._folder.filelist) >= MOST_FILES:
            self.problem = TOO_MUCH
        member = ZipInfo(f"{self.name}/{path.split('/', 1)[-1]}", time.gmtime()[:6])
        if "/" not in path and member.filename in self._folder.NameToInfo:
            self.problem = NO_FOLDERS
        if not self.problem:
            with warnings.catch_warnings(action="ignore"):  # the worker names a repeated file
                self._target = self._folder.open(member, "w", force_zip64=True)

    def receive_data_chunk(self, raw_data: bytes, start: int) -> None:
        if self._target is self.study_file and self.study_file.tell() + len(raw_data) > LIMIT_BYTES:
            self.problem = f"A study file may hold {LIMIT_BYTES // 10**6} MB. This one is larger."
            raise SkipFile
        self.checksum.update(raw_data)
        self._target.write(raw_data)

    def file_complete(self, file_size: int) -> None:
        if self._target not in (self.packed, self.study_file):
            self._target.close()

    def upload_complete(self) -> None:
        self.file_complete(0)
        if self._folder:
            self._folder.close()


@contextmanager
def receiving(request: HttpRequest) -> Iterator[Receiver]:
    # In the data folder, since the system's own for temporary files may be memory.
    make_folder(home())
    with tempfile.TemporaryFile(dir=home(), prefix=".partial-") as packed:
        request.upload_handlers = [receiver := Receiver(packed)]
        try:
            request.POST  # noqa: B018  # reading it runs the receiver
        except (UnreadablePostError, MultiPartParserError):
            receiver.failure = BROKE_OFF
        except OSError as error:
            receiver.failure = _not_stored(error)
        finally:
            with suppress(OSError):
                receiver.upload_complete()  # also of one that broke off
        yield receiver


def store(upload: Upload, received: Receiver) -> None:
    try:
        stored_files.put_from(upload.stored_name, received.packed)
    except OSError as error:
        raise InputError(_not_stored(error)) from error


def stated_length(request: HttpRequest) -> int:
    length = str(request.META.get("CONTENT_LENGTH", ""))
    return int(length) if length.isdecimal() else 0


def _not_stored(error: OSError) -> str:
    return f"The server could not store the upload, so nothing was changed: {error.strerror}."


def _plain_name(name: str) -> str:
    """The name goes into `stimuli`, where these characters would mean a pattern or a path."""
    return re.sub(r"[{}*\\]|^[.~]", "_", name)[:200] or "outputs"


@dataclass
class Quota:
    """In bytes."""

    limit: int
    used: int

    @classmethod
    def for_upload_to(cls, draft: StudyDraft) -> "Quota":
        """Of the draft's owner, less the uploads that would be removed once they are replaced."""
        kept = Upload.objects.filter(owner=draft.owner_id)
        kept = kept.exclude(pk__in=Upload.awaiting_a_pattern())
        if (old := draft.upload) and not old.studies.exists() and old.drafts.count() == 1:
            kept = kept.exclude(pk=old.pk)
        used = kept.aggregate(used=Sum("size", default=0))["used"]
        return cls(int(settings.UPLOAD_QUOTA_GB * 2**30), used)

    @property
    def room(self) -> int:
        return max(self.limit - self.used, 0)

    @property
    def summary(self) -> str:
        limit, room = filesizeformat(self.limit), filesizeformat(self.room)
        return f"Your account may keep {limit} of uploads, and has {room} left."

    @property
    def refusal(self) -> str:
        return (
            f"This upload is over your quota. {self.summary} Delete a study or discard an "
            "unfinished one, or ask whoever runs the site to raise CHORDJURY_UPLOAD_QUOTA_GB."
        )

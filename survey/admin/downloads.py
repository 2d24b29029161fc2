"""Exports as downloads.

Each is written whole before its first byte is sent. So a failure gives an error page, and the
response states its length, by which any proxy and browser can tell that it was cut short.
Workbooks and archives need heavy libraries or much time, so they are jobs.
"""

import tempfile
from contextlib import ExitStack
from typing import IO

from django import forms
from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import FileResponse, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect

from harmonizers.errors import InputError
from survey.admin.pages import back_to_study
from survey.admin.permissions import record
from survey.export.file_formats import FORMATS, STREAMED
from survey.export.tables import TABLES, archive_name, can_identify, file_name, table_named
from survey.jobs.kinds import DOWNLOAD
from survey.jobs.queue import enqueue
from survey.models import Study

# Not guessed from the name: on Windows the guess depends on the programs installed.
CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "json": "application/json",
    "toml": "application/toml; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "zip": "application/zip",
}
BYTES_AT_ONCE = 2**18
FILES = [f"{table}.{suffix}" for table in TABLES for suffix in FORMATS] + ["archive.zip"]


class DownloadForm(forms.Form):
    file = forms.ChoiceField(choices=[(name, name) for name in FILES])
    simulated = forms.BooleanField(required=False)
    identifying = forms.BooleanField(required=False)
    anonymous = forms.BooleanField(required=False)
    no_audio = forms.BooleanField(required=False)


def download(request: HttpRequest, pk: int) -> HttpResponseBase:
    study = get_object_or_404(Study, pk=pk)
    if not (form := DownloadForm(request.GET)).is_valid():
        raise BadRequest("There is no such export.")
    name, suffix = form.cleaned_data["file"].split(".")
    simulated = form.cleaned_data["simulated"]
    identifying = form.cleaned_data["identifying"] and can_identify(name, study)
    saved_as = file_name(study, name, suffix, simulated, identifying)
    wanted = {"file": f"{name}.{suffix}", "simulated": simulated, "identifying": identifying}
    if name == "archive":
        anonymous, no_audio = form.cleaned_data["anonymous"], form.cleaned_data["no_audio"]
        wanted |= {"anonymous": anonymous, "no_audio": no_audio}
        saved_as = archive_name(study, simulated, identifying, anonymous, not no_audio)
    if suffix not in STREAMED:
        return redirect(enqueue(DOWNLOAD, saved_as, request.user, study, draft=None, **wanted))
    with ExitStack() as on_failure:
        # It deletes itself once the response closes it, on Windows too.
        file = on_failure.enter_context(tempfile.TemporaryFile())
        try:
            chunks = STREAMED[suffix](table_named(name, study, simulated, identifying))
            file.writelines(chunk.encode() for chunk in chunks)
        except InputError as error:
            messages.error(request, str(error))
            return back_to_study(pk, simulated)
        on_failure.pop_all()
    record(request, study, f"Downloaded {saved_as}.")
    return attachment(file, saved_as, suffix)


def attachment(file: IO[bytes], saved_as: str, suffix: str) -> FileResponse:
    file.seek(0)
    response = FileResponse(
        file, as_attachment=True, filename=saved_as, content_type=CONTENT_TYPES[suffix]
    )
    response.block_size = BYTES_AT_ONCE
    return response

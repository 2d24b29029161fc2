"""Exports as downloads.

Each is written whole before its first byte is sent. So a failure gives an error page, and the
response states its length, by which any proxy and browser can tell that it was cut short.
"""

import shutil
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import IO

from django import forms
from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import FileResponse, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect

from harmonizers.errors import InputError
from survey.admin.permissions import record
from survey.admin.subprocesses import run_apart
from survey.export.catalogue import TABLES, can_identify, file_name, table_named
from survey.export.file_formats import FORMATS, STREAMED
from survey.models import Study

# Not guessed from the name: on Windows the guess depends on the programs installed.
CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "json": "application/json",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "zip": "application/zip",
}
BYTES_AT_ONCE = 2**18
FILES = [f"{table}.{suffix}" for table in TABLES for suffix in FORMATS] + ["archive.zip"]


class DownloadForm(forms.Form):
    file = forms.ChoiceField(choices=[(name, name) for name in FILES])
    simulated = forms.BooleanField(required=False)
    identifying = forms.BooleanField(required=False)


def download(request: HttpRequest, pk: int) -> HttpResponseBase:
    study = get_object_or_404(Study, pk=pk)
    if not (form := DownloadForm(request.GET)).is_valid():
        raise BadRequest("There is no such export.")
    name, suffix = form.cleaned_data["file"].split(".")
    simulated = form.cleaned_data["simulated"]
    identifying = form.cleaned_data["identifying"] and can_identify(name)
    with ExitStack() as on_failure:
        # It deletes itself once the response closes it, on Windows too.
        file = on_failure.enter_context(tempfile.TemporaryFile())
        try:
            _write(file, study, name, suffix, simulated, identifying)
        except InputError as error:
            messages.error(request, str(error))
            return redirect("admin:survey_study_change", pk)
        on_failure.pop_all()
    file.seek(0)
    saved_as = file_name(study, name, suffix, simulated, identifying)
    response = FileResponse(
        file, as_attachment=True, filename=saved_as, content_type=CONTENT_TYPES[suffix]
    )
    response.block_size = BYTES_AT_ONCE
    record(request, study, f"Downloaded {saved_as}.")
    return response


def _write(
    file: IO[bytes], study: Study, name: str, suffix: str, simulated: bool, identifying: bool
) -> None:
    if suffix in STREAMED:
        chunks = STREAMED[suffix](table_named(name, study, simulated, identifying))
        file.writelines(chunk.encode() for chunk in chunks)
        return
    command = ["export_archive"] if name == "archive" else ["export_responses", "--table", name]
    if simulated:
        command.append("--simulated")
    if identifying:
        command.append("--identifying")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"{name}.{suffix}")
        run_apart(*command, "--out", path, study.slug)
        with path.open("rb") as finished:
            shutil.copyfileobj(finished, file)

"""Exports as downloads."""

import tempfile
from pathlib import Path

from django import forms
from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import FileResponse, HttpRequest, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.http import content_disposition_header

from harmonizers.errors import InputError
from survey.admin.permissions import record
from survey.admin.subprocesses import run_apart
from survey.export.catalogue import TABLES, file_name, table_named
from survey.export.file_formats import FORMATS, STREAMED
from survey.models import Study

CONTENT_TYPES = {"csv": "text/csv; charset=utf-8", "json": "application/json"}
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
    identifying = form.cleaned_data["identifying"] and name != "responses"
    try:
        response = _respond(study, name, suffix, simulated, identifying)
    except InputError as error:
        messages.error(request, str(error))
        return redirect("admin:survey_study_change", pk)
    saved_as = file_name(study, name, suffix, simulated, identifying)
    response["Content-Disposition"] = str(content_disposition_header(True, saved_as))
    if identifying:
        record(request, study, f"Downloaded {saved_as}.")
    return response


def _respond(
    study: Study, name: str, suffix: str, simulated: bool, identifying: bool
) -> HttpResponseBase:
    if suffix in STREAMED:
        chunks = STREAMED[suffix](table_named(name, study, simulated, identifying))
        return StreamingHttpResponse(chunks, content_type=CONTENT_TYPES[suffix])
    command = ["export_archive"] if name == "archive" else ["export_responses", "--table", name]
    flags = ["--simulated"] * simulated + ["--identifying"] * identifying
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"{name}.{suffix}")
        run_apart(*command, study.slug, *flags, "--out", path)
        return FileResponse(path.open("rb"))  # an open file outlives its folder

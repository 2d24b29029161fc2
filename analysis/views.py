"""The admin's pages for current results and the report. The analysis runs in its own process."""

import json
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_GET, require_http_methods

from analysis.report import STAMP
from analysis.report.outline import main_tables
from analysis.report.text.findings import stopping_advice
from analysis.result_types import Results
from harmonizers.errors import InputError
from survey.admin.permissions import needs, record
from survey.admin.subprocesses import run_apart
from survey.models import Study
from survey.rights import EXPORT, VIEW


@needs(VIEW, by="slug")
@require_http_methods(["GET", "POST"])
def results(request: HttpRequest, slug: str) -> HttpResponse:
    """A warning about peeking, and the results only once it is confirmed."""
    study = get_object_or_404(Study, slug=slug)
    if request.method == "GET":
        return _page(request, study)
    with TemporaryDirectory() as folder:
        try:
            _analyse(request, study, Path(folder), "--no-report")
        except InputError as error:
            return _page(request, study, status=500, problem=error)
        current: Results = json.loads(Path(folder, "results.json").read_bytes())
    if not _wants_simulated(request):
        record(request, study, "Looked at the current results.")
    return _page(
        request,
        study,
        stopping=stopping_advice(current),
        sentences=current["findings"] + current["notes"],
        tables=main_tables(current),
    )


@needs(EXPORT, by="slug")
@require_GET
def report(request: HttpRequest, slug: str) -> HttpResponse:
    study = get_object_or_404(Study, slug=slug)
    name = f"{slug}-simulated-report" if _wants_simulated(request) else f"{slug}-report"
    with TemporaryDirectory() as folder:
        try:
            _analyse(request, study, Path(folder, name))
        except InputError as error:
            return _page(request, study, status=500, problem=error)
        archive = Path(shutil.make_archive(f"{folder}/{name}", "zip", folder, name))
        response = HttpResponse(archive.read_bytes(), content_type="application/zip")
    record(request, study, f"Downloaded {archive.name}.")
    response["Content-Disposition"] = content_disposition_header(True, archive.name) or ""
    return response


def _wants_simulated(request: HttpRequest) -> bool:
    return request.GET.get("simulated") == "1"


def _analyse(request: HttpRequest, study: Study, folder: Path, *options: str) -> None:
    cohort = ["--simulated"] if _wants_simulated(request) else []
    run_apart("run_study_analysis", study.slug, "--out", folder, *cohort, *options)


def _page(request: HttpRequest, study: Study, status: int = 200, **context: object) -> HttpResponse:
    context |= admin.site.each_context(request) | {
        "title": f"Current results of {study}",
        "study": study,
        "stamp": STAMP if _wants_simulated(request) else "",
    }
    return render(request, "analysis/results.html", context, status=status)

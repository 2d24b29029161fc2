"""The admin's pages for current results, the report and other downloads. Each is a job."""

import json
from zipfile import ZipFile

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.views.decorators.http import require_GET, require_http_methods

from analysis.report import STAMP, outline
from analysis.report.outline import all_tables
from analysis.report.printed_names import as_printed
from analysis.report.text.findings import stopping_advice
from analysis.result_types import Results
from analysis.showcase.form import ShowcaseForm
from analysis.showcase.options import unblinding_warning
from harmonizers.version import VERSION
from survey.admin.job_pages import for_its_owner, result_of
from survey.admin.pages import admin_page, wants_simulated
from survey.admin.permissions import needs, record
from survey.jobs.freshness import why_out_of_date
from survey.jobs.kinds import PAPER_FOLDER, PAPERS, REPORT, RESULTS, SHOWCASE, JobKind, kind_of
from survey.jobs.queue import enqueue
from survey.models import Job, Study
from survey.rights import EXPORT, VIEW


@needs(VIEW, by="slug")
@require_http_methods(["GET", "POST"])
def results(request: HttpRequest, slug: str) -> HttpResponse:
    """A warning about peeking, and the results only once it is confirmed."""
    study = get_object_or_404(Study, slug=slug)
    if request.method == "GET":
        return _page(request, study, wants_simulated(request))
    return _started(request, study, RESULTS, "Current results")


@needs(EXPORT, by="slug")
@require_GET
def report(request: HttpRequest, slug: str) -> HttpResponse:
    return _started(request, get_object_or_404(Study, slug=slug), REPORT, "The report")


@needs(EXPORT, by="slug")
@require_GET
def papers(request: HttpRequest, slug: str) -> HttpResponse:
    study = get_object_or_404(Study, slug=slug)
    return redirect(enqueue(PAPERS, "The papers for the ethics board", request.user, study))


@needs(EXPORT, by="slug")
@require_GET
def paper_folder(request: HttpRequest, slug: str) -> HttpResponse:
    study = get_object_or_404(Study, slug=slug)
    return _started(request, study, PAPER_FOLDER, "The tables, figure and text for a paper")


@needs(EXPORT, by="slug")
@require_http_methods(["GET", "POST"])
def showcase(request: HttpRequest, slug: str) -> HttpResponse:
    study, simulated = get_object_or_404(Study, slug=slug), wants_simulated(request)
    form = ShowcaseForm(study, request.POST if request.method == "POST" else None)
    if form.is_valid():
        return _started(request, study, SHOWCASE, "A page of examples", options=form.options())
    context = {
        "title": "A page of examples",
        "study": study,
        "form": form,
        "simulated": simulated,
        "unblinding": unblinding_warning(study),
    }
    return admin_page(request, "analysis/showcase/form.html", context)


@for_its_owner
@require_GET
def found(request: HttpRequest, job: Job) -> HttpResponse:
    if not (job.study and kind_of(job) == RESULTS and (file := result_of(job))):
        return redirect(job)
    with file, ZipFile(file) as packed:
        current = as_printed(json.loads(packed.read("results.json")))
        figures = json.loads(packed.read("figures.json"))
    parts: dict[str, object] = {}
    for name, described in figures.items():
        described["src"] = reverse("analysis:figure", args=[job.pk, name])
        if "narrow_width" in described:
            described["narrow_src"] = reverse("analysis:figure", args=[job.pk, f"{name}-narrow"])
        parts[f"{name}.png"] = described
    if _is_of_this_release(current):
        tables = (table for group in all_tables(current).values() for table in group)
        parts |= {table.name: table for table in tables if not table.is_empty}
        sections = outline.filled(_outline(current), parts)
    else:
        sections = outline.filled({"Figures": list(parts)}, parts)
    if not current["simulated"]:
        record(request, job.study, "Looked at the current results.")
    return _page(
        request,
        job.study,
        current["simulated"],
        job=job,
        out_of_date=why_out_of_date(job),
        stopping=stopping_advice(current),
        sentences=current["findings"] + current["notes"],
        sections=sections,
    )


@for_its_owner
@require_GET
def figure(request: HttpRequest, job: Job, name: str) -> HttpResponse:
    if kind_of(job) == RESULTS and (file := result_of(job)):
        with file, ZipFile(file) as packed:
            if f"{name}.png" in packed.namelist():
                return HttpResponse(packed.read(f"{name}.png"), content_type="image/png")
    raise Http404


def _is_of_this_release(results: Results) -> bool:
    """Our tables would miss keys in another's results, and need not agree with its findings."""
    is_complete = Results.__required_keys__ <= results.keys()
    return is_complete and results["versions"]["chordjury"] == VERSION


def _outline(results: Results) -> outline.Outline:
    """The report's leading parts. Nothing is folded away here, so a figure has its table by it."""
    with_tables = {
        heading: [
            *dict.fromkeys(x for name in names for x in (name, outline.table_of(name, results)))
        ]
        for heading, names in outline.leading(results).items()
    }
    return with_tables | {"Participants": ["flow"]}


def _started(
    request: HttpRequest, study: Study, kind: JobKind, title: str, **more: object
) -> HttpResponse:
    simulated = wants_simulated(request)
    title += ", simulated" if simulated else ""
    return redirect(enqueue(kind, title, request.user, study, None, simulated=simulated, **more))


def _page(request: HttpRequest, study: Study, simulated: bool, **context: object) -> HttpResponse:
    context |= {
        "title": f"{'Earlier' if context.get('out_of_date') else 'Current'} results of {study}",
        "study": study,
        "stamp": STAMP if simulated else "",
    }
    return admin_page(request, "analysis/results.html", context)

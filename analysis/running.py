"""One run of the analysis: from a stored study or a file to the results and the report."""

from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

import pandas as pd
from django.utils.text import slugify

from analysis import study_music
from analysis.answers.reading import parse_responses, read_responses, table_of
from analysis.json_values import as_json
from analysis.report.page import write_report, write_results
from analysis.results import PAPER_PROTOCOL, analyse
from analysis.stats.uncertainty import Record
from harmonizers.errors import InputError
from harmonizers.io.home import home
from harmonizers.io.progress import note
from harmonizers.version import VERSION
from survey.export.response_table import RESPONSE_COLUMNS, response_rows
from survey.models import Cohort, Study

PACKAGES = ("numpy", "pandas", "scipy", "statsmodels")


@dataclass(frozen=True)
class Request:
    """The options of `run_study_analysis`."""

    slug: str | None
    responses: Path | None
    simulated: bool
    out: Path | None
    margin: float | None
    rating_margin: float
    no_report: bool


def run_analysis(request: Request) -> tuple[Record, Path]:
    """Analyse and write the files. Gives the results and their folder."""
    study = _study(request)
    responses = _responses(request, study)
    protocol = study.protocol if study else PAPER_PROTOCOL
    if request.margin:
        protocol = protocol.model_copy(update={"equivalence_margin": request.margin})
    heard = study_music.heard_in(study) if study else {}

    results = analyse(responses, protocol, request.rating_margin, study_music.clip_scores(heard))
    results["simulated"] |= request.simulated
    results["versions"] = {"chordjury": VERSION} | {name: version(name) for name in PACKAGES}
    if study:
        objective, notes = study_music.objective_results(study, heard)
        results |= as_json(objective) | {"study": _about(study, results)}
        results["notes"] += notes
    else:
        results["notes"].append("The answers come without a study, so there is no objective table.")

    name = study.slug if study else Path(request.responses or "").stem
    folder = request.out or _usual_folder(name, bool(request.responses), results["simulated"])
    write_results(results, folder)
    if not request.no_report:
        examples = study_music.examples_of(study, heard) if study else []
        write_report(results, examples, protocol.title or name, folder)
    return results, folder


def _study(request: Request) -> Study | None:
    if request.slug:
        return Study.named(request.slug)
    if request.responses:
        return None
    studies = list(Study.objects.order_by("slug"))
    if not studies:
        raise InputError("There is no study yet. Run create_study, or give --responses FILE.")
    if len(studies) > 1:
        raise InputError(f"Name the study to analyse: {', '.join(map(str, studies))}.")
    return studies[0]


def _responses(request: Request, study: Study | None) -> pd.DataFrame:
    known = (
        [*study.protocol.systems, *study.melodies.values_list("name", flat=True)] if study else []
    )
    if request.responses:
        return read_responses(request.responses, known)
    assert study  # there is no other source
    table = table_of(RESPONSE_COLUMNS, response_rows(study, request.simulated))
    responses = parse_responses(table, f"study {study}", known)
    if responses.empty and request.simulated:
        note(f"To add simulated participants, run: simulate_study {study}")
    elif responses.empty and study.participants.filter(cohort=Cohort.of(simulated=True)).exists():
        note("This study has simulated participants. To analyse those, add --simulated.")
    return responses


def _about(study: Study, results: Record) -> Record:
    protocol = study.protocol
    started = study.participants.filter(cohort=Cohort.of(results["simulated"])).count()
    return {
        "slug": study.slug,
        # A file may hold participants that this database never saw.
        "started": started if started >= results["participants"]["answered"] else None,
        "erased": 0 if results["simulated"] else study.erased,
        "melodies": study.melodies.count(),
        "protocol": protocol.model_dump(
            mode="json",
            include={"trials", "seed", "require_listening", "headphone_check", "attention_check"},
        ),
        "provenance": study.provenance,
    }


def _usual_folder(name: str, from_file: bool, simulated: bool) -> Path:
    """No slug holds a dot, so a real study's report is never overwritten by another kind."""
    stem = f"{slugify(name, allow_unicode=True) or 'responses'}.file" if from_file else name
    return home() / "reports" / (f"{stem}.simulated" if simulated else stem)

"""The admin's analyses, as they run in a job's process."""

import json
import shutil
from pathlib import Path

from django.core.management import call_command

from analysis.report.figures import canvas
from analysis.report.figures.charts import FIGURES
from analysis.report.page import drawn_figures, drawn_for_phones, fits_a_phone, shown_width
from analysis.report.paper.folder import write_paper
from analysis.report.printed_names import as_printed
from analysis.result_types import Results
from analysis.showcase.export import export_showcase
from analysis.showcase.options import ShowcaseOptions
from harmonizers.errors import InputError
from harmonizers.io.progress import note, track
from survey.models import Job


def current_results(job: Job, folder: Path) -> Path:
    """A zip of results.json and the leading figures in two widths, which figures.json describes."""
    out = _analysed(job, folder / "results", "--no-report")
    results = _printed_results(out)
    figures = {}
    with canvas.styled():
        narrow = drawn_for_phones(results)
        drawn = drawn_figures(results, narrow)
        for name, figure in track(drawn.items(), "Drawing figures", len(drawn)):
            (out / f"{name}.png").write_bytes(canvas.as_png(figure))
            (out / f"{name}-narrow.png").write_bytes(canvas.as_png(narrow[name]))
            _, alt, caption = FIGURES[name]
            figures[name] = {
                "width": shown_width(figure),
                "narrow_width": shown_width(narrow[name]),
                "fits_a_phone": fits_a_phone(narrow[name]),
                "alt": alt,
                "caption": caption,
            }
    (out / "figures.json").write_text(json.dumps(figures), "utf-8")
    return Path(shutil.make_archive(str(out), "zip", out))


def whole_report(job: Job, folder: Path) -> Path:
    kind = "simulated-report" if job.is_of_simulated else "report"
    return _zipped(_analysed(job, folder / f"{job.study}-{kind}"))


def paper_folder(job: Job, folder: Path) -> Path:
    """From an analysis of its own, since an earlier report may be out of date."""
    assert job.study
    results = _printed_results(_analysed(job, folder / "results", "--no-report"))
    if not results["participants"]["analysed"]:
        raise InputError("There are no answers to analyse yet, so there is nothing for a paper.")
    out = folder / f"{job.study}-{'simulated-paper' if job.is_of_simulated else 'paper'}"
    write_paper(results, job.study.protocol.title or job.study.slug, out)
    return _zipped(out)


def showcase(job: Job, folder: Path) -> Path:
    assert job.study
    options = ShowcaseOptions(**job.arguments["options"], simulated=job.is_of_simulated)
    out = folder / options.folder_name(job.study)
    written = export_showcase(job.study, out, options)
    for sentence in (f"The page has {written.summary}", *written.warnings):
        note(sentence)
    return _zipped(out)


def _printed_results(report: Path) -> Results:
    return as_printed(json.loads((report / "results.json").read_bytes()))


def _zipped(folder: Path) -> Path:
    return Path(shutil.make_archive(str(folder), "zip", folder.parent, folder.name))


def _analysed(job: Job, out: Path, *options: str) -> Path:
    cohort = ["--simulated"] if job.is_of_simulated else []
    call_command("run_study_analysis", str(job.study), f"--out={out}", *cohort, *options)
    return out

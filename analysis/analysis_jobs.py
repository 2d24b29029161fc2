"""The admin's analyses, as they run in a job's process."""

import json
import shutil
from pathlib import Path

from django.core.management import call_command

from analysis.report.figures import canvas
from analysis.report.figures.charts import FIGURES
from analysis.report.page import drawn_figures, drawn_for_phones, fits_a_phone, shown_width
from analysis.report.printed_names import as_printed
from harmonizers.io.progress import track
from survey.models import Job


def current_results(job: Job, folder: Path) -> Path:
    """A zip of results.json and the leading figures in two widths, which figures.json describes."""
    out = _analysed(job, folder / "results", "--no-report")
    results = as_printed(json.loads((out / "results.json").read_bytes()))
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
    kind = "simulated-report" if job.arguments["simulated"] else "report"
    out = _analysed(job, folder / f"{job.study}-{kind}")
    return Path(shutil.make_archive(str(out), "zip", folder, out.name))


def _analysed(job: Job, out: Path, *options: str) -> Path:
    cohort = ["--simulated"] if job.arguments["simulated"] else []
    call_command("run_study_analysis", str(job.study), f"--out={out}", *cohort, *options)
    return out

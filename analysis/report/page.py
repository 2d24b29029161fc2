"""Writing the report: results.json, figures/, tables/, and report.html that holds them all."""

import base64
import json
from collections.abc import Sequence
from itertools import zip_longest
from pathlib import Path

from django.template.loader import render_to_string
from matplotlib.figure import Figure

from analysis.report import STAMP, Results
from analysis.report.figures import canvas, charts
from analysis.report.figures.examples import EXAMPLES, Example, as_mp3, piano_roll
from analysis.report.tables.contents import all_tables
from analysis.report.tables.markup import as_csv, as_latex
from analysis.report.tables.report_table import ReportTable
from analysis.report.text.findings import findings
from analysis.report.text.methods import methods
from harmonizers.io.home import whole_file
from harmonizers.io.progress import track

FIGURES = {
    "win_probability": charts.win_probability,
    "ratings": charts.rating_means,
    "ranking": charts.ranking,
    "rating_distributions": charts.rating_distributions,
}
EXAMPLE_FIGURES = [f"example_{number + 1}" for number in range(EXAMPLES)]


def write_results(results: Results, folder: Path) -> None:
    document = json.dumps(results, indent=2, ensure_ascii=False, allow_nan=False)
    _write(folder / "results.json", document + "\n")


def write_report(results: Results, examples: Sequence[Example], title: str, folder: Path) -> None:
    tables = all_tables(results)
    for table in tables:
        _write_table(table, results["simulated"], folder / "tables")

    with canvas.styled():
        drawn = {name: draw(results) for name, draw in FIGURES.items()}
        if results["simulated"]:
            for figure in filter(None, drawn.values()):
                canvas.stamp_as_simulated(figure)
        for name, example in zip_longest(EXAMPLE_FIGURES, examples):
            drawn[name] = piano_roll(example) if example else None
        images = {
            name: _write_figure(figure, folder / "figures" / name)
            for name, figure in track(drawn.items(), "Drawing figures", len(drawn))
        }

    context = {
        "title": title,
        "stamp": STAMP if results["simulated"] else "",
        "findings": findings(results),
        "notes": results["notes"],
        "images": images,
        "tables": {table.name: table for table in tables if not table.is_empty},
        "examples": [
            {"name": example.name, "image": images[name], "clips": _playable(example)}
            for name, example in zip(EXAMPLE_FIGURES, examples, strict=False)
        ],
        "methods": methods(results),
    }
    _write(folder / "report.html", render_to_string("analysis/report.html", context))


def _write_table(table: ReportTable, simulated: bool, folder: Path) -> None:
    for suffix, form in (("csv", as_csv), ("tex", as_latex)):
        content = None if table.is_empty else form(table, simulated)
        _write(folder / f"{table.name}.{suffix}", content)


def _write_figure(figure: Figure | None, stem: Path) -> dict[str, object] | None:
    """Save both forms, and give the address and width with which the page embeds one."""
    files = canvas.rendered(figure) if figure else {}
    for suffix in ("png", "pdf"):
        _write(stem.with_suffix(f".{suffix}"), files.get(suffix))
    if figure is None:
        return None
    return {
        "src": _data_url("image/png", files["png"]),
        "width": round(figure.get_figwidth() * 110),
    }


def _playable(example: Example) -> list[tuple[str, str]]:
    return [(label, _data_url("audio/mpeg", as_mp3(clip))) for label, clip in example.clips]


def _data_url(media_type: str, content: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def _write(path: Path, content: str | bytes | None) -> None:
    """With no content, remove what an earlier analysis may have left under this name."""
    if content is None:
        path.unlink(missing_ok=True)
        return
    with whole_file(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)

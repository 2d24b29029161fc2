"""Writing the report: results.json, figures/, tables/, and report.html that holds them all."""

import base64
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from django.template.loader import render_to_string
from matplotlib.figure import Figure
from pydantic_core import to_json

from analysis.report import STAMP, outline
from analysis.report.figures import canvas, fonts
from analysis.report.figures.charts import FIGURES
from analysis.report.figures.examples import EXAMPLES, Example, as_mp3, piano_roll
from analysis.report.outline import all_tables
from analysis.report.tables.csv_latex import as_csv, as_latex
from analysis.report.tables.report_table import ReportTable
from analysis.report.text.citations import cited_in
from analysis.report.text.gaps import marked_in_html
from analysis.report.text.methods import methods
from analysis.report.text.selection import group_of
from analysis.report.text.standing import findings_by_heading
from analysis.result_types import Results
from harmonizers.io.home import write_file
from harmonizers.io.progress import track

EXAMPLE_FIGURES = [f"example_{number + 1}" for number in range(EXAMPLES)]
TABLE_FORMS = {"csv": as_csv, "tex": as_latex}
# Systems. With more, panels one below the other would fill many screens, so the page scrolls.
MOST_ON_A_PHONE = 20


class EmbeddedFigure(NamedTuple):
    src: str
    width: int
    alt: str = ""
    caption: str = ""
    narrow_src: str = ""
    narrow_width: int = 0
    fits_a_phone: bool = False


class ListedComment(NamedTuple):
    writer: str
    trial: str
    text: str


Part = EmbeddedFigure | ReportTable


def write_results(results: Results, folder: Path) -> None:
    """Remove an earlier report, which would be stale, and write results.json.

    Only files with our names are removed: the folder may be the researcher's own.
    """
    tables = [table.name for group in all_tables(results).values() for table in group]
    for name in (
        "report.html",
        *(f"tables/{name}.{form}" for name in tables for form in TABLE_FORMS),
        *(
            f"figures/{name}.{form}"
            for name in (*FIGURES, *EXAMPLE_FIGURES)
            for form in canvas.FORMS
        ),
    ):
        if (folder / name).is_file():
            (folder / name).unlink()
    # With an indent, the standard library's encoder is written in Python, and far slower.
    write_file(folder / "results.json", to_json(results, indent=2) + b"\n")


def write_report(
    results: Results,
    examples: Sequence[Example],
    title: str,
    folder: Path,
    comments: Mapping[str, list[ListedComment]] | None = None,
) -> None:
    """Call it after `write_results`, which removes an earlier report."""
    by_topic = all_tables(results)
    tables = [table for group in by_topic.values() for table in group if not table.is_empty]
    for table in tables:
        for suffix, form in TABLE_FORMS.items():
            text = form(table, results["simulated"], group_of(results))
            write_file(folder / "tables" / f"{table.name}.{suffix}", text)

    with canvas.styled() as undrawn, ThreadPoolExecutor(1) as encoder:
        playable = encoder.map(_playable, examples)  # on another core, while the figures are drawn
        drawn = drawn_figures(results, FIGURES)
        drawn |= {
            name: piano_roll(each)
            for name, each in zip(EXAMPLE_FIGURES, examples, strict=False)
            if each.chords
        }
        images = {
            name: write_figure(figure, folder / "figures" / name)
            for name, figure in track(drawn.items(), "Drawing figures", len(drawn))
        }
        narrow = drawn_for_phones(results) if len(results["systems"]) <= MOST_ON_A_PHONE else {}
        for name, figure in narrow.items():
            images[name] = images[name]._replace(
                narrow_src=_data_url("image/png", canvas.as_png(figure)),
                narrow_width=shown_width(figure),
                fits_a_phone=fits_a_phone(figure),
            )

    parts: dict[str, Part] = {table.name: table for table in tables}
    for name in FIGURES.keys() & images.keys():
        _, alt, caption = FIGURES[name]
        parts[f"{name}.png"] = images[name]._replace(alt=alt, caption=caption)
    paragraphs = methods(results)
    context = {
        "title": title,
        "stamp": STAMP if results["simulated"] else "",
        "findings": findings_by_heading(results),
        "notes": [*results["notes"], *fonts.advice(undrawn)],
        "leading": outline.filled(outline.leading(results), parts),
        "folded": outline.filled(outline.folded(results, by_topic), parts),
        "examples": [
            {"name": example.name, "image": images.get(name), "clips": clips}
            for name, example, clips in zip(EXAMPLE_FIGURES, examples, playable, strict=False)
        ],
        "methods": list(map(marked_in_html, paragraphs)),
        "comments": comments,
        "several_versions": results["design"]["versions"] > 1,
        "references": cited_in(paragraphs),
    }
    write_file(folder / "report.html", render_to_string("analysis/report.html", context))


def drawn_figures(results: Results, names: Iterable[str]) -> dict[str, Figure]:
    """Those that have something to show. Call it within `canvas.styled()`."""
    drawn = {name: figure for name in names if (figure := FIGURES[name].draw(results))}
    for figure in drawn.values():
        canvas.stamp(figure, results["simulated"], group_of(results))
    return drawn


def drawn_for_phones(results: Results) -> dict[str, Figure]:
    """The leading figures, with their panels stacked. Call it within `canvas.styled()`."""
    leading = {name for names in outline.leading(results).values() for name in names}
    with canvas.for_phones():
        return drawn_figures(results, [name for name in FIGURES if f"{name}.png" in leading])


def fits_a_phone(figure: Figure) -> bool:
    return float(figure.get_figwidth()) <= canvas.WIDEST_ON_A_PHONE


def shown_width(figure: Figure) -> int:
    return round(figure.get_figwidth() * 110)


def write_figure(figure: Figure, stem: Path) -> EmbeddedFigure:
    """Save both forms, and give what the page needs to embed one."""
    files = canvas.rendered(figure)
    for suffix, content in files.items():
        write_file(stem.with_suffix(f".{suffix}"), content)
    return EmbeddedFigure(_data_url("image/png", files["png"]), shown_width(figure))


def _playable(example: Example) -> list[tuple[str, str, str]]:
    return [
        (
            label,
            _data_url("audio/mpeg", as_mp3(audio)),
            _data_url("image/png", score) if score else "",
        )
        for label, audio, score in example.clips
    ]


def _data_url(media_type: str, content: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"

"""What `--out` writes of an evaluation: tables, a figure, and a page with every file's chords."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

from django.template.loader import render_to_string

from analysis.objective.written.frames import as_frames
from analysis.objective.written.line_up import Entry
from analysis.objective.written.records import Evaluation
from analysis.report.figures import canvas
from analysis.report.figures.chord_roll import chord_roll
from analysis.report.figures.metric_spread import CAPTION, metric_spread
from analysis.report.latex.floats import in_turn
from analysis.report.latex.fonts import engine_advice, latex_file
from analysis.report.page import write_figure
from analysis.report.printed_names import evaluation_as_printed
from analysis.report.tables.csv_latex import report_floats
from analysis.report.tables.report_table import ReportTable
from analysis.report.tables.written_tables import main_tables
from harmonizers.folder_scan.clip_grid import Cell
from harmonizers.io.home import write_file
from harmonizers.io.progress import note
from harmonizers.music.keys import key_name
from survey.export.file_formats import guarded

PAGE = "evaluation.html"


def write_evaluation(
    evaluation: Evaluation,
    entries: Sequence[Entry],
    names: Mapping[Cell, Sequence[str]],
    title: str,
    folder: Path,
) -> Path:
    """`names` has each version's files, if it has any. Returns the page."""
    write_file(folder / "evaluation.json", json.dumps(evaluation, ensure_ascii=False) + "\n")
    frames = as_frames(evaluation)
    frames["melodies"]["chords"] = frames["melodies"]["chords"].map(json.dumps)
    for name, frame in frames.items():
        rows = frame.reset_index() if name == "systems" else frame
        # With the mark of UTF-8, which Excel needs.
        write_file(
            folder / f"{name}.csv", rows.map(guarded).to_csv(index=False).encode("utf-8-sig")
        )
    printed_names, human = evaluation.get("names", {}), evaluation["human"]
    evaluation = evaluation_as_printed(evaluation)
    sources, *tables = main_tables(evaluation)
    latex = _as_latex(tables, evaluation["warnings"])
    write_file(folder / "table.tex", latex)
    if advice := engine_advice(latex):
        note(f"table.tex: {advice}")
    with canvas.styled():
        figure = write_figure(metric_spread(evaluation), folder / "spread")
    figure = figure._replace(alt="Each metric's spread for each system", caption=CAPTION)
    melodies = defaultdict(list)
    for melody, _, system, version, source, _ in sorted(
        entries, key=lambda entry: (entry.melody, entry.system != human)
    ):
        files = names.get(Cell(melody, system), ())
        about = ", ".join([*files, f"from {source}", key_name(version.key)])
        name = printed_names.get(system, system)
        melodies[melody].append({"system": name, "about": about, "roll": chord_roll(version)})
    context = {
        "title": title,
        "warnings": evaluation["warnings"],
        "parts": [*tables, figure, sources],
        "melodies": list(melodies.items()),
    }
    write_file(folder / PAGE, render_to_string("analysis/evaluation.html", context))
    return folder / PAGE


def _as_latex(tables: Sequence[ReportTable], warnings: Sequence[str]) -> str:
    """The warnings lead as comments, for whoever writes the captions."""
    floats = (each for table in tables for each in report_floats(table, stamp=""))
    return latex_file(in_turn(floats), ["booktabs"], warnings)

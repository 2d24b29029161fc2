"""Writing paper/, and removing that of an earlier run."""

from collections.abc import Iterator
from pathlib import Path

from analysis.report.latex.characters import as_prose
from analysis.report.latex.floats import in_turn, stamp_for
from analysis.report.latex.fonts import engine_advice, latex_file
from analysis.report.paper.bibliography import references_bib
from analysis.report.paper.example import example
from analysis.report.paper.figure import main_figure
from analysis.report.paper.objective_table import objective_table
from analysis.report.paper.paragraphs import as_paragraphs
from analysis.report.paper.prose import findings_paragraphs, methods_paragraphs, notes_left_out
from analysis.report.paper.results_table import level_floats, results_floats
from analysis.report.tables.csv_latex import report_floats
from analysis.report.text.citations import cited_works
from analysis.report.text.selection import group_of
from analysis.result_types import Results
from harmonizers.io.home import write_file
from harmonizers.io.progress import note

FILES = (
    *("example.tex", "example.pdf", "example.aux", "example.bbl", "references.bib"),
    *("results.tex", "levels.tex", "objective.tex", "methods.tex", "findings.tex"),
    *("figure-one-column.tex", "figure-one-column.pdf"),
    *("figure-two-columns.tex", "figure-two-columns.pdf"),
)
NO_ANSWERS = "[To add: the table of results, once there are answers to analyse.]"


def write_paper(results: Results, title: str, folder: Path) -> None:
    remove_paper(folder)
    stamp = stamp_for(results["simulated"], group_of(results))
    pieces = dict(_tables(results, stamp))
    texts = {
        "methods.tex": methods_paragraphs(results),
        "findings.tex": findings_paragraphs(results),
    }
    for name, paragraphs in texts.items():
        works = cited_works(paragraphs)
        remarks = [r"Its \cite keys are those of references.bib."] if works else []
        if name == "findings.tex" and (notes := notes_left_out(results)):
            remarks += ["The report also has these notes, which are not printed here:", *notes]
        pieces[name] = latex_file(as_paragraphs(paragraphs, stamp), remarks=remarks)
    if figure := main_figure(results):
        caption = as_prose(stamp + figure.caption)
        for stem, pdf, is_wide in (
            ("figure-one-column", figure.one_column, False),
            ("figure-two-columns", figure.two_columns, True),
        ):
            write_file(folder / f"{stem}.pdf", pdf)
            pieces[f"{stem}.tex"] = latex_file(_figure(stem, caption, is_wide), ["graphicx"])
    pieces["example.tex"] = example(f"{stamp_for(results['simulated'])}{title}", pieces)
    for name, latex in pieces.items():
        write_file(folder / name, latex)
    works = cited_works([*texts["methods.tex"], *texts["findings.tex"]])
    write_file(folder / "references.bib", references_bib(works))
    if advice := engine_advice("".join(pieces.values())):
        note(f"For the paper: {advice}")


def remove_paper(folder: Path) -> None:
    """Only files with our names are removed: the researcher may keep others there.

    A PDF that was compiled from them would show the earlier results, so it goes too.
    """
    for name in FILES:
        if (folder / name).is_file():
            (folder / name).unlink()


def _tables(results: Results, stamp: str) -> Iterator[tuple[str, str]]:
    table = in_turn(results_floats(results, stamp))
    yield "results.tex", latex_file(table or as_paragraphs([NO_ANSWERS], stamp), ["booktabs"])
    if levels := in_turn(level_floats(results, stamp)):
        yield "levels.tex", latex_file(levels, ["booktabs"])
    if objective := in_turn(report_floats(objective_table(results), stamp, "tab:objective")):
        evaluation = results.get("objective_as_written")
        warnings = evaluation["warnings"] if evaluation else []
        yield "objective.tex", latex_file(objective, ["booktabs"], warnings)


def _figure(stem: str, caption: str, is_wide: bool) -> str:
    """At its own size, since scaling it down would take its text below 8 pt."""
    environment, label = ("figure*", "fig:results-wide") if is_wide else ("figure", "fig:results")
    lines = [
        rf"\begin{{{environment}}}[tp]",
        r"\centering",
        rf"\includegraphics{{{stem}}}",
        rf"\caption{{{caption}}}\label{{{label}}}",
        rf"\end{{{environment}}}",
    ]
    return "\n".join(lines)

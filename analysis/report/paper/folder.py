"""Writing paper/, and removing that of an earlier run."""

from pathlib import Path

from analysis.report.outline import main_tables
from analysis.report.page import write_file
from analysis.report.tables.csv_latex import as_latex
from analysis.report.text.selection import group_of
from analysis.result_types import Results

FILES = (
    *("example.tex", "results.tex", "objective.tex", "methods.tex", "findings.tex", "figure.tex"),
    *("references.bib", "figure-one-column.pdf", "figure-two-columns.pdf"),
)


def write_paper(results: Results, title: str, folder: Path) -> None:
    remove_paper(folder)
    tables = (as_latex(x, results["simulated"], group_of(results)) for x in main_tables(results))
    write_file(folder / "results.tex", "\n".join(tables))


def remove_paper(folder: Path) -> None:
    """Only files with our names are removed: the researcher may keep others there."""
    for name in FILES:
        if (folder / name).is_file():
            (folder / name).unlink()

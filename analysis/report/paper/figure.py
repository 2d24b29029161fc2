"""The paper's main figure, at the width of one column and of two."""

import io
from typing import NamedTuple

from analysis.report.figures import canvas
from analysis.report.figures.charts import FIGURES
from analysis.report.text.selection import group_of
from analysis.result_types import Results

ONE_COLUMN, TWO_COLUMNS = 82 / 25.4, 170 / 25.4  # inches


class MainFigure(NamedTuple):
    caption: str  # plain text
    one_column: bytes  # a PDF
    two_columns: bytes


def main_figure(results: Results) -> MainFigure | None:
    for name in ("labels", "ranking" if results["design"]["ranked"] else "rating_means"):
        if one_column := _pdf(results, name, ONE_COLUMN):
            return MainFigure(FIGURES[name].caption, one_column, _pdf(results, name, TWO_COLUMNS))
    return None


def _pdf(results: Results, name: str, width: float) -> bytes:
    pdf = io.BytesIO()
    with canvas.styled():
        if figure := FIGURES[name].draw(results):
            canvas.stamp(figure, results["simulated"], group_of(results))
            figure.set_size_inches(width, min(figure.get_figheight(), 7))
            figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return pdf.getvalue()

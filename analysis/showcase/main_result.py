"""The report's result for the page: its findings, their limits, its figure and its table."""

import io
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple, cast

from PIL import Image

from analysis.report.figures import canvas
from analysis.report.figures.charts import FIGURES
from analysis.report.page import drawn_figures, shown_width
from analysis.report.printed_names import as_printed
from analysis.report.tables import effect_tables
from analysis.report.tables.report_table import ReportTable
from analysis.report.text.advice import without_advice
from analysis.report.text.caveats import caveats_on_the_result
from analysis.report.text.changed_verdicts import would_change
from analysis.report.text.findings import findings
from analysis.report.text.standing import primary_families
from analysis.report.text.unfairness import unfairness
from analysis.result_types import Results
from analysis.run import RunOptions, run_analysis
from analysis.showcase.grid import Picture
from harmonizers.io.home import write_file
from harmonizers.io.progress import reporting_to
from survey.models import Cohort, Study

# By the kind of measure: the report's figure, and the key of the results that it draws.
CHARTS = {
    "choice": ("ranking", "bradley_terry"),
    "rating": ("rating_means", "adjusted_means"),
    "label": ("labels", "labels"),
}


class ResultFigure(NamedTuple):
    wide: Picture
    narrow: Picture
    caption: str


class MainResult(NamedTuple):
    findings: list[str]
    basis: list[str]  # whose answers these are, and what may have biased them
    figure: ResultFigure | None
    table: ReportTable | None


class _Silent:
    """The analysis's notes are about the report, and may hold participants' codes."""

    def advance(self, description: str, done: int, total: int) -> None: ...

    def note(self, message: str) -> None: ...


def write_main_result(study: Study, simulated: bool, folder: Path) -> MainResult | None:
    """None if nobody's answers can be analysed. The exploratory findings are left out."""
    if not study.participants.filter(cohort=Cohort.of(simulated)).completed().exists():
        return None
    with TemporaryDirectory() as scratch, reporting_to(_Silent()):
        options = RunOptions(study.slug, simulated=simulated, out=Path(scratch), no_report=True)
        results = as_printed(run_analysis(options)[0])
    if not results["participants"]["analysed"]:
        return None
    found = findings(_without_personal_details(results))
    basis = [each.sentence for each in found if each.standing == "sample"]
    if repeat := results["subsets"].get("without_one_answer"):
        opening = "Leaving out those who gave one answer to everything"
        basis += filter(None, [would_change(results, repeat, opening)])
    basis += caveats_on_the_result(results)
    basis += unfairness(results)
    table = effect_tables.result(results)
    return MainResult(
        [without_advice(each.sentence) for each in found if each.standing == "result"],
        list(map(without_advice, basis)),
        _figure(results, folder),
        table if table.fits_a_page and not table.is_empty else None,
    )


def _without_personal_details(results: Results) -> Results:
    """Without single listeners' answers, and the reasons for withdrawals, which may name one."""
    public = results.copy()
    public.pop("one_answer", None)
    if melodies := results.get("without_melodies"):
        public["without_melodies"] = [{**each, "reason": ""} for each in melodies]
    return public


def _figure(results: Results, folder: Path) -> ResultFigure | None:
    """With only the criteria on which the result rests."""
    if primary := primary_families(results):
        name, key = CHARTS[primary[0].measure.kind]
        panels = cast(dict[str, dict[str, object]], results)[key]
        results = cast(
            Results, {**results, key: {x.criterion: panels[x.criterion] for x in primary}}
        )
    else:  # one system
        name, _ = CHARTS["label" if results["labels"] else "rating"]
    with canvas.styled():
        wide = _written(results, name, folder / "result.png")
        with canvas.for_phones():
            narrow = _written(results, name, folder / "result-narrow.png")
    return ResultFigure(wide, narrow, FIGURES[name].caption) if wide and narrow else None


def _written(results: Results, name: str, path: Path) -> Picture | None:
    if not (figure := drawn_figures(results, [name]).get(name)):
        return None
    write_file(path, png := canvas.as_png(figure))
    (width, height), shown = Image.open(io.BytesIO(png)).size, shown_width(figure)
    return Picture(path.name, shown, round(shown * height / width))

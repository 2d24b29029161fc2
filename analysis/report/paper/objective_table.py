"""The paper's table of objective metrics. It marks no system, and tables/ has the other metrics."""

from dataclasses import replace

from analysis.report.tables import metric_tables
from analysis.report.tables.report_table import ReportTable
from analysis.report.tables.written_tables import metrics_of, metrics_table
from analysis.report.text.phrases import join_words
from analysis.result_types import Results
from harmonizers.chord_sources import RECOGNISED

# They hold the six metrics that most papers on harmonization print.
TOPICS = ("progression", "melody_fit")


def objective_table(results: Results) -> ReportTable:
    """Of the chords as written or, if there are none, of half-bar triads. It may be empty."""
    if not (evaluation := results.get("objective_as_written")):
        return _of_triads(results)
    metrics = [metric for metric in metrics_of(evaluation) if metric.topic in TOPICS]
    title = "Objective metrics of the chords as written, on the melodies of the listening test"
    table = metrics_table("objective", title, metrics, evaluation)
    sources = evaluation["sources"]
    if estimated := [system for system in sources if sources[system].keys() & RECOGNISED]:
        whose = "all systems" if len(estimated) == len(sources) > 1 else join_words(estimated)
        caution = f"The chords of {whose} are estimates, recognised from notes."
        return replace(table, note=f"{table.note} {caution}")
    return table


def _of_triads(results: Results) -> ReportTable:
    """Without the stars for the values closest to human, which rest on no test."""
    nobody: dict[str, list[str]] = {metric: [] for metric in results.get("closest_to_human", {})}
    table = metric_tables.objective({**results, "closest_to_human": nobody})
    return replace(table, title="Objective metrics on half-bar triads")

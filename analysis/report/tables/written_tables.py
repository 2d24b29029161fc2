"""Tables of the metrics on chords as written."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from analysis.objective.written.metric import TOPICS, WrittenMetric, written_metrics
from analysis.objective.written.records import Evaluation
from analysis.report.tables.report_table import (
    P_VALUES,
    PAIR,
    VERDICT,
    Column,
    ReportTable,
    Rows,
    as_given,
    interval,
    precise,
    values_at,
    whole,
)
from analysis.result_types import Results
from analysis.stats.multiplicity import ALPHA, is_significant

DIRECTIONS = {
    "higher": ("\N{UPWARDS ARROW}", "higher is better"),
    "lower": ("\N{DOWNWARDS ARROW}", "lower is better"),
    "closer to human": ("\N{ALMOST EQUAL TO}", "closer to human is better"),
}
MOST_DIFFERENCES_SHOWN = 30
LACKING = "\N{DAGGER}"
PLUS_MINUS = "\N{PLUS-MINUS SIGN}"


def metrics_of(evaluation: Evaluation | None) -> list[WrittenMetric]:
    """Stored results may be older than a metric, or outlive one."""
    keys = next(iter(evaluation["systems"].values())) if evaluation else ()
    return [metric for key, metric in written_metrics().items() if key in keys]


def with_direction(metric: WrittenMetric, evaluation: Evaluation) -> str:
    """Without a human version there is no better side."""
    return f"{metric.label} {DIRECTIONS[metric.better][0]}" if evaluation["human"] else metric.label


def topic_table(topic: str, evaluation: Evaluation | None) -> ReportTable:
    metrics = [metric for metric in metrics_of(evaluation) if metric.topic == topic]
    return metrics_table(f"as_written_{topic}", f"{TOPICS[topic]}, as written", metrics, evaluation)


def metrics_table(
    name: str, title: str, metrics: list[WrittenMetric], evaluation: Evaluation | None
) -> ReportTable:
    if not (evaluation and metrics):
        return ReportTable(name, title, [], {})
    counts = {
        system: max(intervals[metric.key]["n"] for metric in metrics)
        for system, intervals in evaluation["intervals"].items()
    }
    melodies = len({row["melody"] for row in evaluation["melodies"]})
    rows: Rows = [
        [
            system + (f" {LACKING}" if count < melodies else ""),
            count,
            *(_mean(evaluation, system, metric) for metric in metrics),
        ]
        for system, count in counts.items()
    ]
    columns = [Column(with_direction(metric, evaluation), as_given) for metric in metrics]
    note = [f"Means over n melodies, {PLUS_MINUS} half the 95% interval, clustered by song."]
    if min(counts.values()) < melodies:
        note.append(
            f"{LACKING} Not all {melodies:,} melodies, so the rows do not compare directly."
        )
    if evaluation["human"]:
        signs = dict.fromkeys(DIRECTIONS[metric.better] for metric in metrics)
        note += [f"{sign} {words.capitalize()}." for sign, words in signs]
    note += [f"{metric.label}: {metric.meaning}." for metric in metrics]
    heads = [Column("System"), Column("n", whole), *columns]
    return ReportTable(name, title, heads, {"": rows}, " ".join(note))


def _mean(evaluation: Evaluation, system: str, metric: WrittenMetric) -> str | None:
    mean, high = (
        evaluation["systems"][system][metric.key],
        evaluation["intervals"][system][metric.key]["high"],
    )
    if mean is None:
        return None
    is_by_definition = metric.needs_human and system == evaluation["human"]
    if high is None or is_by_definition:
        return precise(mean)
    return f"{precise(mean)} {PLUS_MINUS} {precise(high - mean)}"


def means_table(evaluation: Evaluation | None) -> ReportTable:
    rows: Rows = [
        [
            *(metric.label, system, intervals[metric.key]["n"]),
            *(
                evaluation["systems"][system][metric.key],
                *values_at(intervals[metric.key], "low", "high"),
            ),
            metric.better,
        ]
        for metric in metrics_of(evaluation)
        if evaluation
        for system, intervals in evaluation["intervals"].items()
    ]
    mean = [Column("n", whole), Column("Mean", precise), *interval(precise)]
    return ReportTable(
        "as_written_means",
        "Metrics as written, with intervals",
        [Column("Metric"), Column("System"), *mean, Column("Better")],
        {"": rows},
        "Intervals come from leaving out one song at a time.",
    )


def differences_table(evaluation: Evaluation | None) -> ReportTable:
    labels = {metric.key: metric.label for metric in metrics_of(evaluation)}
    keys = ("a", "b", "n", "estimate", "low", "high", "p", "p_holm", "p_verdict")
    rows: Rows = [
        [labels[each["metric"]], *values_at(each, *keys)]
        for each in (evaluation["differences"] if evaluation else ())
        if each["metric"] in labels
    ]
    difference = [Column("n", whole), Column("A - B", precise), *interval(precise)]
    return ReportTable(
        "as_written_differences",
        "Differences between systems, as written",
        [Column("Metric"), *PAIR, *difference, *P_VALUES, VERDICT],
        {"": rows},
        "Over the n melodies that both have, clustered by song. Holm's p is corrected within a "
        "metric, and the verdict's over all metrics.",
    )


def shown_differences(evaluation: Evaluation) -> ReportTable:
    """The clearest of those that pass the correction, in the table's order."""
    passing = [each for each in evaluation["differences"] if is_significant(each["p_holm"])]
    clearest = sorted(passing, key=lambda each: each["p"] or 0)[:MOST_DIFFERENCES_SHOWN]
    table = differences_table({**evaluation, "differences": [x for x in passing if x in clearest]})
    which = (
        f"The {len(clearest)} with the least p, of the" if len(clearest) < len(passing) else "The"
    )
    note = f"{which} {len(passing):,} whose p (Holm) is under {ALPHA}. differences.csv has all."
    return replace(table, note=f"{note} {table.note}")


def sources_table(evaluation: Evaluation | None) -> ReportTable:
    rows: Rows = [
        [system, source, count]
        for system, sources in (evaluation["sources"] if evaluation else {}).items()
        for source, count in sources.items()
    ]
    clips = [(x["melody"], x["system"]) for x in (evaluation["melodies"] if evaluation else [])]
    has_several = len(set(clips)) < len(clips)  # levels or samples of a melody
    return ReportTable(
        "as_written_sources",
        "Where the chords were read",
        [Column("System"), Column("From"), Column("Clips" if has_several else "Melodies", whole)],
        {"": rows},
    )


def main_tables(evaluation: Evaluation) -> list[ReportTable]:
    topics = (topic_table(topic, evaluation) for topic in TOPICS)
    tables = [sources_table(evaluation), *topics, shown_differences(evaluation)]
    return [table for table in tables if not table.is_empty]


def _in_a_report(make: Callable[[Evaluation | None], ReportTable], results: Results) -> ReportTable:
    return make(results.get("objective_as_written"))


def _sources_and_warnings(results: Results) -> ReportTable:
    evaluation = results.get("objective_as_written")
    return replace(
        sources_table(evaluation), note=" ".join(evaluation["warnings"] if evaluation else ())
    )


LEADING = ["as_written_sources", *(f"as_written_{topic}" for topic in TOPICS)]
OF_A_REPORT: tuple[Callable[[Results], ReportTable], ...] = (
    _sources_and_warnings,
    *(partial(_in_a_report, partial(topic_table, topic)) for topic in TOPICS),
    partial(_in_a_report, means_table),
    partial(_in_a_report, differences_table),
)

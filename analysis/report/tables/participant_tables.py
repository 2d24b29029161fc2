"""Tables of who took part and what the cleaning removed."""

from typing import Any

from analysis.report import Results
from analysis.report.tables.report_table import Column, ReportTable, percent, whole

DETAILS = {
    "gender": "Gender",
    "musical_background": "Musical background",
    "harmony_knowledge": "Knowledge of harmony",
    "attention_passed": "Passed the attention trial",
    "headphones_passed": "Passed the headphone check",
}
COUNTRIES_NAMED = 10


def flow(results: Results) -> ReportTable:
    counts = results["participants"]
    rows = [
        ["Answered a trial", counts["answered"]],
        ["Stopped before the end, or still under way", counts["incomplete"]],
        ["Excluded by an admin", counts["excluded"]],
        ["Completed", counts["completed"]],
        ["Too quick (rule 1)", counts["too_quick"]],
        ["Analysed", counts["analysed"]],
    ]
    study = results.get("study", {})
    if study.get("started") is not None:
        rows.insert(0, ["Started", study["started"]])
    note = f"Not counted: {study['erased']} whose data were erased." if study.get("erased") else ""
    columns = [Column("Step"), Column("Participants", whole)]
    return ReportTable("flow", "From start to analysis", columns, {"": rows}, note)


def cleaning(results: Results) -> ReportTable:
    counts = results["cleaning"]
    limit = counts["min_seconds"]
    steps = {
        "before": "From completed participants",
        "too_quick": "Rule 1: skipped" if limit is None else f"Rule 1: under {limit:g} seconds",
        "contradictory": "Rule 2: ratings contradict the ranking",
        "after": "Analysed",
    }

    def with_share(step: str, kind: str) -> list[Any]:
        total = counts["before"][kind]
        return [counts[step][kind], counts[step][kind] / total if total else None]

    rows = [
        [label, *with_share(step, "votes"), *with_share(step, "ratings")]
        for step, label in steps.items()
    ]
    columns = [
        Column("Step"),
        *(Column("Rankings", whole), Column("Of all rankings", percent)),
        *(Column("Ratings", whole), Column("Of all ratings", percent)),
    ]
    return ReportTable("cleaning", "What the cleaning rules removed", columns, {"": rows})


def summary(results: Results) -> ReportTable:
    details = results["participant_summary"]
    rows = [[label, _tally(details[key])] for key, label in DETAILS.items() if details.get(key)]
    if details.get("country"):
        rows.insert(0, ["Countries", _countries(details["country"])])
    for key, label in (("age", "Age"), ("minutes", "Minutes taken")):
        if details.get(key, {}).get("n"):
            rows.append([label, _described(details[key])])
    if results["win_probability"]:
        rows.append(["Never changed sides (some by chance)", whole(details["always_one_side"])])
    columns = [Column("Detail"), Column("Participants")]
    return ReportTable("participants", "The participants who were analysed", columns, {"": rows})


def _tally(counts: dict[str, int]) -> str:
    return ", ".join(f"{answer.replace('_', ' ')} {n:,}" for answer, n in counts.items())


def _countries(counts: dict[str, int]) -> str:
    named = [(country, n) for country, n in counts.items() if country != "not_given"]
    more = " and others" if len(named) > COUNTRIES_NAMED else ""
    return f"{len(named)} ({_tally(dict(named[:COUNTRIES_NAMED]))}{more})" if named else "not given"


def _described(numbers: dict[str, Any]) -> str:
    spread = "" if numbers["sd"] is None else f", SD {numbers['sd']:.1f}"
    return f"mean {numbers['mean']:.1f}{spread}, median {numbers['median']:.1f}, n {numbers['n']:,}"

"""Tables of who took part and what the cleaning removed."""

from analysis.report.tables.report_table import Column, ReportTable, Rows, percent, whole
from analysis.result_types import Described, Results

DETAILS = {
    "gender": "Gender",
    "age_group": "Age",
    "musical_background": "Musical background",
    "harmony_knowledge": "Knowledge of harmony",
    "attention_passed": "Passed the attention trial",
    "headphones_passed": "Passed the headphone check",
}
COUNTRIES_NAMED = 10


def flow(results: Results) -> ReportTable:
    counts = results["participants"]
    rows: Rows = [
        ["Answered a trial", counts["answered"]],
        ["Stopped before the end, or still under way", counts["incomplete"]],
        ["Excluded by an admin", counts["excluded"]],
        ["Completed", counts["completed"]],
        ["Too quick (rule 1)", counts["too_quick"]],
        ["Analysed", counts["analysed"]],
    ]
    study = results.get("study")
    if study and study["started"] is not None:
        rows.insert(0, ["Started", study["started"]])
    erased = study["erased"] if study else 0
    note = f"Not counted: {erased} whose data were erased." if erased else ""
    columns = [Column("Step"), Column("Participants", whole)]
    return ReportTable("flow", "From start to analysis", columns, {"": rows}, note)


def cleaning(results: Results) -> ReportTable:
    counts = results["cleaning"]
    limit = counts["min_seconds"]
    steps = {
        "From completed participants": counts["before"],
        "Rule 1: skipped" if limit is None else f"Rule 1: under {limit:g} seconds": counts[
            "too_quick"
        ],
        "Rule 2: ratings contradict the ranking": counts["contradictory"],
        "Left for the paper's tables": counts["after"],
    }

    def with_share(count: int, total: int) -> list[object]:
        return [count, count / total if total else None]

    votes, ratings = counts["before"]["votes"], counts["before"]["ratings"]
    rows = [
        [label, *with_share(step["votes"], votes), *with_share(step["ratings"], ratings)]
        for label, step in steps.items()
    ]
    columns = [
        Column("Step"),
        *(Column("Rankings", whole), Column("Of all rankings", percent)),
        *(Column("Ratings", whole), Column("Of all ratings", percent)),
    ]
    return ReportTable("cleaning", "What the cleaning rules removed", columns, {"": rows})


def summary(results: Results) -> ReportTable:
    details = results["participant_summary"]
    rows: Rows = [
        [label, _tally(tally)]
        for key, label in DETAILS.items()
        if isinstance(tally := details.get(key), dict) and tally
    ]
    if details.get("country"):
        rows.insert(0, ["Countries", _countries(details["country"])])
    for label, numbers in (("Age", details.get("age")), ("Minutes taken", details.get("minutes"))):
        if numbers and numbers["n"]:
            rows.append([label, _described(numbers)])
    if results["side_bias"]:
        rows.append(["Never changed sides (some by chance)", whole(details["always_one_side"])])
    columns = [Column("Detail"), Column("Participants")]
    return ReportTable("participants", "The participants who were analysed", columns, {"": rows})


def _tally(counts: dict[str, int]) -> str:
    return ", ".join(f"{answer.replace('_', ' ')} {n:,}" for answer, n in counts.items())


def _countries(counts: dict[str, int]) -> str:
    named = [(country, n) for country, n in counts.items() if country != "not_given"]
    more = " and others" if len(named) > COUNTRIES_NAMED else ""
    return f"{len(named)} ({_tally(dict(named[:COUNTRIES_NAMED]))}{more})" if named else "not given"


def _described(numbers: Described) -> str:
    spread = "" if numbers["sd"] is None else f", SD {numbers['sd']:.1f}"
    return f"mean {numbers['mean']:.1f}{spread}, median {numbers['median']:.1f}, n {numbers['n']:,}"

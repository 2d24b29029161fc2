"""Results in which every system goes by its printed name, for all that is written for people.

Only the places listed here change, since a criterion, level or group may be spelled like a system.
A web worker may import this.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from analysis.objective.written.records import Evaluation
from analysis.result_types import Claim, Results, StudySettings
from harmonizers.printed_names import Names

# A path's steps are `*` for every entry, `@` for a dict that goes by system, or fields. A path
# that ends in a field or `*` leads to a system, or to lists of systems.
IN_COMPARISONS = (
    "win_probability,win_probability_intervals/*/@/@",
    "rating_means,adjusted_means,ratings,mean_rank,labels/*/@",
    "ties,graded_preference/*/*/a,b",
    "bradley_terry/*/strength,strength_intervals/@",
    "bradley_terry/*/contrasts/*/a,b",
    "bradley_terry/*/groups,unbeaten",
    "bradley_terry/*/misfit/a,b",
    "rating_differences,label_differences,t_tests/*/a,b",
    "t_tests/*/clustered/a,b",
    "label_accuracy/*/right/@",
)
# A study's provenance keeps the keys, by which the methods know our own models.
IN_SETTINGS = ("systems,references,against", "shares/@")
IN_AN_EVALUATION = (
    "human",
    "systems,intervals,sources/@",
    "melodies/*/system",
    "differences/*/a,b",
)
IN_RESULTS = (
    "systems,human",
    "design/lacking_melodies,shares/@",
    "design/never_met",
    "limits/*/pairs",
    "ratings_by_opponent/*/@/@",
    "ordinal/*/system,opponent/@",
    "ordinal/*/left_out",
    "ordinal,mixed_model/*/contrasts/*/a,b",
    "mixed_model/*/means/@",
    "equivalence/choices,ratings,labels/*/*/system",
    "planned_comparison,stopping_test/a,b",
    "splits/*/comparisons/*/system",
    "optional_trials/comparisons/*/system",
    "factors/*/same_at_each_level",
    "factors/*/dependence/*/contrasts/*/a,b",
    "factors/*/own_differences/*/system",
    "fairness_warnings/*/systems",
    "joined/shared_systems/@",
    "by_study/changes/*/a,b",
    "objective,objective_intervals/@",
    "closest_to_human/*",
    *(
        part + path
        for part in ("", "subsets/*/", "factors/*/levels/*/", "by_study/studies/*/")
        for path in IN_COMPARISONS
    ),
    *(
        part + path
        for part in ("study/protocol/", "joined/studies/*/protocol/")
        for path in IN_SETTINGS
    ),
    *(f"objective_as_written/{path}" for path in IN_AN_EVALUATION),
)
# The subjects of these claims are sides, metrics, groups or levels.
NOT_OF_SYSTEMS = ("side", "metric", "accuracy", "group", "went_on", "level", "level_these_melodies")


def as_printed(results: Results) -> Results:
    """A copy, which shares what does not change. Its sentences have the printed names already."""
    if not (names := results.get("names")) or results.get("is_printed"):
        return results
    printed: Results = _at_paths(results, IN_RESULTS, names)
    printed["claims"] = [renamed_claims(claims, names) for claims in results["claims"]]
    printed["limits"] = [
        limit if limit["kind"] == "misfit" else _at_paths(limit, ["figures/@"], names)
        for limit in printed["limits"]
    ]
    printed["is_printed"] = True
    return printed


def evaluation_as_printed(evaluation: Evaluation) -> Evaluation:
    """With a last note on the keys."""
    if not (names := evaluation.get("names")):
        return evaluation
    printed: Evaluation = _at_paths(evaluation, IN_AN_EVALUATION, names)
    printed["warnings"] = [*evaluation["warnings"], *note_on_keys(names)]
    del printed["names"]
    return printed


def settings_as_printed(settings: StudySettings, names: Names) -> StudySettings:
    printed: StudySettings = _at_paths(settings, IN_SETTINGS, names)
    return printed


def renamed_claims(claims: Sequence[Claim], names: Names) -> list[Claim]:
    return [
        _at_paths(x, ["system" if x["kind"] in NOT_OF_SYSTEMS else "subject,against"], names)
        for x in claims
    ]


def note_on_keys(names: Names) -> Iterator[str]:
    if names:
        pairs = "; ".join(f"{name} is '{key}'" for key, name in names.items())
        yield f"In results.json, the exports and the options, systems go by their keys: {pairs}."


def _at_paths(value: Any, paths: Sequence[str], names: Names) -> Any:
    for path in paths:
        value = _renamed(value, path.split("/"), names)
    return value


def _renamed(value: Any, steps: Sequence[str], names: Names) -> Any:
    if value is None:
        return None
    if not steps:
        if isinstance(value, str):
            return names.get(value, value)
        return [_renamed(each, steps, names) for each in value]
    step, *rest = steps
    if step == "@":
        return {
            names.get(key, key): _renamed(each, rest, names) if rest else each
            for key, each in value.items()
            # A corpus has systems that nobody heard, and one's key may be another's name.
            if key in names or key not in names.values()
        }
    if not isinstance(value, dict):
        return [_renamed(each, rest, names) for each in value]
    fields = value.keys() if step == "*" else value.keys() & step.split(",")
    return value | {field: _renamed(value[field], rest, names) for field in fields}

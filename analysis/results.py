"""From the long table of judgements to the contents of results.json."""

from functools import cache
from importlib.metadata import version

import numpy as np
import pandas as pd

from analysis import verdicts
from analysis.answers import cleaning, turnout
from analysis.answers.derived import Answers, answers_in
from analysis.answers.profiles import is_simulated
from analysis.answers.protocols import PAPER_PROTOCOL, RATING_MARGIN, criterion_named
from analysis.comparisons import compare, without_rule_2
from analysis.objective.metric_names import ACCURACIES, METRICS
from analysis.report.text.caveats import caveats
from analysis.report.text.findings import findings
from analysis.result_types import Comparisons, Results, Subset, Wording
from analysis.stats.equivalence import equivalence_of_choices, equivalence_of_ratings
from analysis.stats.metric_effects import metric_agreement, metric_effects
from analysis.stats.multiplicity import is_significant
from analysis.stats.ordinal import ordinal_model
from analysis.stats.ratings import ratings_by_opponent
from analysis.stats.records import Equivalence, StoppingTest
from analysis.stats.stopping import stopping_test
from analysis.stats.uncertainty import Array
from analysis.stats.wins import side_bias
from harmonizers.version import VERSION
from survey.studyfile.criteria import Criterion
from survey.studyfile.schema import Protocol

FORMAT = 1
PACKAGES = ("numpy", "pandas", "scipy")


def analyse(
    judgements: pd.DataFrame,
    protocol: Protocol = PAPER_PROTOCOL,
    rating_margin: float = RATING_MARGIN,
    clip_scores: pd.DataFrame | None = None,
) -> Results:
    """Clean the answers, and give all that they show, down to the findings.

    `clip_scores` has a column for each objective metric and a row for each (melody, system).
    """
    everyone = answers_in(judgements, protocol)
    finished = cleaning.completed(everyone.people)
    kept = finished & ~cleaning.hasty(everyone.people, protocol.min_seconds)
    completed, answers = everyone.of_people(finished), everyone.of_people(kept)
    comparisons = compare(answers, protocol, wilcoxon=True)

    systems = list(judgements["system"].array.categories)
    criteria = [
        criterion_named(name, protocol) for name in judgements["criterion"].array.categories
    ]
    main, human = verdicts.main_criterion(protocol), protocol.human
    ordinal = {name: ordinal_model(each) for name, each in answers.ratings.items()}
    verdicts.correct_contrasts({name: m["contrasts"] for name, m in ordinal.items() if m}, main)
    results: Results = {
        "format": FORMAT,
        "simulated": is_simulated(everyone.people),
        "findings": [],
        "claims": [],
        "notes": [],
        "versions": dict(_versions()),
        "criteria": {criterion.name: criterion.label for criterion in criteria},
        "wording": {criterion.name: _wording(criterion) for criterion in criteria},
        "main_criterion": main if main in answers.votes or main in answers.ratings else None,
        "systems": systems,
        "human": human if human in systems else None,
        "participants": turnout.flow(everyone.people, int(kept.sum())),
        "participant_summary": turnout.summary(answers, kept),
        "cleaning": turnout.removed(completed, answers, protocol.min_seconds),
        "balance": turnout.balance(answers),
        "clustered_by": turnout.clustered_by(answers),
        **comparisons,
        "side_bias": {name: side_bias(v) for name, v in answers.votes.items() if v.positioned},
        "ratings_by_opponent": {
            name: ratings_by_opponent(r) for name, r in answers.ratings.items()
        },
        "ordinal": ordinal,
        "equivalence": _equivalence(comparisons, protocol, rating_margin),
        "stopping_test": _stopping(answers, protocol),
        "subsets": _subsets(everyone, finished, kept, comparisons, protocol),
    }
    if clip_scores is not None and "melody" in judgements and answers.votes:
        _add_metrics(results, answers, _by_melody_and_system(clip_scores, judgements))
    for sentence, claims in findings(results):
        results["findings"].append(sentence)
        results["claims"].append(claims)
    results["notes"] += caveats(results)
    return results


@cache
def _versions() -> dict[str, str]:
    return {"chordjury": VERSION} | {name: version(name) for name in PACKAGES}


def _wording(criterion: Criterion) -> Wording:
    return {
        "description": criterion.description,
        "scale": (criterion.points[0], criterion.points[-1]),
        "low": criterion.low,
        "high": criterion.high,
    }


def _subsets(
    everyone: Answers, finished: Array, kept: Array, of_kept: Comparisons, protocol: Protocol
) -> dict[str, Subset]:
    """The comparisons again, with other cleaning and for parts of the participants."""
    known = {kept.tobytes(): of_kept}

    def subset(chosen: Array, rule_2: bool = True) -> Subset:
        answers = everyone.of_people(chosen)
        if chosen.tobytes() not in known:
            known[chosen.tobytes()] = compare(answers, protocol)
        found = known[chosen.tobytes()]
        found = found if rule_2 else without_rule_2(found, answers)
        return {"participants": int(chosen.sum()), **found}

    people = everyone.people
    subsets = {
        "without_rule_1": subset(finished),
        "without_rule_2": subset(kept, rule_2=False),
        "without_either_rule": subset(finished, rule_2=False),
    }
    if any(check in people for check in turnout.CHECKS):
        subsets["passed_checks"] = subset(kept & ~turnout.failed_a_check(people))
    if "musical_background" in people:
        background = people["musical_background"].to_numpy()
        subsets["musical_background"] = subset(kept & (background == "yes"))
        subsets["no_musical_background"] = subset(kept & (background == "no"))
    return subsets


def _stopping(answers: Answers, protocol: Protocol) -> StoppingTest | None:
    if (planned := protocol.planned_comparison) is None:
        return None
    votes = answers.votes.get(planned.criterion)
    return stopping_test(votes, planned.criterion, planned.a, planned.b)


def _equivalence(comparisons: Comparisons, protocol: Protocol, rating_margin: float) -> Equivalence:
    human, margin = protocol.human, protocol.equivalence_margin
    differences = verdicts.per_criterion(comparisons["rating_differences"])
    choices = {
        name: equivalence_of_choices(model["contrasts"], human, margin)
        for name, model in comparisons["bradley_terry"].items()
    }
    ratings = {
        name: equivalence_of_ratings(differences.get(name, []), human, rating_margin)
        for name in comparisons["rating_means"]
    }
    for families in (choices, ratings):
        verdicts.correct(families, verdicts.main_criterion(protocol))
        for test in (test for tests in families.values() for test in tests):
            test["equivalent"] = is_significant(test["p_verdict"])
    return {
        "margin": margin,
        "rating_margin": rating_margin,
        "choices": choices,
        "ratings": ratings,
    }


def _by_melody_and_system(clip_scores: pd.DataFrame, judgements: pd.DataFrame) -> dict[str, Array]:
    melodies, systems = (judgements[name].array.categories for name in ("melody", "system"))
    scores = clip_scores.reindex(pd.MultiIndex.from_product([melodies, systems]))
    shape = (len(melodies), len(systems))
    return {metric: np.reshape(scores[metric].to_numpy(), shape) for metric in METRICS}


def _add_metrics(results: Results, answers: Answers, scores: dict[str, Array]) -> None:
    human = results["systems"].index(results["human"]) if results["human"] else None
    results["metric_agreement"] = {
        name: metric_agreement(votes, scores, human, ACCURACIES)
        for name, votes in answers.votes.items()
    }
    main = results["main_criterion"] or ""
    name = main if main in answers.votes else next(iter(answers.votes))
    effects = metric_effects(answers.votes[name], scores)
    verdicts.correct({name: list(effects.values())})
    results["metric_effects"] = {name: effects}

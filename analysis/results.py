"""From the response table to the contents of results.json."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeVar

import pandas as pd

from analysis.answers import cleaning, turnout
from analysis.answers.reading import is_simulated
from analysis.json_values import as_json
from analysis.report.text.caveats import caveats
from analysis.stats.agreement import metric_agreement
from analysis.stats.bradley_terry import bradley_terry
from analysis.stats.equivalence import equivalence_of_choices, equivalence_of_ratings
from analysis.stats.ordinal import ordinal_model
from analysis.stats.rankings import side_bias, votes_in, win_probabilities
from analysis.stats.ratings import clip_ratings, paired_tests, rating_summary, ratings_by_opponent
from analysis.stats.stopping import stopping_test
from analysis.stats.uncertainty import Clusters, Record, recurs
from survey.studyfile.schema import Protocol

T = TypeVar("T")
FORMAT = 1
RATING_MARGIN = 0.5
PAPER_PROTOCOL = Protocol(slug="paper", corpus="none")


@dataclass(frozen=True)
class Answers:
    """The votes and the clip ratings of each criterion that has any."""

    votes: dict[str, pd.DataFrame]
    clips: dict[str, pd.DataFrame]

    @classmethod
    def of(cls, responses: pd.DataFrame) -> "Answers":
        def split(choose: Callable[[pd.DataFrame], pd.DataFrame]) -> dict[str, pd.DataFrame]:
            groups = responses.groupby("criterion", observed=True)
            chosen = {str(name): choose(rows) for name, rows in groups}
            return {name: rows for name, rows in chosen.items() if len(rows)}

        return cls(split(votes_in), split(clip_ratings))


def analyse(
    responses: pd.DataFrame,
    protocol: Protocol = PAPER_PROTOCOL,
    rating_margin: float = RATING_MARGIN,
    clip_scores: pd.DataFrame | None = None,
) -> Record:
    """Everything that the answers show. With `clip_scores`, also how the metrics predict them."""
    held_against = {criterion.name: criterion.ranking_name for criterion in protocol.criteria}
    completed = cleaning.completed(responses)
    unhurried = cleaning.without_hasty(completed, protocol.min_seconds)
    cleaned = cleaning.without_contradictions(unhurried, held_against)
    answers = Answers.of(cleaned)

    results = {
        "format": FORMAT,
        "simulated": is_simulated(responses),
        "criteria": _labels(responses, protocol),
        "systems": list(responses["system_a"].cat.categories),
        "participants": turnout.flow(responses, cleaned),
        "participant_summary": turnout.summary(cleaned),
        "cleaning": _removed(completed, unhurried, cleaned, protocol.min_seconds),
        "clustered_by": [
            name for name, codes in Clusters.of(cleaned)._asdict().items() if recurs(codes)
        ],
        **_main_results(answers, wilcoxon=True),
        "side_bias": _each(answers.votes, side_bias),
        "ratings_by_opponent": _each(answers.clips, ratings_by_opponent),
        "ordinal": _each(answers.clips, ordinal_model),
        "stopping_test": _planned_test(cleaned, protocol),
        "subsets": {
            name: {"participants": turnout.count(rows)} | _main_results(Answers.of(rows))
            for name, rows in _subsets(completed, unhurried, cleaned, held_against)
        },
    }
    results["equivalence"] = _equivalence(results, protocol.equivalence_margin, rating_margin)
    if clip_scores is not None and "melody" in responses:
        results["metric_agreement"] = _each(
            answers.votes, lambda votes: metric_agreement(votes, clip_scores)
        )
    results["notes"] = list(caveats(results, cleaned))
    return as_json(results)


def _each(frames: dict[str, pd.DataFrame], function: Callable[[pd.DataFrame], T]) -> dict[str, T]:
    return {criterion: function(rows) for criterion, rows in frames.items()}


def _labels(responses: pd.DataFrame, protocol: Protocol) -> dict[str, str]:
    known = {criterion.name: criterion.label for criterion in protocol.criteria}
    names = responses["criterion"].cat.categories
    return {name: known.get(name, name.replace("_", " ").capitalize()) for name in names}


def _removed(
    completed: pd.DataFrame, unhurried: pd.DataFrame, cleaned: pd.DataFrame, min_seconds: float
) -> Record:
    votes = [len(votes_in(rows)) for rows in (completed, unhurried)]
    ratings = [cleaning.count_ratings(rows) for rows in (completed, unhurried, cleaned)]
    return {
        "min_seconds": min_seconds if "duration_seconds" in completed else None,
        "before": {"votes": votes[0], "ratings": ratings[0]},
        "too_quick": {"votes": votes[0] - votes[1], "ratings": ratings[0] - ratings[1]},
        "contradictory": {"votes": 0, "ratings": ratings[1] - ratings[2]},
        "after": {"votes": votes[1], "ratings": ratings[2]},
    }


def _main_results(answers: Answers, wilcoxon: bool = False) -> Record:
    shares = _each(answers.votes, win_probabilities)
    return {
        "win_probability": {
            criterion: {x: {y: row[y]["estimate"] for y in row} for x, row in table.items()}
            for criterion, table in shares.items()
        },
        "win_probability_intervals": shares,
        "ratings": _each(answers.clips, rating_summary),
        "t_tests": [
            {"criterion": criterion} | test
            for criterion, clips in answers.clips.items()
            for test in paired_tests(clips, wilcoxon)
        ],
        "bradley_terry": _each(answers.votes, bradley_terry),
    }


def _subsets(
    completed: pd.DataFrame,
    unhurried: pd.DataFrame,
    cleaned: pd.DataFrame,
    held_against: dict[str, str | None],
) -> Iterator[tuple[str, pd.DataFrame]]:
    """The other selections of answers on which the main results are repeated."""
    yield "without_rule_1", cleaning.without_contradictions(completed, held_against)
    yield "without_rule_2", unhurried
    yield "without_either_rule", completed
    if any(check in cleaned for check in turnout.CHECKS):
        yield "passed_checks", turnout.passed_every_check(cleaned)
    if "musical_background" in cleaned:
        yield "musical_background", cleaned[cleaned["musical_background"] == "yes"]
        yield "no_musical_background", cleaned[cleaned["musical_background"] == "no"]


def _planned_test(responses: pd.DataFrame, protocol: Protocol) -> Record | None:
    if (planned := protocol.planned_comparison) is None:
        return None
    votes = votes_in(responses[responses["criterion"] == planned.criterion])
    return {"criterion": planned.criterion} | stopping_test(votes, planned.a, planned.b)


def _equivalence(results: Record, margin: float, rating_margin: float) -> Record:
    return {
        "margin": margin,
        "rating_margin": rating_margin,
        "choices": {
            criterion: equivalence_of_choices(model["contrasts"], margin)
            for criterion, model in results["bradley_terry"].items()
        },
        "ratings": {
            criterion: equivalence_of_ratings(
                [test for test in results["t_tests"] if test["criterion"] == criterion],
                rating_margin,
            )
            for criterion in results["ratings"]
        },
    }

"""The comparisons of the systems that are worked out for each selection of participants."""

from analysis import verdicts
from analysis.answers.derived import Answers
from analysis.result_types import Comparisons
from analysis.stats.bradley_terry import bradley_terry
from analysis.stats.observations import Ratings
from analysis.stats.paired_tests import paired_tests
from analysis.stats.ratings import rating_differences, rating_means, rating_summary
from analysis.stats.records import PairedTest, RatingDifference
from analysis.stats.wins import win_probabilities
from survey.studyfile.schema import Protocol


def compare(answers: Answers, protocol: Protocol, wilcoxon: bool = False) -> Comparisons:
    """Cleaning rule 2 applies to the paper's `ratings` and `t_tests`, and to nothing else."""
    wins = {name: win_probabilities(votes) for name, votes in answers.votes.items()}
    models = {name: bradley_terry(votes) for name, votes in answers.votes.items()}
    differences = {name: rating_differences(each, name) for name, each in answers.ratings.items()}

    main, planned = verdicts.main_criterion(protocol), protocol.planned_comparison
    contrasts = {name: model["contrasts"] for name, model in models.items()}
    verdicts.correct_contrasts(contrasts, main, planned)
    verdicts.correct_contrasts(differences, main, None if main in models else planned)
    verdicts.correct({name: [model["order_effect"]] for name, model in models.items()})

    all_differences = [each for family in differences.values() for each in family]
    consistent = {
        name: kept
        for name, each in answers.ratings.items()
        if (kept := each.where(~each.contradicts))
    }
    return {
        "win_probability": {
            name: {x: {y: row[y]["estimate"] for y in row} for x, row in table.items()}
            for name, (table, _) in wins.items()
        },
        "win_probability_intervals": {name: table for name, (table, _) in wins.items()},
        "ties": {name: outcomes for name, (_, outcomes) in wins.items()},
        "bradley_terry": models,
        "rating_means": {name: rating_means(each) for name, each in answers.ratings.items()},
        "rating_differences": all_differences,
        "ratings": {name: rating_summary(each) for name, each in consistent.items()},
        "t_tests": _t_tests(consistent, all_differences, wilcoxon),
    }


def without_rule_2(comparisons: Comparisons, answers: Answers) -> Comparisons:
    """The same, with the paper's tables worked out on all the ratings."""
    return {
        **comparisons,
        "ratings": {name: rating_summary(each) for name, each in answers.ratings.items()},
        "t_tests": _t_tests(answers.ratings, comparisons["rating_differences"]),
    }


def _t_tests(
    ratings: dict[str, Ratings], differences: list[RatingDifference], wilcoxon: bool = False
) -> list[PairedTest]:
    return [
        test
        for name, family in verdicts.per_criterion(differences).items()
        if name in ratings
        for test in paired_tests(ratings[name], family, wilcoxon)
    ]

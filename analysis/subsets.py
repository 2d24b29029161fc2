"""The results again for parts of the participants, and tests of whether groups differ."""

import numpy as np

from analysis import verdicts
from analysis.answers import turnout
from analysis.answers.derived import Answers
from analysis.answers.profiles import BACKGROUND, CHECKS
from analysis.answers.splitting import Grouping
from analysis.comparisons import compare, without_rule_2
from analysis.result_types import Comparisons, GroupSplit, Subset
from analysis.stats import group_tests
from analysis.stats.records import Contrast
from analysis.stats.uncertainty import Array
from survey.studyfile.schema import Protocol

BY_BACKGROUND = {"yes": "musical_background", "no": "no_musical_background"}


def subsets(
    everyone: Answers,
    finished: Array,
    kept: Array,
    of_kept: Comparisons,
    groupings: dict[str, Grouping],
    protocol: Protocol,
) -> dict[str, Subset]:
    known = {kept.tobytes(): of_kept}

    def subset(chosen: Array, rule_2: bool = True) -> Subset:
        answers = everyone.of_people(chosen)
        if chosen.tobytes() not in known:
            known[chosen.tobytes()] = compare(answers, protocol)
        found = known[chosen.tobytes()]
        found = found if rule_2 else without_rule_2(found, answers)
        return {"participants": int(chosen.sum()), **found}

    people, found = everyone.people, {"without_rule_1": subset(finished)}
    if everyone.clips.versions in (0, 2):
        found["without_rule_2"] = subset(kept, rule_2=False)
        found["without_either_rule"] = subset(finished, rule_2=False)
    if any(check in people for check in CHECKS):
        found["passed_checks"] = subset(kept & ~turnout.failed_a_check(people))
    if BACKGROUND in people and people[BACKGROUND].isin(list(BY_BACKGROUND)).any():
        for answer, name in BY_BACKGROUND.items():
            found[name] = subset(kept & (people[BACKGROUND] == answer).to_numpy())
    for column, grouping in groupings.items():
        for number, group in enumerate(grouping.groups):
            if column != BACKGROUND or group not in BY_BACKGROUND:
                found[f"{column}={group}"] = subset(grouping.group_of == number)
    return found


def splits(answers: Answers, groupings: dict[str, Grouping], main: str) -> dict[str, GroupSplit]:
    """All tests between groups are corrected together."""
    if not groupings:
        return {}
    quantities = [
        *((name, q) for name, each in answers.labels.items() for q in group_tests.of_labels(each)),
        *((name, q) for name, each in answers.ranks.items() for q in group_tests.of_ranks(each)),
        *((name, q) for name, one in answers.ratings.items() for q in group_tests.of_ratings(one)),
    ]
    found: dict[str, GroupSplit] = {}
    families: dict[str, list[Contrast]] = {}
    for column, (groups, group_of, median) in groupings.items():
        comparisons = [
            comparison
            for criterion, each in quantities
            for comparison in group_tests.compare_groups(each, criterion, group_of, groups)
        ]
        sizes = {name: int(np.sum(group_of == number)) for number, name in enumerate(groups)}
        found[column] = {"groups": sizes, "median": median, "comparisons": comparisons}
        for comparison in comparisons:
            families.setdefault(comparison["criterion"], []).extend(comparison["contrasts"])
    verdicts.correct_contrasts(families, main)
    return found

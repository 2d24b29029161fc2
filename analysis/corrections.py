"""Which tests are corrected together.

The main criterion's pairs are the result, and a family of their own. Each kind of exploratory
finding is one family, over all criteria.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

from analysis.stats.multiplicity import holm, holm_over_criteria
from analysis.stats.records import Contrast, Dependence, LabelDifference, RatingDifference, Tested
from survey.studyfile.keys import Comparison
from survey.studyfile.schema import Protocol

D = TypeVar("D", RatingDifference, LabelDifference)
USUAL_MAIN_CRITERION = "overall"


def main_criterion(protocol: Protocol) -> str:
    """It is fixed before any answer is seen, so it may get a larger weight in Holm's correction."""
    planned = protocol.planned_comparison
    return planned.criterion if planned else USUAL_MAIN_CRITERION


def correct(families: Mapping[str, Sequence[Tested]], main: str | None = None) -> None:
    """Fill in `p_holm` and `p_verdict` for the tests of each criterion."""
    p_values = {name: [test["p"] for test in tests] for name, tests in families.items()}
    for name, verdicts in holm_over_criteria(p_values, main).items():
        for test, within, over_all in zip(
            families[name], holm(p_values[name]), verdicts, strict=True
        ):
            test["p_holm"], test["p_verdict"] = within, over_all


def correct_contrasts(
    families: Mapping[str, Sequence[Contrast]],
    main: str,
    planned: Comparison | None = None,
    is_primary: bool = False,
) -> None:
    """Like `correct`, and fill in `p_verdict_these_melodies` too.

    The verdict on a planned pair is corrected only for its own tests, which is one for each label.
    With `is_primary`, the main criterion's pairs are corrected only for each other.
    """
    correct(families, main)
    unplanned: dict[str, list[Contrast]] = {name: [] for name in families}
    of_the_plan: list[Contrast] = []
    for name, contrasts in families.items():
        for each in contrasts:
            if planned and name == main and {each["a"], each["b"]} == {planned.a, planned.b}:
                of_the_plan.append(each)
            else:
                unplanned[name].append(each)
    _give_verdicts(unplanned, main)
    if is_primary and main in unplanned:
        _give_verdicts({main: unplanned[main]}, main)
    _give_verdicts({main: of_the_plan}, main)


def _give_verdicts(families: Mapping[str, Sequence[Contrast]], main: str) -> None:
    general = {name: [each["p"] for each in rest] for name, rest in families.items()}
    these = {name: [each["p_these_melodies"] for each in rest] for name, rest in families.items()}
    general, these = holm_over_criteria(general, main), holm_over_criteria(these, main)
    for name, rest in families.items():
        for each, for_any, for_these in zip(rest, general[name], these[name], strict=True):
            if own := each.get("own_meetings"):
                for_any = None if for_any is None else max(for_any, own["p"])
                for_these = None if for_these is None else max(for_these, own["p_these_melodies"])
            each["p_verdict"], each["p_verdict_these_melodies"] = for_any, for_these


def judge_dependence(test: Dependence) -> None:
    """Fill in its verdicts, each of which is the least among its contrasts."""
    for key in ("p_verdict", "p_verdict_these_melodies"):
        test[key] = min((p for x in test["contrasts"] if (p := x[key]) is not None), default=None)


def per_criterion(differences: Iterable[D]) -> dict[str, list[D]]:
    families: dict[str, list[D]] = {}
    for difference in differences:
        families.setdefault(difference["criterion"], []).append(difference)
    return families

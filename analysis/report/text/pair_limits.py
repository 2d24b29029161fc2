"""The words for the limits of a comparison of two systems: what each is, and what to do."""

from collections.abc import Callable

from analysis.report.text.advice import Advice
from analysis.report.text.claims import of_ranks
from analysis.report.text.phrases import DECIMAL, join_words, outcomes_of, with_interval
from analysis.result_types import Limit, Results
from harmonizers.errors import counted

MOST_PAIRS_NAMED = 3


def misfit(results: Results, limit: Limit) -> str:
    criterion = limit["criterion"] or ""
    found = results["bradley_terry"][criterion]["misfit"]
    a, b, modelled = found["a"], found["b"], found["modelled"]
    if found["observed"] < modelled:
        a, b, modelled = b, a, 1 - modelled
    return (
        f"The ranking model does not fit the head-to-head counts: against {b}, {a} had "
        f"{outcomes_of(results, criterion, a, b)}, where the model expects a share of "
        f"{modelled:.0%}. The {of_ranks(results).noun} may go round in a circle, one system may "
        "vary more than another, or the pairs' songs may differ. "
        f"So each pair is judged by its own meetings alone.{Advice.REPORT_PAIRS}"
    )


def one_song(results: Results, limit: Limit) -> str:
    pairs, systems = limit["pairs"], len(results["systems"])
    if len(pairs) == systems * (systems - 1) // 2 > 1:
        which = "Each pair"
    elif len(pairs) > MOST_PAIRS_NAMED:
        which = f"Each of {len(pairs)} pairs, such as {join_words(pairs[0])},"
    else:
        which = join_words(f"{a} with {b}" for a, b in pairs)
        which = f"The pair {which}" if len(pairs) == 1 else f"Each of the pairs {which}"
    return (
        f"{which} met on one song only, or is compared through a single song. What is found for "
        f"such a pair holds for these melodies only.{Advice.MORE_SONGS}"
    )


def grades(results: Results, limit: Limit) -> str:
    graded = {(x["a"], x["b"]): x for x in results["graded_preference"][limit["criterion"] or ""]}

    def clause(a: str, b: str) -> str:
        sign = 1 if graded[a, b]["estimate"] > 0 else -1
        size = with_interval(graded[a, b], DECIMAL, "", sign)
        ahead, behind = (a, b)[::sign]
        return f"the mean grade is {size} for {ahead} over {behind}"

    return (
        f"The grades contradict the count of wins: from -2 to 2, {_some(limit, clause)}. One side "
        "won more clearly than the other, so such a pair is not called equivalent."
        + Advice.REPORT_GRADES
    )


def plain_means(results: Results, limit: Limit) -> str:
    means = results["rating_means"][limit["criterion"] or ""]

    def clause(*pair: str) -> str:
        return join_words(f"{DECIMAL(means[name]['mean'])} for {name}" for name in pair)

    return (
        f"The plain means point the other way ({_some(limit, clause)}), because different "
        f"listeners or melodies lie behind them.{Advice.REPORT_TESTED}"
    )


def mean_ranks(results: Results, limit: Limit) -> str:
    ranks = results["mean_rank"][limit["criterion"] or ""]

    def clause(*pair: str) -> str:
        return join_words(f"{DECIMAL(ranks[name]['estimate'])} for {name}" for name in pair)

    return (
        f"The mean ranks point the other way ({_some(limit, clause)}), because the two had "
        f"different rivals or positions.{Advice.REPORT_STRENGTHS}"
    )


def most_trials(results: Results, limit: Limit) -> str:
    def clause(a: str, b: str) -> str:
        return f"against {b}, {a} had {outcomes_of(results, limit['criterion'] or '', a, b)}"

    return (
        f"Within trials, the system with the lower mean got the higher rating more often: "
        f"{_some(limit, clause)}. Its lower mean comes from fewer but larger losses."
        + Advice.REPORT_SPREAD
    )


def _some(limit: Limit, clause: Callable[[str, str], str]) -> str:
    clauses = [clause(a, b) for a, b in limit["pairs"][:MOST_PAIRS_NAMED]]
    if more := len(limit["pairs"][MOST_PAIRS_NAMED:]):
        clauses.append(f"and likewise for {counted(more, 'more pair')}")
    return "; ".join(clauses)

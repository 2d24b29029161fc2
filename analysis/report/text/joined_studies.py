"""What the findings and the methods say about studies that were joined."""

from collections.abc import Iterator

from analysis.report.text.advice import Advice
from analysis.report.text.claims import RANKINGS, Finding, answers_of, main_first, of_ranks
from analysis.report.text.phrases import DECIMAL, criterion_in, join_words, pool_size, with_interval
from analysis.result_types import Limit, Results, StudyChange
from analysis.stats.multiplicity import is_significant
from harmonizers.errors import counted

UNITS = {"choices": " in log odds", "ratings": " points", "labels": " in the share"}


def least_alike(results: Results) -> list[StudyChange]:
    """For each criterion and kind of answer, the change with the least p. The main one's first."""
    changes = results["by_study"]["changes"] if "by_study" in results else []
    order = main_first(results)
    least: dict[tuple[str, str, str], StudyChange] = {}
    for each in sorted(changes, key=lambda x: (x["p"] is None, x["p"], -abs(x["estimate"]))):
        least.setdefault((each["criterion"], each["measure"], each["label"] or ""), each)
    return [least[key] for key in sorted(least, key=lambda key: (order.index(key[0]), key))]


def _leads(change: StudyChange) -> str:
    each = zip(change["leads"], change["studies"], strict=True)
    leads = join_words(f"{DECIMAL(lead)} in {slug}" for lead, slug in each)
    return f"{change['a']} minus {change['b']} is {leads}"


def on_joined_studies(results: Results) -> Iterator[Finding]:
    """It speaks of the sample. Each result that a difference touches names it as a limit."""
    if "by_study" not in results or not results["participants"]["analysed"]:
        return
    studies = results["by_study"]["studies"]
    sizes = (f"{slug} ({counted(x['participants'], 'participant')})" for slug, x in studies.items())
    opening = f"The answers come from the studies {join_words(sizes)}."
    tested = [each for each in least_alike(results) if each["p_verdict"] is not None]
    if not tested:
        verdict = (
            "Whether they agree cannot be tested: for that, two studies must have compared the "
            "same two systems, each on several songs."
        )
    elif shown := [each for each in tested if is_significant(each["p_verdict"])]:
        names = dict.fromkeys(criterion_in(results, each["criterion"]) for each in shown)
        verdict = f"They disagree about the systems that they share, on {join_words(names)}."
    else:
        first = tested[0]
        size = with_interval(first, DECIMAL, UNITS[first["measure"]])
        verdict = (
            "They are not shown to disagree about the systems that they share, which does not "
            f"prove them alike. In the {answers_of(results, first)} on "
            f"{criterion_in(results, first['criterion'])}, they differ most clearly where "
            f"{_leads(first)}, a gap of {size}."
        )
    yield Finding(f"{opening} {verdict}", [], "sample")


def studies_differ(results: Results, limit: Limit) -> str:
    change = next(
        each
        for each in least_alike(results)
        if (each["criterion"], each["measure"]) == (limit["criterion"], limit["measure"])
        and is_significant(each["p_verdict"])
    )
    return (
        f"The studies disagree in their {answers_of(results, change)}: {_leads(change)}. So a "
        "joined difference is an average, and one between systems that never met is unsafe."
        + Advice.REPORT_EACH_STUDY
    )


def other_studies(results: Results, limit: Limit) -> str:
    return (
        "Some systems were labelled in other studies than the rest, and shares are not adjusted "
        f"for the study.{Advice.RELY_ON_EACH_STUDY}"
    )


def how_joined(results: Results) -> Iterator[str]:
    if not (joined := results.get("joined")):
        return
    whole, listeners = results["study"], joined["listeners"]
    yield (
        f"The studies {join_words(each['slug'] for each in joined['studies'])} were analysed as "
        "one. [To add: why they were joined, and whether a later one was planned after an earlier "
        "one's results were seen.]"
    )
    yield (
        f"Together they held {pool_size(whole['melodies'], whole['songs'])}. Melodies were matched "
        "by their notes, and recordings by their clips or names; the "
        f"{counted(joined['shared_songs'], 'song')} in several studies counted once."
        if joined["shared_songs"]
        else f"Together they held {pool_size(whole['melodies'], whole['songs'])}, and no song "
        "was found in two of them."
    )
    shared = joined["shared_systems"]
    yield f"Systems were matched by name, and the studies shared {join_words(shared)}."
    if changed := [name for name, x in shared.items() if x["other_music"] or x["other_sound"]]:
        yield f"The clips of {join_words(changed)} differed between the studies."
    if listeners["with_id"]:
        yield (
            "Participants were matched by their recruiter IDs, and those in several studies "
            f"(n = {listeners['shared']:,}) counted once."
        )
    if unknown := listeners["without_id"]:
        yield f"Participants without a recruiter ID (n = {unknown:,}) counted as different people."


def unadjusted_ranks(results: Results) -> str:
    """A sentence for wherever the mean ranks of joined studies stand."""
    has_ranks = results["design"]["ranked"] and of_ranks(results) is RANKINGS
    if "by_study" not in results or not has_ranks:
        return ""
    return (
        "Mean ranks are not adjusted for the study, though a rank depends on the number and "
        "strength of the other systems in a trial."
    )


def how_compared(results: Results) -> Iterator[str]:
    if not (found := results.get("by_study")):
        return
    if results["rating_differences"]:
        yield (
            "In the least-squares fit of the ratings, each study, and each participant within it, "
            "had a level of its own. Plain means and the ordinal model are not adjusted for that."
        )
    if ranks := unadjusted_ranks(results):
        yield ranks
    if changes := found["changes"]:
        yield (
            "Whether the studies agree was tested for each pair of shared systems, by the change "
            "in its difference from one study to another, with the same clustered errors and the "
            f"correction of Holm (1979) over {counted(len(changes), 'test')}."
        )

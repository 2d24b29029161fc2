"""The part of the methods that says which statistics this run used."""

from collections.abc import Iterable, Iterator

from analysis.report.text.claims import (
    FEW_SONGS,
    LABELS,
    RATINGS,
    contrasts_by,
    is_paired_choice,
    of_ranks,
    planned_contrasts,
)
from analysis.report.text.equivalence_findings import rating_margins
from analysis.report.text.phrases import criterion_in, listing
from analysis.report.text.task_methods import on_groups, on_labels, on_overall_tests, on_ranks
from analysis.result_types import Results
from analysis.stats.multiplicity import MAIN_WEIGHT, TOO_FEW_TO_TELL
from harmonizers.errors import counted


def statistical_methods(results: Results) -> list[str]:
    tested = (_wins, _ratings) if results["design"]["ranked"] else (_ratings, _wins)
    parts = (on_labels, *tested, on_overall_tests, _errors, _corrections, _further_tests, on_groups)
    return [paragraph for part in parts if (paragraph := " ".join(part(results)))]


def _labels(results: Results, names: Iterable[str]) -> str:
    return listing(criterion_in(results, name) for name in names)


def _position(results: Results) -> str:
    return "the side" if results["design"]["versions"] == 2 else "the position"


def _wins(results: Results) -> Iterator[str]:
    if not (models := results["bradley_terry"]):
        return
    yield from on_ranks(results)
    ordered = [
        name for name, model in models.items() if model["order_effect"]["estimate"] is not None
    ]
    where = "" if len(ordered) == len(models) or not ordered else f" on {_labels(results, ordered)}"
    yield (
        f"{'Choices' if is_paired_choice(results) else 'Wins'} were fitted for each criterion "
        "with the model of Bradley and Terry (1952), "
        f"{'with an' if ordered else 'with no'} effect of {_position(results)}{where}."
    )
    if any(met["ties"] for outcomes in results["ties"].values() for met in outcomes):
        yield "A tie counted as half a win."
    if penalised := [name for name, model in models.items() if model["penalised"]]:
        others = ", and the likelihood elsewhere" if len(penalised) < len(models) else ""
        yield (
            f"Estimates maximise the penalised likelihood of Firth (1993) on "
            f"{_labels(results, penalised)}, where they would otherwise be infinite{others}."
        )
    else:
        yield "Estimates maximise the likelihood."
    yield (
        "Pairs were tested by the ratio of likelihoods with the penalty of Firth (1993), held at "
        "its fitted value, and divided by the design effect (Rao and Scott 1984). Intervals are "
        "Wald's; where one contradicted its test, the limit nearer zero was taken from the test. "
        "Shares of wins have the interval of Wilson (1927) at the effective sample size."
    )


def _ratings(results: Results) -> Iterator[str]:
    design = results["design"]
    compared = {each["criterion"] for each in results["rating_differences"]}
    if compared - set(design["between_participants"]):
        yield (
            "Ratings of two systems were compared by their mean difference over the participants "
            f"who rated both. Where some rated both alike and at most {TOO_FEW_TO_TELL} did not, "
            "p was no smaller than a sign test allows."
        )
    if between := design["between_participants"]:
        yield f"On {_labels(results, between)} nobody rated two systems, so means were compared."
    if compared and design["lacking_melodies"]:
        yield (
            "Where a system lacked melodies, a pair that shared at least half of the smaller set "
            "was compared on the shared melodies alone."
        )
    if results["t_tests"]:
        yield (
            "Ordinary paired t-tests and Wilcoxon's signed-rank tests, without zero differences, "
            "are given too; they ignore that songs recur, and no finding rests on them."
        )
    if models := [model for model in results["ordinal"].values() if model]:
        terms = {
            "the system": True,
            "the other clip of the trial": any(model["opponent"] for model in models),
            _position(results): any(model["order_effect"] for model in models),
        }
        used = listing(term for term, is_used in terms.items() if is_used)
        yield f"A cumulative logit model (McCullagh 1980) was fitted with effects of {used}."


def _errors(results: Results) -> Iterator[str]:
    if not (clusters := results["clustered_by"]):
        return
    source = " (Cameron, Gelbach and Miller 2011)" if len(clusters) > 1 else ""
    yield (
        f"Errors were clustered by {listing(clusters)}{source} and referred to Student's t, with "
        "one degree of freedom less than the smaller effective number of clusters. No interval "
        "is narrower, and no p smaller, than for independent answers."
    )
    if clusters != ["participant"] and (results["balance"]["songs"] or FEW_SONGS) < FEW_SONGS:
        yield f"Findings for these melodies only use the tests without {clusters[-1]} clusters."


def _corrections(results: Results) -> Iterator[str]:
    main, planned = results["main_criterion"], planned_contrasts(results)
    sizes, is_weighted = [], False
    for measure in (LABELS, of_ranks(results), RATINGS):
        families = contrasts_by(measure, results)
        tests = sum(map(len, families.values())) - sum(
            family.measure is measure for family, _ in planned
        )
        is_weighted |= main in families and len(families) > 1
        if tests > 1:
            criteria = counted(len(families), "criterion", "criteria")
            sizes.append(f"the {tests} comparisons of {measure.noun} on {criteria}")
    if results["bradley_terry"] or results["rating_differences"] or results["labels"]:
        yield "Tests of differences are two-sided at 5%, and intervals are uncorrected."
    if sizes:
        covered = ", and separately over ".join(sizes)
        yield f"Findings were corrected by the method of Holm (1979) over {covered}."
    if sizes and is_weighted and main:
        yield (
            f"The main criterion, {criterion_in(results, main)}, had {MAIN_WEIGHT:.0%} of the "
            "weight, and the others shared the rest."
        )
    if planned:
        pair = f"{planned[0][1]['a']} and {planned[0][1]['b']}"
        correction = "uncorrected" if len(planned) == 1 else "corrected only for its labels"
        yield f"The comparison of {pair} was planned in the study file, and is {correction}."


def _further_tests(results: Results) -> Iterator[str]:
    if (test := results["stopping_test"]) and test["n"]:
        yield (
            "The planned pair was also tested with a beta-binomial e-value (Wasserman, Ramdas "
            "and Balakrishnan 2020), which stays valid under optional stopping."
        )
    equivalence = results["equivalence"]
    margins = {
        f"{equivalence['margin']:g} in win probability": equivalence["choices"],
        f"{equivalence['margin']:g} in the share of every label": equivalence["labels"],
        f"{rating_margins(results)} in mean rating": equivalence["ratings"],
    }
    if used := [margin for margin, tests in margins.items() if any(tests.values())]:
        covered = "the systems"
        if any(len(tests) > 1 for tests in margins.values()):
            is_weighted = any(
                results["main_criterion"] in x and len(x) > 1 for x in margins.values()
            )
            covered += " and criteria" + (
                ", weighted as for the differences" if is_weighted else ""
            )
        yield (
            f"Equivalence with {results['human']} was judged by two one-sided tests (Schuirmann "
            f"1987), with a margin of {listing(used)}, and with the correction of Holm (1979) "
            f"over {covered}."
        )
    if sum(each["order_effect"]["p"] is not None for each in results["bradley_terry"].values()) > 1:
        yield f"The tests of {_position(results)} were corrected over the criteria."
    for criterion, effects in results.get("metric_effects", {}).items():
        if effects:
            yield (
                f"Each of {counted(len(effects), 'objective metric')} was added in turn to the "
                f"model of the wins on {criterion_in(results, criterion)}, beside the systems, "
                "with the correction of Holm (1979) over the metrics."
            )

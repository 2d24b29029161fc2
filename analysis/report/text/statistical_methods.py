"""The part of the methods that says which statistics this run used."""

from collections.abc import Iterable, Iterator

from analysis.report.text.claims import (
    LABELS,
    RATINGS,
    contrasts_by,
    has_few_songs,
    is_paired_choice,
    of_ranks,
    planned_contrasts,
)
from analysis.report.text.phrases import criterion_in, join_words, rating_margins, split_title
from analysis.result_types import Results
from analysis.stats.multiplicity import MAIN_WEIGHT, SIGN_TEST_UP_TO, SMALLEST_GROUP_TESTED
from harmonizers.errors import counted

GROUP_MEASURES = {
    "wins": "each system's share of wins",
    "rating": "the mean rating",
    "relative_rating": "each system's rating less the listener's mean for the other systems",
    "label": "each system's share of a label",
    "accuracy": "the accuracy",
}


def statistical_methods(results: Results) -> list[str]:
    tested = (_wins, _ratings) if results["design"]["ranked"] else (_ratings, _wins)
    parts = (_label_shares, *tested, _overall_tests, _errors, _corrections, _further_tests, _groups)
    return [paragraph for part in parts if (paragraph := " ".join(part(results)))]


def _criteria(results: Results, names: Iterable[str]) -> str:
    return join_words(criterion_in(results, name) for name in names)


def _position(results: Results) -> str:
    return "the side" if results["design"]["versions"] == 2 else "the position"


def _wins(results: Results) -> Iterator[str]:
    if not (models := results["bradley_terry"]):
        return
    yield from _ranks(results)
    ordered = [
        name for name, model in models.items() if model["order_effect"]["estimate"] is not None
    ]
    where = (
        "" if len(ordered) == len(models) or not ordered else f" on {_criteria(results, ordered)}"
    )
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
            f"{_criteria(results, penalised)}, where they would otherwise be infinite{others}."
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
            f"who rated both. Where some rated both alike and at most {SIGN_TEST_UP_TO} did not, "
            "p was no smaller than a sign test allows."
        )
    if between := design["between_participants"]:
        yield f"On {_criteria(results, between)} nobody rated two systems, so means were compared."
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
        used = join_words(term for term, is_used in terms.items() if is_used)
        yield f"A cumulative logit model (McCullagh 1980) was fitted with effects of {used}."


def _errors(results: Results) -> Iterator[str]:
    if not (clusters := results["clustered_by"]):
        return
    source = " (Cameron, Gelbach and Miller 2011)" if len(clusters) > 1 else ""
    yield (
        f"Errors were clustered by {join_words(clusters)}{source} and referred to Student's t, "
        "with one degree of freedom less than the smaller effective number of clusters. No "
        "interval is narrower, and no p smaller, than for independent answers."
    )
    if clusters != ["participant"] and has_few_songs(results):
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
            f"1987), with a margin of {join_words(used)}, and with the correction of Holm (1979) "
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
    for effects in results.get("metric_effects_as_written", {}).values():
        if effects:
            yield (
                f"{counted(len(effects), 'metric')} on timed chords with all their tones were "
                "tested in the same way, as a family of their own."
            )


def _ranks(results: Results) -> Iterator[str]:
    design = results["design"]
    if not design["ranked"] and results["bradley_terry"]:
        yield (
            "For win probabilities, the higher rated of every two clips in a trial counted as the "
            "winner, and equal ratings as a tie. No finding on a pair rests on these."
        )
    elif design["ranked"] and design["versions"] > 2:
        yield (
            "Each ranking was taken as a comparison of every two of its clips, allowing for their "
            "dependence. Mean ranks count 1 as the best."
        )
    if results["graded_preference"]:
        yield (
            "Graded preferences were scored from -2 to 2 and averaged for each pair. The tests of "
            "pairs use only their direction."
        )


def _label_shares(results: Results) -> Iterator[str]:
    if not results["labels"]:
        return
    yield "Shares of labels have the interval of Wilson (1927) at the effective sample size."
    if results["label_differences"]:
        yield "Two systems were compared by the difference between their shares of each label."
    for criterion, accuracy in results["label_accuracy"].items():
        systems: dict[str, list[str]] = {}
        for system, label in accuracy["right"].items():
            systems.setdefault(label, []).append(system)
        right = "; ".join(f'"{label}" for {join_words(names)}' for label, names in systems.items())
        yield f"On {criterion_in(results, criterion)}, the right label was {right}."
        if len(systems) > 1:
            yield (
                "Accuracy was averaged over the right labels, and tested against what the same "
                "answers would reach if they did not depend on the clip."
            )
        else:
            yield "Accuracy was tested against a random guess among the labels."
    if len(results["label_accuracy"]) > 1:
        yield "These tests were corrected over the criteria."


def _overall_tests(results: Results) -> Iterator[str]:
    if is_paired_choice(results):
        return
    if tests := results["omnibus"].values():
        yield (
            "A within-subject ANOVA and the test of Friedman (1937) were run on each participant's "
            "mean for each system. They ignore that songs recur, and no finding rests on them."
        )
        if any(test["anova"]["epsilon"] for test in tests):
            yield "The ANOVA is also given with the correction of Greenhouse and Geisser (1959)."
        if not all(test["complete"] for test in tests):
            yield "Each participant was a block of those systems that they had judged."
    known = [name for name, alpha in results["listener_agreement"].items() if alpha is not None]
    if levels := {"nominal" if name in results["labels"] else "ordinal" for name in known}:
        level = join_words(sorted(levels), "or")
        yield f"Listeners' agreement on single clips is the {level} alpha of Krippendorff (2004)."


def _groups(results: Results) -> Iterator[str]:
    comparisons = [each for split in results["splits"].values() for each in split["comparisons"]]
    if not (tests := sum(len(each["contrasts"]) for each in comparisons)):
        return
    ways = (
        f"by {split_title(column)}"
        + ("" if split["median"] is None else f" (at its median, {split['median']:g})")
        for column, split in results["splits"].items()
    )
    measures = dict.fromkeys(GROUP_MEASURES[each["measure"]] for each in comparisons)
    yield (
        f"Participants were divided {join_words(ways)}. Every two groups of at least "
        f"{SMALLEST_GROUP_TESTED} were compared in {join_words(measures)}, with the correction of "
        f"Holm (1979) over {counted(tests, 'test')}."
    )

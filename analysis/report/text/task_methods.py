"""The part of the methods on mean ranks, labels, overall tests, agreement and groups."""

from collections.abc import Iterator

from analysis.report.text.claims import is_paired_choice
from analysis.report.text.phrases import criterion_in, listing, split_title
from analysis.result_types import Results
from analysis.stats.multiplicity import SMALLEST_GROUP_TESTED
from harmonizers.errors import counted

MEASURES = {
    "wins": "each system's share of wins",
    "rating": "the mean rating",
    "relative_rating": "each system's rating less the listener's mean for the other systems",
    "label": "each system's share of a label",
    "accuracy": "the accuracy",
}


def on_ranks(results: Results) -> Iterator[str]:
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


def on_labels(results: Results) -> Iterator[str]:
    if not results["labels"]:
        return
    yield "Shares of labels have the interval of Wilson (1927) at the effective sample size."
    if results["label_differences"]:
        yield "Two systems were compared by the difference between their shares of each label."
    for criterion, accuracy in results["label_accuracy"].items():
        systems: dict[str, list[str]] = {}
        for system, label in accuracy["right"].items():
            systems.setdefault(label, []).append(system)
        right = "; ".join(f'"{label}" for {listing(names)}' for label, names in systems.items())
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


def on_overall_tests(results: Results) -> Iterator[str]:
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
        level = listing(sorted(levels), "or")
        yield f"Listeners' agreement on single clips is the {level} alpha of Krippendorff (2004)."


def on_groups(results: Results) -> Iterator[str]:
    comparisons = [each for split in results["splits"].values() for each in split["comparisons"]]
    if not (tests := sum(len(each["contrasts"]) for each in comparisons)):
        return
    ways = (
        f"by {split_title(column)}"
        + ("" if split["median"] is None else f" (at its median, {split['median']:g})")
        for column, split in results["splits"].items()
    )
    measures = dict.fromkeys(MEASURES[each["measure"]] for each in comparisons)
    yield (
        f"Participants were divided {listing(ways)}. Every two groups of at least "
        f"{SMALLEST_GROUP_TESTED} were compared in {listing(measures)}, with the correction of "
        f"Holm (1979) over {counted(tests, 'test')}."
    )

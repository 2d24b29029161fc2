"""What is missing from an analysis, or was done differently, and why."""

from collections.abc import Iterator

from analysis.report.text.advice import Advice
from analysis.report.text.claims import is_paired_choice
from analysis.report.text.phrases import heading, join_words
from analysis.result_types import Flow, Results
from harmonizers.errors import counted

# With fewer participants or songs, clustered errors are unreliable, and a note says so.
FEW_CLUSTERS = 15
MOST_PAIRS_NAMED = 6


def caveats(results: Results) -> Iterator[str]:
    if not results["participants"]["analysed"]:
        yield _why_nobody(results["participants"])
        return
    yield from _about_the_table(results)
    yield from caveats_on_the_result(results)
    if untested := sum(test["p"] is None for test in results["t_tests"]):
        yield (
            f"No t-test is possible for {counted(untested, 'comparison')} of ratings, with "
            "fewer than two participants or the same difference from all."
        )


def caveats_for_a_paper(results: Results) -> Iterator[str]:
    """Without those on the report's further tables and on what the analysis skipped."""
    if not results["participants"]["analysed"]:
        yield _why_nobody(results["participants"])
        return
    if results["cleaning"]["min_seconds"] is None:
        yield "No durations are known, so nobody was excluded for answering too quickly."
    yield from _about_the_untimed(results)
    yield from _about_what_is_missing(results)
    yield from caveats_on_the_result(results)


def caveats_on_the_result(results: Results) -> Iterator[str]:
    """Those that a reader needs even without the report's tables."""
    yield from _about_the_clusters(results)
    yield from _about_indirect_pairs(results)
    yield from _about_the_factors(results)
    # Each remark once, after the criteria to which it applies.
    parts = (_on_choices, _on_ratings, _on_labels)
    labels_by_remark: dict[str, list[str]] = {}
    for criterion, label in results["criteria"].items():
        for remark in (each for part in parts for each in part(results, criterion)):
            labels_by_remark.setdefault(remark, []).append(label)
    for remark, labels in labels_by_remark.items():
        yield f"{heading(join_words(labels))} {remark}"


def _why_nobody(flow: Flow) -> str:
    if flow["completed"]:
        return (
            "Everyone who completed the study was too quick, so there is nothing to analyse."
            + Advice.MIN_SECONDS_OPTION
        )
    if flow["answered"]:
        return "Nobody has completed the study without being excluded, so nothing is analysed."
    return "There are no answers yet, so there are no results."


def _about_the_table(results: Results) -> Iterator[str]:
    cleaning = results["cleaning"]
    if cleaning["min_seconds"] is None:
        yield "No duration_seconds are given, so the rule against quick participants is skipped."
    yield from _about_the_untimed(results)
    if removed := cleaning["contradictory"]["ratings"]:
        yield (
            f"The paper's tables of ratings and t-tests leave out {counted(removed, 'rating')} "
            "that contradict a ranking. That rule can create differences, so the findings, and "
            "all other tables, keep them."
        )
    design = results["design"]
    if not (design["ranked"] or design["rated"] or design["labelled"]):
        yield "The table holds no rating, no label, and no two ranks within one trial."
    if is_paired_choice(results) and not design["rated"]:
        yield "There are no ratings, so rating means, t-tests and the ordinal model are skipped."
    yield from _about_what_is_missing(results)
    if results["human"] is None and len(results["systems"]) > 1:
        yield "No system with answers is named as human, so there is no equivalence test."
    if results["planned_comparison"] and not results["stopping_test"]:
        yield (
            "The stopping test needs trials with both planned systems, and here a trial has one "
            "clip. Keep to the number of participants that you planned."
        )


def _about_the_untimed(results: Results) -> Iterator[str]:
    cleaning = results["cleaning"]
    if cleaning["min_seconds"] is not None and cleaning["untimed"]:
        untimed = counted(cleaning["untimed"], "participant")
        yield f"The analysis keeps {untimed} for whom no duration is given."


def _about_what_is_missing(results: Results) -> Iterator[str]:
    design, balance = results["design"], results["balance"]
    if design["anonymous"]:
        yield (
            "The table does not say who answered, so each answer is taken to come from a different "
            "listener. If listeners gave several, the intervals are too narrow."
        )
    if balance["songs"] is None:
        yield (
            "No melody is given, so errors are not clustered by song. If melodies recur, the "
            f"intervals are too narrow{Advice.MELODY_COLUMN}."
        )
    if lacking := design["lacking_melodies"]:
        gaps = join_words(f"{system} lacks {count}" for system, count in lacking.items())
        yield (
            f"Of the {balance['melodies']} melodies, {gaps}, so the systems' plain means and "
            "shares are of different music."
            + (
                " The adjusted mean ratings and their tests allow for that, where a pair shares "
                "most melodies."
                if design["rated"]
                else ""
            )
        )


def _about_the_clusters(results: Results) -> Iterator[str]:
    found = {
        "participant": results["participants"]["analysed"],
        "song": results["balance"]["songs"],
    }
    for noun, count in found.items():
        if count == 1:
            yield f"There is one {noun} only: the results say nothing about other {noun}s."
        elif count and count < FEW_CLUSTERS:
            yield (
                f"There are only {count} {noun}s, so intervals are wide and approximate, and "
                "small differences may be missed."
            )


def _about_indirect_pairs(results: Results) -> Iterator[str]:
    if not (unmet := results["design"].get("never_met")):
        return
    pairs = "; ".join(f"{a} and {b}" for a, b in unmet[:MOST_PAIRS_NAMED])
    more = f"; and {len(unmet) - MOST_PAIRS_NAMED} more" if unmet[MOST_PAIRS_NAMED:] else ""
    if results["design"]["versions"] == 1:
        yield (
            f"Nobody judged both systems of these pairs in one visit: {pairs}{more}. Any "
            "comparison of them is indirect, and may not hold if the same listeners heard both."
        )
        return
    yield (
        f"No trial held these pairs: {pairs}{more}. Any comparison of them is indirect: it rests "
        "on how each fared beside other systems, and may not hold if they were heard together."
    )


def _about_the_factors(results: Results) -> Iterator[str]:
    for name, factor in results.get("factors", {}).items():
        songs = {level: found["songs"] or 0 for level, found in factor["levels"].items()}
        if factor["nested"]:
            yield (
                f"Each level of {name} has songs of its own, so a difference between levels may "
                "come from whatever else sets their songs apart."
            )
        if (results["balance"]["songs"] or 0) > 1 and min(songs.values()) == 1:
            lone = join_words(f'"{level}"' for level in songs if songs[level] == 1)
            yield (
                f"By {name}, there is only one song at {lone}, and the level cannot be told from "
                "the song. No difference from such a level can be shown for other songs."
            )
        elif 1 < min(songs.values()) < FEW_CLUSTERS:
            yield (
                f"A level of {name} has only {min(songs.values())} songs, so only a large "
                "dependence on the level can be shown for other songs."
            )
        if len(results["systems"]) > 1 and not factor["dependence"]:
            yield f"No two systems can be compared at two levels of {name}, so it has no test."
        if (same := factor["same_at_each_level"]) and (
            results["rating_means"] or results["labels"]
        ):
            yield (
                f"The clips of {join_words(same)} are the same at each level of {name}. A change "
                "in their results comes from chance, the question or the clips beside them, so "
                "it is not tested as a difference of their own."
            )


def _on_choices(results: Results, criterion: str) -> Iterator[str]:
    if (model := results["bradley_terry"].get(criterion)) is None:
        return
    shares = results["win_probability_intervals"][criterion]
    if unmet := sum(cell["n"] == 0 for row in shares.values() for cell in row.values()) // 2:
        yield f"the win probability is missing for {counted(unmet, 'pair')} that never met."
    if len(model["groups"]) > 1:
        groups = join_words(f"({', '.join(group)})" for group in model["groups"])
        yield (
            f"the design is disconnected. No trial links the groups {groups}, "
            "so strengths can be compared only within a group."
        )
    if model["penalised"]:
        causes = [
            f"{join_words(names)} " + ("lost only to one another" if names[1:] else "never lost")
            for names in model["unbeaten"]
        ]
        yield (
            f"{'; '.join(causes) or 'side and strengths predict some wins perfectly'}, so the "
            "usual estimates would be infinite. Those shown are penalised (Firth's method)."
        )
    if model["order_effect"]["estimate"] is None and not model["from_ratings"]:
        yield _why_no_order(results, criterion)


def _why_no_order(results: Results, criterion: str) -> str:
    so = "so the model has no order effect."
    if (side := results["side_bias"].get(criterion)) is None:
        return f"the table does not say which clip came first, {so}"
    ties = sum(met["ties"] for met in results["ties"][criterion])
    if ties < side["n"] and side["wins"] in (0, side["n"] - ties):
        return f"one side won every trial, as in a table that lists the winner first, {so}"
    return (
        f"no pair was heard in both orders, {so} If listeners did always hear the same order, "
        "a liking for one side would pass for a liking for its system."
    )


def _on_ratings(results: Results, criterion: str) -> Iterator[str]:
    if len(means := results["rating_means"].get(criterion, {})) < 2:
        return
    compared = sum(each["criterion"] == criterion for each in results["rating_differences"])
    if criterion in results["design"]["between_participants"]:
        yield "nobody rated two systems, so different listeners are compared."
    elif missing := len(means) * (len(means) - 1) // 2 - compared:
        yield (
            f"nobody rated both systems of {counted(missing, 'pair')}, and no other system links "
            "them, so they are not compared."
        )
    if (model := results["ordinal"][criterion]) is None:
        yield "the ratings are too few or too uniform for the ordinal model."
        return
    if model["left_out"]:
        yield (
            f"the ordinal model leaves out {join_words(model['left_out'])}, whose ratings all lie "
            "at or beyond one end of the others', so that the effect would be infinite."
        )
    if not model["opponent"] and results["design"]["versions"] == 2 and len(means) > 2:
        yield (
            "too few different pairs met to tell a system's effect from its opponent's, so the "
            "ordinal model does not adjust for the opponent."
        )


def _on_labels(results: Results, criterion: str) -> Iterator[str]:
    if criterion not in results["labels"]:
        return
    if (accuracy := results["label_accuracy"].get(criterion)) is None:
        yield "it is not known which label is right, so there is no accuracy."
    elif len(set(accuracy["right"].values())) == 1:
        yield "one label is right for every clip, so a habit of giving it looks like accuracy."

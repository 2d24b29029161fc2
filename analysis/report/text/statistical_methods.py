"""The part of the methods that says which statistics this run used."""

from collections.abc import Iterable, Iterator

from analysis.report.text import joined_studies, sentences
from analysis.report.text.claims import (
    LABELS,
    RATINGS,
    contrasts_by,
    has_few_songs,
    has_ties,
    is_paired_choice,
    of_ranks,
    planned_contrasts,
)
from analysis.report.text.mixed_model import mixed_model_methods
from analysis.report.text.phrases import criterion_in, join_words, rating_margins, split_title
from analysis.report.text.standing import has_a_result, primary_families
from analysis.result_types import Results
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
    parts = (
        _label_shares,
        *tested,
        _overall_tests,
        _errors,
        _corrections,
        _further_tests,
        mixed_model_methods,
        _groups,
        _factors,
        joined_studies.how_compared,
        _optional_trials,
        _checks,
    )
    return [paragraph for part in parts if (paragraph := " ".join(part(results)))]


def _criteria(results: Results, names: Iterable[str]) -> str:
    return join_words(criterion_in(results, name) for name in names)


def _position(results: Results) -> str:
    return sentences.position_among(results["design"]["versions"])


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
    yield sentences.BRADLEY_TERRY.done(
        wins="Choices" if is_paired_choice(results) else "Wins",
        effect=f"{'with an' if ordered else 'with no'} effect of {_position(results)}{where}",
    )
    if has_ties(results, *results["ties"]):
        yield sentences.TIES.done()
    if penalised := [name for name, model in models.items() if model["penalised"]]:
        others = ", and the likelihood elsewhere" if len(penalised) < len(models) else ""
        yield (
            f"Estimates maximise the penalised likelihood of Firth (1993) on "
            f"{_criteria(results, penalised)}, where they would otherwise be infinite{others}."
        )
    else:
        yield "Estimates maximise the likelihood."
    yield sentences.PAIRS.done()
    if results["design"]["ranked"] and len(results["systems"]) > 2:
        yield sentences.MODEL_FIT.done()
    if misfits := [name for name, model in models.items() if "misfit" in model]:
        yield f"The model did not fit on {_criteria(results, misfits)}."


def _ratings(results: Results) -> Iterator[str]:
    design = results["design"]
    compared = {each["criterion"] for each in results["rating_differences"]}
    unpaired = compared & set(design.get("unpaired", [])) - set(design["between_participants"])
    if compared - set(design["between_participants"]) - unpaired:
        yield sentences.PAIRED_RATINGS.done()
    if unpaired:
        yield sentences.WEIGHTED_MEANS.done()
    if between := design["between_participants"]:
        yield sentences.UNPAIRED_RATINGS.done(criteria=_criteria(results, between))
    if compared and design["lacking_melodies"]:
        yield sentences.SHARED_MELODIES.done()
    if results["t_tests"]:
        yield sentences.T_TESTS.done()
    if models := [model for model in results["ordinal"].values() if model]:
        terms = {
            "the system": True,
            "the other clip of the trial": any(model["opponent"] for model in models),
            _position(results): any(model["order_effect"] for model in models),
        }
        used = join_words(term for term, is_used in terms.items() if is_used)
        yield sentences.ORDINAL.done(terms=used)


def _errors(results: Results) -> Iterator[str]:
    if not (clusters := results["clustered_by"]):
        return
    yield sentences.ERRORS.done(clusters=sentences.clusters_with_source(clusters))
    if clusters != ["participant"]:
        songs = results["balance"]["songs"] or 0
        yield from (each.done() for each in sentences.of_pairs(len(results["systems"]), songs))
    if clusters != ["participant"] and has_few_songs(results):
        yield sentences.THESE_MELODIES.done(unit=clusters[-1])
    if any(limit["kind"] == "one_song" for limit in results["limits"]):
        yield sentences.ONE_SONG.done()


def _corrections(results: Results) -> Iterator[str]:
    main, planned = results["main_criterion"], planned_contrasts(results)
    primary, sizes, is_weighted = primary_families(results), [], False
    for measure in (LABELS, of_ranks(results), RATINGS):
        families = contrasts_by(measure, results)
        tests = sum(map(len, families.values())) - sum(
            family.measure is measure for family, _ in planned
        )
        is_weighted |= main in families and len(families) > 1
        if tests > 1 and families.keys() - {x.criterion for x in primary if x.measure is measure}:
            sizes.append(sentences.family_of(tests, measure.noun, len(families)))
    if results["bradley_terry"] or results["rating_differences"] or results["labels"]:
        yield sentences.TWO_SIDED.done()
    if primary:
        tests = sum(len(family.contrasts) for family in primary) - len(planned)
        yield (sentences.RESULT if has_a_result(results) else sentences.IN_A_GROUP).done(
            measure=primary[0].measure.noun,
            criteria=_criteria(results, dict.fromkeys(family.criterion for family in primary)),
            corrected=sentences.correction_of_the_result(tests),
        )
        if planned and tests:
            yield sentences.GATE.done()
    if any(used := [bool(contrasts_by(x, results)) for x in (of_ranks(results), RATINGS, LABELS)]):
        yield sentences.EFFECT_SIZES.done(sizes=sentences.effect_sizes(*used))
    if sizes:
        covered = ", and separately over ".join(sizes)
        yield sentences.HOLM.done(families=covered)
    if sizes and is_weighted and main:
        yield sentences.WEIGHTS.done(criterion=criterion_in(results, main))
    if "never_met" in results["design"]:
        yield sentences.INDIRECT.done()
    if planned:
        pair, how = planned[0][1], sentences.correction_of_the_plan(len(planned))
        yield sentences.PLANNED.done(a=pair["a"], b=pair["b"], how=how)


def _further_tests(results: Results) -> Iterator[str]:
    if (test := results["stopping_test"]) and test["n"]:
        yield sentences.E_VALUE.done()
    equivalence = results["equivalence"]
    words = sentences.equivalence_margins(equivalence["margin"], rating_margins(results))
    tested = equivalence["choices"], equivalence["labels"], equivalence["ratings"]
    margins = dict(zip(words, tested, strict=True))
    if used := [margin for margin, tests in margins.items() if any(tests.values())]:
        several = [tests for tests in margins.values() if len(tests) > 1]
        is_weighted = any(results["main_criterion"] in tests for tests in several)
        covered = sentences.equivalence_covers(bool(several), is_weighted)
        yield sentences.EQUIVALENCE.done(
            human=results["human"], margins=join_words(used), covered=covered
        )
    if sum(each["order_effect"]["p"] is not None for each in results["bradley_terry"].values()) > 1:
        yield sentences.POSITION_CORRECTED.done(position=_position(results))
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
                f"The metrics on the chords as written (n = {len(effects)}) were tested in the "
                "same way, with a correction of their own."
            )


def _ranks(results: Results) -> Iterator[str]:
    design = results["design"]
    if not design["ranked"] and results["bradley_terry"]:
        yield sentences.WINS_FROM_RATINGS.done()
    elif design["ranked"] and design["versions"] > 2:
        yield sentences.RANKINGS.done()
    if results["graded_preference"]:
        yield sentences.GRADED.done()


def _label_shares(results: Results) -> Iterator[str]:
    if not results["labels"]:
        return
    yield sentences.LABEL_SHARES.done()
    if results["label_differences"]:
        yield sentences.LABEL_DIFFERENCES.done()
    for criterion, accuracy in results["label_accuracy"].items():
        right = sentences.right_labels(accuracy["right"])
        yield sentences.RIGHT_LABELS.done(criterion=criterion_in(results, criterion), right=right)
        if len(set(accuracy["right"].values())) > 1:
            yield sentences.BALANCED_ACCURACY.done()
        else:
            yield sentences.PLAIN_ACCURACY.done()
    if len(results["label_accuracy"]) > 1:
        yield sentences.ACCURACIES_CORRECTED.done()


def _overall_tests(results: Results) -> Iterator[str]:
    if is_paired_choice(results):
        return
    if tests := results["omnibus"].values():
        yield sentences.OMNIBUS.done()
        if any(test["anova"]["epsilon"] for test in tests):
            yield "The ANOVA is also given with the correction of Greenhouse and Geisser (1959)."
        if not all(test["complete"] for test in tests):
            yield "Each participant formed a block, made up of the systems that they judged."
    known = [name for name, alpha in results["listener_agreement"].items() if alpha is not None]
    if levels := {"nominal" if name in results["labels"] else "ordinal" for name in known}:
        level = join_words(sorted(levels), "or")
        yield sentences.AGREEMENT.done(level=level)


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
    yield sentences.GROUPS.done(
        ways=join_words(ways), measures=join_words(measures), tests=counted(tests, "test")
    )
    last = results["study"]["protocol"].get("asked_after", {}) if "study" in results else {}
    if after := [split_title(x) for x in results["splits"] if x.partition("_")[2] in last]:
        yield sentences.GROUPS_AFTER.done(questions=join_words(after))


def _factors(results: Results) -> Iterator[str]:
    factors = results.get("factors", {})
    if any(factor["dependence"] for factor in factors.values()):
        yield sentences.DEPENDENCE.done(factors=join_words(factors))
    if own := {x["measure"] for factor in factors.values() for x in factor["own_differences"]}:
        same = {name: factor["same_at_each_level"] for name, factor in factors.items()}
        yield sentences.OWN_DIFFERENCES.done(
            measures=sentences.own_measures("ratings" in own, "labels" in own),
            but=sentences.but_for_the_same(same),
        )


def _optional_trials(results: Results) -> Iterator[str]:
    if "weighted" in results["design"]:
        yield sentences.EQUAL_WEIGHTS.done()
        yield sentences.WENT_ON.done()


def _checks(results: Results) -> Iterator[str]:
    """Those of analysis/limits/. The others stand with their models."""
    if not results["participants"]["analysed"]:
        return
    if len(results["systems"]) > 1:
        yield from _checks_of_pairs(results)
    if results["design"]["anonymous"]:
        return
    yield sentences.WITH_THOSE_WHO_LEFT.done()
    yield sentences.WITHOUT_ONE_ANSWER.done()
    rated, labelled = results["design"]["rated"], results["design"]["labelled"]
    if (results["splits"] and rated) or ("factors" in results and (rated or labelled)):
        yield sentences.SCALE_ENDS.done()


def _checks_of_pairs(results: Results) -> Iterator[str]:
    design, is_ordered = results["design"], not results["assumed"]["order"]
    # A choice compares clips of one trial, which share their time, melody and listener.
    across_trials = bool(design["rated"] or design["labelled"])
    if confounds := sentences.possible_confounds(
        positions=is_ordered and design["versions"] > 1,
        trial_order=is_ordered and across_trials and not design["anonymous"],
        melodies=across_trials and bool(results["balance"]["melodies"]),
    ):
        yield sentences.CONFOUNDS.done(what=join_words(confounds, "or"))
    if across_trials and results["assumed"]["finished"] and not design["anonymous"]:
        yield sentences.OWN_LISTENERS.done()
    if summaries := sentences.other_summaries(
        graded=bool(results["graded_preference"]),
        rankings=bool(design["ranked"]) and design["versions"] > 2,
        ratings=bool(design["rated"]),
        rated_wins=bool(design["rated"]) and not design["ranked"] and design["versions"] > 1,
    ):
        yield sentences.OTHER_SUMMARIES.done(summaries=join_words(summaries))
    if design["rated"]:
        yield sentences.CROWDED_ENDS.done()

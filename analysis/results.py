"""From the long table of judgements to the contents of results.json."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from importlib.metadata import version

import numpy as np
import pandas as pd

from analysis import corrections
from analysis.answers import cleaning, descriptives
from analysis.answers.assumed import assumed, is_worded
from analysis.answers.defaults import PAPER_PROTOCOL, criterion_named
from analysis.answers.derived import Answers, answers_in
from analysis.answers.design_columns import FACTOR, ITEM, OPTIONAL, STUDY, item_columns
from analysis.answers.groups import groupings
from analysis.answers.participant_columns import is_simulated
from analysis.answers.selection import EVERYTHING, Selection, of_the_group, without_melodies
from analysis.comparisons import (
    by_criterion,
    compare,
    equivalence_with_human,
    splits,
    subset_of,
    subsets,
)
from analysis.effect_sizes import add_effect_sizes
from analysis.factors import factor_results, factors_left_out
from analysis.joined.agreement import by_study, study_limits
from analysis.limits.confounds import confounds
from analysis.limits.dropout import dropout
from analysis.limits.evidence import Diagnosis, Evidence
from analysis.limits.misfit import misfit_limits
from analysis.limits.one_answer import one_answer
from analysis.limits.one_song import one_song_limits
from analysis.limits.other_way import other_way_limits
from analysis.limits.scale_ends import scale_ends
from analysis.mixed_models import add_mixed_models
from analysis.objective.metric import Described, triad_metrics
from analysis.objective.written.metric import written_metrics
from analysis.one_song import mark_one_song
from analysis.optional_trials import optional_trials
from analysis.report.printed_names import as_printed, note_on_keys, renamed_claims
from analysis.report.text.caveats import caveats
from analysis.report.text.findings import findings
from analysis.report.text.selection import WITH_ALL_MELODIES
from analysis.result_types import Results, Wording
from analysis.stats.agreement import listener_agreement
from analysis.stats.metric_effects import metric_agreement, metric_effects
from analysis.stats.observations import ClipJudgements
from analysis.stats.omnibus import omnibus
from analysis.stats.ordinal import ordinal_model
from analysis.stats.ranks import side_bias
from analysis.stats.ratings import ratings_by_opponent
from analysis.stats.records import Effect, Number, Share, StoppingTest
from analysis.stats.stopping import stopping_test
from analysis.stats.uncertainty import Array
from harmonizers.io.spreadsheets import plain_name
from harmonizers.version import VERSION
from survey.criteria import Criterion
from survey.studyfile.schema import Protocol

FORMAT = 1
PACKAGES = ("numpy", "pandas", "scipy", "statsmodels")
# Each kind of limit that these find has its words in report/text/limits.py.
DIAGNOSES: list[Diagnosis] = [
    misfit_limits,
    one_song_limits,
    other_way_limits,
    study_limits,
    confounds,
    dropout,
    scale_ends,
    one_answer,
]


def analyse(
    judgements: pd.DataFrame,
    protocol: Protocol = PAPER_PROTOCOL,
    rating_margin: float | None = None,
    clip_scores: pd.DataFrame | None = None,
    split_by: Sequence[str] = (),
    written_scores: pd.DataFrame | None = None,
    same_at_each_level: Mapping[str, list[str]] | None = None,
    selection: Selection = EVERYTHING,
    mixed_model: bool = False,
) -> Results:
    """Clean the answers, and give all that they show, down to the findings.

    `clip_scores` has a column for each metric on triads and a row for each (melody, system), and
    `written_scores` the same for the metrics as written. If `judgements` has a column ITEM, its
    names stand there for the melodies. `same_at_each_level` has, by factor, the systems whose
    clips do not change with it.
    """
    with_all_melodies = of_the_group(judgements, selection.only)
    judgements = without_melodies(with_all_melodies, selection.without)
    if selection.only:  # what was planned was about all listeners
        protocol = protocol.model_copy(update={"planned_comparison": None})
    everyone = answers_in(judgements, protocol)
    finished = cleaning.completed(everyone.people)
    kept = cleaning.analysed(everyone.people, protocol.min_seconds)
    completed, answers = everyone.of_people(finished), everyone.of_people(kept)
    comparisons = compare(answers, protocol, wilcoxon=True)
    add_effect_sizes(comparisons)

    systems = list(judgements["system"].array.categories)
    criteria = [
        criterion_named(name, protocol).without_level(protocol.factors)
        for name in judgements["criterion"].array.categories
    ]
    main, human = corrections.main_criterion(protocol), protocol.human
    ordinal = by_criterion(lambda each, _: ordinal_model(each), answers.ratings)
    ordinal_pairs = {name: model["contrasts"] for name, model in ordinal.items() if model}
    mark_one_song(answers, answers.ratings, ordinal_pairs)
    corrections.correct_contrasts(ordinal_pairs, main)
    scored: dict[str, ClipJudgements] = {**answers.ranks, **answers.ratings}
    asked_levels = [x for x in map(plain_name, split_by) if FACTOR + x in judgements]
    split_by = [name for name in split_by if plain_name(name) not in asked_levels]
    groups = groupings(everyone.people, kept, protocol, split_by)
    planned = protocol.planned_comparison
    results: Results = {
        "format": FORMAT,
        "simulated": is_simulated(everyone.people),
        "findings": [],
        "claims": [],
        "standing": [],
        "notes": [],
        "limits": [],
        "versions": dict(_versions()),
        "criteria": {criterion.name: criterion.label for criterion in criteria},
        "wording": {each.name: _wording(each, everyone, protocol) for each in criteria},
        "main_criterion": main if main in scored or main in answers.labels else None,
        "systems": systems,
        "human": human if human in systems else None,
        "design": descriptives.design(answers),
        "assumed": assumed(judgements, protocol),
        "participants": descriptives.flow(everyone.people, int(kept.sum())),
        "participant_summary": descriptives.summary(answers, kept),
        "cleaning": descriptives.removed(completed, answers, protocol.min_seconds),
        "balance": descriptives.balance(answers),
        "clustered_by": descriptives.clustered_by(answers),
        **comparisons,
        "side_bias": {name: side_bias(v) for name, v in answers.votes.items() if v.positioned},
        "ratings_by_opponent": {
            name: ratings_by_opponent(r) for name, r in answers.ratings.items()
        },
        "ordinal": ordinal,
        "equivalence": equivalence_with_human(comparisons, answers, protocol, rating_margin),
        "omnibus": {name: found for name, each in scored.items() if (found := omnibus(each))},
        "listener_agreement": _agreement(answers, judgements),
        "planned_comparison": None
        if planned is None
        else {"a": planned.a, "b": planned.b, "criterion": main},
        "stopping_test": _stopping(answers, protocol),
        "subsets": subsets(everyone, finished, kept, comparisons, groups, protocol),
        "splits": splits(answers, groups, main),
    }
    if selection.only:
        results["only"] = selection.group
    if selection.without:
        _add_melodies_left_out(results, with_all_melodies, selection.without, protocol)
    if protocol.shares:
        results["design"]["shares"] = dict(protocol.shares)
    if factors := factor_results(answers, protocol, asked_levels, same_at_each_level or {}):
        results["factors"] = factors
    results["notes"] += factors_left_out(answers, factors)
    if OPTIONAL in judgements and kept.any():
        results["optional_trials"] = optional_trials(answers, kept, main)
    if STUDY in judgements:
        results["by_study"] = by_study(answers, protocol, list(judgements[STUDY].cat.categories))
    evidence = Evidence(results, answers, everyone, kept, protocol)
    for diagnose in DIAGNOSES if kept.any() else ():
        results["limits"] += diagnose(evidence)
    if ITEM in judgements:
        # Each clip of a trial may be known by another item, so its scores go by trial.
        votes = {name: replace(each, melody=each.trial) for name, each in answers.votes.items()}
        answers = replace(answers, votes=votes)
    has_choices = "melody" in judgements and answers.votes
    if has_choices and clip_scores is not None:
        scores = _by_melody_and_system(clip_scores, judgements)
        related = _metrics_and_choices(results, answers, scores, triad_metrics())
        results["metric_agreement"], results["metric_effects"] = related
    if has_choices and written_scores is not None:
        scores = _by_melody_and_system(written_scores, judgements)
        related = _metrics_and_choices(results, answers, scores, written_metrics())
        results["metric_agreement_as_written"], results["metric_effects_as_written"] = related
    _add_sentences(results, protocol.names)
    if mixed_model:
        add_mixed_models(results, answers)
    return results


def _add_sentences(results: Results, names: dict[str, str]) -> None:
    """They have the printed names, and their claims have the keys."""
    if names:
        results["names"] = dict(names)
    printed, keys = as_printed(results), {name: key for key, name in names.items()}
    for sentence, claims, standing in findings(printed):
        results["findings"].append(sentence)
        results["claims"].append(renamed_claims(claims, keys))
        results["standing"].append(standing)
    results["notes"] += [*note_on_keys(names), *caveats(printed)]


def _add_melodies_left_out(
    results: Results, judgements: pd.DataFrame, reasons: Mapping[str, str], protocol: Protocol
) -> None:
    """Also repeats the comparisons with them, so that a finding can say what that changes."""
    melody = judgements.get("melody", pd.Series("", judgements.index))
    trials = {name: judgements["trial"][melody == name].nunique() for name in reasons}
    results["without_melodies"] = [
        {"melody": name, "reason": reason, "trials": trials[name]}
        for name, reason in reasons.items()
    ]
    if any(trials.values()):
        everyone = answers_in(judgements, protocol)
        analysed = everyone.of_people(cleaning.analysed(everyone.people, protocol.min_seconds))
        results["subsets"][WITH_ALL_MELODIES] = subset_of(analysed, protocol)


@cache
def _versions() -> dict[str, str]:
    return {"chordjury": VERSION} | {name: version(name) for name in PACKAGES}


def _wording(criterion: Criterion, answers: Answers, protocol: Protocol) -> Wording:
    ratings = answers.ratings.get(criterion.name)
    points = ratings.points if ratings else criterion.values
    if not is_worded(criterion.name, protocol):
        return {"description": "", "scale": (points[0], points[-1]), "low": "", "high": ""}
    wording: Wording = {
        "description": criterion.description,
        "scale": (points[0], points[-1]),
        "low": criterion.low,
        "high": criterion.high,
    }
    if criterion.points and points == criterion.values:
        wording["points"] = list(criterion.points)
    return wording


def _stopping(answers: Answers, protocol: Protocol) -> StoppingTest | None:
    """It rests on trials in which the two systems met, so it needs several clips in a trial."""
    if (planned := protocol.planned_comparison) is None or protocol.versions == 1:
        return None
    votes = answers.required().votes.get(planned.criterion)
    return stopping_test(votes, planned.criterion, planned.a, planned.b)


def _agreement(answers: Answers, judgements: pd.DataFrame) -> dict[str, Number]:
    """Ranks are comparable between listeners only if every trial held all the systems."""
    ranks = {
        name: each
        for name, each in answers.ranks.items()
        if (each.versions == len(each.heard)).all()
    }
    judged: dict[str, ClipJudgements] = {**ranks, **answers.ratings, **answers.labels}
    if "melody" in judgements and (columns := item_columns(judgements)):
        # Two samples or levels of a melody are two clips.
        items = judgements.groupby(["melody", *columns], observed=True).ngroup().to_numpy()
        item = _by_trial_and_system(items, judgements, 0)
        judged = {name: replace(x, melody=item[x.trial, x.system]) for name, x in judged.items()}
    return {name: listener_agreement(each) for name, each in judged.items()}


def _by_melody_and_system(clip_scores: pd.DataFrame, judgements: pd.DataFrame) -> dict[str, Array]:
    if ITEM in judgements:
        scores = clip_scores.reindex(pd.MultiIndex.from_frame(judgements[[ITEM, "system"]]))
        return {x: _by_trial_and_system(scores[x].to_numpy(), judgements, np.nan) for x in scores}
    melodies, systems = (judgements[name].array.categories for name in ("melody", "system"))
    scores = clip_scores.reindex(pd.MultiIndex.from_product([melodies, systems]))
    shape = (len(melodies), len(systems))
    return {metric: np.reshape(scores[metric].to_numpy(), shape) for metric in scores}


def _by_trial_and_system(values: Array, judgements: pd.DataFrame, otherwise: float) -> Array:
    trial, system = judgements["trial"].to_numpy(int), judgements["system"].array
    table = np.full((trial.max(initial=0) + 1, len(system.categories)), otherwise)
    table[trial, system.codes] = values
    return table


def _metrics_and_choices(
    results: Results, answers: Answers, scores: dict[str, Array], metrics: Mapping[str, Described]
) -> tuple[dict[str, dict[str, dict[str, Share]]], dict[str, dict[str, Effect]]]:
    """By criterion: how often each metric agrees with the choices, and its effect on them."""
    human = results["systems"].index(results["human"]) if results["human"] else None
    against_human = [key for key, metric in metrics.items() if metric.needs_human]
    agreement = {
        name: metric_agreement(votes, scores, human, against_human)
        for name, votes in answers.votes.items()
    }
    main = results["main_criterion"] or ""
    name = main if main in answers.votes else next(iter(answers.votes))
    effects = metric_effects(answers.votes[name], scores)
    corrections.correct({name: list(effects.values())})
    return agreement, {name: effects}

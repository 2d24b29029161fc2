"""Findings on labels: what the clips were taken for, and how often rightly."""

from collections.abc import Iterator, Mapping, Sequence

from analysis.report.text.claims import (
    LABELS,
    Finding,
    families,
    is_planned,
    is_shown_only_here,
)
from analysis.report.text.factor_findings import depends_on
from analysis.report.text.phrases import (
    PERCENT,
    heading,
    join_words,
    with_interval,
)
from analysis.report.text.standing import standing_of
from analysis.result_types import Claim, Results
from analysis.stats.multiplicity import is_significant
from analysis.stats.records import Accuracy, Share

SYSTEMS = "\0"  # in a clause, where the names go; no name or label holds it


def on_labels(results: Results) -> Iterator[Finding]:
    for criterion, table in results["labels"].items():
        opening = heading(results["criteria"][criterion])
        yield Finding(f"{opening} {_shares(table)}", [], "sample")
        if accuracy := results["label_accuracy"].get(criterion):
            sentence, claims, _ = _accuracy(criterion, accuracy)
            sentence += _at_these_shares(accuracy) if "shares" in results["design"] else ""
            yield Finding(f"{opening} {sentence}", claims)
        if results["human"] in table and len(table) > 1:
            sentence, claims, _ = _told_from_human(results, criterion)
            sentence += depends_on(results, criterion)
            yield Finding(f"{opening} {sentence}", claims, standing_of(results, criterion, LABELS))


def _shares(table: dict[str, dict[str, Share]]) -> str:
    """In the order of the tables, which is no ranking."""
    labels = list(next(iter(table.values())))
    if len(labels) > 2:
        commonest = []
        for system, row in table.items():
            label, share = max(row.items(), key=lambda item: item[1]["wins"])
            commonest.append(f'"{label}" for {system} ({share["estimate"]:.0%})')
        return f"the label given most often was {join_words(commonest)}."
    shares = (f"{with_interval(row[labels[0]], PERCENT)} for {name}" for name, row in table.items())
    return f'the share of "{labels[0]}" was {join_words(shares)}.'


def _accuracy(criterion: str, accuracy: Accuracy) -> Finding:
    size, chance = with_interval(accuracy, PERCENT), f"the {accuracy['chance']:.0%} of chance"
    if len(set(accuracy["right"].values())) > 1:
        sentence = f"with each right label weighing alike, accuracy was {size}"
    else:
        sentence = f"accuracy was {size}"
    if not is_significant(accuracy["p_verdict"]):
        return Finding(f"{sentence}, which is not shown to differ from {chance}.", [])
    is_above = accuracy["estimate"] > accuracy["chance"]
    more, less = ("accuracy", "chance") if is_above else ("chance", "accuracy")
    claim = Claim(kind="accuracy", criterion=criterion, subject=more, against=less)
    return Finding(f"{sentence}, {'above' if is_above else 'below'} {chance}.", [claim])


def _at_these_shares(accuracy: Accuracy) -> str:
    label, share = max(accuracy["right_shares"].items(), key=lambda item: item[1])
    return (
        f' In {share:.0%} of the trials "{label}" was right, so always giving that label would be '
        f"right {share:.0%} of the time without telling anything apart. Listeners were right "
        f"{accuracy['plain']['estimate']:.0%} of the time."
    )


def _told_from_human(results: Results, criterion: str) -> Finding:
    """Labels that differ tell two systems apart only if they differ in the right direction."""
    human = results["human"] or ""
    tests = [
        (family, each)
        for family in families(results)
        if (family.criterion, family.measure) == (criterion, LABELS)
        for each in family.contrasts
        if human in (each["a"], each["b"])
    ]
    claims = [
        family.claim_for(each, "planned" if is_planned(results, family, each) else "label")
        for family, each in tests
        if is_significant(each["p_verdict"])
    ]
    only_here = {x[key] for _, x in tests if is_shown_only_here(results, x) for key in ("a", "b")}
    others = [system for system in results["labels"][criterion] if system != human]
    accuracy = results["label_accuracy"].get(criterion)
    right = accuracy["right"] if accuracy else {}
    clauses: dict[str, list[str]] = {}
    for system in others:
        own = [claim for claim in claims if system in (claim["subject"], claim["against"])]
        clauses.setdefault(_how_told(own, right, human) if own else "", []).append(system)
    untold = clauses.pop("", [])
    songs = " on other songs" if only_here.intersection(untold) else ""
    caution = "which by itself does not make them alike"
    if not claims:
        sentence = f"listeners are not shown to tell any system from {human}{songs}, {caution}."
        return Finding(sentence, [])
    said = (join_words(systems).join(clause.split(SYSTEMS)) for clause, systems in clauses.items())
    sentence = f"listeners {'. They '.join(said)}."
    if untold:
        sentence += f" That is not shown for {join_words(untold)}{songs}, {caution}."
    return Finding(sentence, claims)


def _how_told(claims: Sequence[Claim], right: Mapping[str, str], human: str) -> str:
    """From the differences between one system and `human`. SYSTEMS stands for the system."""
    for claim in claims:
        more, less = right.get(claim["subject"]), right.get(claim["against"])
        if more != less == claim["label"]:
            how = "more" if claim["against"] == human else "less"
            return (
                f'called {SYSTEMS} "{less}" {how} often than {human}, which is the wrong way round'
            )
    for claim in claims:
        if right.get(claim["against"]) != right.get(claim["subject"]) == claim["label"]:
            return f"told {SYSTEMS} from {human}"
    return f"labelled {SYSTEMS} differently from {human}"

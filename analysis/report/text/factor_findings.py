"""The findings on factors and on optional trials."""

from collections.abc import Iterator, Sequence

from analysis.report.text.advice import Advice
from analysis.report.text.claims import (
    Family,
    Finding,
    answers_of,
    has_ties,
    is_shown,
    is_shown_only_here,
    main_first,
    measure_named,
    never_met,
)
from analysis.report.text.design_limits import on_squeezed_gaps
from analysis.report.text.phrases import (
    DECIMAL,
    chance,
    criterion_in,
    heading,
    join_words,
    lead_in_points,
    lead_in_shares,
    split_title,
)
from analysis.result_types import Claim, ClaimKind, FactorResults, Level, Results, TraitTest
from analysis.stats.multiplicity import is_significant
from analysis.stats.records import Dependence, LevelContrast, OwnDifference

MOST_CLAUSES = 4  # the tables have the rest


def depends_on(results: Results, criterion: str, family: Family | None = None) -> str:
    """A sentence to follow a pooled finding on the `family`, or on any of the criterion's."""
    general, here = [], []
    for name, factor in results.get("factors", {}).items():
        for test in factor["dependence"]:
            about = test["measure"], test["label"] or ""
            is_meant = family is None or about == (family.measure.name, family.label)
            if test["criterion"] == criterion and is_meant:
                if is_significant(test["p_verdict"]):
                    general.append(name)
                elif is_shown_only_here(results, test):
                    here.append(name)
    if not (names := list(dict.fromkeys(general or here))):
        return ""
    where = "" if general else "for these melodies "
    return f" This pools the levels, but {where}the differences depend on {join_words(names)}."


def on_factors(results: Results) -> Iterator[Finding]:
    order = main_first(results)
    for name, factor in results.get("factors", {}).items():
        not_shown = []
        for test in sorted(factor["dependence"], key=lambda x: order.index(x["criterion"])):
            if finding := _dependence(results, name, factor, test):
                yield _with_own_songs(finding, name, factor)
            elif test["p_verdict"] is not None:
                not_shown.append(criterion_in(results, test["criterion"]))
        if not_shown:
            shown = {x["criterion"] for x in factor["dependence"] if is_shown(results, x)}
            other = " other" if {criterion_in(results, x) for x in shown} & {*not_shown} else ""
            yield Finding(
                f"On {join_words(dict.fromkeys(not_shown))}, the systems'{other} differences are "
                f"not shown to depend on {name}, which by itself does not make the levels alike.",
                [],
            )
        contrasts = [each for test in factor["dependence"] for each in test["contrasts"]]
        if ends := [each["scale_end"] for each in contrasts if "scale_end" in each]:
            yield Finding(on_squeezed_gaps(ends, name), [])
        for criterion in order:
            own = [x for x in factor["own_differences"] if x["criterion"] == criterion]
            if any(each["p_these_melodies"] is not None for each in own):
                yield _with_own_songs(_own_differences(results, name, own), name, factor)


def _with_own_songs(finding: Finding, name: str, factor: FactorResults) -> Finding:
    if not (finding.claims and factor["nested"]):
        return finding
    return finding._replace(
        sentence=f"{finding.sentence} Each level has songs of its own, so this may come from the "
        f"songs and not from {name}.{Advice.SAME_SONGS}"
    )


def _dependence(
    results: Results, name: str, factor: FactorResults, test: Dependence
) -> Finding | None:
    if not is_shown(results, test):
        return None
    is_general = is_significant(test["p_verdict"])
    shown = [
        each
        for each in test["contrasts"]
        if is_significant(each["p_verdict" if is_general else "p_verdict_these_melodies"])
    ]
    shown.sort(key=lambda each: -abs(each["estimate"]))
    kind: ClaimKind = "dependence" if is_general else "dependence_these_melodies"
    claims = []
    for each in shown:
        claim = Claim(kind=kind, criterion=test["criterion"], subject=each["a"], against=each["b"])
        claim["factor"] = name
        claim["levels"] = each["levels"][:: 1 if each["estimate"] > 0 else -1]
        if test["label"]:
            claim["label"] = test["label"]
        if never_met(results, each):
            claim["indirect"] = True
        claims.append(claim)
    clauses = [_at_two_levels(results, factor, test, each) for each in shown[:MOST_CLAUSES]]
    if more := len(shown[MOST_CLAUSES:]):
        clauses.append(f"The tests of dependence show {more} more.")
    where = "" if is_general else "for these melodies only, "
    return Finding(
        f"{heading(results['criteria'][test['criterion']])} {where}the systems' differences in "
        f"{answers_of(results, test)} depend on {name}. {' '.join(clauses)}",
        claims,
    )


def _at_two_levels(
    results: Results, factor: FactorResults, test: Dependence, contrast: LevelContrast
) -> str:
    a, b = contrast["a"], contrast["b"]
    leads = {x: _lead(factor["levels"][x], test, a, b) for x in contrast["levels"]}
    indirectly = " (they never met)" if never_met(results, contrast) else ""
    if test["measure"] == "choices":
        what, unit = f"The modelled chance that {a} beats {b}", ""
        if has_ties(results, test["criterion"]):
            what = f"With a tie as half a win, the modelled share of wins of {a} against {b}"
        sizes = {level: chance(lead) for level, lead in leads.items()}
    elif test["measure"] == "labels":
        what, unit = f"The share of {a} minus that of {b}", " percentage points"
        sizes = {level: f"{100 * lead:z.0f}" for level, lead in leads.items()}
    else:
        what, unit = f"The mean of {a} minus that of {b}", " points"
        sizes = {level: DECIMAL(lead) for level, lead in leads.items()}
    (x, at_x), (y, at_y) = sizes.items()
    return f'{what}{indirectly} is {at_x}{unit} at "{x}" and {at_y} at "{y}".'


def _lead(level: Level, test: Dependence, a: str, b: str) -> float:
    criterion = test["criterion"]
    if test["measure"] == "choices":
        values = level["bradley_terry"][criterion]["strength"]
    elif label := test["label"]:
        values = {x: row[label]["estimate"] or 0 for x, row in level["labels"][criterion].items()}
    else:
        values = {x: each["mean"] for x, each in level["rating_means"][criterion].items()}
    return values[a] - values[b]


def _own_differences(results: Results, name: str, tests: Sequence[OwnDifference]) -> Finding:
    opening = heading(results["criteria"][tests[0]["criterion"]])
    general = [each for each in tests if is_significant(each["p_verdict"])]
    here = [each for each in tests if is_shown(results, each) and each not in general]
    if not (general or here):
        measures = dict.fromkeys(measure_named(results, each["measure"]) for each in tests)
        nouns = join_words((measure.noun for measure in measures), "or")
        return Finding(f"{opening} no system's own {nouns} are shown to differ by {name}.", [])
    parts = [f"by {name}, {_own_clauses(general)}."] if general else []
    if here:
        parts.append(f"{'For' if general else f'by {name}, and for'} these melodies only,")
        parts.append(f"{_own_clauses(here)}.")
    named = {each["system"] for each in (*general, *here)}
    if others := list(dict.fromkeys(x["system"] for x in tests if x["system"] not in named)):
        parts.append(f"No difference is shown for {join_words(others)}.")
    claims = [_own_claim(name, each, "level") for each in general]
    claims += [_own_claim(name, each, "level_these_melodies") for each in here]
    return Finding(" ".join([opening, *parts]), claims)


def _higher_first(test: OwnDifference) -> tuple[str, str]:
    return (test["a"], test["b"]) if test["estimate"] > 0 else (test["b"], test["a"])


def _own_claim(name: str, test: OwnDifference, kind: ClaimKind) -> Claim:
    high, low = _higher_first(test)
    claim = Claim(kind=kind, criterion=test["criterion"], subject=high, against=low)
    claim["factor"], claim["system"] = name, test["system"]
    if test["label"]:
        claim["label"] = test["label"]
    return claim


def _own_clauses(tests: Sequence[OwnDifference]) -> str:
    clauses = []
    for test in sorted(tests, key=lambda each: -abs(each["estimate"]))[:MOST_CLAUSES]:
        (high, low), sign = _higher_first(test), 1 if test["estimate"] > 0 else -1
        # The interval is for other songs, so it would contradict a finding for these melodies.
        found = test if is_significant(test["p_verdict"]) else {**test, "low": None}
        if test["label"]:
            more = f'labelled "{test["label"]}" more often'
            size = lead_in_shares(found, sign)
        else:
            more, size = "rated higher", lead_in_points(found, sign)
        clauses.append(f'{test["system"]} was {more} at "{high}" than at "{low}", by {size}')
    if rest := len(tests[MOST_CLAUSES:]):
        clauses.append(f"the table of each system's own differences shows {rest} more")
    return "; ".join(clauses)


def trait_title(trait: TraitTest) -> str:
    answer = "" if trait["answer"] is None else f' ("{trait["answer"]}")'
    return split_title(trait["column"]) + answer

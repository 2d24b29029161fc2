"""Tables of choices and rankings, and of the wins that ratings imply."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations

from analysis.report.tables.report_table import (
    CORRECTIONS,
    OF_THE_PAIR,
    P_VALUES,
    PAIR,
    VERDICT,
    WILSON,
    Column,
    ReportTable,
    Rows,
    by_criterion,
    decimal,
    interval,
    p_value,
    percent,
    precise,
    values_at,
    whole,
    with_indirect,
    yes_or_no,
)
from analysis.report.text.claims import RANKINGS, has_tied_choices, of_ranks
from analysis.report.text.joined_studies import unadjusted_ranks
from analysis.report.text.phrases import criterion_in, join_words
from analysis.result_types import Results
from analysis.stats.records import (
    BradleyTerry,
    Contrast,
    EquivalenceTest,
    Estimate,
    GradedPreference,
    Number,
    Share,
)

GRADES = ("A, clearly", "A, slightly", "No preference", "B, slightly", "B, clearly")


def win_probability(results: Results) -> ReportTable:
    systems = results["systems"]
    beat = "beat" if results["design"]["ranked"] else "was rated above"

    def rows(table: dict[str, dict[str, Number]]) -> Rows:
        return [[row, *(table.get(column, {}).get(row) for column in systems)] for row in systems]

    return ReportTable(
        "win_probability",
        "Win probabilities",
        [Column("Against"), *(Column(system, decimal) for system in systems)],
        by_criterion(results, results["win_probability"], rows),
        f"How often the column's system {beat} the row's. A dash: they never met.",
    )


def win_counts(results: Results) -> ReportTable:
    def rows(table: dict[str, dict[str, Share]]) -> Rows:
        def ties(a: str, b: str) -> int:
            return table[a][b]["n"] - table[a][b]["wins"] - table[b][a]["wins"]

        return [
            [a, b, *values_at(table[a][b], "wins", "n", "estimate", "low", "high"), ties(a, b)]
            for a, b in combinations(table, 2)
        ]

    counts = [Column("A won", whole), Column("Trials", whole), Column("Share", decimal)]
    return ReportTable(
        "win_counts",
        "Win probabilities with counts and intervals",
        [*PAIR, *counts, *interval(), Column("Ties", whole)],
        by_criterion(results, results["win_probability_intervals"], rows),
        f"{OF_THE_PAIR} A tie counts half. {WILSON}",
    )


def ranked_systems(model: BradleyTerry) -> list[str]:
    """Strongest first, one group after another if the design is disconnected."""
    return [
        system
        for group in model["groups"]
        for system in sorted(group, key=lambda system: -round(model["strength"][system], 6))
    ]


def ranking(results: Results) -> ReportTable:
    def rows(model: BradleyTerry) -> Rows:
        return [
            [
                system,
                *values_at(model["strength_intervals"][system], "estimate", "se", "low", "high"),
            ]
            for system in ranked_systems(model)
        ]

    table = ReportTable(
        "ranking",
        "Bradley-Terry ranking",
        [Column("System"), Column("Strength", precise), Column("SE", precise), *interval(precise)],
        by_criterion(results, results["bradley_terry"], rows),
        "Strengths are in log odds and average zero. To compare two systems, use their contrast."
        + " Some pairs never met, and are ordered only indirectly."
        * ("never_met" in results["design"]),
    )
    return _with_misfit(results, table, "this order does not fit the head-to-head counts.")


def contrast_rows(family: Sequence[Contrast]) -> Rows:
    keys = ("a", "b", "estimate", "se", "low", "high", "p", "p_holm", "p_verdict")
    return [values_at(contrast, *keys, "p_verdict_these_melodies") for contrast in family]


def contrast_table(
    results: Results, families: Mapping[str, Sequence[Contrast]], name: str, title: str, unit: str
) -> ReportTable:
    difference = [Column("A - B", precise), Column("SE", precise), *interval(precise)]
    table = ReportTable(
        name,
        title,
        [*PAIR, *difference, *P_VALUES, VERDICT, Column("These melodies", p_value)],
        by_criterion(results, families, contrast_rows),
        f"In {unit}, with clustered errors. {CORRECTIONS} "
        "The last column is the verdict's p for the melodies that were heard.",
    )
    return with_indirect(results, table)


def contrasts(results: Results) -> ReportTable:
    families = {name: model["contrasts"] for name, model in results["bradley_terry"].items()}
    table = contrast_table(results, families, "contrasts", "Bradley-Terry contrasts", "log odds")
    if any("own_meetings" in each for family in families.values() for each in family):
        remark = "Where a pair's own meetings fall short of the model, the verdict needs them too."
        table = replace(table, note=f"{table.note} {remark}")
    remark = "the model does not fit, so each contrast is of the pair's own meetings."
    return _with_misfit(results, table, remark)


def _with_misfit(results: Results, table: ReportTable, remark: str) -> ReportTable:
    models = results["bradley_terry"]
    if misfits := [criterion_in(results, name) for name in models if "misfit" in models[name]]:
        return replace(table, note=f"{table.note} On {join_words(misfits)}, {remark}")
    return table


def side_bias(results: Results) -> ReportTable:
    rows: Rows = [
        [
            results["criteria"][criterion],
            *values_at(share, "n", "estimate", "low", "high"),
            *values_at(
                results["bradley_terry"][criterion]["order_effect"],
                "estimate",
                "se",
                "p",
                "p_verdict",
            ),
        ]
        for criterion, share in results["side_bias"].items()
    ]
    of_two = results["design"]["versions"] == 2
    share = [
        Column("Trials" if of_two else "Pairs", whole),
        Column("A won", percent),
        *interval(percent),
    ]
    effect = [Column("Order effect", precise), Column("SE", precise), Column("p", p_value)]
    return ReportTable(
        "side_bias",
        "Side bias" if of_two else "Position bias",
        [Column("Criterion"), *share, *effect, VERDICT],
        {"": rows},
        "The order effect is the log odds that the clip shown as A wins between equal systems."
        + ("" if of_two else " Of every two clips in a trial, A is the one that stood earlier."),
    )


def equivalence_table(
    results: Results,
    families: dict[str, list[EquivalenceTest]],
    part: str,
    estimate: str,
    claim: str,
) -> ReportTable:
    def rows(tests: list[EquivalenceTest]) -> Rows:
        keys = ("system", "estimate", "low", "high", "p", "p_holm", "equivalent", "p_verdict")
        return [values_at(test, *keys) for test in tests]

    table = ReportTable(
        f"equivalence_of_{part}",
        f"Equivalence with {results['human']} in {part}",
        [
            *(Column("System"), Column(estimate, decimal), *interval(level=90)),
            *(*P_VALUES, Column("Equivalent", yes_or_no), VERDICT),
        ],
        by_criterion(results, families, rows),
        f"Two one-sided tests at 5% that {claim}. 'No' means not shown, rather than different. "
        + CORRECTIONS,
    )
    if any("contradicted_by" in test for tests in families.values() for test in tests):
        remark = "A test that the pair's own answers or grades contradict has no verdict."
        table = replace(table, note=f"{table.note} {remark}")
    return with_indirect(results, table, results["human"])


def choice_equivalence(results: Results) -> ReportTable:
    margin, families = results["equivalence"]["margin"], results["equivalence"]["choices"]
    claim = f"the modelled chance of beating it is from {0.5 - margin:g} to {0.5 + margin:g}"
    claim += ", with a tie as half a win" if has_tied_choices(results) else ""
    table = equivalence_table(results, families, "choices", f"Beats {results['human']}", claim)
    return replace(table, title=f"Equivalence with {results['human']} in {of_ranks(results).noun}")


def mean_ranks(results: Results) -> ReportTable:
    def rows(systems: dict[str, Estimate]) -> Rows:
        return [
            [name, *values_at(rank, "estimate", "low", "high")] for name, rank in systems.items()
        ]

    return ReportTable(
        "mean_ranks",
        "Mean ranks",
        [Column("System"), Column("Mean rank", decimal), *interval()],
        by_criterion(results, results["mean_rank"], rows) if of_ranks(results) is RANKINGS else {},
        f"1 is the best of up to {results['design']['versions']}. The intervals allow for "
        f"recurring participants and songs. {unadjusted_ranks(results)}".rstrip(),
    )


def ties(results: Results) -> ReportTable:
    def rows(criterion: str) -> Rows:
        shares = results["win_probability_intervals"][criterion]
        return [
            values_at(met, "a", "b", "wins", "ties", "losses")
            + values_at(shares[met["a"]][met["b"]], "estimate", "low", "high")
            for met in results["ties"][criterion]
        ]

    counts = [Column(header, whole) for header in ("A won", "Ties", "B won")]
    criteria = results["design"]["ranked"] if has_tied_choices(results) else []
    return ReportTable(
        "ties",
        "Wins, ties and losses",
        [*PAIR, *counts, Column("A's share", decimal), *interval()],
        {results["criteria"][criterion]: rows(criterion) for criterion in criteria},
        f"{OF_THE_PAIR} A tie counts half in the share.",
    )


def graded(results: Results) -> ReportTable:
    def rows(pairs: list[GradedPreference]) -> Rows:
        return [
            [each["a"], each["b"], *each["counts"], *values_at(each, "estimate", "low", "high")]
            for each in pairs
        ]

    return ReportTable(
        "graded_preference",
        "Graded preferences",
        [*PAIR, *(Column(grade, whole) for grade in GRADES), Column("Mean", decimal), *interval()],
        by_criterion(results, results["graded_preference"], rows),
        f"{OF_THE_PAIR} The mean runs from 2 for clearly A to -2 for clearly B.",
    )

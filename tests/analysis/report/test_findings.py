import pytest
from scipy.stats import binom

from analysis.json_values import as_json
from analysis.report.tables.report_table import decimal
from analysis.report.text.citations import cited_in
from analysis.report.text.methods import methods
from analysis.report.text.phrases import DECIMAL
from analysis.results import analyse
from survey.studyfile.schema import Protocol
from tests.analysis.small_tables import responses, votes


def said(judgements, *protocol):
    return " ".join(analyse(judgements, *protocol)["findings"])


@pytest.mark.parametrize(
    ("meeting", "sentence"),
    [
        (("x", "y", 30, 10), "x was preferred to y."),
        (("x", "y", 10, 30), "chance that y wins is 75% (95% interval 59% to 86%)"),
        (("x", "y", 3, 2), "the choices do not separate x and y"),
        (("x", "y", 1, 9, 40), "It had 9 wins, 40 ties and 1 loss."),
        (("human", "y", 3, 2), "No system is shown to be equivalent"),
        (("human", "y", 200, 200), "40% to 60%): y on Overall"),
    ],
)
def test_findings_claim_what_the_tests_show(meeting, sentence):
    assert sentence in said(votes(meeting))


def test_models_are_compared_with_each_other_and_close_pairs_are_not_ranked():
    results = analyse(votes(("human", "x", 22, 18), ("human", "y", 33, 7), ("x", "y", 31, 9)))
    assert results["findings"][2].startswith(
        "Overall: human and x were preferred to y. The modelled share of wins ranges from 78% (95% "
    )
    assert results["findings"][2].endswith("The choices do not separate the other pair.")
    assert [(claim["subject"], claim["against"]) for claim in results["claims"][2]] == [
        ("human", "y"),
        ("x", "y"),
    ]


def test_a_planned_comparison_is_judged_uncorrected():
    table = votes(("x", "y", 29, 11), ("x", "z", 20, 20), ("y", "z", 20, 20))
    planned = Protocol(
        slug="s", corpus="c", systems=list("xyz"), planned_comparison={"a": "y", "b": "x"}
    )
    assert "separate no pair" in said(table)
    assert "fixed in advance: x was preferred to y." in said(table, planned)


def test_choices_and_ratings_that_disagree_are_mentioned():
    header = "participant system_a system_b winner rating_a rating_b\n"
    table = responses(header + "".join(f"{n} x y a {1 + n % 3} 4\n" for n in range(20)))
    assert "disagree: x was preferred to y, yet rated below it" in said(table)


def test_a_lead_that_one_of_few_songs_carries_holds_for_these_melodies_only():
    wins = {"air": 40, "ballad": 38, "carol": 16}
    rows = [f"{s}{n} {s} x y {'ab'[n >= won]}" for s, won in wins.items() for n in range(40)]
    text = said(responses("\n".join(["participant melody system_a system_b winner", *rows])))
    assert "no difference is shown to hold for other songs" in text
    assert "For these melodies only, x was preferred to y." in text


def test_the_methods_say_what_this_run_did():
    table = responses("""
        participant trial melody criterion system_a system_b winner rating_a rating_b
        1 1 m harmonicity x y a . .
        1 1 m coherence   x y . 2 4
        2 1 m harmonicity y x b . .
        2 1 m coherence   y x . 2 4
        2 2 n harmonicity z x b . .
    """)
    paragraphs = methods(analyse(table))
    for fact in (
        "Firth (1993) on Harmonicity, where they would otherwise be infinite",
        "Coherence against the ranking on Harmonicity",
        "2 of 4 ratings",
        "Holm (1979) over 3 comparisons. All other findings were exploratory",
        "The trials analysed numbered 0 to 2 for each pair of systems",
        "[To add: the ethics",
    ):
        assert fact in " ".join(paragraphs)
    authors = [work.partition(",")[0] for work in cited_in(paragraphs)]
    assert "Firth" in authors and "Schuirmann" not in authors
    assert "would otherwise be infinite" not in " ".join(methods(analyse(votes(("x", "y", 3, 2)))))


def test_the_methods_name_no_removal_or_weighting_that_did_not_happen():
    rows = (f"{n} human x {'ab'[n % 2]} 300" for n in range(8))
    table = "\n".join(["participant system_a system_b winner duration_seconds", *rows])
    text = " ".join(methods(analyse(responses(table))))
    assert "The table holds 8 participants, and does not say who finished." in text
    assert "Nobody who finished took under" in text
    assert "Holm (1979) over the systems." in text
    assert "weight" not in text


@pytest.mark.parametrize("listeners", [10, 14, 25])
def test_a_run_of_ties_seldom_passes_for_equivalence(listeners):
    """On the margin: a fifth prefer human, and nobody the other."""
    risk = sum(
        binom.pmf(wins, listeners, 0.2)
        for wins in range(4)
        if "Equivalent to" in said(votes(("human", "x", wins, 0, listeners - wins)))
    )
    assert risk <= 0.05


def test_a_fixed_order_and_a_lone_listener_are_pointed_out():
    rows = (f"1 {n} x y {'b' if n < 3 else 'a'}" for n in range(30))
    results = analyse(responses("\n".join(["participant melody system_a system_b winner", *rows])))
    assert "nothing about other listeners" in results["findings"][0]
    assert "a liking for one side would pass for" in " ".join(results["notes"])


@pytest.mark.parametrize("tie", [0.425 + 1e-15, 0.425 - 1e-15, -0.375 + 1e-15])
def test_a_sentence_rounds_a_tie_as_the_tables_do(tie):
    assert DECIMAL(tie) == decimal(as_json(tie))

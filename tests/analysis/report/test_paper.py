"""What paper/ says. test_paper_compiles.py gives it to TeX."""

import ast
import re
from copy import deepcopy

import pytest

from analysis.report.latex.characters import as_prose, escaped
from analysis.report.latex.fonts import engine_advice
from analysis.report.paper.folder import write_paper
from analysis.report.paper.objective_table import objective_table
from analysis.report.paper.paragraphs import as_paragraphs
from analysis.report.paper.prose import REWORDED, findings_paragraphs, notes_left_out
from analysis.report.paper.results_table import results_floats
from analysis.report.paper.scores import scores_in
from analysis.results import analyse
from benchmarks.support.synthetic import Listeners, simulated_judgements
from tests.analysis.commands import results_of, run
from tests.analysis.small_tables import parsed, responses, votes
from tests.servers import ROOT

MARKS = {
    r"\textbf": ("result", False),
    r"\underline": ("result", True),
    r"\textsuperscript{a}": ("exploratory", False),
    r"\textsuperscript{b}": ("exploratory", True),
}


def table_of(results):
    return "\n".join(results_floats(results, ""))


def rows_of(results):
    """Each system's cells, as LaTeX."""
    (body,) = re.findall(r"\\midrule\n(.*)\\bottomrule", table_of(results), re.DOTALL)
    rows = (line.removesuffix(r" \\").split(" & ") for line in body.splitlines() if " & " in line)
    found = {}
    for system, *cells in rows:
        if system:
            last = found[system] = cells
        else:  # the intervals, below their values
            last[:] = [" ".join(pair).strip() for pair in zip(last, cells, strict=True)]
    return found


def marked(results):
    return {
        (system, column, *MARKS[mark])
        for system, cells in rows_of(results).items()
        for column, cell in enumerate(cells)
        for mark in MARKS
        if mark in cell
    }


@pytest.fixture(scope="module")
def clear():
    listeners = Listeners({"human": 3.0, "ours": 1.2, "hmm": -0.6, "genetic": -0.8})
    return analyse(parsed(simulated_judgements(listeners, 90)))


@pytest.mark.parametrize("gap", [0.0, 0.6, 1.2, 2.0])
def test_every_mark_is_borne_by_the_claims_and_every_clear_best_is_marked(gap):
    strengths = {"human": 2 * gap, "ours": gap, "hmm": 0.0, "genetic": -0.1}
    results = analyse(parsed(simulated_judgements(Listeners(strengths), 60, songs=12)))
    borne = set()
    for column, scores in enumerate(scores_in(results)):
        for system in strengths:
            standings = {
                claim["against"]: standing
                for claims, standing in zip(results["claims"], results["standing"], strict=True)
                for claim in claims
                if claim["kind"] == scores.measure.kind and "limits" not in claim
                if (claim["criterion"], claim["subject"]) == (scores.criterion, system)
            }
            if strengths.keys() - standings.keys() <= {system, "human"}:
                (standing,) = set(standings.values())
                borne.add((system, column, standing, "human" not in {system, *standings}))
    assert marked(results) == borne
    assert borne or gap < 1
    assert ("No system is marked" in table_of(results)) == (not borne)


def test_only_the_main_criterion_is_bold_and_the_caption_explains_each_mark(clear):
    assert {x for x in marked(clear) if x[2] == "result"} == {
        ("human", 0, "result", False),
        ("ours", 0, "result", True),
    }
    for words in ("Bold: ", "Underlined: ", "Marked a: ", "in exploratory tests only"):
        assert words in table_of(clear)
    assert f"({clear['participants']['analysed']} listeners, " in table_of(clear)
    assert f"{clear['balance']['melodies']} melodies" in table_of(clear)


@pytest.mark.parametrize(
    "reservation", [{"limits": ["dropout"]}, {"indirect": True}, {"kind": "choice_these_melodies"}]
)
def test_one_reservation_on_one_pair_takes_the_mark_away(clear, reservation):
    results = deepcopy(clear)
    for claim in (claim for claims in results["claims"] for claim in claims):
        if (claim["kind"], claim["subject"], claim["against"]) == ("choice", "human", "hmm"):
            claim.update(reservation)
    assert ("human", 0, "result", False) not in marked(results)
    assert ("ours", 0, "result", True) in marked(results)


def test_a_neutral_scale_and_levels_that_disagree_have_no_best(clear):
    neutral = deepcopy(clear)
    neutral["wording"]["overall"]["scale"] = [-2, 2]
    test = {"criterion": "overall", "measure": "choices", "label": None, "p_verdict": 0.001}
    pooled = clear | {"factors": {"mood": {"dependence": [test]}}}
    assert not [mark for results in (neutral, pooled) for mark in marked(results) if mark[1] == 0]
    assert "depend on the level" in table_of(pooled)


def test_choices_that_go_round_in_a_circle_get_a_caution_and_no_mark():
    results = analyse(votes(("x", "y", 90, 10), ("y", "z", 70, 30), ("z", "x", 70, 30)))
    assert not marked(results)
    assert "Caution: no single order of the systems fits" in table_of(results)


def test_the_win_probability_against_one_rival_is_that_of_the_findings():
    results = analyse(votes(("human", "ours", 10, 30)))
    (size,) = re.findall(
        r"is (\d+)% \(95% interval (\d+)% to (\d+)%", " ".join(results["findings"])
    )
    assert size[0] == "75"
    assert rows_of(results) == {"human": ["50"], "ours": [r"\textbf{{{}}} [{},~{}]".format(*size)]}
    assert "chosen over human" in table_of(results)


def test_the_means_are_those_whose_differences_are_tested(clear):
    for column, scores in enumerate(scores_in(clear)):
        if scores.measure.kind == "rating":
            mean = clear["adjusted_means"][scores.criterion]["hmm"]
            expected = "{mean:.2f} [{low:.2f},~{high:.2f}]".format(**mean)
            assert rows_of(clear)["hmm"][column] == expected
    assert "The means are adjusted" in table_of(clear)


def test_one_answer_on_one_system_has_no_interval_and_no_word_on_marks():
    results = analyse(responses("participant system rating\n1 ours 4"))
    assert rows_of(results) == {"ours": ["4.00"]}
    assert "too few for confidence intervals" in table_of(results)
    assert "marked" not in table_of(results)


@pytest.mark.slow
def test_the_triads_stand_in_for_the_chords_as_written_without_their_stars(corpus):
    results = results_of("real", "--simulated")
    assert "as written" in objective_table(results).title
    del results["objective_as_written"]
    table = objective_table(results)
    assert "triads" in table.title and "*" not in str(list(table.shown())) + table.note
    assert [row[0] for row in table.sections[""]] == ["human", "template"]


def test_works_become_cite_commands_and_gaps_stay_visible():
    text = "By Holm (1979) and a design effect (Rao and Scott 1984). [To add: 100% of it.]"
    assert " ".join(as_paragraphs([text], "").split()) == (
        r"By Holm~\cite{holm1979} and a design effect~\cite{rao1984}. "
        r"\textbf{[To add: 100\% of it.]}"
    )


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("β-VAE", r"$\beta$-VAE"),
        ("Dvor\u030ca\u0301k", "Dvořák"),
        ('"good" --scale', "``good'' -{}-scale"),
        ("B♭\x1b\n", r"B$\flat${} "),
        ("和声 v2", r"{\hanfont 和声} v2"),
    ],
)
def test_text_as_latex(text, latex):
    assert escaped(text) == latex


def test_only_a_number_gets_a_minus_sign():
    assert as_prose("gpt-4 by -0.5") == "gpt-4 by $-$0.5"


def test_a_quoted_name_with_a_space_gets_an_opening_quote():
    assert as_prose("'Our model' in the '90s") == as_prose("\u2018Our model' in the '90s")


def test_a_name_at_the_end_of_a_line_still_names_its_engine():
    for length in range(80, 100):
        assert "和声" in engine_advice(as_paragraphs(["a " * (length // 2) + "和声"], ""))


@pytest.mark.django_db
def test_a_run_without_a_report_takes_the_old_paper_away_and_leaves_other_files(tmp_path):
    write_paper(analyse(votes(("x", "y", 3, 1))), "Old", folder := tmp_path / "paper")
    assert (folder / "figure-one-column.pdf").exists()
    for name in ("example.pdf", "levels.tex", "mine.tex"):
        (folder / name).touch()
    (file := tmp_path / "answers.csv").write_text("participant,system,rating\n1,ours,4\n")
    run("--responses", file, "--out", tmp_path, "--no-report")
    assert [file.name for file in folder.iterdir()] == ["mine.tex"]


def test_the_findings_keep_a_studys_limits_but_not_their_advice(clear):
    fact = "'ours' has no chords in some bars."
    warning = {"kind": "no_chords", "systems": ["ours"], "melodies": ["a"], "message": fact}
    notes = [
        "The studies name different systems as human. Here it is x; --human chooses another.",
        "Passed over 3 rows without an answer.",
        f"The build warned: {fact} Check them.",
    ]
    results = {**clear, "study": {}, "notes": notes, "fairness_warnings": [warning]}
    said = " ".join(findings_paragraphs(results))
    assert "Here it is x." in said
    assert "In 1 melody, ours leaves bars bare" in said
    assert "[To add: which answers were passed over." in said
    assert "Check" not in said
    assert notes_left_out(results) == notes[2:]


def test_each_phrase_that_a_paper_rewords_is_still_one_of_the_report():
    sources = [file for file in (ROOT / "analysis").rglob("*.py") if file.name != "prose.py"]
    nodes = (node for file in sources for node in ast.walk(ast.parse(file.read_bytes())))
    texts = "\n".join(str(node.value) for node in nodes if isinstance(node, ast.Constant))
    assert [phrase for phrase in REWORDED if phrase not in texts] == []

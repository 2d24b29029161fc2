"""paper/ and tables/*.tex under a real TeX: no error, no overfull box, no missing reference."""

import csv
import re
import unicodedata

import pytest

from analysis.report.latex.characters import escaped
from analysis.report.latex.floats import in_turn
from analysis.report.latex.fonts import engine_advice, latex_file
from analysis.report.outline import all_tables
from analysis.report.paper.folder import write_paper
from analysis.report.paper.results_table import results_floats
from analysis.report.tables.csv_latex import as_latex
from analysis.report.tables.report_table import PAIR, Column, ReportTable, precise
from tests.analysis.commands import results_of, run
from tests.analysis.report.tex import compiled_alone, compiled_example
from tests.lacking import program
from tests.studies import make_study, simulate

pytestmark = [pytest.mark.slow, pytest.mark.django_db]

LONG = "transformer_large_finetuned_on_chorales_without_dropout_checkpoint_120000"
ODD = ["C&E", "ours_v2", "β-VAE", "100%", "a^b~\\x", "Dvořák", "[1]*{#}$", LONG]
FOREIGN = ["Чайковский", "和声模型", "ハーモニー", "화성", "Nguyễn"]
IDIOM = {"name": "idiom", "label": "Which idiom?", "labels": ["Bach", "R&B", "Ωδή"]}
WORDY = {"name": "fit", "label": "How well do the chords & the bass fit the melody, in 100% of it?"}
# The keys of each task's study, and a header of its table.
TASKS = {
    "choose": ({}, "Win probability"),
    "graded": ({"preference": "graded", "against": "human"}, "Win probability"),
    "rate": ({"task": "rate", "criteria": [WORDY], "levels": {"mood": ["α_1", "50%"]}}, "rating"),
    "rank": ({"task": "rank", "versions": 3}, "Mean rank"),
    "label": ({"task": "label", "criteria": [IDIOM]}, "R&B (%)"),
}


@pytest.fixture(autouse=True)
def tex():
    program("pdflatex")


def write_tables(results, folder):
    tables = [x for group in all_tables(results).values() for x in group if not x.is_empty]
    for table in tables:
        (folder / f"table-{table.name}.tex").write_text(as_latex(table, True), "utf-8")
    return [f"table-{table.name}.tex" for table in tables]


def ratings_file(folder, systems, criteria):
    """A table from another tool, in which each system is a little better than the next."""
    with (file := folder / "answers.csv").open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow(["participant", "melody", "system", "criterion", "rating"])
        writer.writerows(
            [
                person,
                person % 4,
                system,
                criterion,
                1 + (at * 3 // len(systems) + (person + at) % 3),
            ]
            for person in range(8)
            for at, system in enumerate(reversed(systems))
            for criterion in criteria
        )
    return file


@pytest.mark.parametrize("task", TASKS)
def test_the_example_and_every_table_compile_for_a_task(task, tmp_path):
    keys, header = TASKS[task]
    simulate(make_study(systems=["human", "hmm", "genetic", "bilstm"], **keys), 12)
    results = results_of("pilot", "--simulated")
    write_paper(results, "Chords & β_2", tmp_path)
    text = compiled_example(tmp_path)
    assert header in text and "[To add: the ethics approval or exemption.]" in text
    assert "Objective metrics" in text and "References" in text
    for piece in tmp_path.glob("*.tex"):
        assert "SIMULATED ANSWERS" in " ".join(piece.read_text("utf-8").split()), piece.name
    methods = " ".join((tmp_path / "methods.tex").read_text("utf-8").split())
    assert not re.findall(r"[a-z.] \(?(?:19|20)\d\d[);]", methods)
    compiled_alone(tmp_path, *write_tables(results, tmp_path))


def test_odd_names_in_a_table_without_a_study_need_only_pdflatex(tmp_path, capsys):
    file = ratings_file(tmp_path, ODD, ["Fit & flow", "γ_1", LONG])
    run("--responses", file, "--out", tmp_path)
    assert "XeLaTeX" not in capsys.readouterr().err
    text = compiled_example(tmp_path / "paper")
    assert "SIMULATED" not in text
    assert all(name in text for name in ("C&E", "ours_v2", "β-VAE", "100%", "a^b~\\x", "Dvořák"))
    compiled_alone(tmp_path, *(f"tables/{x.name}" for x in (tmp_path / "tables").glob("*.tex")))
    compiled_alone(tmp_path / "paper", "figure-one-column.tex", "figure-two-columns.tex")


def test_other_scripts_name_xelatex_and_compile_with_it(tmp_path, capsys):
    question = "你认为这些和弦与旋律的配合程度如何，请根据整体印象来评分。" * 2
    results = results_of("--responses", ratings_file(tmp_path, [*FOREIGN, *ODD[:3]], [question]))
    write_paper(results, "和声の研究", tmp_path)
    assert "so compile with XeLaTeX" in capsys.readouterr().err
    assert "XeLaTeX" in (tmp_path / "results.tex").read_text("utf-8")
    text = unicodedata.normalize("NFKC", compiled_example(tmp_path))
    assert all(name in text for name in FOREIGN)
    assert "和声模型" in compiled_alone(tmp_path, "results.tex")


def test_fifty_systems_on_eight_criteria_stay_on_their_pages(tmp_path):
    results = results_of("--responses", ratings_file(tmp_path, ["a", "b"], ["x"]))
    # Copies of one mean, since analysing so many pairs would take long.
    systems = results["systems"] = [f"system_{number}" for number in range(50)]
    criteria = results["criteria"] = {f"c{n}": f"Criterion number {n}" for n in range(8)}
    results["wording"] = dict.fromkeys(criteria, results["wording"]["x"])
    means = dict.fromkeys(systems, results["rating_means"]["x"]["a"])
    results["rating_means"] = results["adjusted_means"] = dict.fromkeys(criteria, means)
    latex = latex_file(in_turn(results_floats(results, "")), ["booktabs"])
    (tmp_path / "results.tex").write_text(latex, "utf-8")
    text = compiled_alone(tmp_path, "results.tex")
    assert "(continued)" in text and text.count("[") == 50 * 8


def test_a_table_of_many_pages_and_columns_loses_no_cell(tmp_path):
    columns = [*PAIR, *(Column(f"system_{number}", precise) for number in range(30))]
    rows = [["ours", f"theirs_{number}", *[-0.125] * 30] for number in range(900)]
    table = ReportTable("pairs", "Pairs", columns, {"": rows}, "A note. " * 50)
    (tmp_path / "pairs.tex").write_text(as_latex(table, False), "utf-8")
    assert compiled_alone(tmp_path, "pairs.tex").count("0.125") == 900 * 30


def test_the_example_compiles_before_anybody_has_answered(tmp_path):
    make_study()
    write_paper(results_of("pilot"), "Empty", tmp_path)
    assert "once there are answers" in compiled_example(tmp_path)


def test_pdflatex_sets_every_character_that_is_not_said_to_need_xelatex(tmp_path):
    letters = [escaped(chr(code)) for code in range(0x2700)]
    known = [latex for latex in letters if not engine_advice(latex) and latex not in ("{}", " ")]
    assert len(known) > 450
    (tmp_path / "letters.tex").write_text(latex_file(" ".join(known)), "utf-8")
    assert "ř" in compiled_alone(tmp_path, "letters.tex")

import csv
import io
import json
import re

import pytest

from analysis.report.figures import canvas, charts
from analysis.report.page import FIGURES, write_report
from analysis.report.tables import choice_tables
from analysis.report.tables.markup import as_csv, as_latex
from analysis.report.terminal import as_text
from analysis.report.text.findings import findings
from analysis.results import analyse
from benchmarks.support.synthetic import Listeners
from tests.analysis.answers import parsed, votes

AWKWARD = "=[/b]<i>$x_1$ & 50%\\"


@pytest.fixture(scope="module")
def awkward():
    return analyse(votes((AWKWARD, "human", 1, 3), ("human", "和声\x1b[2J", 2, 2)))


def test_the_heat_map_and_its_table_show_how_often_the_column_beat_the_row():
    results = analyse(votes(("x", "y", 3, 1), ("y", "z", 1, 1)))
    (panel,) = charts.win_probability(results).axes
    cells = {text.get_position(): text.get_text() for text in panel.texts}
    assert (cells[0, 1], cells[1, 0], cells[0, 2]) == ("0.75", "0.25", "–")
    assert "Overall,y,0.75,,0.5" in as_csv(choice_tables.win_probability(results), False)


@pytest.mark.parametrize(("systems", "participants"), [(2, 20), (10, 3)])
def test_no_label_leaves_its_figure(systems, participants):
    listeners = Listeners({f"a_rather_long_name_{n}": n / 5 for n in range(systems)})
    results = analyse(parsed(listeners.responses(participants)))
    with canvas.styled():
        for draw in FIGURES.values():
            figure = draw(results)
            figure.draw_without_rendering()
            drawn, page = figure.get_tightbbox(), figure.bbox_inches
            assert page.contains(*drawn.min) and page.contains(*drawn.max)


@pytest.mark.parametrize(
    ("meeting", "claim"),
    [
        (("x", "y", 30, 10), "x ranks first, then y. Its lead over every other system is signif"),
        (("x", "y", 10, 30), "chance that it beats x is 75% (95% interval 59% to 86%)"),
        (("x", "y", 3, 2), "Its lead is not significant"),
        (("x", "y", 2, 2), "x and y tie for first place"),
        (("human", "y", 3, 2), "No system is shown to be equivalent"),
        (("human", "y", 200, 200), "40% to 60%): y on Overall"),
    ],
)
def test_findings_claim_what_the_tests_show(meeting, claim):
    assert claim in " ".join(findings(analyse(votes(meeting))))


def test_names_stay_text_in_the_terminal(awkward):
    text = as_text(awkward)
    assert AWKWARD in text
    assert "\x1b[2J" not in text


def test_names_stay_text_in_csv_and_latex(awkward):
    table = choice_tables.ranking(awkward)
    assert f"'{AWKWARD}" in [row[1] for row in csv.reader(io.StringIO(as_csv(table, False)))]
    latex = as_latex(table, False)
    assert r"={[}/b]\textless{}i\textgreater{}\$x\_1\$ \& 50\%\textbackslash{} & $-$0.732" in latex
    assert all(rule in latex for rule in (r"\toprule", r"\midrule", r"\bottomrule"))


def test_the_page_is_self_contained_and_leaves_no_stale_files(awkward, tmp_path):
    for stale in ("figures/ratings.png", "figures/example_1.pdf", "tables/t_tests.csv"):
        (tmp_path / stale).parent.mkdir(exist_ok=True)
        (tmp_path / stale).touch()

    write_report(awkward | {"versions": {"chordjury": "1"}}, [], "<b>Mine</b>", tmp_path)

    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<i>" not in page and "<b>" not in page and "SIMULATED" not in page
    assert set(re.findall(r'(?:src|href)="(data:|#|[^"]*)', page)) == {"data:", "#"}
    assert {file.stem for file in tmp_path.glob("figures/*")} == {"win_probability", "ranking"}
    assert not (tmp_path / "tables/t_tests.csv").exists()


def test_the_order_of_the_rows_does_not_change_the_results():
    table = Listeners().responses(30)
    shuffled = table.sample(frac=1, random_state=0)
    assert json.dumps(analyse(parsed(shuffled))) == json.dumps(analyse(parsed(table)))

import csv
import io
import json
import re

import pytest

from analysis.report.figures import canvas, charts
from analysis.report.figures.charts import FIGURES
from analysis.report.page import write_report, write_results
from analysis.report.tables import choice_tables
from analysis.report.tables.csv_latex import as_csv, as_latex
from analysis.report.terminal import as_text
from analysis.results import analyse
from benchmarks.support.synthetic import Listeners, simulated_judgements
from tests.analysis.small_tables import parsed, votes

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


@pytest.mark.slow
@pytest.mark.parametrize(("systems", "participants"), [(2, 20), (10, 3)])
def test_no_label_leaves_its_figure(systems, participants):
    listeners = Listeners({f"a_rather_long_name_{n}": n / 5 for n in range(systems)})
    results = analyse(simulated_judgements(listeners, participants))
    with canvas.styled():
        for figure in filter(None, (chart.draw(results) for chart in FIGURES.values())):
            figure.draw_without_rendering()
            drawn, page = figure.get_tightbbox(), figure.bbox_inches
            assert page.contains(*drawn.min) and page.contains(*drawn.max)


def test_the_words_under_one_small_heat_map_fit():
    with canvas.styled():
        figure = charts.win_probability(analyse(votes(("x", "y", 3, 1))))
        figure.draw_without_rendering()
    assert figure.bbox_inches.contains(*figure.get_tightbbox().min)


def test_the_terminal_is_short_and_ends_with_the_findings():
    results = analyse(simulated_judgements(Listeners(), 40))
    lines = as_text(results).splitlines()
    assert len(lines) < 90
    assert lines[-1] == f"- {results['findings'][-1]}"
    assert "The tests behind the findings on ratings" in lines


def test_names_stay_text_in_the_terminal(awkward):
    text = as_text(awkward)
    assert AWKWARD in text
    assert "\x1b[2J" not in text


def test_names_stay_text_in_csv_and_latex(awkward):
    table = choice_tables.ranking(awkward)
    assert f"'{AWKWARD}" in [row[1] for row in csv.reader(io.StringIO(as_csv(table, False)))]
    latex = as_latex(table, False)
    assert r"=[/b]\textless{}i\textgreater{}\$x\_1\$ \& 50\%\textbackslash{} & $-$0.732" in latex
    assert all(rule in latex for rule in (r"\toprule", r"\midrule", r"\bottomrule"))


@pytest.mark.slow
def test_the_page_is_self_contained_and_leaves_no_stale_files(awkward, tmp_path):
    for stale in ("figures/ratings.png", "figures/example_1.pdf", "tables/t_tests.csv"):
        (tmp_path / stale).parent.mkdir(exist_ok=True)
        (tmp_path / stale).touch()

    write_results(awkward, tmp_path)
    write_report(awkward, [], "<b>Mine</b>", tmp_path)

    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<i>" not in page and "<b>" not in page and "SIMULATED" not in page
    assert set(re.findall(r'(?:src|srcset|href)="(data:|#|[^"]*)', page)) == {"data:"}
    assert {file.stem for file in tmp_path.glob("figures/*")} == {"win_probability", "ranking"}
    assert not (tmp_path / "tables/t_tests.csv").exists()


@pytest.mark.slow
def test_a_phone_gets_the_leading_figures_with_their_panels_stacked(tmp_path):
    write_report(analyse(parsed(simulated_judgements(Listeners(), 30))), [], "Mine", tmp_path)
    leading = (tmp_path / "report.html").read_text(encoding="utf-8").partition("<h2>Methods")[0]
    widths = re.findall(
        r'<source media="screen[^>]* width="(\d+)">\s*<img [^>]*width="(\d+)"', leading
    )
    assert len(widths) == leading.count("<figure>") > 1
    assert all(int(narrow) < int(wide) for narrow, wide in widths)


def test_new_results_take_the_old_report_away_and_leave_other_files(awkward, tmp_path):
    for old in ("report.html", "figures/ranking.pdf", "tables/flow.tex", "tables/mine.csv"):
        (tmp_path / old).parent.mkdir(exist_ok=True)
        (tmp_path / old).touch()
    write_results(awkward, tmp_path)
    assert {file.name for file in tmp_path.rglob("*.*")} == {"results.json", "mine.csv"}


def test_the_order_of_the_rows_does_not_change_the_results():
    table = simulated_judgements(Listeners(), 30)
    shuffled = table.sample(frac=1, random_state=0)
    assert json.dumps(analyse(parsed(shuffled))) == json.dumps(analyse(parsed(table)))


def test_no_line_is_wider_than_the_terminal(monkeypatch):
    results = analyse(simulated_judgements(Listeners(), 30))
    assert max(map(len, as_text(results).splitlines())) > 80
    monkeypatch.setenv("TTY_COMPATIBLE", "1")
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "60")
    text = re.sub(r"\x1b\[.*?m", "", as_text(results))
    assert max(map(len, text.splitlines())) <= 60
    assert "The report has more columns." in " ".join(text.split())

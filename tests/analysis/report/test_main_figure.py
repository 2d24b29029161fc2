"""The paper's figure, as its PDFs show it."""

import pytest

from analysis.report.figures import canvas
from analysis.report.figures.print_layout import MM, Panel, laid_out
from analysis.report.figures.print_plot import dot_plot
from analysis.report.paper import figure
from analysis.report.paper.figure import main_figure
from analysis.results import analyse
from tests.analysis.report import pdfs
from tests.analysis.small_tables import responses, votes, with_moods

NAMES = ["C&E", "$x$", "ours_v2", "β-VAE"]
LONG = "transformer_large_finetuned_seed_{}_on_pop909_augmented"


def table(header, cells):
    """Eight listeners hear all systems on three melodies. `cells` gets a system's place."""
    rows = (
        f"{who} {trial} m{trial} {name} " + cells(at if (who + trial) % 3 else 3 - at)
        for who in range(8)
        for trial in range(3)
        for at, name in enumerate(NAMES)
    )
    return responses(f"participant trial melody {header}\n" + "\n".join(rows))


DESIGNS = {
    "Win probability (%)": lambda: votes(
        *((a, NAMES[at - 1], 4, 3, 1) for at, a in enumerate(NAMES))
    ),
    "Mean rank": lambda: table("system rank", lambda at: str(at + 1)),
    "Share of each label (%)": lambda: table("system label", lambda at: "abca"[at]),
    "(mood: glad)": lambda: with_moods(table("system rating", lambda at: str(at + 1))),
}


def assert_fit_for_print(pdf, width):
    assert pdfs.millimetres(pdf)[0] == pytest.approx(width, abs=0.001)
    assert pdfs.millimetres(pdf)[1] <= 195
    assert pdfs.fonts_in(pdf) == {"DejaVuSans", "DejaVuSans-Bold"}
    assert pdfs.type_sizes(pdf) == {8}
    assert pdfs.is_grey(pdf)
    return pdfs.text_in(pdf)


@pytest.mark.slow
@pytest.mark.parametrize("words", DESIGNS)
def test_each_kind_of_answer_gives_a_figure_fit_for_print(words):
    results = analyse(DESIGNS[words]()) | {"simulated": words == "Mean rank"}
    caption, one_column, two_columns = main_figure(results)
    for pdf, width in ((one_column, 82), (two_columns, 170)):
        text = assert_fit_for_print(pdf, width)
        assert all(name in text for name in NAMES)
        assert ("SIMULATED ANSWERS" in text) == results["simulated"]
    assert words in text
    assert "bars are their 95% confidence intervals" in caption


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "count", "width", "remark"),
    [
        (
            LONG,
            50,
            82,
            "Shown: 1 of 8 panels. The tables have all. Numbers count the table's rows.",
        ),
        (LONG, 50, 170, "Shown: 3 of 8 panels. The tables have all."),
        ("m{}", 80, 82, "of 80 systems"),
    ],
)
def test_what_no_page_holds_is_left_out_and_said(name, count, width, remark):
    systems = [name.format(n) for n in range(count)]
    dots = dict.fromkeys(systems, (3.0, 2.0, 4.0))
    panels = [Panel("How well do the chords fit?", "Adjusted mean rating", dots, (1, 5))] * 8
    with canvas.styled():
        layout = laid_out(panels, systems, ["SIMULATED ANSWERS"], width * MM)
        pdf = canvas.as_pdf(dot_plot(layout))
    assert remark in assert_fit_for_print(pdf, width)


def test_points_and_bars_stand_at_the_values_of_the_results(monkeypatch):
    drawn = []
    monkeypatch.setattr(figure.canvas, "as_pdf", drawn.append)
    results = analyse(DESIGNS["Mean rank"]())
    main_figure(results)
    (page,) = drawn[0].axes
    places = {text.get_text(): text.get_position() for text in page.texts}
    one, four = places["1"][0], places["4"][0]
    (points,), bars = page.lines, page.collections[-1].get_segments()
    for name, rank in results["mean_rank"]["overall"].items():
        row = abs(points.get_ydata() - places[name][1]).argmin()
        at = [points.get_xdata()[row], *bars[row][:, 0]]
        read_off = [1 + 3 * (x - one) / (four - one) for x in at]
        assert read_off == pytest.approx([rank["estimate"], rank["low"], rank["high"]])

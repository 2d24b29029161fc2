"""Names in any script, and cautions, in the report's figures."""

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.t2CharStringPen import T2CharStringPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTCollection

from analysis.report.figures import canvas, fonts, text_fit
from analysis.report.figures.charts import FIGURES
from analysis.report.page import write_report
from analysis.results import analyse
from tests.analysis.report import pdfs
from tests.analysis.small_tables import responses, votes, with_moods


def font_named(family, is_truetype):
    """It has a triangle for each of two Chinese letters."""
    names, outlines = [".notdef", "he", "sheng"], {}
    for name in names:
        pen = TTGlyphPen(None) if is_truetype else T2CharStringPen(1000, None)
        pen.moveTo((0, 0)), pen.lineTo((900, 0)), pen.lineTo((0, 700)), pen.closePath()
        outlines[name] = pen.glyph() if is_truetype else pen.getCharString()
    font, title = FontBuilder(1000, isTTF=is_truetype), family.replace(" ", "")
    font.setupGlyphOrder(names)
    font.setupCharacterMap({ord("和"): "he", ord("声"): "sheng"})
    if is_truetype:
        font.setupGlyf(outlines)
    else:
        font.setupCFF(title, {}, outlines, {})
    font.setupHorizontalMetrics(dict.fromkeys(names, (1000, 0)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": family, "styleName": "Regular", "psName": title})
    font.setupOS2(fsType=0), font.setupPost()
    return font.font


@pytest.fixture
def installed(monkeypatch):
    """The computer's font files."""
    caches = fonts._installed, fonts._file_with, text_fit.width_of
    monkeypatch.setattr(fonts.font_manager, "findSystemFonts", lambda: files)
    files = []
    for each in caches:
        each.cache_clear()
    yield files
    for each in caches:
        each.cache_clear()


@pytest.mark.slow
@pytest.mark.parametrize(("is_truetype", "chosen"), [(False, "TestSC"), (True, "TestJP")])
def test_a_collection_of_either_kind_gives_a_valid_pdf(is_truetype, chosen, installed, tmp_path):
    collection = TTCollection()
    collection.fonts = [font_named(name, is_truetype) for name in ("Test JP", "Test SC")]
    collection.save(tmp_path / "test.ttc")
    (tmp_path / "broken.ttf").write_text("no font")
    installed += [str(tmp_path / name) for name in ("broken.ttf", "test.ttc")]
    with canvas.styled() as undrawn:
        figure = FIGURES["ranking"].draw(analyse(votes(("和声", "$x$", 3, 1))))
        pdf = canvas.rendered(figure)["pdf"]
    assert not undrawn
    assert pdfs.fonts_in(pdf) == {chosen, "DejaVuSans", "DejaVuSans-Bold"}
    assert {"和声", "$x$"} <= set(pdfs.text_in(pdf).split())


@pytest.mark.slow
def test_a_name_without_a_font_is_named_in_the_terminal_and_the_report(installed, tmp_path, capsys):
    write_report(analyse(votes(("和声", "β-VAE", 3, 1))), [], "Mine", tmp_path)
    assert "no font for some letters of '和声', so" in capsys.readouterr().err
    assert "no font for some letters of" in (tmp_path / "report.html").read_text("utf-8")


def test_every_figure_of_answers_carries_the_caution_of_a_limit():
    rows = (
        f"{who} {trial} m{trial} {'pq'[who % 2]} {system} {rank} {3 + at}"
        for who in range(12)
        for trial in range(2)
        for at, (system, rank) in enumerate([("x", 1), ("y", 1 + (who + trial) % 2)])
    )
    header = "participant trial melody musical_background system rank rating\n"
    results = analyse(with_moods(responses(header + "\n".join(rows))))
    results["splits"]["gender"] = results["splits"]["musical_background"]
    results["limits"] = [{"kind": "position", "criterion": None, "pairs": [["x", "y"]]}]
    with canvas.styled():
        drawn = {name: x for name, chart in FIGURES.items() if (x := chart.draw(results))}
    assert {"preferences", "rating_distributions", "groups", "levels"} <= drawn.keys()
    for name, figure in drawn.items():
        feet = [figure.get_supxlabel(), *(x.get_title().get_text() for x in figure.legends)]
        assert "Caution: the order of the clips" in " ".join(feet), name
    # Its panels hold ratings as well as shares of wins.
    assert drawn["groups"].get_supxlabel().startswith("Estimates, with 95% interval")

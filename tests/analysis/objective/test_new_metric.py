"""A metric is one module, as docs/architecture.md says."""

import json
import sys

import numpy as np
import pytest
from django.core.management import call_command

from analysis.objective import triad_metrics as package
from analysis.objective.metric import metrics_in
from analysis.objective.table import measure
from analysis.own_scores import scores_of
from analysis.report.tables import metric_tables
from harmonizers.music.leadsheet import Key, LeadSheet, Melody, Note
from tests.analysis.commands import results_of, run
from tests.harmonizers.models.songs import arpeggios, chords
from tests.servers import ROOT

EXAMPLE = (ROOT / "fixtures/extensions/changes.py").read_text("utf-8")
SAME_ROOT = """
from analysis.objective.metric import metric

@metric("Root", "half bars with the human root", better="higher", needs_human=True, is_share=True)
def same_root(sheet, human):
    return sum(a.root == b.root for a, b in zip(sheet.chords, human.chords)) / len(sheet.chords)
"""


@pytest.fixture
def add_module(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("metrics")

    def add(source):
        (folder / "added.py").write_text(source, "utf-8")
        monkeypatch.setattr(package, "__path__", [*package.__path__, str(folder)])
        metrics_in.cache_clear()

    yield add
    sys.modules.pop(f"{package.__name__}.added", None)
    metrics_in.cache_clear()


@pytest.mark.slow
def test_the_manuals_metric_reaches_evaluate_models_and_the_report(
    add_module, corpus, home, capsys
):
    add_module(EXAMPLE)
    call_command("evaluate_models", "tunes", "--json")
    row = json.loads(capsys.readouterr().out)["template"]
    assert list(row)[7:9] == ["mctd", "changes_per_bar"]
    call_command("evaluate_models", "tunes")
    printed = capsys.readouterr().out
    assert "Changes" in printed and f"{row['changes_per_bar']:.3f}" in printed

    run("real", "--simulated")
    folder = home / "reports/real.simulated"
    results = json.loads((folder / "results.json").read_bytes())
    assert results["objective"]["template"] == row
    interval = results["objective_intervals"]["template"]["changes_per_bar"]
    assert interval["low"] <= row["changes_per_bar"] <= interval["high"]
    assert results["closest_to_human"]["changes_per_bar"] == ["template"]
    for table in ("objective", "objective_intervals", "metric_agreement", "metric_effects"):
        assert "Changes" in (folder / f"tables/{table}.csv").read_text("utf-8")
    page = (folder / "report.html").read_text("utf-8")
    assert "Changes: chord changes per bar." in page
    assert f"Each of {len(results['metric_effects']['overall'])} objective metrics" in page


def test_a_plain_metric_sees_no_chord_in_the_padding_and_may_be_undefined(add_module):
    add_module(EXAMPLE)
    pickup = Melody((Note(3, 1, 60), Note(4, 4, 64)), 2, Key(0, "major"))
    sheets = [LeadSheet(pickup, chords("N.C. C C C")), arpeggios(chords("C G"))]
    values = measure(sheets, [chords("F G C C"), chords("N.C. N.C.")])
    np.testing.assert_equal(values["changes_per_bar"], [1 / 2, np.nan])


def test_a_metric_that_needs_the_human_version_is_undefined_without_it(add_module):
    add_module(SAME_ROOT)
    human = arpeggios(chords("C G"))
    own = LeadSheet(human.melody, chords("Cm F"))
    values = scores_of({"with": own, "without": own}, {"with": human})
    np.testing.assert_equal(values["same_root"], [0.5, np.nan])


def test_results_are_shown_with_the_metrics_that_they_hold(add_module, corpus):
    earlier = results_of("real", "--simulated")
    add_module(SAME_ROOT)
    assert "Root" not in metric_tables.objective(earlier).note
    table = metric_tables.objective(results_of("real", "--simulated"))
    assert table.note.endswith("Root: half bars with the human root (higher is better).")
    [(_, rows)] = table.shown()
    assert rows[0][-1].text == "100.0%"


def test_a_key_that_is_taken_is_refused(add_module):
    add_module(SAME_ROOT.replace("same_root", "che"))
    with pytest.raises(ValueError, match="added: another metric has the key 'che'"):
        measure([], [])

import json
from itertools import groupby, pairwise

import numpy as np
import pytest
from django.core.management import call_command
from hypothesis import given
from hypothesis import strategies as st

from analysis.objective.metric import triad_metrics
from analysis.objective.table import averages, closest_to_human, measure, objective_table
from harmonizers.corpus.import_corpus import import_corpus
from harmonizers.corpus.store import load_corpus
from harmonizers.music.leadsheet import Key, LeadSheet, Melody, Note
from harmonizers.music.triads import NO_CHORD, VOCABULARY
from harmonizers.systems import train_models
from tests.analysis.objective.plain_metrics import six_metrics
from tests.harmonizers.models.songs import arpeggios, chords, stored_corpus

METRICS = tuple(triad_metrics())
SIX_METRICS = ("che", "cc", "ctd", "ctnctr", "pcs", "mctd")
SIXTEENTHS = "60 60 62 62 64 64 67 67 69 69 69 69 71 71 72 72 74 74 71 71 67 67 - -" + " 72" * 8


def known_melody():
    notes, onset = [], 0
    for pitch, run in groupby(SIXTEENTHS.split()):
        length = len(list(run)) / 4
        if pitch != "-":
            notes.append(Note(onset, length, int(pitch)))
        onset += length
    return Melody(tuple(notes), 2, Key(0, "major"))


@st.composite
def lead_sheets(draw):
    """Times are in 32nds of a beat, so notes fall on and off the grid and cross bar lines."""
    bars = draw(st.integers(1, 4))
    times = sorted(draw(st.sets(st.integers(0, 128 * bars), max_size=20)))
    notes = tuple(
        Note(start / 32, (end - start) / 32, draw(st.integers(58, 72)))
        for start, end in pairwise(times)
        if draw(st.booleans())
    )
    labels = st.sampled_from(VOCABULARY) | st.just(NO_CHORD)
    progression = draw(st.lists(labels, min_size=2 * bars, max_size=2 * bars))
    return LeadSheet(Melody(notes, bars, Key(0, "major")), tuple(progression))


def six_columns(sheets):
    values = measure(sheets, [sheet.chords for sheet in sheets])
    return np.column_stack([values[metric] for metric in SIX_METRICS])


@pytest.mark.parametrize(
    ("progression", "expected"),
    [
        ("C F G C", [1.039721, 3, 1.375263, 1.0, 1.933333, 1.223856]),
        ("Am G N.C. Dm", [1.386294, 4, 1.465942, 0.875, 0.666667, 1.652322]),
    ],
)
def test_the_metrics_give_the_known_answers(progression, expected):
    sheet = LeadSheet(known_melody(), chords(progression))
    assert six_columns([sheet])[0] == pytest.approx(expected, abs=1e-6)


@given(st.lists(lead_sheets(), min_size=1, max_size=4))
def test_the_metrics_agree_with_their_definitions(sheets):
    expected = [list(six_metrics(sheet.melody, sheet.chords).values()) for sheet in sheets]
    np.testing.assert_allclose(six_columns(sheets), expected, atol=1e-9)


@given(lead_sheets(), st.integers(-11, 11))
def test_transposition_changes_no_metric(sheet, semitones):
    np.testing.assert_allclose(*six_columns([sheet, sheet.transposed(semitones)]), atol=1e-9)


def test_accuracy_counts_half_bars_and_an_undefined_value_is_left_out():
    sheets = [arpeggios(chords("C G")), arpeggios(chords("C G F F C C"))]
    row = averages(measure(sheets, [chords("C N.C."), chords("Am Bdim Dm G C C")]), sheets)
    assert (row["accuracy"], row["function_accuracy"]) == pytest.approx((3 / 8, 6 / 8))
    assert row["ctd"] == pytest.approx(
        six_metrics(sheets[1].melody, chords("Am Bdim Dm G C C"))["ctd"]
    )
    assert averages(measure(sheets[:1], [chords("N.C. N.C.")]), sheets[:1])["pcs"] is None


def test_closest_to_human_shares_ties_and_skips_undefined_values():
    values = {"human": 2.0, "below": 1.5, "above": 2.5, "far": 0.0, "silent": None}
    table = {system: dict.fromkeys(METRICS, value) for system, value in values.items()}
    assert closest_to_human(table)["che"] == ["below", "above"]


def test_evaluate_models_prints_the_table_as_text_and_as_json(capsys):
    train_models(stored_corpus(), ["hmm"])
    call_command("evaluate_models", "toy", "--json")
    table = json.loads(capsys.readouterr().out)
    assert {system: tuple(row) for system, row in table.items()} == {
        "human": METRICS,
        "hmm": METRICS,
    }
    call_command("evaluate_models", "toy")
    assert f"*{table['hmm']['che']:.3f}" in capsys.readouterr().out


def test_a_long_system_name_is_printed_whole(capsys):
    name = "fixtures.commonest_chord:CommonestChord"
    train_models(stored_corpus(), [name])
    call_command("evaluate_models", "toy")
    assert name in capsys.readouterr().out


def test_an_empty_test_split_gives_empty_cells_and_no_models_give_a_hint(capsys):
    stored_corpus(test=0)
    call_command("evaluate_models", "toy", "--json")
    printed = capsys.readouterr()
    assert json.loads(printed.out) == {"human": dict.fromkeys(METRICS)}
    assert "train_models toy" in printed.err


def test_the_benchmark_gives_the_reference_figures(reference_data):
    """The networks take too long for a test; benchmarks/accuracy.py holds them to their figures."""
    import_corpus("pop", [reference_data / "pop909-sections.json.gz"])
    corpus = load_corpus("pop")
    train_models(corpus, ["template", "hmm", "genetic"])
    table = objective_table(corpus)
    human = [1, 1, 1.533, 5.404, 0.819, 0.893, 1.668, 1.331]
    assert list(table["human"].values())[:8] == pytest.approx(human, abs=0.005)
    for system, accuracy in {"template": 0.290, "hmm": 0.345, "genetic": 0.324}.items():
        assert table[system]["accuracy"] >= accuracy - 0.02

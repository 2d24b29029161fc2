"""`chordjury.score` and `score_many`. Chords here are model-labelled."""

import math
from random import Random

import mir_eval
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import chordjury
from analysis.objective.table import measure
from harmonizers import NO_CHORD, Chord, InputError, Key, LeadSheet, Melody, Note
from harmonizers.music.chords import symbol_of_tones
from harmonizers.music.triads import VOCABULARY
from harmonizers.symbols import read_symbol
from harmonizers.symbols.harte import harte_label
from tests.analysis.objective.written import plain

ROOTS = ["C", "Db", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B"]
KINDS = ["maj", "maj", "min", "7", "maj7/3", "min7", "hdim7", "sus4", "9", "5", "maj/2", "dim7/b5"]


def in_a_row(start, lengths, contents):
    onsets = np.cumsum([start, *lengths]).tolist()
    return [row for row in zip(onsets, lengths, contents, strict=False) if row[2]]


A_NOTES = in_a_row(
    0,
    [1, 1.5, 0.5, 1, 1, 2, 1, 1.5, 0.5, 1, 1, 4],
    [64, 67, 69, 65, 62, 69, 71, 72, 74, 69, 67, 64],
)
A = in_a_row(
    0, [1, 2, 1, 2, 2, 2, 1, 1, 4], ["Cmaj7", "A7", "Dm7", "Dm7", "G7", "C/E", "F", "G7", "C"]
)
C = in_a_row(0, [4, 2, 2, 1.5, 1.5, 1, 4], ["Am", "F", "E7", "Am7", "D7", "G", "C"])
B_NOTES = in_a_row(
    2, [1, 1.5, 0.5, 1, 1, 1, 1, 1.5, 1, 0.5, 3], [71, 76, 78, 75, 76, 0, 71, 72, 71, 75, 76]
)
B = in_a_row(3, [2, 1, 3, 1.5, 1.5, 3], ["Em", "B7/D#", "N.C.", "Am6", "B7", "Em"])
KNOWN = {
    "che": (1.8407, 1.4258, 1.8301),
    "cc": (7, 5, 7),
    "ctd_per_change": (1.0567, 0.9964, 1.0817),
    "ctnctr": (0.9167, 0.8571, 0.8333),
    "pcs": (1.7734, 1.5278, 1.9688),
    "mctd": (1.2701, 1.2624, 1.2830),
    "hrhe": (1.2555, 1.3322, 1.3518),
    "hrc": (4, 4, 4),
    "cbs": (0.625, 0.6, 0.5714),
    "note_in_chord": (0.9063, 0.9444, 0.7188),
    "chord_length_entropy": (1.2555, 1.3322, 1.3518),
    "out_of_key": (0.0313, 0.0694, 0.0547),
}
C_AGAINST_A = {"onset_emd": 0.0714, "ld": 0.75, "tpsd": 2.2, "dicd": 5.8667, "root": 0.4375}
C_AGAINST_A |= {"majmin": 0.3125, "sevenths": 0.25, "tetrads": 0.25, "tetrads_inv": 0.25}
C_AGAINST_A |= {"mirex": 0.5313, "seg": 0.8438}


def known(place):
    return {key: values[place] for key, values in KNOWN.items()}


def test_the_known_answers():
    assert chordjury.score(A_NOTES, A) == pytest.approx(known(0), abs=1e-4)
    assert chordjury.score(B_NOTES, B, "3/4", "Em") == pytest.approx(known(1), abs=1e-4)
    found = chordjury.score(A_NOTES, C, reference=A)
    assert found == pytest.approx(known(2) | C_AGAINST_A, abs=1e-4)


def random_sheet(seed):
    """In ticks, with a pickup, rests, gaps, repeats, triplets and chords beyond the melody."""
    draw = Random(seed)
    labels = [f"{draw.choice(ROOTS)}:{draw.choice(KINDS)}" for _ in range(4)] + ["N", None]

    def rows(count, lengths, contents):
        start = draw.choice([0, 0, -24, 12, 72])
        return in_a_row(start, draw.choices(lengths, k=count), draw.choices(contents, k=count))

    notes = rows(draw.randint(4, 16), [3, 6, 8, 12, 24, 36, 120], [0, *range(60, 72)]) or [
        (0, 6, 60)
    ]
    chords, reference = (
        rows(draw.randint(0, 8), [3, 8, 18, 24, 48, 48, 216], labels) for _ in "ab"
    )
    return notes, chords, reference, draw.choice([(4, 4), (3, 4), (6, 8), (2, 2), (5, 8)])


def in_quarters(rows):
    return [(onset / plain.TICKS, length / plain.TICKS, what) for onset, length, what in rows]


def scored(notes, chords, reference, meter, key="C"):
    notes, chords, reference = map(in_quarters, (notes, chords, reference))
    return chordjury.score(notes, chords, "{}/{}".format(*meter), key, reference)


@pytest.mark.filterwarnings("ignore:No reference chords")
def test_every_metric_equals_a_plain_implementation_and_mir_eval():
    for seed in range(120):
        sheet = random_sheet(seed)
        ours = scored(*sheet, key="Gm")
        # mir_eval gives 0 where it has nothing to compare.
        ours |= {key: ours[key] or 0 for key in plain.AGREEMENT}
        assert ours == pytest.approx(plain.scores(*sheet, {7, 9, 10, 0, 2, 3, 5})), seed


@given(st.integers(0, 10**6), st.integers(1, 11))
def test_transposition_changes_nothing(seed, semitones):
    def moved(label):
        root, colon, kind = label.partition(":")
        return f"{ROOTS[(ROOTS.index(root) + semitones) % 12]}:{kind}" if colon else label

    notes, chords, reference, meter = sheet = random_sheet(seed)
    higher = [(onset, length, pitch + semitones) for onset, length, pitch in notes]
    both = ([(at, length, moved(x)) for at, length, x in rows] for rows in (chords, reference))
    assert scored(higher, *both, meter, ROOTS[semitones]) == pytest.approx(scored(*sheet))


@given(st.integers(0, 10**6), st.floats(0.1, 0.9))
def test_splitting_a_chord_or_changing_the_order_of_rows_changes_nothing(seed, share):
    def split(rows):
        firsts = [(at, length * share, x) for at, length, x in rows]
        return [(at + length * share, length * (1 - share), x) for at, length, x in rows] + firsts

    notes, chords, reference, meter = sheet = random_sheet(seed)
    found = scored(notes[::-1], split(chords), split(reference), meter)
    assert found == pytest.approx(scored(*sheet))


def test_on_half_bar_triads_five_metrics_are_the_papers():
    for seed in range(30):
        draw = Random(seed)
        rows = in_a_row(0, [0.5, 1.5, 0.25, 2.75, 3], draw.choices(range(60, 72), k=5))
        triads = (draw.choice(VOCABULARY[:-1]), *draw.choices([NO_CHORD, *VOCABULARY[:5]], k=3))
        sheet = LeadSheet(Melody(tuple(map(Note._make, rows)), 2, Key(0, "major")), triads)
        papers = measure([sheet], [triads])
        ours = chordjury.score(rows, in_a_row(0, [2] * 4, triads))
        for key in "che", "cc", "ctnctr", "pcs", "mctd":
            assert ours[key] == pytest.approx(papers[key][0]), (seed, key)


def test_a_seventh_a_bass_and_a_change_on_beat_two_all_count():
    notes, human = [(0, 4, 60)], [(0, 4, "C")]
    for chords, root, tetrads, with_bass in (
        ([(0, 4, "Cmaj7")], 1, 0, 0),
        ([(0, 4, "C/E")], 1, 1, 0),
        ([(0, 1, "C"), (1, 1, "F"), (2, 2, "C:maj")], 0.75, 0.75, 0.75),
    ):
        found = chordjury.score(notes, chords, reference=human)
        assert (found["root"], found["tetrads"], found["tetrads_inv"]) == (root, tetrads, with_bass)


def test_what_has_nothing_to_average_is_undefined_and_not_zero():
    found = chordjury.score([(0, 4, 60)], [], reference=[(0, 4, "Csus4")])
    assert {key for key, value in found.items() if value is not None} == {
        *("che", "cc", "ld", "root", "tetrads", "tetrads_inv", "mirex", "seg")
    }
    assert set(chordjury.score([], [], reference=[]).values()) == {None}


def test_rounded_triplets_leave_no_gap_and_a_legato_note_ends_at_the_next():
    chords = [(0, 0.333, "C"), (0.333, 0.333, "F"), (0.667, 0.333, "G")]
    found = chordjury.score([(0, 0.9, 61), (1 / 3, 2 / 3, 65)], chords)
    assert (found["cc"], found["hrc"], found["note_in_chord"]) == (3, 1, 0.5)


def test_arrays_and_our_own_types_are_read_like_lists():
    found = chordjury.score(
        np.array(A_NOTES), iter([(0, 16, Chord(9, "minor"))]), key=Key(0, "major")
    )
    assert found == chordjury.score(pd.DataFrame(A_NOTES), [(0, 16, "Am")])
    batch = pd.DataFrame({"notes": [A_NOTES], "chords": [[(0, 16, "Am")]]})
    assert chordjury.score_many(batch)["pcs"][0] == found["pcs"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"chords": [(0, 1, "C"), (1, 1, "H#x")]}, r"chords\[1\] is .*'H#x' is not a chord"),
        ({"chords": [(0, 1, "a")]}, r"chords\[0\].*'a' is not a chord"),
        ({"chords": [(0, 1, None)]}, r"chords\[0\].*None is not a chord"),
        ({"chords": [(0, 1, [0, 4, 7])]}, r"chords\[0\].*Give \(onset, length, chord\)"),
        ({"chords": ["C", "G"]}, r"chords\[0\] is 'C'. Give \(onset, length, chord\)"),
        ({"chords": "C G"}, "chords is 'C G'"),
        ({"chords": [(2, 4, "G"), (4, 6, "C")]}, r"chords\[1\] begins at 4, before chords\[0\]"),
        ({"reference": [(0, 0, "C")]}, r"reference\[0\].*more than 0"),
        ({"notes": [(0, 1, 60), (1, 1, 128)]}, r"notes\[1\] is \(1, 1, 128\)"),
        ({"notes": [(0, 1, 60.5)]}, "whole number"),
        ({"notes": [(0, 1, "C4")]}, "whole number"),
        ({"notes": [(math.nan, 1, 60)]}, r"notes\[0\].*quarter notes"),
        ({"notes": [(0, 1e9, 60)]}, "up to 16,000"),
        ({"notes": [(0, 1, 60), (0, 1, 64)]}, r"notes\[0\] and notes\[1\] both begin at 0"),
        ({"notes": [(0, 9000, 60)], "meter": "6/8"}, "limit of 16,000 beats"),
        ({"meter": "waltz"}, "meter is 'waltz'"),
        ({"meter": "0/4"}, "not a time signature"),
        ({"key": "H"}, "'H' is not a key"),
        ({"key": "a"}, "key is 'a'"),
        ({"key": None}, "key is None"),
    ],
)
def test_bad_input_is_named_with_its_place(change, message):
    good = {"notes": A_NOTES, "chords": A}
    with pytest.raises(InputError, match=message):
        chordjury.score(**good | change)
    with pytest.raises(ValueError, match=rf"pairs\[1\]: .*{message}"):
        chordjury.score_many([good, good | change])


def test_a_batch_has_a_row_for_each_pair_in_any_form(monkeypatch):
    monkeypatch.setattr("analysis.objective.written.scores.TIMELINES_AT_ONCE", 3)
    pairs = [
        (A_NOTES, A),
        {"notes": B_NOTES, "chords": B, "meter": "3/4", "key": "Em"},
        (A_NOTES, C, A),
        (A_NOTES, C, "4/4", "C", A),
    ]
    table = chordjury.score_many(iter(pairs))
    expected = [known(0), known(1), known(2) | C_AGAINST_A, known(2) | C_AGAINST_A]
    for (_, row), values in zip(table.iterrows(), expected, strict=True):
        assert row.dropna().to_dict() == pytest.approx(values, abs=1e-4)
    assert chordjury.score_many([(B_NOTES, B)], "3/4", "Em")["cbs"][0] == 0.6
    assert chordjury.score_many([]).empty
    with pytest.raises(InputError, match=r"pairs\[0\]: Give \(notes, chords\)"):
        chordjury.score_many([{"notes": A_NOTES, "chord": A}])


@given(st.integers(0, 11), st.sets(st.integers(0, 23), min_size=1, max_size=6), st.integers(0, 11))
def test_a_harte_label_means_the_same_chord_to_us_and_to_mir_eval(root, steps, bass):
    symbol = symbol_of_tones(root, steps, bass)
    label = harte_label(symbol)
    assert read_symbol(label) == symbol
    assert plain.chord(label) == (root, bass, symbol.tones)
    within_octave = {step for step in steps if step < 12} | {(bass - root) % 12}
    assert set(np.flatnonzero(mir_eval.chord.encode(label)[1])) == within_octave

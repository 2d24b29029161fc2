import json
from dataclasses import replace

import numpy as np
import pytest
import soundfile

from analysis.objective.table import measure, objective_table
from harmonizers.corpus.store import save_corpus
from harmonizers.import_chords import import_chords
from harmonizers.music.leadsheet import Key, LeadSheet, Melody, Note
from harmonizers.music.padding import out_of_padding, padded_like
from harmonizers.music.triad_view import triad_sheet, version_of_sheet
from harmonizers.render.samples import SAMPLE_RATE
from harmonizers.render.sound import Sound
from harmonizers.systems import chords_of, still_has, train_models
from tests.harmonizers.models.songs import chords, stored_corpus
from tests.harmonizers.render.tunes import render, voiced

OTHER = chords("Dm Em F G Am Bb")


def sheet(own, start, end=12):
    notes = (Note(start, 4.5 - start, 67), Note(4.5, end - 4.5, 72))
    return LeadSheet(Melody(notes, 3, Key(0, "major")), chords(own), "upbeat", "upbeat", 240)


@pytest.mark.parametrize(
    ("own", "start", "end", "heard"),
    [
        ("N.C. G C C G C", 2, 12, "N.C. Em F G Am Bb"),
        ("N.C. N.C. C C G C", 3, 12, "N.C. Em F G Am Bb"),
        ("N.C. N.C. C C G C", 1, 12, "N.C. Em F G Am Bb"),
        ("N.C. N.C. C C G C", 4, 12, "N.C. N.C. F G Am Bb"),
        ("N.C. G C C C C", 2, 10, "N.C. Em F G Am Am"),
        ("N.C. G C C C N.C.", 2, 10, "N.C. Em F G Am N.C."),
        ("N.C. G C C G C", 2, 10, "N.C. Em F G Am Bb"),
        ("C G C C C C", 2, 10, "Dm Em F G Am Bb"),
        ("N.C. G C C G C", 1, 12, "Dm Em F G Am Bb"),
        ("N.C. G C C G C", 0, 12, "Dm Em F G Am Bb"),
    ],
)
def test_only_padding_is_taken_from_a_system(own, start, end, heard):
    assert padded_like(sheet(own, start, end), OTHER) == chords(heard)
    timed = version_of_sheet(replace(sheet(own, start, end), chords=OTHER))
    assert triad_sheet(out_of_padding(timed, sheet(own, start, end))).chords == chords(heard)


def test_a_chord_waits_for_a_pickup_but_not_for_a_melody_that_rests():
    assert voiced(sheet("N.C. G C C G C", 3)).accompaniment.part.notes[0][:2] == (3, 1)
    assert voiced(sheet("C G C C G C", 3)).accompaniment.part.notes[0][:2] == (0, 2)


def test_no_metric_depends_on_the_padding():
    padded = sheet("N.C. G C F C C", 2, 10)
    one = measure([padded], [chords("N.C. G C Dm C C")])
    other = measure([padded], [chords("F#aug G C Dm C Bb")])
    np.testing.assert_equal(one, other)
    assert (one["accuracy"][0], one["cc"][0]) == (3 / 4, 3)


@pytest.fixture
def corpus(tmp_path):
    test = (sheet("N.C. N.C. C F C C", 3, 10), replace(sheet("C C C F G C", 0), id="downbeat"))
    made = replace(stored_corpus(), test=test, fingerprint="")
    save_corpus(made)
    train_models(made, ["template", "tests.harmonizers.test_systems:Constant"])
    path = tmp_path / "drone.json"
    path.write_text(json.dumps({each.id: ["C"] * 6 for each in test}))
    import_chords(made, "drone", path)
    return made


def test_accuracy_is_a_share_of_the_half_bars_that_are_not_padding(corpus):
    assert objective_table(corpus)["drone"]["accuracy"] == pytest.approx((2 + 4) / (4 + 6))


def test_every_systems_clip_starts_with_the_melody(corpus, tmp_path):
    systems = ["human", "template", "drone", "tests.harmonizers.test_systems:Constant"]
    upbeat = corpus.test[0]
    versions = [replace(upbeat, chords=chords_of(corpus, name, [upbeat])[0]) for name in systems]
    for clip in render(versions, Sound(), tmp_path):
        samples, _ = soundfile.read(clip)
        assert np.argmax(abs(samples) > 1e-3) / SAMPLE_RATE == pytest.approx(0.85, abs=0.02)


def test_a_study_that_sounded_the_padding_still_matches_its_corpus(corpus):
    assert still_has(corpus, "drone", [replace(corpus.test[0], chords=chords("C " * 6))])
    assert not still_has(corpus, "drone", [replace(corpus.test[0], chords=OTHER)])

"""Corpora, models and files yield one kind of version. Chords here are model-labelled."""

import json
import shutil
import sys
import zlib

import pytest
from django.core.management import call_command

import harmonizers.voicings
from harmonizers.corpus.store import Corpus, save_corpus
from harmonizers.errors import InputError
from harmonizers.systems import train_models
from survey.models import Stimulus
from survey.stored_versions import packed, version_of
from tests.own_files import outputs, save, track
from tests.servers import ROOT
from tests.survey.test_building import sheet
from tests.survey.test_own_files import create, out  # noqa: F401

# ruff: noqa: F811
TUNE = [76, 79, 72, 76, 77, 74, 71, 74]
NAMES = ["Cmaj7", "Cmaj7", "Dm7", "G7/B"]
PITCHES = [(48, 52, 55, 59), (48, 52, 55, 59), (50, 53, 57, 60), (47, 50, 53, 55)]


class Sevenths:
    def fit(self, train, validation, seed):
        pass

    def harmonize(self, melodies):
        return [(NAMES * melody.bars)[: melody.half_bars] for melody in melodies]


@pytest.mark.parametrize("voicing", ["uniform", "led"])
def test_equal_chords_from_a_model_from_symbols_and_from_notes_are_one_clip(create, out, voicing):
    model = f"{__name__}:Sevenths"
    save_corpus(corpus := Corpus("tiny", tuple(map(sheet, range(10, 20))), (), (sheet(0),)))
    train_models(corpus, [model])
    tune = track([(beat, 1, pitch) for beat, pitch in enumerate(TUNE)])
    held = [(2 * half, 2, pitch) for half, chord in enumerate(PITCHES) for pitch in chord]
    repeated = [(at + beat, 1, pitch) for at, _, pitch in held for beat in (0, 1)]
    save(out / "tune/melody.mid", tune)
    save(out / "tune/held.mid", tune, track(held, 48, 1))
    save(out / "tune/repeated.mid", tune, track(repeated, 24, 1))
    music = '"Cmaj7"egce|"Dm7"fd"G7/B"Bd|]'
    (out / "tune/symbols.abc").write_text(f"X:1\nM:4/4\nL:1/4\nK:C\n{music}")

    systems = ["held", "repeated", "symbols", model]
    keys = f'corpus = "tiny"\nreferences = ["melody"]\nvoicing = "{voicing}"\ntempo = 240\n'
    create(f"{keys}systems = {json.dumps(systems)}")

    stimuli = Stimulus.objects.filter(system__in=systems)
    assert len(stimuli) == 4
    assert len({stimulus.audio for stimulus in stimuli}) == 1
    notes = version_of(stimuli.get(system=model)).accompaniment.part.notes
    assert {x.onset: x.pitch % 12 for x in reversed(notes)} == {0: 0, 4: 2, 6: 11}


def test_a_stored_version_has_the_layout_of_format_2(create, out):
    """If this fails, raise `stored.FORMAT`, and keep reading this layout."""
    (out / "tune").mkdir(parents=True)
    for system, chord in ("human", "G7/B"), ("ours", "G"):
        (out / f"tune/{system}.abc").write_text(f'X:1\nM:2/4\nL:1/4\nK:G\n"{chord}"Hg2|]')
    create("tempo = 240", "out/{melody}/{system}.abc")
    stimulus = Stimulus.objects.get(system="human")
    chord, piano = [[0, 2, [7, [0, 4, 7, 10], 11]]], [[0, 192, [0]]]
    assert json.loads(zlib.decompress(stimulus.version.content)) == {
        "melody": [[0, 2, 79]],
        "chords": chord,
        "bars": [[2, 4]],
        "key": [7, "major"],
        "mode": [],
        "tempos": [[0, 240]],
        "fermatas": [2],
        "parts": [["melody", [[0, 2, 79, 96]], piano]],
        "is_recognised": False,
        "recording": None,
        "accompaniment": [
            ["chords", [[0, 2, pitch, 60] for pitch in (59, 62, 65, 67)], piano],
            chord,
            None,
            None,
        ],
        "octaves": 0,
        "chord_programs": [None, None],
    }
    assert packed(version_of(stimulus)) == bytes(stimulus.version.content)
    stimulus.version.format += 1
    with pytest.raises(InputError, match="A newer chordjury"):
        version_of(stimulus)


@pytest.fixture
def voicing_of_the_manual(tmp_path, monkeypatch):
    shutil.copy(ROOT / "fixtures/extensions/roots.py", tmp_path)
    package = harmonizers.voicings
    monkeypatch.setattr(package, "__path__", [*package.__path__, str(tmp_path)])
    package.voicings.cache_clear()
    yield
    package.voicings.cache_clear()
    sys.modules.pop("harmonizers.voicings.roots")


@pytest.mark.slow
def test_a_voicing_is_one_new_module(voicing_of_the_manual, create, out, tmp_path):
    outputs(out)
    create('voicing = "roots"')
    played = version_of(Stimulus.objects.get(melody__name="tune0", system="human"))
    assert played.accompaniment.part.notes == [(0, 4, 36), (0, 4, 48)]
    call_command("simulate_study", "s", "--participants=12")
    call_command("run_study_analysis", "s", "--simulated", "--out", tmp_path / "report")
    assert "bass and root alone" in (tmp_path / "report" / "report.html").read_text("utf-8")

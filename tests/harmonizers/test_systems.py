import json
import subprocess
import sys
from importlib.metadata import EntryPoint

import numpy as np
import pytest
from django.core.management import CommandError, call_command
from safetensors.numpy import save_file

from harmonizers.errors import InputError
from harmonizers.models import registry
from harmonizers.models.system_files import system_path
from harmonizers.systems import (
    chords_of,
    describe_system,
    missing_systems_notes,
    system_names,
    train_models,
    trained_model,
)
from tests.harmonizers.models.songs import chords, stored_corpus


@pytest.fixture
def corpus():
    return stored_corpus()


class Constant:
    def __init__(self, chord="G7"):
        self.chord = chord

    def fit(self, train, validation, seed):
        print("fitting")

    def harmonize(self, melodies):
        return ([self.chord] * melody.half_bars for melody in melodies)


class Remembers(Constant):
    def fit(self, train, validation, seed):
        self.seed = seed

    def state(self):
        return {"seed": self.seed, "strided": np.arange(6).reshape(2, 3).T}

    def restore(self, state):
        self.restored = state


class OnePerBar(Constant):
    def harmonize(self, melodies):
        return [["C"] * melody.bars for melody in melodies]


class ReturnsNothing(Constant):
    def harmonize(self, melodies):
        pass


class Crashes(Constant):
    def fit(self, train, validation, seed):
        return 1 / 0


class StoresObjects(Remembers):
    def state(self):
        return {"table": {"a": 1}}


def test_systems_are_listed_in_the_papers_order_with_their_chords(corpus):
    train_models(corpus, [f"{__name__}:Constant", "hmm", "template"])
    assert system_names(corpus) == ["human", "template", "hmm", f"{__name__}:Constant"]
    sheets = corpus.test[::-1]
    assert chords_of(corpus, "hmm", sheets) == chords_of(corpus, "human", sheets)
    assert chords_of(corpus, f"{__name__}:Constant", corpus.test[:1]) == [chords("G " * 8)]


def test_seed_and_settings_are_stored_and_the_model_opens_with_them(corpus):
    settings = ["--set", "bilstm.units=4", "--set", "epochs=1"]
    call_command("train_models", "toy", "--models", "bilstm", "--seed", "7", *settings)
    description = describe_system(corpus, "bilstm")
    assert (description["kind"], description["seed"]) == ("trained", 7)
    assert description["settings"].items() >= {"units": 4, "epochs": 1, "patience": 3}.items()
    again = trained_model(corpus, "bilstm").harmonize([sheet.melody for sheet in corpus.test])
    assert again == chords_of(corpus, "bilstm", corpus.test)


def test_stored_chords_are_read_without_torch(corpus):
    train_models(corpus, ["bilstm"], settings={"bilstm": {"units": 4, "epochs": 1}})
    script = (
        "import sys, harmonizers; assert 'numpy' not in sys.modules\n"
        "from analysis.objective.table import objective_table\n"
        "from harmonizers.corpus.store import load_corpus\n"
        "print(*objective_table(load_corpus('toy')), {'torch', 'django'} & set(sys.modules))"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", script], text=True) == "human bilstm set()\n"
    )


def test_skip_trained_keeps_what_is_current(corpus):
    train_models(corpus, ["template"], seed=1)
    train_models(corpus, ["template", "hmm"], seed=2, skip_trained=True)
    assert [describe_system(corpus, name)["seed"] for name in ("template", "hmm")] == [1, 2]


def test_a_changed_corpus_makes_its_systems_stale(corpus):
    train_models(corpus, ["hmm"])
    changed = stored_corpus(test=4)
    assert system_names(changed) == ["human"]
    assert "train_models toy --models hmm" in missing_systems_notes(changed)[0]
    with pytest.raises(InputError, match="has changed"):
        chords_of(changed, "hmm", changed.test)
    train_models(changed, ["hmm"], skip_trained=True)
    assert system_names(changed) == ["human", "hmm"]


@pytest.mark.parametrize(
    ("system", "message"),
    [("crf", "Run: train_models toy --models crf"), ("hnm", "Did you mean 'hmm'")],
)
def test_an_absent_system_is_explained(corpus, system, message):
    with pytest.raises(InputError, match=message):
        chords_of(corpus, system, corpus.test)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--models hmm,bilsm", "Did you mean 'bilstm'"),
        ("--models human", "corpus's own chords"),
        ("--models no_such_module:Model", "cannot be imported"),
        ("--models json:JSONDecoder", "is not a model"),
        ("--models genetic --set populaton=5", "Did you mean 'population'"),
        ("--models genetic --set population=1", "genetic.population cannot be 1"),
        ("--models hmm --set beta=lots", "hmm.beta cannot be 'lots'"),
        ("--models hmm --set crf.epochs=1", "'crf' is not being trained"),
        ("--set epochs", "write it like"),
        (f"--models {__name__}:OnePerBar", "'song-0': 4 chords, but its 4 bars need 8"),
        (f"--models {__name__}:ReturnsNothing", "0 chord sequences for 3 melodies"),
        (f"--models {__name__}:Constant --set chord=H9x", "chord 1: 'H9x' is not a chord"),
        (f"--models {__name__}:Constant --set chord=7", "chord 1: 7 is not a chord"),
        (f"--models {__name__}:Crashes", r"test_systems.py, line \d+: ZeroDivisionError"),
        (f"--models {__name__}:StoresObjects", "must be an array of numbers"),
    ],
)
def test_a_mistake_is_named_and_stores_nothing(corpus, arguments, message):
    with pytest.raises(CommandError, match=message):
        call_command("train_models", "toy", *arguments.split())
    assert system_names(corpus) == ["human"]


def test_a_corpus_without_training_songs_is_refused():
    with pytest.raises(InputError, match="no training songs"):
        train_models(stored_corpus(train=0))


def test_a_corpus_without_test_songs_still_trains():
    corpus = stored_corpus(validation=0, test=0)
    train_models(corpus, ["template", "hmm", "genetic"])
    assert chords_of(corpus, "genetic", corpus.test) == []


def test_an_entry_point_gives_a_model_a_short_name(corpus, monkeypatch):
    points = [EntryPoint(name, f"{__name__}:Constant", "") for name in ("mine", "hmm")]
    monkeypatch.setattr(registry, "entry_points", lambda group: points)
    train_models(corpus, ["mine", "hmm"])
    assert system_names(corpus) == ["human", "hmm", "mine"]
    assert chords_of(corpus, "hmm", corpus.test) != chords_of(corpus, "mine", corpus.test)


def test_an_outside_model_is_restored_if_it_can_be_and_else_fitted_again(corpus, capsys):
    train_models(corpus, [f"{__name__}:Remembers", f"{__name__}:Constant"], seed=5)
    restored = trained_model(corpus, f"{__name__}:Remembers").restored
    assert (restored["seed"], restored["strided"].tolist()) == (5, [[0, 3], [1, 4], [2, 5]])
    trained_model(corpus, f"{__name__}:Constant")
    printed = capsys.readouterr()
    assert (printed.out, printed.err.count("fitting")) == ("", 2)


def test_a_newer_or_damaged_file_is_refused_and_training_replaces_it(corpus):
    train_models(corpus, ["hmm"])
    path = system_path(corpus, "hmm")
    save_file({}, path, metadata={"chordjury": json.dumps({"version": 3})})
    with pytest.raises(InputError, match="newer chordjury"):
        chords_of(corpus, "hmm", corpus.test)
    path.write_bytes(b"not a model")
    with pytest.raises(InputError, match=r"hmm\.safetensors: the file is damaged"):
        chords_of(corpus, "hmm", corpus.test)
    train_models(corpus, ["hmm"])
    assert system_names(corpus) == ["human", "hmm"]

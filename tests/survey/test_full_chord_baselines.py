"""A folder of outputs beside the models of full chords, from training to the report.

The tunes are random, their chords are model-labelled, and the answers are simulated.
"""

import json
from dataclasses import replace

import pytest
from django.core.management import call_command

from analysis.report.text.methods import methods
from harmonizers.corpus.store import Corpus, save_corpus
from harmonizers.formats.lead_sheet_files import write_lead_sheet
from harmonizers.music.chords import TimedChord
from harmonizers.music.timed_sheet import TimedSheet
from harmonizers.music.triad_view import triad_sheet, version_of_sheet
from harmonizers.names import FULL_CHORD_MODELS
from harmonizers.symbols import read_symbol
from harmonizers.systems import train_models
from survey.models import Stimulus, Study
from survey.stimuli.check import check_study
from survey.stored_versions import version_of
from tests.harmonizers.corpus.test_same_tunes import song
from tests.studies import simulate

STUDY = """
slug = "baselines"
stimuli = "outputs"
corpus = "toy"
human = "human"
systems = ["ours", "human", "nade", "stharm", "crf-full"]
voicing = "led"
trials = 2
tempo = 240
bars = [1, 2]
"""


def accompanied(number, names=("Cmaj7", "Am7", "G7/B")):
    times = [(bar + at, bar + end) for bar in range(0, 32, 4) for at, end in ((0, 3), (3, 4))]
    chords = [TimedChord(*span, read_symbol(names[at % 3])) for at, span in enumerate(times)]
    return replace(version_of_sheet(song(number)), chords=tuple(chords))


def seen(study):
    warnings = [each for each in check_study(study) if each["kind"] == "seen_in_training"]
    return [(each["systems"], each["melodies"]) for each in warnings]


@pytest.fixture
def corpus():
    written = {f"song{number}": accompanied(number) for number in range(6)}
    sheets = tuple(triad_sheet(version, name, name) for name, version in written.items())
    save_corpus(made := Corpus("toy", sheets[:4], sheets[4:5], sheets[5:], written=written))
    return made


@pytest.mark.slow
def test_one_study_file_leads_from_training_to_the_report(db, corpus, tmp_path, capsys):
    for number in (0, 4, 20):  # a training song, a validation song, and a new tune
        for system, names in {"human": ("C6", "Dm7", "G7"), "ours": ("F", "Em7", "Am/C")}.items():
            sheet = TimedSheet.of(accompanied(number, names).transposed(2))
            write_lead_sheet(sheet, tmp_path / f"outputs/tune{number}/{system}.musicxml")
    (tmp_path / "study.toml").write_text(STUDY)
    tiny = {name: {"epochs": 1} for name in FULL_CHORD_MODELS}
    train_models(corpus, ["nade"], settings=tiny)
    train_models(corpus, ["stharm", "crf-full"], settings=tiny, without=[f"{tmp_path}/outputs"])

    call_command("create_study", tmp_path / "study.toml", "--open")
    study = Study.objects.get()
    assert "--models nade --without outputs" in "".join(capsys.readouterr())
    assert seen(study) == [(["nade"], ["tune0", "tune4"])]
    for model in FULL_CHORD_MODELS:
        heard = version_of(Stimulus.objects.get(system=model, melody__name="tune20"))
        basses = [min(x.pitch for x in heard.accompaniment.part.notes if x.onset == 0) % 12]
        assert basses == [heard.chords[0].symbol.bass]

    simulate(study, 6)
    # Without the figures, which take most of the time.
    call_command("run_study_analysis", "--simulated", "--no-report", "--out", tmp_path / "report")
    results = json.loads((tmp_path / "report/results.json").read_text("utf-8"))
    assert set(results["objective_as_written"]["systems"]) == set(study.protocol.systems)
    assert "seen_in_training" in [each["kind"] for each in results["fairness_warnings"]]
    material = methods(results)[0]
    assert "in a reduced size" in material
    assert "of stharm and crf-full left out 2 songs" in material
    assert "The training data of nade included 2 of the study's melodies." in material


def test_a_corpus_study_names_a_test_tune_that_is_also_a_training_song(db, corpus, tmp_path):
    twin = replace(corpus.train[0], id="twin", song="twin")
    save_corpus(corpus := Corpus("toy", corpus.train, (), (twin,)))
    train_models(corpus, ["template"])
    keys = (
        'corpus = "toy"\nsystems = ["human", "template"]\ntrials = 1\nmelodies = 1\nbars = [1, 1]'
    )
    (tmp_path / "study.toml").write_text(f'slug = "own"\n{keys}')
    call_command("create_study", tmp_path / "study.toml")
    assert seen(Study.objects.get()) == [(["template"], ["twin"])]

    # As the warning advises.
    tunes = tmp_path / "test-tunes"
    call_command("export_corpus", "toy", "--split", "test", "--format", "midi", "--out", tunes)
    call_command("train_models", "toy", "--models", "template", "--without", tunes)
    call_command("create_study", tmp_path / "study.toml")
    assert seen(Study.objects.get()) == []


@pytest.mark.slow
def test_the_warning_on_learned_tunes_names_no_folder_outside_the_study(db, corpus, tmp_path):
    write_lead_sheet(TimedSheet.of(accompanied(0)), tmp_path / "jane-doe/tune/ours.musicxml")
    train_models(corpus, ["template"])
    (path := tmp_path / "studies/study.toml").parent.mkdir()
    path.write_text(
        'slug = "own"\nstimuli = "../jane-doe/{melody}/{system}.musicxml"\ncorpus = "toy"\n'
        'systems = ["ours", "template"]\nbars = [1, 1]'
    )
    call_command("create_study", path)
    said = {each["kind"]: each["message"] for each in check_study(Study.objects.get())}
    assert "--without PATH" in said["seen_in_training"]
    assert "jane-doe" not in said["seen_in_training"]

"""The metrics as written, for a corpus and in a study's report. Chords are model-labelled."""

import json
import sys
from dataclasses import replace
from random import Random

import pandas as pd
import pytest
from django.core.management import CommandError, call_command

import chordjury
from analysis.objective import written_metrics as package
from analysis.objective.metric import metrics_in
from analysis.objective.written.of_study import evaluate_study
from analysis.study_pool import pool_of
from harmonizers.corpus.store import Corpus, save_corpus
from harmonizers.music.chords import TimedChord, symbol_of_tones
from harmonizers.music.triad_view import version_of_sheet
from harmonizers.systems import train_models
from survey.models import Study
from tests.own_files import recording
from tests.servers import ROOT
from tests.studies import simulate
from tests.survey.test_building import sheet


@pytest.fixture
def printed(capsys):
    def printed(*command):
        capsys.readouterr()
        call_command(*command, "--json")
        return json.loads(capsys.readouterr().out)

    return printed


def built(tmp_path, keys):
    (tmp_path / "s.toml").write_text(f'slug = "s"\ntempo = 240\n{keys}')
    call_command("create_study", tmp_path / "s.toml", "--open")
    return Study.objects.get()


def with_sevenths(sheet):
    version = version_of_sheet(sheet)
    chords = [
        TimedChord(onset, end, symbol_of_tones(symbol.root, [*symbol.steps, 10]))
        for onset, end, symbol in version.chords
    ]
    return replace(version, chords=chords)


def test_a_corpus_is_scored_as_written_but_choices_are_related_to_what_was_played(
    db, tmp_path, printed
):
    test = tuple(map(sheet, range(6)))
    written = {each.id: with_sevenths(each) for each in test}
    save_corpus(
        corpus := Corpus("tiny", tuple(map(sheet, range(10, 20))), (), test, written=written)
    )
    train_models(corpus, ["template"])
    found = printed("evaluate_models", "tiny", "--as-written", "--out", tmp_path / "paper")
    assert found["systems"]["template"]["sevenths"] == 0 < found["systems"]["template"]["majmin"]
    assert (tmp_path / "paper/evaluation.html").read_text("utf-8").count("<svg") == 12
    assert "ctd" in printed("evaluate_models", "tiny")["human"]
    with pytest.raises(CommandError, match="Add --as-written"):
        call_command("evaluate_models", "tiny", "--out", tmp_path)

    study = built(tmp_path, 'corpus = "tiny"\nsystems = ["template", "human"]\nmelodies = 4')
    simulate(study, 8)
    results = printed("run_study_analysis", "--simulated", "--no-report")
    ours, pool = results["objective_as_written"], {each.name for each in study.melodies.all()}
    assert ours["melodies"] == [row for row in found["melodies"] if row["melody"] in pool]
    assert list(ours["systems"]) == ["human", "template"]
    assert any("Listeners heard one root-position triad" in each for each in ours["warnings"])
    played = evaluate_study(pool_of(study), study.protocol).clip_scores
    assert played["sevenths"].equals(played["majmin"]) and "onset_emd" not in played


def test_a_study_of_files_has_their_table_and_finds_the_metric_that_decided(db, tmp_path, printed):
    """Listeners choose the version with the later second chord, whichever system made it."""
    draw, late = Random(0), {}
    for melody in range(12):
        (folder := tmp_path / f"out/tune{melody}").mkdir(parents=True)
        for system in "ab":
            late[melody, system] = draw.random() < 0.5
            music = 'e/"C/E"e/' if late[melody, system] else '"C/E"e/e/'
            music = f'"C"{"CEGc"[melody % 4]}{music}{"ceg"[melody // 4]}'
            (folder / f"{system}.abc").write_text(f"X:1\nM:3/4\nL:1/4\nK:C\n{music}|]")
    recording(tmp_path / "out/tune0/c.wav")
    built(tmp_path, 'stimuli = "out/{melody}/{system}.*"\nsystems = ["a", "b"]')
    rows = []
    for person in range(20):
        for melody in range(12):
            chance = 0.5 + 0.4 * (late[melody, "a"] - late[melody, "b"])
            sides = draw.sample("ab", 2)
            rows.append(
                [
                    person,
                    f"tune{melody}",
                    *sides,
                    "a" if (draw.random() < chance) == (sides[0] == "a") else "b",
                ]
            )
    columns = ["participant", "melody", "system_a", "system_b", "winner"]
    table = pd.DataFrame(rows, columns=columns).replace({"winner": {"a": "left", "b": "right"}})
    table.to_csv(tmp_path / "answers.csv", index=False)

    options = "--responses", tmp_path / "answers.csv", "--winner", "left,right", "--out", tmp_path
    results = printed("run_study_analysis", "s", *options)
    files = printed("evaluate_files", tmp_path / "out/{melody}/{system}.abc")
    assert results["objective_as_written"] == files
    assert results["metric_effects_as_written"]["overall"]["cbs"]["p_verdict"] < 0.05
    (finding,) = (each for each in results["findings"] if "allowed for" in each)
    assert "higher CBS" in finding and "(as written)" in finding
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "Harmonic rhythm, as written" in page and "on half-bar triads" in page
    assert (tmp_path / "tables/as_written_differences.tex").exists()


def test_a_metric_is_one_new_module(tmp_path, monkeypatch, printed, request):
    example = (ROOT / "fixtures/extensions/inversions.py").read_text("utf-8")
    (tmp_path / "added.py").write_text(example, "utf-8")
    monkeypatch.setattr(package, "__path__", [*package.__path__, str(tmp_path)])
    request.addfinalizer(metrics_in.cache_clear)
    metrics_in.cache_clear()
    assert chordjury.score([], [(0, 3, "C"), (3, 1, "G/B")])["inverted"] == 0.25
    del sys.modules[f"{package.__name__}.added"]
    systems = printed("evaluate_files", ROOT / "fixtures/outputs")["systems"]
    assert systems["triads"]["inverted"] == 0 < systems["inversions"]["inverted"]

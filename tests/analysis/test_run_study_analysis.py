import json
import shutil
from dataclasses import replace

import pytest
from django.core.management import CommandError, call_command

from analysis.objective.table import objective_table
from harmonizers.corpus.store import save_corpus
from harmonizers.systems import train_models
from tests.analysis.commands import results_of, run
from tests.studies import make_study, simulate

pytestmark = pytest.mark.django_db


@pytest.mark.slow
def test_a_built_study_gets_the_whole_report_with_every_part_stamped(corpus, home):
    printed = run("real", "--simulated")

    folder = home / "reports/real.simulated"
    results = json.loads((folder / "results.json").read_bytes())
    assert results["simulated"] is True
    for system, row in objective_table(corpus).items():
        assert results["objective"][system] == pytest.approx(row)
    assert results["metric_agreement"]["overall"]["pcs"]["higher"]["n"] > 0
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert page.count('src="data:audio/mpeg') == 3 * 3
    for fact in (
        corpus.fingerprint,
        corpus.origin,
        "template (trained with seed 0)",
        "How well the chords fit the melody.",
    ):
        assert fact in page
    assert len(list(folder.glob("figures/*.png"))) == len(list(folder.glob("figures/*.pdf"))) == 8
    for text in (printed, page, *(file.read_text("utf-8") for file in folder.glob("tables/*"))):
        assert "simulated" in text.lower()


def test_the_objective_table_shows_the_studys_own_systems(corpus):
    train_models(corpus, ["hmm"])
    printed = run("real", "--simulated", "--no-report")
    assert "CTnCTR" in printed and "hmm" not in printed


def test_the_objective_table_says_when_it_is_not_what_listeners_heard(corpus, home):
    def notes():
        results = results_of("real", "--simulated")
        assert results["participants"]["completed"] == 6
        return "objective" in results, " ".join(results["notes"])

    train_models(corpus, ["template"], seed=1)
    has_table, text = notes()
    assert has_table and "does not show what listeners heard of template" in text

    save_corpus(replace(corpus, test=corpus.test[1:], fingerprint=""))
    has_table, text = notes()
    assert not has_table and "changed after the study was built" in text

    shutil.rmtree(home / "corpora")
    has_table, text = notes()
    assert not has_table and "the corpus 'tunes' or its models are missing" in text


@pytest.mark.slow
@pytest.mark.parametrize(("file_format", "table"), [("csv", "responses"), ("xlsx", "judgements")])
def test_analysing_an_export_equals_analysing_the_database(file_format, table, tmp_path):
    study = make_study(attention_check=True, planned_comparison={"a": "hmm", "b": "human"})
    simulate(study, 25, dropout=0.3)
    file = tmp_path / f"answers.{file_format}"
    call_command(
        "export_responses",
        "pilot",
        "--simulated",
        "--format",
        file_format,
        "--table",
        table,
        "--out",
        file,
    )

    stored = results_of("pilot", "--simulated")

    assert stored["participants"]["completed"] == 25 < stored["study"]["started"]
    assert stored["stopping_test"]["n"] == 5
    assert results_of("pilot", "--responses", file) == stored
    alone = results_of("--responses", file)
    for key in ("win_probability_intervals", "rating_means", "ratings", "ordinal", "balance"):
        assert alone[key] == stored[key]
    assert stored["clustered_by"] == ["participant", "song"]


def test_simulated_answers_never_count_as_real_ones(study, tmp_path, capsys):
    simulate(study, 3)
    assert "There are no answers yet" in run("--out", tmp_path)
    assert "add --simulated" in capsys.readouterr().err
    assert json.loads((tmp_path / "results.json").read_bytes())["participants"]["analysed"] == 0
    assert (tmp_path / "report.html").read_text(encoding="utf-8").count("<audio") == 3 * 7


def test_without_a_slug_the_studies_are_listed():
    with pytest.raises(CommandError, match="no study yet"):
        run()
    make_study(slug="one")
    make_study(slug="two")
    with pytest.raises(CommandError, match="one, two"):
        run()


def test_answers_from_a_file_do_not_replace_the_studys_own_results(study, home, tmp_path):
    (file := tmp_path / "other.csv").write_text("participant,system_a,system_b,winner\n1,x,y,a")
    results_of("pilot", "--responses", file)
    assert [folder.name for folder in (home / "reports").iterdir()] == ["pilot.file"]


def test_margins_can_be_set(study):
    margins = results_of("--margin=0.05", "--rating-margin=0.2")["equivalence"]
    assert (margins["margin"], margins["rating_margin"]) == (0.05, 0.2)

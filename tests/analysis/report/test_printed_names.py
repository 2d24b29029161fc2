"""Systems under their printed names in results, reports and evaluations, on simulated answers."""

import io
import json
import re

import numpy as np
import pandas as pd
import pytest
from django.core.management import CommandError, call_command
from django.utils.html import escape

import chordjury
from analysis.report.figures.canvas import short
from analysis.report.printed_names import as_printed
from harmonizers.io.home import home
from tests.analysis.commands import results_of, run
from tests.analysis.test_joined_studies import first, joined, notes, second
from tests.own_files import outputs
from tests.studies import make_study, simulate

pytestmark = pytest.mark.django_db
NAMES = {"key_h": "Human", "key_o": "β-VAE", "key_t": "C&E <b> $x$"}
USUAL = {"systems": list(NAMES), "human": "key_h", "min_seconds": 0}
DESIGNS = {
    "pair": {
        "criteria": ["overall"],
        "preference": "graded",
        "against": "key_o",
        "optional_trials": 1,
        "planned_comparison": {"a": "key_h", "b": "key_o"},
    },
    "rate": {"criteria": ["overall"], "levels": {"mood": ["sad", "glad"]}},
    "label": {"shares": {"key_h": 0.5}, "trials": 6},
}


def without_the_note_on_keys(results):
    kept = [each for each in results["notes"] if "go by their keys" not in each]
    assert len(kept) == len(results["notes"]) - 1
    rest = {key: value for key, value in results.items() if key not in ("names", "is_printed")}
    return rest | {"notes": kept}


@pytest.mark.slow
@pytest.mark.parametrize("task", DESIGNS)
def test_the_printed_copy_has_every_key_replaced_and_nothing_else(task):
    simulate(make_study(task=task, **USUAL, **DESIGNS[task]), 14)
    plain = results_of("--simulated")
    named = results_of("--simulated", *(f"--name={key}={name}" for key, name in NAMES.items()))
    replaced = json.loads(re.sub("key_[hot]", lambda key: NAMES[key[0]], json.dumps(plain)))
    assert without_the_note_on_keys(as_printed(named)) == replaced
    assert "names" not in plain and named["names"] == NAMES
    for field in ("systems", "human", "claims", "bradley_terry", "rating_means", "labels"):
        assert named[field] == plain[field]
    assert named["findings"] == replaced["findings"] != plain["findings"]


def ratings(systems):
    """The systems' keys are also a criterion, a level and a group of listeners."""
    rng, rows = np.random.default_rng(0), []
    for person, trial, place in np.ndindex(16, 4, 3):
        level, group = ("sad", "glad")[trial % 2], ("yes", "no")[person % 2]
        gain = 1 + (level == "sad") + (group == "yes")
        rating = np.clip(round(2 + gain * place / 2 + rng.normal(0, 0.4)), 1, 5)
        cells = person, trial, f"m{(person + trial // 2) % 8}", "overall", level, group
        rows.append([*cells, systems[place], rating])
    columns = "participant trial melody criterion mood musical_background system rating"
    return pd.DataFrame(rows, columns=columns.split())


def test_a_key_may_be_a_criterion_a_level_a_group_or_another_systems_name():
    names = {"overall": "a", "sad": "overall", "yes": "sad"}
    named = chordjury.analyse(ratings(list(names)), human="yes", split="mood", names=names)
    printed = as_printed(named)
    assert {"level", "group"} <= {claim["kind"] for each in named["claims"] for claim in each}
    assert as_printed(printed) == printed
    renamed = chordjury.analyse(ratings(list(names.values())), human="sad", split="mood")
    assert without_the_note_on_keys(printed) == renamed


@pytest.mark.slow
def test_the_report_and_the_terminal_name_each_key_once():
    keys = USUAL | {"criteria": ["overall"], "comments": True, "melodies": 4}
    simulate(make_study(**keys, names=NAMES), 8)
    shown, folder = run("--simulated"), home() / "reports" / "pilot.simulated"
    page = re.sub(r'"data:[^"]*"', "", (folder / "report.html").read_text("utf-8"))
    for key, name in NAMES.items():
        assert shown.count(key) == page.count(key) == 1
        assert f"{name} is '{key}'" in shown and escape(name) in page
    assert "<b> $" not in page
    for file in [*folder.glob("tables/*"), *folder.glob("paper/*.tex")]:
        assert not re.search(r"key\\?_[hot]", file.read_text("utf-8")), file.name


def test_a_corpus_system_that_nobody_heard_does_not_lend_its_figures():
    table = {"hmm": {"che": 1}, "template": {"che": 2}}
    results = {"names": {"hmm": "template"}, "objective": table, "claims": [], "limits": []}
    assert as_printed(results)["objective"] == {"template": {"che": 1}}


def test_long_names_that_differ_in_the_middle_stay_apart_in_figures():
    alike = [f"Transformer with {size} layers and chord loss" for size in (4, 8)]
    *labels, other = short([*alike, "A baseline that was trained on all the chorales"])
    assert labels == alike and "…" in other


def test_joined_studies_may_disagree_about_names():
    first(names={"human": "People", "old": "Baseline"})
    second(names={"human": "Bach", "ours": "Ours v2", "new": "Baseline"})
    results = joined()
    assert results["names"] == {"human": "People", "ours": "Ours v2"}
    assert "'human' is printed as People in first and Bach in second" in notes(results)
    assert "'old', 'new' stay apart" in notes(results)
    assert not re.search(r"\bours\b", json.dumps(as_printed(results)["by_study"]))
    results = joined("--name", "HUMAN=Bach", "--name", "new=Baseline 2")
    assert results["names"] == {
        "human": "Bach", "ours": "Ours v2", "old": "Baseline", "new": "Baseline 2"
    }  # fmt: skip
    assert "--name" not in notes(results)


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("ourz=X", "--name: 'ourz' is not a system. Did you mean 'ours'?"),
        ("ours=Old", "'ours' and 'old' would both be printed as 'Old'"),
        ("ours", "is not KEY=NAME"),
    ],
)
def test_a_wrong_option_is_refused(option, message):
    first(listeners=0)
    with pytest.raises(CommandError, match=re.escape(message)):
        run("--name", option)


@pytest.mark.slow
def test_an_evaluation_prints_names_and_keeps_the_keys_in_its_data(tmp_path):
    folder = outputs(tmp_path / "files", ("human", "t=0.5"), melodies=2)
    options = "--name", "human=人", "--name", "t=0.5=Ours (T=0.5)", "--out", tmp_path / "out"
    call_command("evaluate_files", folder, *options, stdout=(out := io.StringIO()))
    page = (tmp_path / "out" / "evaluation.html").read_text("utf-8")
    assert out.getvalue().count("t=0.5") == 1 and "<h3>Ours (T=0.5)</h3>" in page
    assert "Ours (T=0.5)" in (tmp_path / "out" / "table.tex").read_text("utf-8")
    assert list(pd.read_csv(tmp_path / "out" / "systems.csv")["system"]) == ["human", "t=0.5"]

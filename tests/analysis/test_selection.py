"""A report without some melodies, or on one group, and the build's warnings in a report."""

import numpy as np
import pandas as pd
import pytest
from django.core.management import CommandError

import chordjury
from analysis.objective.table import averages, measure
from analysis.report import page
from analysis.report.text.methods import methods
from harmonizers.errors import InputError
from survey import deletion
from survey.models import PoolMelody, Stimulus, Study
from survey.stimuli.fairness import giveaways
from tests.analysis.commands import results_of, run
from tests.studies import make_study, simulate

SAME = ("rating_means", "rating_differences", "bradley_terry", "balance", "omnibus")


@pytest.fixture
def answers():
    """The systems are equal, but y is broken on two melodies. Each listener hears 4 of 8."""
    rng = np.random.default_rng(1)
    rows = [
        {
            "participant": f"p{person}",
            "age": 20 + person,
            "choir": ("alto", "bass", "none")[person % 3],
            "melody": f"Tune {tune}",
            "system": system,
            "rating": 1 if system == "y" and tune < 2 else rng.integers(3, 6),
        }
        for person in range(30)
        for tune in rng.choice(8, 4, replace=False)
        for system in rng.permutation(["x", "y"])
    ]
    return pd.DataFrame(rows)


def test_without_a_melody_all_is_as_if_its_rows_were_deleted(answers):
    found = chordjury.analyse(answers, without_melody=["tune 0", "Tune 1"])
    is_out = answers.melody.isin(["Tune 0", "Tune 1"])
    expected = chordjury.analyse(answers[~is_out])
    assert {key: found[key] for key in SAME} == {key: expected[key] for key in SAME}
    assert "left" not in found  # nobody's visit is short for it
    said = " ".join(found["findings"])
    assert f"Tune 0 and Tune 1 are left out of every table, with {is_out.sum() // 2} ans" in said
    assert "Keeping those trials would change the verdict: the ratings would put x above y" in said
    assert "[To add: why these melodies were left out.]" in " ".join(methods(found))


@pytest.mark.parametrize(
    ("only", "query"),
    [
        (["choir=Alto"], "choir == 'alto'"),
        (["choir=alto", "choir=bass"], "choir != 'none'"),
        (["choir!=alto", "age>=30"], "choir != 'alto' and age >= 30"),
    ],
)
def test_a_group_gets_the_whole_report_and_all_of_it_is_exploratory(answers, tmp_path, only, query):
    answers.to_csv(file := tmp_path / "answers.csv", index=False)
    found = results_of("--responses", file, *(f"--only={each}" for each in only))
    expected = chordjury.analyse(answers.query(query))
    assert {key: found[key] for key in SAME} == {key: expected[key] for key in SAME}
    assert found["only"] == only
    assert "result" not in found["standing"]
    assert "confirmatory" not in " ".join(methods(found))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"without_melody": "Tun 3"}, "no melody 'Tun 3'.*Tune 3"),
        ({"without_melody": [f"Tune {n}" for n in range(8)]}, "No answer is left"),
        ({"only": {"choir": "tenor"}}, "nobody has 'tenor'.*alto"),
        ({"only": {"choir": "alto", "age": 21}}, "no participant has choir=alto and age=21"),
        ({"only": {"height": 2}}, "--only.*height"),
        ({"only": {"melody": "Tune 1"}}, "--only.*melody"),
    ],
)
def test_a_wrong_choice_is_named(answers, options, cause):
    with pytest.raises(InputError, match=cause):
        chordjury.analyse(answers, **options)


def test_a_groups_figures_and_tables_say_whom_they_are_about(answers, tmp_path, monkeypatch):
    found = chordjury.analyse(answers, only={"choir": ["alto", "bass"], "age": [20, 21]})
    group = "choir=alto or bass and age=20 or 21"
    (figure,) = page.drawn_figures(found, ["rating_means"]).values()
    assert figure.get_suptitle().replace("\n", " ") == f"Exploratory: only listeners with {group}"
    monkeypatch.setattr(page, "drawn_figures", lambda *_: {})  # which take most of the time
    page.write_report(found, [], "Choirs", tmp_path)
    assert set(pd.read_csv(tmp_path / "tables/rating_means.csv")["Only listeners with"]) == {group}
    assert all(group in file.read_text("utf-8") for file in (tmp_path / "tables").iterdir())


@pytest.mark.django_db
def test_a_group_has_no_planned_comparison_and_a_folder_of_its_own(home):
    plan = {"a": "human", "b": "hmm"}
    simulate(make_study(systems=["human", "hmm"], planned_comparison=plan), 20)
    printed = run("--simulated", "--no-report", "--only=musical_background=yes")
    assert "Planned comparison" not in printed and "Stopping test" not in printed
    assert "every finding is exploratory, and none was planned" in printed
    assert [folder.name for folder in (home / "reports").iterdir()] == ["pilot.only.simulated"]
    with pytest.raises(CommandError, match="compares numbers"):
        run("--simulated", "--only=musical_background>=yes")


@pytest.mark.django_db
def test_the_objective_tables_leave_the_melody_out_too(corpus):
    name = PoolMelody.objects.filter(study__slug="real").first().name
    results = results_of("real", "--simulated", "--without-melody", name)
    rest = [sheet for sheet in corpus.test if sheet.id != name]
    assert len(rest) == len(corpus.test) - 1
    expected = averages(measure(rest, [sheet.chords for sheet in rest]), rest)
    assert results["objective"]["human"] == pytest.approx(expected)
    scored = {each["melody"] for each in results["objective_as_written"]["melodies"]}
    assert len(scored) == 3 and name not in scored


@pytest.mark.django_db
def test_the_warnings_of_the_build_are_in_the_results():
    study = make_study(systems=["human", "hmm"], melodies=12)
    simulate(study, 8)
    melody = study.melodies.first()
    copied = Stimulus.objects.get(melody=melody, system="human").audio
    melody.stimuli.filter(system__in=["human", "hmm"]).update(audio=copied, files=["tune.wav"])
    warnings = giveaways(Study.objects.get())
    (same,) = (each for each in warnings if each["kind"] == "identical")
    results = results_of("--simulated")
    assert results["fairness_warnings"] == [{"study": "pilot", **each} for each in warnings]
    assert f"The build warned: {same['message']}" in results["notes"]
    without = results_of("--simulated", "--without-melody", melody.name)
    assert "identical" not in {each["kind"] for each in without["fairness_warnings"]}

    other = study.melodies.last()
    other.stimuli.filter(system__in=["human", "hmm"]).update(audio=copied, files=["tune.wav"])
    without = results_of("--simulated", "--without-melody", melody.name)
    (rest,) = (each for each in without["fairness_warnings"] if each["kind"] == "identical")
    assert rest["melodies"] == [other.name]
    assert f"in 1 of the 11 melodies ('{other.name}')" in rest["message"]


@pytest.mark.django_db(transaction=True)
def test_deleting_a_study_removes_every_kind_of_its_reports(home):
    others = {"pilot2", "pilot.file", "pilot.mine"}
    for name in {"pilot", "pilot.without.only.simulated", "first+pilot", *others}:
        (home / "reports" / name).mkdir(parents=True)
    deletion.delete_study(make_study())
    assert {folder.name for folder in (home / "reports").iterdir()} == others

"""`run_study_analysis SLUG SLUG`, on simulated answers."""

import io
import json

import pytest
from django.core.management import CommandError, call_command

from analysis.report.figures.charts import FIGURES
from analysis.report.tables import choice_tables
from analysis.report.text.methods import methods
from harmonizers.io.home import home
from survey import simulation
from survey.models import Stimulus
from tests.analysis.commands import results_of, run
from tests.studies import make_study, stored_tone

pytestmark = pytest.mark.django_db
OVERALL = {"name": "overall", "label": "Overall", "ranked": False}
TRUE = {"human": 1.5, "ours": 0, "old": -1.5, "new": 0}


def study_of(slug, systems, listeners=6, strengths=TRUE, **keys):
    usual = {"task": "rate", "criteria": [OVERALL], "trials": 4, "min_seconds": 0}
    study = make_study(slug=slug, systems=systems, **(usual | keys))
    if listeners:
        simulation.simulate(study, listeners, {x: strengths[x.lower()] for x in systems}, 0, 0)
    return study


def first(**keys):
    return study_of("first", ["human", "ours", "old"], **keys)


def second(**keys):
    return study_of("second", ["human", "ours", "new"], **keys)


def joined(*options):
    return results_of("first", "second", "--simulated", *options)


def notes(results):
    return " ".join(results["notes"])


def difference(results, a, b):
    return next(x for x in results["rating_differences"] if (x["a"], x["b"]) == (a, b))


@pytest.mark.slow
def test_a_follow_up_adds_its_baseline_to_the_whole_report():
    first(listeners=12), second(listeners=12, melodies=10)
    shown = run("first", "second", "--simulated")
    folder = home() / "reports" / "first+second.simulated"
    results = json.loads((folder / "results.json").read_text("utf-8"))

    # One seed gave both studies the same codes, and they are still different people.
    assert results["participants"]["analysed"] == results["study"]["started"] == 24
    assert (results["study"]["melodies"], results["study"]["songs"]) == (10, 5)
    assert (results["joined"]["shared_melodies"], results["joined"]["shared_songs"]) == (8, 4)
    assert results["design"]["never_met"] == [["new", "old"]]
    indirect, means = difference(results, "new", "old"), results["adjusted_means"]["overall"]
    assert indirect["n"] == 0 and indirect["p"] < 0.05
    assert indirect["estimate"] == pytest.approx(means["new"]["mean"] - means["old"]["mean"])
    written = results["objective_as_written"]["systems"]
    assert [written[system]["n"] for system in TRUE] == [10, 10, 8, 10]

    alone = difference(results_of("second", "--simulated"), "human", "ours")
    (change,) = results["by_study"]["changes"]
    own = difference(results["by_study"]["studies"]["second"], "human", "ours")
    assert [change["leads"][1], own["estimate"]] == pytest.approx([alone["estimate"]] * 2)
    assert change["estimate"] == pytest.approx(change["leads"][0] - change["leads"][1])
    assert "not shown to disagree" in shown and "Adjusted mean ratings" in shown
    assert "24 listeners came without a recruiter ID" in shown and "clips of" not in shown
    page = (folder / "report.html").read_text("utf-8")
    assert "Study first. A pool of 8" in page and "Study second. A pool of 10" in page
    assert (folder / "figures" / "studies.pdf").exists()


def test_studies_that_disagree_are_named_in_the_result():
    first(listeners=12, melodies=16)
    second(listeners=12, melodies=16, strengths={"human": -1.5, "ours": 1.5, "new": 0})
    results = joined()
    (limit,) = (each for each in results["limits"] if each["kind"] == "studies_differ")
    assert limit["pairs"] == [["human", "ours"], ["new", "old"]]
    assert "The studies disagree in their ratings: human minus ours is" in str(results["findings"])


def test_a_listener_counts_once_and_their_id_is_never_shown():
    one, other = first(), second(min_seconds=1)
    for study, ids in ((one, ["Secret1", "secret2", "secret3"]), (other, ["secret1", "secret2"])):
        for person, recruiter_id in zip(study.participants.order_by("pk"), ids, strict=False):
            study.participants.filter(pk=person.pk).update(recruiter_id=recruiter_id)
    one.participants.filter(recruiter_id="secret2").update(exclusion_reason="asleep")
    results = joined()
    assert results["participants"]["analysed"] == results["study"]["started"] == 10
    assert results["participant_summary"]["trials"] == 11 * 4
    assert results["joined"]["listeners"] == {
        "with_id": 3, "without_id": 7, "shared": 1, "visits_left_out": 1, "repeated_starts": 2
    }  # fmt: skip
    assert "secret" not in json.dumps(results).lower()


def test_someone_who_left_before_their_first_answer_is_no_listener():
    one, _ = first(), second()
    visit = one.participants.first()
    visit.trials.all().delete()
    one.participants.filter(pk=visit.pk).update(completed_at=None)
    results = joined()
    assert results["joined"]["listeners"]["without_id"] == results["participants"]["analysed"] == 11


def test_each_study_keeps_its_time_limit_unless_one_is_given():
    first(), second(min_seconds=100_000)
    assert joined()["participants"]["too_quick"] == 6
    assert joined("--min-seconds", 0)["participants"]["too_quick"] == 0


def test_a_melody_or_a_group_can_be_left_out_of_the_whole():
    first(), second()
    results = joined("--without-melody", "tune-001", "--only", "age>=25")
    own = results["by_study"]["studies"].values()
    assert sum(each["trials"] for each in own) == results["participant_summary"]["trials"]
    assert results["balance"]["melodies"] == results["objective_as_written"]["systems"]["new"]["n"]
    assert results["balance"]["melodies"] == 7


def test_a_warning_omits_a_melody_that_is_left_out_under_another_studys_name():
    name, study = first().melodies.first().name, second()
    study.melodies.filter(name=name).update(name="renamed")
    copies = Stimulus.objects.filter(melody__name="renamed", system__in=["ours", "new"])
    copies.update(audio=copies.first().audio, files=["tune.wav"])
    assert "'renamed'" in str(joined()["fairness_warnings"])
    assert "'renamed'" not in str(joined("--without-melody", name)["fairness_warnings"])


def test_mean_ranks_are_said_to_be_unadjusted():
    ranking = {"task": "rank", "versions": 3, "criteria": ["overall"]}
    first(**ranking), second(**ranking)
    results = joined()
    for text in (choice_tables.mean_ranks(results).note, " ".join(methods(results))):
        assert "Mean ranks are not adjusted for the study" in text
    assert "Not adjusted for the study" in FIGURES["mean_ranks"].draw(results).get_supxlabel()


def test_melodies_are_known_by_their_notes():
    def give(study, name, new_name, pitches):
        notes = [[beat, 1, pitch] for beat, pitch in enumerate(pitches)]
        study.melodies.filter(name=name).update(name=new_name, song=new_name, notes=notes)

    scale, leaps = [60, 62, 64, 65, 67, 69, 71, 72] * 2, [60, 67, 64, 72, 59, 65, 62, 71] * 2
    one, other = first(melodies=4), second(melodies=4)
    give(one, "tune-000", "scale", scale), give(other, "tune-000", "001", scale)
    give(one, "tune-001", "air", leaps), give(other, "tune-001", "air", [60, 60, 61] * 5)
    give(one, "tune-002", "round", leaps[::-1]), give(other, "tune-002", "start", leaps[:3:-1])
    results = joined()
    assert (results["study"]["melodies"], results["balance"]["melodies"]) == (6, 6)
    assert (results["study"]["songs"], results["balance"]["songs"]) == (5, 5)
    assert "001 of second is scale" in notes(results) and "'air (second)'" in notes(results)


def test_clips_that_differ_are_named_and_each_is_scored_as_it_was_heard():
    first(), study_of("second", ["human", "Ours", "new"])
    later = Stimulus.objects.filter(melody__study__slug="second")
    later.filter(system="Ours", melody__name="tune-003").update(chords="C " * 8, audio="other")
    later.filter(system="human").update(audio=stored_tone(300, 0.5))
    results = joined()
    assert results["systems"] == ["human", "new", "old", "ours"]
    assert "other chords or notes on 1 of 8 shared melodies ('tune-003')" in notes(results)
    assert "The clips of human differ between the studies in their sound" in notes(results)
    written = results["objective_as_written"]
    heard = [x for x in written["melodies"] if (x["system"], x["melody"]) == ("ours", "tune-003")]
    assert len(heard) == 2 and written["systems"]["ours"]["n"] == 8


def test_only_what_all_studies_ask_alike_is_joined():
    fit = {"name": "fit", "label": "Fit", "ranked": False}
    first(criteria=[OVERALL, fit]), second(criteria=[OVERALL, fit | {"scale": [1, 7]}])
    results = joined()
    assert list(results["criteria"]) == ["overall"]
    assert "fit (rated from 1 to 5 in first; rated from 1 to 7 in second)" in notes(results)


@pytest.mark.parametrize(
    ("keys", "key"),
    [
        ({"task": "pair", "criteria": ["overall"], "preference": "graded"}, "bradley_terry"),
        ({"task": "label", "criteria": ["origin"]}, "labels"),
        ({"levels": {"mood": ["glad", "sad"]}, "samples": "12"}, "factors"),
    ],
)
def test_other_designs_join_too(keys, key):
    first(**keys), second(**{name: x for name, x in keys.items() if name != "preference"})
    results = joined()
    assert results[key] and results["by_study"]["changes"] and not results["graded_preference"]
    assert results["design"]["never_met"] == [["new", "old"]]
    assert ("other_studies" in [each["kind"] for each in results["limits"]]) == (key == "labels")


@pytest.mark.parametrize(
    ("systems", "keys", "cause"),
    [
        (["human", "new"], {"task": "pair", "criteria": ["overall"]}, "tasks differ: rate in"),
        (["human", "new"], {"criteria": [OVERALL | {"scale": [0, 10]}]}, "from 0 to 10 in second"),
        (["human", "new"], {"levels": {"mood": ["glad", "sad"]}}, "none in first; mood in second"),
        (["x", "y"], {}, "no shared system links second"),
        (["human", "new"], {}, "'second' has no answers yet"),
    ],
)
def test_studies_that_cannot_be_joined_are_refused(systems, keys, cause):
    first(listeners=1), study_of("second", systems, listeners=0, **keys)
    with pytest.raises(CommandError, match=cause):
        joined()


def test_one_study_is_named_as_before(tmp_path):
    first(listeners=2), second(listeners=0)
    out = io.StringIO()
    options = {"simulated": True, "no_report": True, "json": True, "stdout": out}
    call_command("run_study_analysis", slug="first", **options)
    assert json.loads(out.getvalue())["study"]["slug"] == "first"
    with pytest.raises(CommandError, match="'first' is named twice"):
        run("first", "first")
    with pytest.raises(CommandError, match="at most one study"):
        run("--responses", tmp_path / "answers.csv", "first", "second")

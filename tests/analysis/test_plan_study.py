import io
import json

import pytest
from django.core.management import CommandError, call_command

from analysis.stats.planning import Intention, power_curve


def plan_study(*options):
    call_command("plan_study", *options, stdout=(out := io.StringIO()))
    return out.getvalue()


def participants(*options):
    return json.loads(plan_study("--json", *options))["participants"]


def test_the_papers_study_finds_a_60_40_preference_about_60_percent_of_the_time():
    curve = power_curve(Intention(6, 100, 100, trials=3, criteria=1, preference=0.6, spread=0))
    assert [curve.power(202, 0.05), curve.power(500, 0.05)] == pytest.approx([0.6, 0.93], abs=0.02)


@pytest.mark.parametrize(
    "harder",
    [
        "--systems=8",
        "--melodies=40",
        "--songs=40",
        "--preference=0.57",
        "--power=0.9",
        "--trials=2",
    ],
)
def test_a_harder_question_needs_more_participants(harder):
    assert participants(harder) > participants()


def test_a_verdict_needs_more_participants_than_a_planned_comparison():
    plan = json.loads(plan_study("--json"))
    assert plan["participants"] > participants("--criteria=1") > 2 * plan["participants_if_planned"]
    alone = json.loads(plan_study("--json", "--systems=2", "--criteria=1"))
    assert alone["participants"] == alone["participants_if_planned"]


def test_too_few_songs_for_a_verdict_may_do_for_a_planned_comparison():
    assert plan_study("--songs=16").startswith("No number of participants gives 80% power")


def test_the_answer_is_stated_in_words():
    assert plan_study().startswith(f"{participants()} participants give 80% power")


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("--melodies=4", "Raise --melodies"),
        ("--songs=4", "Raise --songs"),
        ("--songs=101", "cannot come from"),
        ("--melodies=2", "3 trials need"),
        ("--preference=0.5", "no preference"),
        ("--preference=60", "not a number from"),
        ("--power=nan", "not a number from"),
    ],
)
def test_an_impossible_plan_is_explained(option, message):
    with pytest.raises(CommandError, match=message):
        plan_study(option)

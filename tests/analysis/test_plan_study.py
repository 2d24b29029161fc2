import io
import json

import pytest
from django.core.management import CommandError, call_command

from analysis.stats.planning import Design, power_curve


def plan_study(*options):
    call_command("plan_study", *options, stdout=(out := io.StringIO()))
    return out.getvalue()


def participants(*options):
    return json.loads(plan_study("--json", *options))["participants"]


def test_the_papers_study_finds_a_60_40_preference_about_60_percent_of_the_time():
    curve = power_curve(Design(systems=6, melodies=100, trials=3, preference=0.6, spread=0))
    assert [curve.power(202), curve.power(500)] == pytest.approx([0.6, 0.93], abs=0.02)


@pytest.mark.parametrize(
    "harder", ["--systems=8", "--melodies=20", "--preference=0.57", "--power=0.9", "--trials=2"]
)
def test_a_harder_question_needs_more_participants(harder):
    assert participants(harder) > participants()


def test_the_answer_is_stated_in_words():
    assert plan_study().startswith(f"{participants()} participants give 80% power")


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("--melodies=4", "Raise --melodies"),
        ("--melodies=2", "3 trials need"),
        ("--preference=0.5", "no preference"),
        ("--preference=60", "not a number from"),
        ("--power=nan", "not a number from"),
    ],
)
def test_an_impossible_plan_is_explained(option, message):
    with pytest.raises(CommandError, match=message):
        plan_study(option)

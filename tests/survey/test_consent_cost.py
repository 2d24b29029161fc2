"""The work of taking and giving back a place, counted in function calls."""

import sys
from datetime import timedelta
from random import Random

import pytest
from django.utils import timezone

from benchmarks.balance import design
from survey.assignment import counts, enrolment, places
from survey.assignment.plan import plan_trials
from survey.models import Cohort, Stimulus
from survey.studyfile.keys import MOST_MELODIES, MOST_SYSTEMS
from tests.studies import make_study
from tests.survey.test_places import recount, tallies
from tests.visitors import Visitor

SYSTEMS = [f"s{number}" for number in range(MOST_SYSTEMS)]


def calls(work, *arguments):
    """A million of them take about 0.2 s."""
    events = []
    sys.setprofile(lambda frame, event, _: events.append(event))
    try:
        work(*arguments)
    finally:
        sys.setprofile(None)
    return events.count("call") + events.count("c_call")


@pytest.mark.parametrize(
    ("systems", "versions"), [(50, 1), (50, 2), (49, 2), (20, 2), (50, 3), (50, 8), (9, 8), (8, 8)]
)
def test_planning_is_bounded_at_the_stated_limits(systems, versions):
    largest = design(SYSTEMS[:systems], versions, 100, MOST_MELODIES)
    table, rng = counts.CountTable(largest), Random(0)
    for _ in range(2):
        table.update(counts.counts_of(plan_trials(largest, table, rng), largest))
    assert calls(plan_trials, largest, table, rng) < 200_000


def test_a_whole_consent_to_40_trials_is_little_work(db):
    study = make_study(melodies=100, trials=40)
    for _ in range(10):
        Visitor().consent()
    newcomer = Visitor()
    newcomer.open_consent()
    assert calls(newcomer.submit) < 60_000
    assert study.participants.count() == 11


@pytest.mark.slow
@pytest.mark.parametrize("versions", [1, 8])
def test_a_large_study_with_many_dropouts_is_little_work_for_each_newcomer(db, versions):
    keys = {"systems": SYSTEMS, "melodies": 120, "trials": 100, "attention_check": True}
    study = make_study(task="rate", versions=versions, **keys)
    if versions == 1:
        Stimulus.objects.filter(system__in=SYSTEMS[1::2], melody__name__endswith="0").delete()
    earlier = timezone.now() - timedelta(hours=1)
    # One after another, since the database decides which of equally old places expires first.
    dropouts = [enrolment.join(study, now=earlier + timedelta(seconds=n)) for n in range(9)]

    assert calls(enrolment.join, study) < 300_000
    assert calls(enrolment.exclude, dropouts[-1], "a colleague") < 50_000
    assert calls(enrolment.include, dropouts[-1]) < 50_000
    assert calls(enrolment.erase, dropouts[-1]) < 300_000

    newcomers = [enrolment.join(study) for _ in range(7)]
    assert not study.participants.filter(holds_place=True, pk__lte=dropouts[-2].pk).exists()
    assert places.stored_counts(study, Cohort.REAL)[counts.PLACES] == len(newcomers) + 1
    assert tallies(study) == recount(study)

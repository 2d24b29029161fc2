from collections import Counter
from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from benchmarks.balance import imbalance, lopsidedness, run_arrivals
from survey import save_step
from survey.assignment import enrolment, places
from survey.assignment.counts import DROPOUTS, PLACES
from survey.assignment.pool import design_of
from survey.changes import change_study
from survey.models import Cohort, Participant, Study
from tests.studies import (
    make_study,
    simulate,
)
from tests.visitors import Visitor

pytestmark = pytest.mark.django_db


def tallies(study, cohort=Cohort.REAL):
    counts = places.stored_counts(study, cohort)
    del counts[DROPOUTS]
    return +counts


def recount(study, cohort=Cohort.REAL):
    holders = study.participants.filter(cohort=cohort, holds_place=True)
    return sum(places.counts_by_participant(study, holders.values("pk")).values(), Counter())


def ago(minutes):
    return timezone.now() - timedelta(minutes=minutes)


def test_looking_at_the_pages_takes_no_place(study):
    assert Visitor().open_consent().status == 200
    assert not Participant.objects.exists()
    assert not tallies(study)


def test_a_stale_place_is_given_back_and_a_latecomer_counts_again(study):
    late = enrolment.join(study, now=ago(16))
    enrolment.join(study)
    assert tallies(study)[PLACES] == 1

    visitor = Visitor()
    visitor.get(late.visit_path())
    visitor.go_to("thanks")

    assert late.trials.exclude(answered_at=None).count() == 3
    assert tallies(study)[PLACES] == 2
    assert tallies(study) == recount(study)


def test_a_place_that_expires_during_a_request_is_taken_again(study):
    late = enrolment.join(study, now=ago(16))
    enrolment.join(study)
    assert late.holds_place  # as this request read it
    save_step.save_volume(late, timezone.now())
    assert tallies(study)[PLACES] == 2


def test_once_somebody_has_dropped_out_the_longest_silent_are_stood_in_for():
    study = make_study(melodies=20, systems=["human", "hmm"], trials=1)
    enrolment.join(study, now=ago(60))
    silent = enrolment.join(study, now=ago(14))
    for _ in range(19):
        Participant.objects.filter(pk=enrolment.join(study).pk).update(completed_at=ago(0))
    assert enrolment.join(study).trials.get().melody == silent.trials.get().melody


def test_the_attention_trial_has_a_song_of_its_own_and_any_page_but_the_first():
    study, pages = make_study(attention_check=True), set()
    for _ in range(20):
        trials = enrolment.join(study).trials
        assert len(set(trials.values_list("melody__song"))) == 4
        assert sorted(filter(None, trials.values_list("number", flat=True))) == [1, 2, 3]
        pages.add(trials.get(number=None).page)
    assert pages == {2, 3, 4}


def test_a_finished_participant_keeps_their_place_for_good(study):
    Visitor().reach("thanks")
    enrolment.join(study, now=ago(-600))
    assert tallies(study)[PLACES] == 2


def test_previews_and_simulations_leave_the_real_balance_alone(study):
    preview = enrolment.join(study, Cohort.PREVIEW)
    save_step.save_volume(preview, timezone.now())
    simulate(study, 5, dropout=0.5)
    assert not tallies(study)
    assert not tallies(study, Cohort.PREVIEW)
    assert tallies(study, Cohort.SIMULATED) == recount(study, Cohort.SIMULATED)


def test_exclusion_and_erasure_give_the_place_back_once(study):
    kept, excluded, erased = (enrolment.join(study) for _ in range(3))
    for _ in range(2):
        enrolment.exclude(excluded, "a colleague")
        enrolment.erase(Participant(pk=erased.pk, study=study))
    save_step.save_volume(excluded, timezone.now())
    assert tallies(study) == places.counts_by_participant(study, [kept.pk])[kept.pk]

    enrolment.include(excluded)
    enrolment.include(excluded)
    assert tallies(study) == recount(study)
    assert tallies(study)[PLACES] == 2
    study.refresh_from_db()
    assert study.erased == 1


def test_a_full_study_opens_again_when_a_place_goes_stale():
    study = make_study(max_participants=1)
    slow = Visitor()
    slow.open_consent()
    first = enrolment.join(study)
    assert "is full" in Visitor().get("/s/pilot/").text
    assert "is full" in slow.submit().text
    Participant.objects.filter(pk=first.pk).update(last_step_at=ago(16))
    assert Visitor().consent().step == "questions"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("minutes_apart", "cap"), [(3, {}), (0.05, {"max_participants": 202})], ids=["trickle", "burst"]
)
def test_the_design_stays_balanced_when_three_in_ten_drop_out(minutes_apart, cap):
    study = make_study(melodies=100, **cap)
    finished = run_arrivals(study, dropout=0.3, minutes_apart=minutes_apart, seed=1)
    assert finished[PLACES] == 202
    uneven = imbalance(finished, design_of(study))
    assert max(uneven.meetings, uneven.melodies, lopsidedness(finished, design_of(study))) <= 3
    assert tallies(study) == recount(study)


def test_joining_needs_no_more_queries_as_the_study_grows(study):
    def queries_to_join():
        with CaptureQueriesContext(connection) as queries:
            enrolment.join(study)
        return len(queries)

    for _ in range(3):  # until this process has read every melody's clips
        enrolment.join(study)
    early = queries_to_join()
    for _ in range(40):
        enrolment.join(study)
    assert queries_to_join() == early


def test_a_consent_that_waited_for_a_rebuild_gets_the_new_design(study):
    enrolment.join(study, Cohort.PREVIEW).delete()
    as_read = Study.objects.get()
    built = make_study(slug="built", melodies=5, trials=4)
    study.melodies.all().delete()
    built.melodies.update(study=study)
    change_study(study, "ann", "Built.", protocol_json=built.protocol_json, created_at=ago(0))
    assert enrolment.join(as_read).trials.filter(melody__study=study).count() == 4


def test_two_browsers_that_give_an_id_at_once_both_get_a_valid_address(study):
    person = enrolment.join(study, recruiter_id="A1")
    as_read = [Participant.objects.get() for _ in range(2)]
    for each in as_read:
        enrolment.give_second_address(each)
    addresses = {each.own_second_token for each in as_read}
    assert [enrolment.holder_of(token) for token in addresses] == [person, person]

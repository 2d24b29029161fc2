"""Withdrawing a melody: who gets it, how visits go on, and what the admin sees."""

import re
from collections import Counter
from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from chordjury.deploy.study_rows import digest_of, rows_of, store
from chordjury.protocol.preregistration import preregistration
from harmonizers.errors import InputError
from harmonizers.io.home import home
from survey import clips
from survey.admin.progress_counts import step_counts
from survey.assignment import enrolment, places
from survey.assignment.counts import DROPOUTS
from survey.jobs.freshness import fingerprint, why_out_of_date
from survey.jobs.kinds import REPORT
from survey.models import Cohort, Job, Judgement, Participant, Stimulus, Study, Trial
from survey.models.studies import on_melodies
from survey.skip_withdrawn import skip_withdrawn
from survey.withdrawn_melodies import put_back, withdraw
from tests.studies import make_study, simulate
from tests.survey.admin_fixtures import client_of, take_part
from tests.survey.test_course_of_a_visit import OFFER, heading, take_up_the_offer, upcoming
from tests.visitors import Visitor

pytestmark = pytest.mark.django_db
BROKEN = "tune-001"
LEVELS = {"style": ["pop", "jazz"]}


def drop(study, melody=BROKEN):
    withdraw(study, melody, "It clicks", "ann")


def drop_page(study, page):
    drop(study, Trial.objects.get(page=page).melody.melody_name)


def assert_counts_are_true(study, cohort=Cohort.REAL):
    holders = study.participants.filter(cohort=cohort, holds_place=True)
    theirs = places.counts_by_participant(study, holders.values_list("pk", flat=True))
    stored = places.stored_counts(study, cohort)
    del stored[DROPOUTS]
    assert stored == sum(theirs.values(), Counter())


def headings_to_the_end(visitor):
    seen = []
    while (page := visitor.page).step != "thanks":
        seen.append(heading(page))
        page = take_up_the_offer(visitor) if page.step == OFFER else visitor.submit()
        assert page.status == 200
    return [each for each in seen if re.search(r"\d of \d", each)]


@pytest.mark.parametrize(
    "keys",
    [
        {"melodies": 7, "trials": 3},
        {"melodies": 4, "trials": 4, "attention_check": True},
        {"melodies": 5, "trials": 2, "practice": 1, "optional_trials": 2, "attention_check": True},
        {"melodies": 3, "trials": 4, "practice": 1, "levels": LEVELS, "samples": ["1", "2"]},
        {"melodies": 4, "trials": 4, "task": "label"},
    ],
)
def test_nobody_gets_it_and_the_rest_stay_balanced(keys):
    study = make_study(**keys)
    take_part(study, steps=0)  # which fills this process's cache
    drop(Study.objects.get())  # as another process would, so that `study` is stale
    simulate(study, 6)
    trials = Trial.objects.filter(participant__cohort=Cohort.SIMULATED)
    assert not trials.filter(on_melodies([BROKEN])).exists()
    assert study.participants.completed().count() == 6
    required = trials.filter(number__lte=study.protocol.trials).select_related("melody")
    uses = Counter(each.melody.melody_name for each in required)
    assert len(uses) == keys["melodies"] - 1
    assert max(uses.values()) - min(uses.values()) <= 2  # as without it: songs must not repeat
    assert_counts_are_true(study, Cohort.SIMULATED)
    put_back(study, BROKEN, "ann")
    assert not take_part(study, steps=0).skipped_pages


@pytest.mark.parametrize(
    ("keys", "pages"),
    [
        ({"trials": 3}, ["Melody 1 of 2", "Melody 2 of 2"]),
        ({"trials": 1, "optional_trials": 2}, ["Melody 1 of 1", "Optional page 1 of 1"]),
        ({"trials": 2, "practice": 1}, ["Practice 1 of 1", "Melody 1 of 1"]),
        ({"trials": 1, "practice": 2}, ["Practice 1 of 1", "Melody 1 of 1"]),
    ],
)
def test_where_everybody_hears_every_melody_a_newcomers_visit_is_shorter(keys, pages):
    drop(make_study(melodies=3, **keys))
    visitor = Visitor()
    total = re.search(r"Step 1 of (\d+)", visitor.get("/s/pilot/").text)[1]
    assert int(total) == 4 + sum("Optional" not in each for each in pages)
    assert f"Step 3 of {total}" in visitor.consent().text
    assert headings_to_the_end(visitor) == pages
    assert Participant.objects.get().status == "completed"


def test_a_visit_under_way_skips_it_and_keeps_its_answers():
    study, visitor = make_study(melodies=4, trials=4), Visitor()
    visitor.reach("trial-2")
    answers = Judgement.objects.count()
    drop_page(study, 1)
    drop_page(study, 3)
    assert upcoming(visitor.get(visitor.page.url)) == {"4"}
    assert Judgement.objects.count() == answers
    assert headings_to_the_end(visitor) == ["Melody 2 of 3", "Melody 3 of 3"]
    assert Participant.objects.get().completed_at
    assert_counts_are_true(study)
    counts = step_counts(study.participants.all(), study, timezone.now())
    assert [each.reached for each in counts[-4:]] == [1, 1, 0, 1]


@pytest.mark.parametrize("how", ["reload", "answer", "incomplete answer", "other tab"])
def test_an_open_page_of_it_traps_nobody(how):
    study, visitor = make_study(melodies=2, trials=2), Visitor()
    page = visitor.reach("trial-2")
    drop_page(study, 2)
    if how in ("reload", "other tab"):
        visitor.get(page.url)
    if how != "reload":
        visitor.post(page.url, page.hidden if how == "incomplete answer" else page.filled())
    assert visitor.page.step == "thanks" and "already been saved" not in visitor.page.text
    assert Participant.objects.get().completed_at
    assert Trial.objects.count() == 1 + (how == "answer")
    assert_counts_are_true(study)


def test_somebody_whose_only_trial_is_withdrawn_finishes_after_the_checks():
    study, visitor = make_study(trials=1), Visitor()
    visitor.consent()
    drop_page(study, 1)
    assert visitor.get(visitor.page.url).step == "questions"
    assert step_counts(study.participants.all(), study, timezone.now())[0].under_way == 1
    assert headings_to_the_end(visitor) == []
    assert Participant.objects.get().completed_at
    enrolment.erase(Participant.objects.get())
    assert not places.stored_counts(study, Cohort.REAL)


def test_a_shortened_visit_that_goes_idle_gives_back_only_what_it_has():
    study = make_study(melodies=4, trials=4)
    take_part(study, steps=0, minutes_ago=10_000)
    person = take_part(study, steps=0, minutes_ago=2)
    take_part(study, steps=0)  # after a dropout, this caches the counts of those under way
    drop(study)
    skip_withdrawn(person)
    enrolment.join(study, now=timezone.now() + timedelta(days=1))
    assert not Participant.objects.get(pk=person.pk).holds_place
    assert_counts_are_true(study)


def test_the_last_melody_of_a_study_a_level_or_a_system_stays():
    study = make_study(melodies=2, trials=1)
    drop(study)
    with pytest.raises(InputError, match="tune-000 is the last melody, so"):
        drop(study, "tune-000")
    study = make_study(slug="levels", melodies=2, trials=1, levels=LEVELS)
    study.melodies.filter(name="tune-000, jazz").delete()
    with pytest.raises(InputError, match="last melody at the level 'jazz' of style"):
        drop(study)
    study = make_study(slug="gaps", melodies=2, trials=1, task="label", names={"human": "Bach"})
    Stimulus.objects.filter(melody__study=study, melody__name="tune-000", system="human").delete()
    with pytest.raises(InputError, match="last melody with a clip of Bach"):
        drop(study)


def test_its_lost_clip_keeps_nobody_out():
    study = make_study()
    Stimulus.objects.filter(melody__name=BROKEN).update(audio="audio/lost.flac")
    assert not (home() / "audio/lost.flac").exists() and not clips.can_play(study)
    drop(study)
    assert clips.can_play(study)


def test_the_admin_confirms_with_a_reason_and_can_undo_it():
    study, manager = make_study(melodies=3, trials=3), client_of("Study managers")
    take_part(study)
    done = Job(study=study, kind=REPORT.key, stage="done", data_read=fingerprint(study, False))
    ids = [study.pk, study.melodies.get(name=BROKEN).pk]
    page, back = (reverse(f"admin:survey_study_{x}", args=ids) for x in ("withdraw", "put_back"))
    assert "a newcomer gets 2 trials in place of 3" in manager.get(page).text
    assert "Give a reason" in manager.post(page, {"reason": " ", "revision": 0}).text
    assert "was changed after" in manager.post(page, {"reason": "x", "revision": 7}).text
    assert not Study.objects.get().withdrawn

    form = {"reason": "<b>Clicks", "revision": 0}
    assert "&lt;b&gt;Clicks" in manager.post(page, form, follow=True).text
    assert "already withdrawn" in manager.post(page, form, follow=True).text
    assert "&lt;b&gt;Clicks" in manager.get(reverse("admin:survey_study_live", args=ids[:1])).text
    study.refresh_from_db()
    assert "withdrawn" in why_out_of_date(done)
    assert "That leaves 2 trials" in preregistration(study)

    manager.post(back)
    assert "is not withdrawn" in manager.post(back, follow=True).text
    study.refresh_from_db()
    assert why_out_of_date(done) == ""
    assert list(study.history.order_by("pk").values_list("deed", flat=True)) == [
        'Withdrew the melody tune-001: "<b>Clicks"',
        "Put the melody tune-001 back.",
    ]


def test_it_stays_withdrawn_in_a_new_build_unless_its_clips_change():
    study = make_study("pilot")
    rows = rows_of(study)
    drop(study)
    drop(study, "tune-002")
    assert digest_of(rows_of(study)) == digest_of(rows)
    Stimulus.objects.filter(melody__name="tune-002", system="human").update(audio="audio/bad.flac")
    assert store(rows, "draft", "ann").withdrawn == {BROKEN: "It clicks"}
    assert "tune-002 is back" in " ".join(study.history.values_list("deed", flat=True))

    rows = rows_of(Study.objects.get())
    rows[0]["fields"]["slug"] = "elsewhere"
    assert store(rows, "draft", "ann").withdrawn == {BROKEN: "It clicks"}


def test_the_place_of_an_idle_visit_without_trials_comes_free():
    study = make_study(trials=1)
    person = take_part(study, steps=0, minutes_ago=60)
    drop_page(study, 1)
    skip_withdrawn(person)
    take_part(study, steps=0)
    assert_counts_are_true(study)

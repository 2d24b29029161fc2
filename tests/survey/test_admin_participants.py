import pytest
from django.urls import reverse

from survey.assignment import enrolment, places
from survey.assignment.counts import PLACES
from survey.models import Cohort, Judgement, Participant
from tests.studies import make_study
from tests.survey.admin_fixtures import client_of, take_part
from tests.survey.test_admin_dashboard import url

pytestmark = pytest.mark.django_db


def listed(client, model, **query):
    page = client.get(reverse(f"admin:survey_{model}_changelist"), query)
    return list(page.context["cl"].result_list)


def places_taken(study):
    return places.stored_counts(study, Cohort.REAL)[PLACES]


def test_an_exclusion_needs_a_reason_frees_the_place_and_can_be_undone(study):
    manager, person = client_of("Study managers"), take_part(study)
    for reason in " ", "x" * 501, "nul\0":
        page = manager.post(url("exclude", person), {"reason": reason}, follow=True)
        assert "Give a reason" in page.text
    page = manager.post(url("exclude", person), {"reason": "Too quick"}, follow=True)
    assert "Excluded: Too quick" in page.text
    assert (places_taken(study), Judgement.objects.count()) == (0, 30)
    manager.post(url("include", person))
    assert (places_taken(study), Participant.objects.get().status) == (1, "completed")


def test_erasing_needs_confirming_and_leaves_no_trace_of_who_it_was(study):
    manager, person = client_of("Study managers"), take_part(study)
    manager.post(url("exclude", person), {"reason": "Kim asked"})
    manager.post(url("erase", person))
    assert Participant.objects.exists()
    assert "1 erased" in manager.post(url("erase", person), {"confirmed": "on"}, follow=True).text
    assert (Participant.objects.count(), Judgement.objects.count(), places_taken(study)) == (
        0,
        0,
        0,
    )
    history = str(list(study.history.values()))
    assert "Erased a real participant" in history
    assert person.code not in history
    assert "Kim" not in history


def test_participants_are_filtered(study):
    viewer = client_of("Study viewers")
    done, stopped, excluded = take_part(study), take_part(study, steps=3), take_part(study)
    enrolment.exclude(excluded, "A colleague")
    simulated = take_part(study, cohort=Cohort.SIMULATED)
    take_part(study, cohort=Cohort.PREVIEW)
    other = take_part(make_study(slug="other", headphone_check=True), pace=1)
    assert listed(viewer, "participant") == [other, excluded, stopped, done]
    assert listed(viewer, "participant", o=4)[:2] == [other, stopped]
    assert listed(viewer, "participant", study="pilot", status="completed") == [done]
    assert listed(viewer, "participant", status="incomplete") == [stopped]
    assert listed(viewer, "participant", status="excluded") == [excluded]
    assert listed(viewer, "participant", headphones="passed") == [other]
    assert listed(viewer, "participant", cohort="simulated") == [simulated]
    assert listed(viewer, "participant", cohort="preview") == []
    assert listed(viewer, "participant", q=done.code) == [done]


def test_answers_are_filtered(study):
    viewer, person = client_of("Study viewers"), take_part(study)
    take_part(study, steps=3)
    take_part(study, cohort=Cohort.SIMULATED)
    assert len(listed(viewer, "judgement", study="pilot")) == 40
    assert len(listed(viewer, "judgement", q=person.code)) == 30
    [answer] = listed(viewer, "judgement", status="completed", criterion="overall", system="hmm")
    assert answer.presentation.trial.participant == person
    assert answer.presentation.stimulus.system == "hmm"


def test_viewers_see_no_recruiter_id_and_no_free_text():
    study = make_study(questions=[{"name": "remark", "label": "Anything else?"}])
    person = take_part(study, recruiter_id="recruit-1", remark="I am Kim")
    enrolment.exclude(person, "An author")
    for group, allowed in ("Study viewers", False), ("Study exporters", True):
        client = client_of(group)
        page = client.get(url("change", person)).text
        assert [text in page for text in ("recruit-1", "I am Kim", "An author")] == [allowed] * 3
        assert listed(client, "participant", q="recruit-1") == [person] * allowed

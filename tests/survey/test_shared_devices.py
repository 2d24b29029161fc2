"""One browser, several people."""

import pytest

from survey.models import Participant
from survey.tasks import TASKS
from tests.studies import make_study, stored_pairs
from tests.survey.test_entry import RECRUITED
from tests.visitors import Visitor

pytestmark = pytest.mark.django_db


def assert_closed(computer, address):
    """Also to whoever says that it is theirs."""
    before = list(Participant.objects.values())
    pages = [computer.get(address), computer.post(address, {"claim": "1"})]
    pages += [computer.get(f"{address}withdraw/"), computer.post(f"{address}withdraw/", {})]
    assert list(Participant.objects.values()) == before
    assert all("closed on this device" in page.text for page in pages)


@pytest.mark.parametrize("task", TASKS)
def test_handing_over_closes_every_finished_visit_on_that_device_alone(task):
    make_study(task=task)
    computer, finished = Visitor(), []
    for _ in range(2):
        finished.append(computer.reach("thanks").url)
        computer.submit()
        for address in finished:
            assert_closed(computer, address)
    computer.post(computer.consent().url + "withdraw/", {})
    for address in finished:
        assert_closed(computer, address)
        assert "are erased" in Visitor().post(f"{address}withdraw/", {}).text
    assert not Participant.objects.exists()


def test_starting_as_someone_else_or_with_another_id_is_handing_over():
    make_study(**RECRUITED)
    computer = Visitor()
    first = computer.reach("thanks", "/s/pilot/?PID=1").url
    second = computer.reach("thanks", "/s/pilot/?PID=2").url
    assert_closed(computer, first)
    assert computer.get(second).step == "thanks"
    computer.get("/s/pilot/")
    computer.submit()
    assert_closed(computer, second)
    assert "C0DE" in computer.get("/s/pilot/?PID=1").text


def test_sending_the_consent_again_does_not_reopen_a_visit(study):
    computer = Visitor()
    consent = computer.open_consent()
    computer.submit()
    address = computer.go_to("thanks").url
    computer.submit()
    computer.post(consent.action, consent.filled())
    assert_closed(computer, address)


@pytest.mark.parametrize("has_consented", [True, False])
def test_a_save_after_someone_else_started_is_said_to_wait_and_then_stored(study, has_consented):
    computer = Visitor()
    left_open = computer.reach("trial-3")
    computer.post("/s/pilot/next-person/", {})
    if has_consented:
        computer.consent()
    refusal = computer.post(left_open.action, left_open.filled(winner_overall="b"))
    assert "not saved yet" in refusal.text
    assert computer.submit().step == "thanks"
    assert [winner for winner, *_ in stored_pairs("overall")] == ["a", "a", "b"]
    assert "are erased" in computer.post(f"{left_open.url}withdraw/", {}).text


def test_claiming_an_address_confirms_no_withdrawal(study):
    computer = Visitor()
    address = computer.consent().url
    computer.post("/s/pilot/next-person/", {})
    assert computer.post(f"{address}withdraw/", {}).status == 404
    assert computer.submit().step == "questions"

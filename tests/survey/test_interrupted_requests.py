"""The database fails, or the visit is erased, before each query of each participant's page."""

from contextlib import contextmanager
from itertools import count

import pytest
from django.db import InterfaceError, OperationalError, connection, transaction

from survey.assignment import enrolment
from survey.models import Judgement, Participant, Study
from survey.steps import current_step
from survey.tasks import TASKS
from tests.studies import make_study
from tests.survey.test_entry import RECRUITED
from tests.visitors import Visitor

pytestmark = [pytest.mark.django_db, pytest.mark.slow]
LINK = "/s/pilot/?PID=007"


class Interruption:
    """Happens before query `number`. The test's own savepoints are not counted."""

    def __init__(self, number):
        self.left, self.has_happened = number, False

    def __call__(self, execute, sql, *arguments):
        if "SAVEPOINT" not in sql:
            self.left -= 1
            if self.left < 0:
                self.happen()
        return execute(sql, *arguments)


class Outage(Interruption):
    def happen(self):
        # Once the connection is closed, the driver raises the second, which is no DatabaseError.
        error = InterfaceError if self.has_happened else OperationalError
        self.has_happened = True
        raise error("the server closed the connection")


class Erasure(Interruption):
    def __init__(self, number):
        super().__init__(number)
        self.depth = len(connection.atomic_blocks)

    def happen(self):
        # Within a transaction of the request, the erasure would wait for its lock.
        if not self.has_happened and len(connection.atomic_blocks) == self.depth:
            self.has_happened = True
            enrolment.erase(Participant.objects.get())


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def interrupted(kind, request):
    """The page that `request` gets for each moment of interruption, with its effects in place."""
    for number in count():
        with undone():
            with connection.execute_wrapper(interruption := kind(number)):
                page = request()
            if not interruption.has_happened:
                assert number > 0
                return
            yield page


def send(page):
    return Visitor(raise_request_exception=False).post(page.action, page.filled())


def fetch(address):
    return Visitor(raise_request_exception=False).get(address)


STEPS = [("pair", name) for name in ("questions", "volume", "headphones", "trial-1")]
STEPS += [(task, "last") for task in TASKS]


def open_step(task, name):
    study = make_study(task=task, headphone_check=True, **RECRUITED)
    return Visitor().reach(name.replace("last", f"trial-{study.protocol.trial_pages}"), LINK)


@pytest.mark.parametrize(("task", "name"), STEPS)
def test_answers_outlast_an_outage_at_any_query(task, name):
    page = open_step(task, name)
    with undone():
        wanted = send(page).step, Judgement.objects.count()
    for reply in interrupted(Outage, lambda: send(page)):
        assert (reply.status, "on our side" in reply.text) == (503, True)
        if current_step(Participant.objects.get()).name == page.step:
            assert "not saved yet" in reply.text
            assert reply.hidden | reply.checked | reply.required == page.filled()
            after = send(reply)
        else:  # it was the next page that failed
            after = fetch(reply.links[0])
        assert (after.step, Judgement.objects.count()) == wanted


def test_every_other_page_says_that_the_fault_is_ours():
    make_study(**RECRUITED)
    visit = Visitor().reach("trial-1", LINK)
    consent = Visitor().open_consent("/s/pilot/?PID=new")
    addresses = ["/s/pilot/", LINK, "/s/Pilot/).", consent.url, "/s/pilot/withdrawn/"]
    addresses += [visit.url, f"{visit.url}withdraw/", f"/s/pilot/v/{'0' * 32}/"]
    requests = [lambda address=address: fetch(address) for address in addresses]
    requests += [lambda: send(consent), lambda: send(fetch(f"{visit.url}withdraw/"))]
    for request in requests:
        for reply in interrupted(Outage, request):
            assert (reply.status, "in a moment" in reply.text) == (503, True)
    with connection.execute_wrapper(Outage(0)):
        assert fetch(visit.audio[0]).status == 503  # at which the player keeps trying


def test_an_outage_does_not_let_another_site_consent(study):
    form = Visitor().open_consent()
    with connection.execute_wrapper(Outage(0)):
        reply = Visitor(HTTP_SEC_FETCH_SITE="cross-site").post(form.action, form.filled())
    assert (reply.status, reply.hidden) == (503, {})


@pytest.mark.parametrize(("task", "name"), STEPS)
def test_someone_who_is_erased_during_their_request_gets_the_usual_page(task, name):
    page = open_step(task, name)
    for request in lambda: send(page), lambda: fetch(LINK):
        statuses = set()
        for reply in interrupted(Erasure, request):
            assert not (Participant.objects.exists() or Judgement.objects.exists())
            assert reply.status == 200 or "erased on request" in reply.text
            statuses.add(reply.status)
        assert 404 in statuses


def test_a_study_that_is_being_deleted_takes_no_answer(study):
    page = Visitor().reach("trial-1")
    Study.objects.update(deleting=True)
    assert (send(page).status, Judgement.objects.count()) == (404, 0)

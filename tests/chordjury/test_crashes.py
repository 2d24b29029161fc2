"""Real servers, crowds and `kill -9`. CI runs these on SQLite and on PostgreSQL."""

import re
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import pytest
import requests

from benchmarks.balance import imbalance
from survey.assignment import places
from survey.assignment.counts import PLACES
from survey.assignment.pool import design_of
from survey.models import Cohort, Judgement, Participant, Trial
from tests.servers import is_listening, manage, serving, wait_until
from tests.studies import make_study
from tests.visitors import WebVisitor

pytestmark = pytest.mark.usefixtures("database_for_commands")
CROWD = 30


class PatientVisitor(WebVisitor):
    """Sends a request again, to the next server, when its connection is lost."""

    def __init__(self, servers):
        super().__init__()
        self.servers, self.retries = list(servers), 0

    def _request(self, url, data):
        for _ in range(600):
            try:
                return super()._request(self.servers[0] + urlsplit(url).path, data)
            except (requests.ConnectionError, requests.exceptions.ChunkedEncodingError):
                self.retries += 1
                self.servers.append(self.servers.pop(0))
                time.sleep(0.1)
        raise AssertionError("no server came back")

    def take_part(self):
        self.reach("trial-1")
        for number, following in enumerate(["trial-2", "trial-3", "thanks"], start=1):
            assert self.submit(rating_a_overall=number).step == following
        return self.retries


def answered():
    return Trial.objects.exclude(answered_at=None).count()


def assert_nothing_lost_and_balance_kept(study):
    assert [each.status for each in Participant.objects.all()] == ["completed"] * CROWD
    assert Judgement.objects.count() == CROWD * 30
    ratings = Judgement.objects.filter(criterion="overall", presentation__position=1).values_list(
        "presentation__trial__number", "rating"
    )
    assert sorted(ratings) == sorted([(1, 1), (2, 2), (3, 3)] * CROWD)
    given = places.counts_by_participant(study, Participant.objects.values("pk"))
    assert max(imbalance(sum(given.values(), Counter()), design_of(study))) <= 1
    assert places.stored_counts(study, Cohort.REAL)[PLACES] == CROWD


def test_a_server_killed_under_load_loses_nothing(study, tmp_path):
    with ThreadPoolExecutor(12) as pool, serving(tmp_path) as server:
        visits = [pool.submit(PatientVisitor([server.url]).take_part) for _ in range(CROWD)]
        wait_until(lambda: answered() >= 10)
        server.kill()
        with serving(tmp_path, server.port):
            assert sum(visit.result() for visit in visits) > 0
    assert_nothing_lost_and_balance_kept(study)


def test_of_two_servers_on_one_database_one_may_die(study, tmp_path):
    with ThreadPoolExecutor(12) as pool, serving(tmp_path) as one, serving(tmp_path) as other:
        orders = [[one.url, other.url], [other.url, one.url]] * (CROWD // 2)
        visits = [pool.submit(PatientVisitor(order).take_part) for order in orders]
        wait_until(lambda: answered() >= 10)
        one.kill()
        assert sum(visit.result() for visit in visits) > 0
    assert_nothing_lost_and_balance_kept(study)
    log = one.log.read_text() + other.log.read_text()
    assert re.search(r"POST /s/pilot/v/\[token\]/ 302 \d+ ms", log)
    assert not any(each.token in log for each in Participant.objects.all())


def test_workers_free_the_port_when_only_their_parent_is_killed(study, tmp_path):
    with serving(tmp_path) as server:
        assert WebVisitor().get(f"{server.url}/s/pilot/").status == 200
        server.process.kill()
        wait_until(lambda: not is_listening(server.port), seconds=20)


def test_simultaneous_copies_of_a_request_count_once(study, tmp_path):
    def send_copies(page):
        copies = pool.map(lambda _: WebVisitor().post(page.action, page.filled()), range(8))
        (_,) = {(copy.url, copy.status, copy.step) for copy in list(copies)}
        return WebVisitor().get(server.url + Participant.objects.get().visit_path())

    with ThreadPoolExecutor(8) as pool, serving(tmp_path) as server:
        page = WebVisitor().open_consent(f"{server.url}/s/pilot/")
        for step in ("questions", "volume", "trial-1", "trial-2", "trial-3", "thanks"):
            page = send_copies(page)
            assert page.step == step
    assert Judgement.objects.count() == 30


def test_a_rush_never_passes_the_cap(tmp_path):
    make_study(max_participants=5)
    with ThreadPoolExecutor(12) as pool, serving(tmp_path) as server:
        visitors = [WebVisitor() for _ in range(24)]
        for visitor in visitors:
            visitor.open_consent(f"{server.url}/s/pilot/")
        pages = list(pool.map(WebVisitor.submit, visitors))
    assert sum(page.step == "questions" for page in pages) == Participant.objects.count() == 5


def test_a_backup_made_while_people_answer_is_consistent_and_serves(study, tmp_path):
    def keep_answering():
        while not backup.exists():
            WebVisitor().reach("thanks", f"{server.url}/s/pilot/")
            time.sleep(0.1)

    backup = tmp_path / "backup"
    with ThreadPoolExecutor(2) as pool, serving(tmp_path) as server:
        halfway = WebVisitor().reach("trial-2", f"{server.url}/s/pilot/")
        crowd = [pool.submit(keep_answering) for _ in range(2)]
        try:
            wait_until(lambda: Participant.objects.count() > 2)
            manage("backup", backup)
        finally:
            backup.mkdir(exist_ok=True)
        assert [each.result() for each in crowd] == [None, None]

    restored = {"CHORDJURY_HOME": backup, "DATABASE_URL": ""}
    check = (
        "print(Judgement.objects.count() / 10 == Trial.objects.exclude(answered_at=None).count(),"
        "Tally.objects.get().places == Participant.objects.count() > 1)"
    )
    assert manage("shell", "-c", check, **restored).stdout.split()[-2:] == ["True", "True"]
    with serving(tmp_path, **restored) as server:
        visitor = WebVisitor()
        page = visitor.get(server.url + urlsplit(halfway.url).path)
        assert page.step == "trial-2"
        assert visitor.session.get(page.audio[1]).content.startswith(b"fLaC")
        visitor.go_to("thanks")

import pytest
from django.apps import apps
from django.test import RequestFactory

from survey.models import Participant
from survey.views.throttle import network_of
from tests.studies import make_study
from tests.visitors import Visitor

pytestmark = pytest.mark.django_db
RECRUITED = {
    "recruiter_parameter": "PID",
    "completion_url": "https://recruiter.example/done?cc=C0DE&who={id}",
    "completion_code": "C0DE",
}


def test_nobody_is_enrolled_without_ticking_the_box(study):
    visitor = Visitor()
    visitor.open_consent()
    assert visitor.submit(agree=None).status == 400
    assert visitor.submit(ticket="\0").status == 400
    assert not Participant.objects.exists()
    assert visitor.submit().step == "questions"


@pytest.mark.parametrize("cookies", [True, False])
def test_consenting_twice_makes_one_participant(study, cookies):
    visitor = Visitor(cookies)
    form = visitor.open_consent()
    assert len({visitor.post(form.action, form.filled()).url for _ in range(2)}) == 1
    assert Participant.objects.count() == 1


def test_another_site_cannot_consent_for_a_visitor(study):
    Visitor(HTTP_SEC_FETCH_SITE="cross-site").consent()
    assert not Participant.objects.exists()


def test_the_invitation_leads_a_returning_browser_to_its_step(study):
    visitor = Visitor()
    visitor.reach("trial-2")
    assert visitor.get("/s/pilot/").step == "trial-2"
    assert visitor.get("/s/pilot/withdrawn/").step == "trial-2"


def test_a_visit_continues_in_another_browser(study):
    page = Visitor().reach("trial-2")
    other = Visitor()
    other.get(page.url)
    other.go_to("thanks")
    assert Participant.objects.get().status == "completed"


def test_a_shared_device_can_be_handed_on(study):
    visitor = Visitor()
    first = visitor.reach("thanks")
    visitor.submit()
    assert visitor.consent().url != first.url


def test_a_recruiters_id_resumes_anywhere_and_counts_once():
    make_study(**RECRUITED)
    racer = Visitor()
    racer.open_consent("/s/pilot/?PID=007")
    Visitor(cookies=False).reach("trial-2", "/s/pilot/?PID=007&other=1")
    assert Visitor().get("/s/pilot/?PID=007").step == "trial-2"
    assert racer.submit().step == "trial-2"
    assert Participant.objects.get().recruiter_id == "007"
    assert racer.consent("/s/pilot/?PID=7").step == "questions"


def test_the_way_back_to_the_recruiter_appears_only_at_the_end():
    make_study(**RECRUITED)
    visitor = Visitor()
    assert "C0DE" not in visitor.reach("trial-3", "/s/pilot/?PID=R%26B+1").text
    assert "https://recruiter.example/done?cc=C0DE&who=R%26B%201" in visitor.submit().links


@pytest.mark.parametrize("recruiter_id", ["x" * 201, "a%00b"])
def test_an_impossible_recruiter_id_is_refused(recruiter_id):
    make_study(**RECRUITED)
    assert Visitor().get(f"/s/pilot/?PID={recruiter_id}").status == 400


def test_a_lecture_hall_behind_one_address_gets_in(study):
    form = Visitor().open_consent()
    for number in range(300):
        response = Visitor().client.post(form.action, form.filled(ticket=f"{number:032x}"))
        assert response.status_code == 302
    assert Participant.objects.count() == 300


def test_a_flood_from_one_source_is_limited_and_others_still_join():
    make_study(signups_per_hour=2)
    flood = [
        Visitor(REMOTE_ADDR="192.0.2.1", HTTP_X_FORWARDED_FOR=f"198.51.100.{n}").consent().status
        for n in range(4)
    ]
    assert flood == [200, 200, 429, 429]
    assert Visitor(REMOTE_ADDR="192.0.2.2").consent().step == "questions"


@pytest.mark.parametrize(
    ("proxies", "forwarded", "source"),
    [
        (0, "192.0.2.9", "127.0.0.1"),
        (1, "198.51.100.1, 192.0.2.9", "192.0.2.9"),
        (2, "192.0.2.9, 198.51.100.1", "192.0.2.9"),
        (1, "", "127.0.0.1"),
        (1, "2001:db8::1:2", "2001:db8::/64"),
        (1, "::ffff:192.0.2.9", "192.0.2.9"),
    ],
)
def test_only_our_own_proxies_are_believed(settings, proxies, forwarded, source):
    settings.TRUSTED_PROXIES = proxies
    assert network_of(RequestFactory().get("/", HTTP_X_FORWARDED_FOR=forwarded)) == source


def test_no_address_is_stored(study, client):
    Visitor(REMOTE_ADDR="192.0.2.77").reach("thanks")
    client.post("/admin/login/", {"username": "x", "password": "y"}, REMOTE_ADDR="192.0.2.77")
    everything = str([list(model.objects.values()) for model in apps.get_models()])
    assert "fd00::" in everything
    assert "192.0.2.77" not in everything


def test_oversized_and_malformed_posts_get_a_clear_refusal(study):
    visitor = Visitor()
    url = visitor.reach("trial-1").url
    too_large = visitor.submit(padding="x" * 300_000)
    assert (too_large.status, "too much to send" in too_large.text) == (413, True)
    for body, kind in [
        (b"\xff\xfe{", "application/json"),
        (b"--", "multipart/form-data"),
        (b"a=1&" * 2000, "application/x-www-form-urlencoded"),
    ]:
        response = visitor.client.generic("POST", url, body, kind)
        assert (response.status_code, "could not read" in response.text) == (400, True)
    assert visitor.get(url).step == "trial-1"

import pytest
from django.apps import apps
from django.test import RequestFactory
from django.urls import clear_script_prefix, set_script_prefix

from survey.models import Participant, Study
from survey.tasks import TASKS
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


@pytest.mark.parametrize("page", ["", "consent/", "withdrawn/"])
def test_a_known_browser_is_asked_and_can_continue(study, page):
    visitor = Visitor()
    visitor.reach("trial-2")
    asked = visitor.get(f"/s/pilot/{page}")
    assert (asked.step, "Start as someone else" in asked.text) == (None, True)
    assert visitor.get(asked.links[0]).step == "trial-2"


@pytest.mark.parametrize("task", TASKS)
@pytest.mark.parametrize("left_at", ["trial-2", "thanks"])
def test_two_people_on_one_computer_are_two_participants(task, left_at):
    make_study(task=task)
    computer = Visitor()
    computer.consent()
    computer.go_to(left_at)
    before = list(Participant.objects.values())
    computer.get("/s/pilot/")
    computer.get(computer.submit().links[0])
    assert computer.submit().step == "questions"
    computer.go_to("thanks")
    first, second = Participant.objects.order_by("pk").values()
    assert [first] == before
    assert second["completed_at"]


def test_a_consent_form_left_open_does_not_lead_into_a_strangers_visit(study):
    computer = Visitor()
    left_open = computer.open_consent()
    computer.reach("trial-2")
    assert "Start as someone else" in computer.post(left_open.action, left_open.filled()).text
    assert Participant.objects.count() == 1


def test_the_first_person_on_a_shared_computer_can_take_their_address_up_again(study):
    computer = Visitor()
    own = computer.reach("trial-2").url
    computer.get("/s/pilot/")
    computer.submit()
    computer.consent()
    assert computer.get(own).status == 404
    assert computer.submit().step == "trial-2"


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


def test_an_erasure_claims_no_more_than_is_so(study):
    visitor = Visitor()
    visitor.get(visitor.consent().url + "withdraw/")
    assert "Backups and exports that the organiser made earlier" in visitor.submit().text


def test_a_full_study_says_when_a_place_may_come_free_and_what_to_do_otherwise():
    make_study(max_participants=1, idle_minutes=7, **RECRUITED)
    quitter, replacement = Visitor(), Visitor()
    assert "your place goes to someone else" in quitter.open_consent("/s/pilot/?PID=1").text
    address = quitter.submit().url
    full = replacement.get("/s/pilot/?PID=2").text
    assert "within 7 minutes" in full
    assert "return or cancel the study" in full
    quitter.post(address + "withdraw/", {})
    replacement.reach("thanks", "/s/pilot/?PID=2")
    full = Visitor().get("/s/pilot/consent/?PID=3").text
    assert ("comes free" in full, "return or cancel the study" in full) == (False, True)


def test_volunteers_hear_nothing_of_a_recruiter():
    make_study(max_participants=1)
    visitor, late = Visitor(), Visitor()
    late.open_consent()
    assert "sent you" not in visitor.open_consent().text
    visitor.submit()
    assert ("is full" in late.submit().text, "sent you" in late.page.text) == (True, False)


@pytest.mark.parametrize(
    "ending",
    ["", "/.", ".", "/)", ").", "/%20", "%20", "/%C2%A0", "/%3E", "/%E3%80%82", "//", "/_"],
)
def test_a_link_works_as_people_paste_it(ending):
    make_study(**RECRUITED)
    visitor = Visitor()
    assert visitor.get(f"/s/Pilot{ending}?PID=a%26b&x=1").url == "/s/pilot/?PID=a%26b&x=1"
    address = visitor.consent("/s/pilot/?PID=1").url
    for pasted in address.rstrip("/"), address.upper().rstrip("/"):
        assert Visitor().get(f"{pasted}{ending}?x=1").url == f"{address}?x=1"


def test_a_pasted_link_keeps_the_sites_prefix(study, client):
    set_script_prefix("/lab/")
    try:
        assert client.get("/s/Pilot/).", SCRIPT_NAME="/lab")["Location"] == "/lab/s/pilot/"
    finally:
        clear_script_prefix()


def test_no_link_is_mended_by_a_guess(study):
    make_study(slug="PILOT")
    assert Visitor().get("/s/PILOT/.").url == "/s/PILOT/"
    for wrong in "/s/Pilot/", "/s/pilo/", "/s/pilot/more", "/s/pilot/withdraw/", "/s/pilot/v/12/":
        assert Visitor().get(wrong).status == 404


@pytest.mark.slow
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


def test_a_consent_counts_only_for_the_text_that_was_read(study):
    (visitor := Visitor()).open_consent()
    reworded = study.protocol.model_copy(update={"consent": "We also record your voice."})
    Study.objects.update(protocol_json=reworded.model_dump_json())
    page = visitor.submit()
    assert (page.status, Participant.objects.count()) == (409, 0)
    assert "record your voice" in page.text and "read it again" in page.text
    assert visitor.submit().step == "questions"

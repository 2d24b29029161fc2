"""IDs that are missing, unfilled, guessed, or known to somebody else."""

import re
from html import escape
from urllib.parse import quote, urlencode

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from survey.assignment import enrolment
from survey.models import Participant, Study
from survey.tasks import TASKS
from tests.studies import make_study
from tests.survey.admin_fixtures import take_part
from tests.survey.test_entry import RECRUITED
from tests.visitors import Visitor

pytestmark = pytest.mark.django_db
LINK = "/s/pilot/?PID=007"
CONSENT = {"ticket": "5f" * 16, "agree": "yes"}
PLACEHOLDERS = [
    *("{{%PROLIFIC_PID%}}", "%SURVEY_CODE%", "%DEVICE_ID%", "${workerId}", "${e://Field/pid}"),
    *("[%RID%]", "[ID]", "{TOKEN}", "<id>", "*|UNIQID|*", "$workerId", "__ID__", "{{%PID%}}."),
    *("ASSIGNMENT_ID_NOT_AVAILABLE", "PROLIFIC_PID", "pid", "XXXX", "undefined", "null", "-", ""),
]


@pytest.fixture
def recruited():
    return make_study(**RECRUITED)


def try_to_erase(address):
    return Visitor().post(f"{address}withdraw/", {}).status


def withdrawal_links(page):
    return [link for link in page.links if "/withdraw/" in link]


@pytest.mark.parametrize("encodings", [0, 1, 2])
def test_a_placeholder_is_no_id(recruited, encodings):
    for placeholder in PLACEHOLDERS:
        for _ in range(encodings):
            placeholder = quote(placeholder, safe="")
        visitor = Visitor()
        assert "What is your participant ID?" in visitor.get(f"/s/pilot/?PID={placeholder}").text
        form = {"ticket": f"{Participant.objects.count():032x}", "agree": "yes"}
        visitor.client.post(f"/s/pilot/consent/?PID={placeholder}", form)
    ids = Participant.objects.values_list("recruiter_id", flat=True)
    assert list(ids) == [""] * len(PLACEHOLDERS)


@pytest.mark.parametrize(
    ("query", "stored"),
    [
        ("pid=5f3c0a9be1d2", "5f3c0a9be1d2"),
        ("Pid=42&PID={{%PROLIFIC_PID%}}", "42"),
        ("PID={{%PROLIFIC_PID%}}&PID=A2XQ", "A2XQ"),
        ("a=1&amp;PID=R_1x", "R_1x"),
        ("PID=1234).", "1234"),
        ("PID=%E2%80%8B1234+", "1234"),
        ("PID={3F2504E0-4F89-11D3}", "{3F2504E0-4F89-11D3}"),
        ("PID=kim@example.org", "kim@example.org"),
        ("PID=%E9%9F%B3", "音"),
    ],
)
def test_an_id_is_found_however_the_link_was_put_together(recruited, query, stored):
    Visitor().consent(f"/s/pilot/?{query}")
    assert Participant.objects.get().recruiter_id == stored


def test_an_id_that_was_stored_with_a_full_stop_still_resumes(recruited):
    take_part(recruited, steps=3, recruiter_id="1234.")
    assert Visitor().get("/s/pilot/?PID=1234.").step == "trial-2"


@pytest.mark.parametrize(("query", "stored"), [("", ""), ("?PID=007", "007")])
def test_a_consent_form_of_the_first_release_is_taken(recruited, query, stored):
    page = Visitor().post(f"/s/pilot/consent/{query}", {"ticket": "5f" * 16, "agree": "yes"})
    assert (page.step, Participant.objects.get().recruiter_id) == ("questions", stored)


@pytest.mark.parametrize("recruiter_id", ["x" * 201, "a%00b"])
def test_an_impossible_id_is_refused(recruited, recruiter_id):
    assert Visitor().get(f"/s/pilot/?PID={recruiter_id}").status == 400


def test_whoever_has_no_id_is_told_that_there_is_no_code_and_gets_none(recruited):
    visitor = Visitor()
    assert "you get no completion code" in visitor.open_consent().text
    visitor.submit()
    thanks = visitor.go_to("thanks").text
    assert ("C0DE" in thanks, "there is no completion code" in thanks) == (False, True)


def test_the_way_back_to_the_recruiter_appears_only_at_the_end(recruited):
    visitor = Visitor()
    assert "C0DE" not in visitor.reach("trial-3", "/s/pilot/?PID=R%26B+1").text
    thanks = visitor.submit()
    assert "https://recruiter.example/done?cc=C0DE&who=R%26B%201" in thanks.links
    untranslated = re.findall(r'translate="no">([^<]*)', thanks.text)
    assert untranslated == ["C0DE", Participant.objects.get().code]


def test_an_id_resumes_anywhere_and_counts_once(recruited):
    racer = Visitor()
    racer.open_consent(LINK)
    Visitor(cookies=False).reach("trial-2", f"{LINK}&other=1")
    assert Visitor().get(LINK).step == "trial-2"
    assert racer.submit().step == "trial-2"
    assert Participant.objects.get().recruiter_id == "007"
    assert racer.consent("/s/pilot/?PID=7").step == "questions"


@pytest.mark.parametrize("task", TASKS)
@pytest.mark.parametrize("cookies", [True, False])
def test_an_id_alone_never_erases_what_its_owner_finishes(task, cookies):
    make_study(task=task, **RECRUITED)
    owner, other = Visitor(cookies), Visitor(cookies)
    form = other.open_consent(LINK)
    own = owner.reach("trial-1", LINK).url
    seen = [other.get(LINK), other.post(form.action, form.filled()), other.get("/s/pilot/")]
    second = seen[0].url
    assert other.client.get(seen[0].audio[0]).status_code == 200
    owner.go_to("thanks")
    seen += [other.get(page) for page in (second, f"{second}withdraw/", LINK, "/s/pilot/")]
    seen += [other.post(f"{second}withdraw/", {}), other.post(second, {"claim": "1"})]
    person = Participant.objects.get()
    everything = str([(page.url, page.text) for page in seen]) + str(other.client.cookies)
    assert person.token not in everything
    assert person.code not in everything
    assert "are erased" in owner.post(f"{own}withdraw/", {}).text


def test_consenting_first_under_anothers_id_gives_no_right_to_erase(recruited):
    early = Visitor().consent(LINK).url
    owner = Visitor()
    owner.get(LINK)
    thanks = owner.go_to("thanks")
    assert "C0DE" in thanks.text
    assert try_to_erase(early) == 403
    seen = Visitor().get(early)
    assert Participant.objects.get().code not in seen.text
    assert (withdrawal_links(seen), "in which you finished" in seen.text) == ([], True)
    assert try_to_erase(thanks.url) == 200


@pytest.mark.parametrize("task", TASKS)
@pytest.mark.parametrize(("erased_in", "cookies"), [("first", True), ("second", False)])
def test_both_browsers_of_a_visit_can_erase_it_and_a_stranger_cannot(task, cookies, erased_in):
    make_study(task=task, **RECRUITED)
    first, second, stranger = Visitor(cookies), Visitor(cookies), Visitor(cookies)
    began = first.reach("trial-2", LINK).url
    strangers = [stranger.get(LINK).url]
    second.get(LINK)
    strangers.append(Visitor().get(LINK).url)
    finished = second.go_to("thanks").url
    for address in strangers:
        assert (withdrawal_links(stranger.get(address)), try_to_erase(address)) == ([], 403)
    assert withdrawal_links(Visitor().get(LINK)) == []
    owner, address = (first, began) if erased_in == "first" else (second, finished)
    assert Participant.objects.get().code not in owner.get(address).text
    owner.get(*withdrawal_links(owner.page))
    assert "are erased" in owner.submit().text
    assert not Participant.objects.exists()


def test_a_second_address_that_release_1_1_0_gave_out_goes_on_and_erases(recruited):
    take_part(recruited, steps=3, recruiter_id="007")
    Participant.objects.update(second_token="5f" * 16)
    visitor = Visitor()
    visitor.get(f"/s/pilot/v/{'5f' * 16}/")
    assert try_to_erase(visitor.go_to("thanks").url) == 200


def test_an_id_in_another_letter_case_is_the_same_participant(recruited):
    owner = Visitor()
    own = owner.reach("trial-2", "/s/pilot/?PID=Ab12").url
    assert owner.get("/s/pilot/?PID=AB12").url == own
    elsewhere = Visitor()
    assert elsewhere.get("/s/pilot/?PID=aB12").step == "trial-2"
    assert Visitor().post("/s/pilot/consent/?PID=ab12", CONSENT).step == "trial-2"
    assert elsewhere.go_to("thanks").links[0].endswith("&who=Ab12")
    assert Participant.objects.get().recruiter_id == "Ab12"


def test_stored_ids_that_differ_only_in_case_keep_their_own_visits(recruited):
    for steps, recruiter_id in (3, "ab12"), (4, "AB12"):
        person = take_part(recruited, steps=steps)
        Participant.objects.filter(pk=person.pk).update(recruiter_id=recruiter_id)
    visitor = Visitor()
    reached = [visitor.get(f"/s/pilot/?PID={each}").step for each in ("ab12", "AB12", "Ab12")]
    assert reached == ["trial-2", "trial-3", "trial-2"]


def test_ids_and_second_addresses_are_looked_up_by_index(recruited):
    Participant.objects.bulk_create(
        Participant(
            study=recruited,
            **dict.fromkeys(["code", "token", "recruiter_id"], f"id{number}"),
            **dict.fromkeys(["consented_at", "last_step_at"], recruited.created_at),
            second_token=f"{number:016x}" * 2,
        )
        for number in range(1000)
    )
    with CaptureQueriesContext(connection) as queries:
        assert not enrolment.find(recruited, token="a" * 32, recruiter_id="ID")
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE survey_participant")
        explain = connection.ops.explain_query_prefix()
        for query, index in zip(queries, ["second_token", "in_any_case"], strict=True):
            cursor.execute(f"{explain} {query['sql']}")
            plan = str(cursor.fetchall())
            assert index in plan and not re.search("SCAN|Seq Scan on survey_participant", plan)


@pytest.mark.parametrize("state", ["open", "paused", "closed"])
def test_whoever_holds_a_place_or_a_code_can_give_their_id_on_a_notice(state):
    study = make_study(max_participants=2, **RECRUITED)
    take_part(study, steps=3, recruiter_id="under-way")
    take_part(study, recruiter_id="finished")
    Study.objects.update(state=state)

    def give(recruiter_id, notice):
        assert "PID" in notice.required
        return Visitor().get(f"{notice.action}?{urlencode(notice.filled(PID=recruiter_id))}")

    for address in "/s/pilot/", "/s/pilot/consent/", f"/s/pilot/v/{'0' * 32}/":
        mistyped = give("under-wax", Visitor().get(address))
        assert "no visit with that ID" in mistyped.text
        assert give("under-way", mistyped).step == "trial-2"
        assert "C0DE" in give("finished", mistyped).text


@pytest.mark.parametrize("same_browser", [True, False])
def test_a_new_submission_earns_no_code_without_work(recruited, same_browser):
    owner = Visitor()
    owner.reach("thanks", f"{LINK}&SESSION_ID=first")
    browser = owner if same_browser else Visitor()
    again = [browser.get(f"{LINK}&SESSION_ID=second")]
    again.append(browser.post("/s/pilot/consent/?PID=007&session_id=second", CONSENT))
    for page in again:
        assert ("C0DE" in page.text, "already taken part" in page.text) == (False, True)
    for session in "first", "first.", "{{%SESSION_ID%}}":
        assert "C0DE" in browser.get(f"{LINK}&SESSION_ID={session}").text


def test_the_submission_in_which_a_visit_is_finished_gets_the_code(recruited):
    visitor = Visitor()
    asked = visitor.get("/s/pilot/?SESSION_ID=first")
    visitor.get(f"/s/pilot/?{urlencode(asked.filled(PID='007'))}")
    visitor.submit()
    visitor.get(f"{LINK}&SESSION_ID=second")
    visitor.go_to("thanks")
    codes = ["C0DE" in Visitor().get(f"{LINK}&SESSION_ID={x}").text for x in ("first", "second")]
    assert codes == [False, True]


def test_a_visit_that_was_finished_with_no_submission_takes_the_first_that_comes(recruited):
    take_part(recruited, recruiter_id="007")
    assert ["C0DE" in Visitor().get(f"{LINK}&SESSION_ID={x}").text for x in "aba"] == [1, 0, 1]


def test_a_visit_that_is_finished_during_the_request_is_not_erased(recruited):
    owner = Visitor()
    owner.reach("trial-3", LINK)
    read_earlier = enrolment.find(recruited, recruiter_id="007")
    owner.submit()
    assert not enrolment.withdraw(read_earlier)
    assert Participant.objects.exists()


def test_an_unfinished_visit_can_be_withdrawn_from_in_another_browser(recruited):
    Visitor().reach("trial-2", LINK)
    assert try_to_erase(Visitor().get(LINK).url) == 200
    assert not Participant.objects.exists()


def test_a_withdrawal_that_is_confirmed_twice_is_said_to_be_done(recruited):
    make_study(slug="other")
    visitor = Visitor()
    address = visitor.consent().url
    assert try_to_erase(address.replace("/pilot/", "/other/")) == 404
    for _ in range(2):
        assert "Your answers are erased" in visitor.post(f"{address}withdraw/", {}).text
    assert Study.objects.get(slug="pilot").erased == 1


def test_the_default_consent_says_where_a_finished_visit_is_erased(recruited):
    assert "use the browser in which you finished" in recruited.protocol.consent
    assert "in which you finished" not in make_study(slug="other").protocol.consent


@pytest.mark.parametrize(("state", "typed"), [("paused", 'a"typo'), ("open", "{12}")])
def test_an_id_that_is_refused_stays_in_its_field(recruited, state, typed):
    Study.objects.update(state=state)
    query = urlencode({recruited.protocol.recruiter_parameter: typed, "~typed": "1"})
    assert f'value="{escape(typed)}"' in Visitor().client.get(f"/s/pilot/?{query}").text


def test_the_first_browser_keeps_its_own_address(recruited):
    owner = Visitor()
    own = owner.consent(LINK).url
    assert owner.get(Visitor().get(LINK).url).step == "questions"
    assert owner.get(LINK).url == own


@pytest.mark.parametrize("state", ["open", "closed"])
def test_whoever_has_finished_gets_their_code_again_and_no_address(recruited, state):
    take_part(recruited, recruiter_id="007")
    Study.objects.update(state=state)
    visitor = Visitor()
    page = visitor.get(LINK)
    assert page.links == ["https://recruiter.example/done?cc=C0DE&who=007"]
    assert (page.url, "/v/" in page.text, len(visitor.client.cookies)) == (LINK, False, 0)


@pytest.mark.parametrize("state", ["open", "closed"])
@pytest.mark.parametrize("by_form", [False, True])
def test_guessing_is_stopped_and_then_tells_nothing(state, by_form):
    take_part(make_study(signups_per_hour=10, **RECRUITED), recruiter_id="007")
    Study.objects.update(state=state)

    def guess(number):
        if by_form:
            form = {"ticket": "0" * 32, "agree": "yes"}
            return Visitor().post(f"/s/pilot/consent/?PID={number}", form)
        return Visitor().get(f"/s/pilot/?PID={number}")

    assert [guess(100 + n).status for n in range(16)][::15] == [200, 429]
    right, wrong = guess("007"), guess("008")
    assert (right.status, right.text.replace("PID=007", "PID=008")) == (429, wrong.text)
    assert "C0DE" in Visitor(REMOTE_ADDR="192.0.2.2").get(LINK).text


def test_a_guesser_keeps_nobody_on_the_same_network_from_joining_or_going_on():
    make_study(signups_per_hour=10, **RECRUITED)
    under_way = Visitor()
    under_way.consent(LINK)
    assert [Visitor().get(f"/s/pilot/?PID={n}").status for n in range(6)][-1] == 429
    assert under_way.get(LINK).step == "questions"
    assert Visitor().consent("/s/pilot/?PID=99").step == "questions"


def test_a_lecture_hall_opens_the_link_at_once_joins_and_changes_browsers():
    make_study(signups_per_hour=40, **RECRUITED)
    hall = {f"/s/pilot/?PID={100 + seat}": Visitor() for seat in range(20)}
    assert {student.open_consent(link).status for link, student in hall.items()} == {200}
    assert {student.submit().step for student in hall.values()} == {"questions"}
    assert {Visitor().get(link).step for link in hall} == {"questions"}

import pytest

from survey import rights
from survey.models import Cohort, Participant, Role
from survey.tasks import TASKS
from tests.studies import make_study
from tests.survey.admin_fixtures import staff
from tests.survey.test_entry import RECRUITED
from tests.visitors import Visitor

pytestmark = pytest.mark.django_db


@pytest.fixture
def organiser():
    visitor = Visitor()
    visitor.client.force_login(staff("Study viewers"))
    return visitor


@pytest.mark.parametrize("task", TASKS)
def test_a_draft_is_previewed_from_its_first_page_and_never_counted(organiser, task):
    study = make_study("draft", task=task, instructions="Be brave", consent="We ask", **RECRUITED)
    pages = [organiser.get("/s/pilot/preview/")]
    pages += [organiser.get(pages[0].links[0]), organiser.submit(agree=None), organiser.submit()]
    pages.append(organiser.go_to("thanks"))
    for page, words in zip(
        pages, ["Be brave", "We ask", "tick the", "age", "PREVIEW"], strict=True
    ):
        assert words in page.text
        assert "nothing you do here is counted" in page.text
    assert Participant.objects.get().cohort == Cohort.PREVIEW
    assert not study.tallies.exists()


@pytest.mark.parametrize("role", Role.values)
def test_a_viewer_gets_a_stand_in_for_the_code_and_the_link(role):
    study, user, colleague = make_study(**RECRUITED), staff(None), Visitor()
    rights.appoint(user, study, role)
    colleague.client.force_login(user)
    thanks = colleague.reach("thanks", "/s/pilot/preview/")
    if role == Role.VIEWER:
        assert ("C0DE" in thanks.text, thanks.links[0]) == (False, "/s/pilot/preview/")
        assert "stand-in" in thanks.text
    else:
        assert (thanks.text.count("C0DE"), "stand-in" in thanks.text) == (2, False)


def test_the_admins_button_leads_to_the_first_page(admin_client, study):
    assert admin_client.post(f"/admin/survey/study/{study.pk}/preview/").url == "/s/pilot/preview/"


@pytest.mark.parametrize("state", ["draft", "open", "paused", "closed"])
@pytest.mark.parametrize("page", ["/s/pilot/", "/s/pilot/consent/"])
def test_only_staff_are_offered_a_preview_on_the_public_link(organiser, state, page):
    make_study(state)
    assert organiser.get(page).links[0] == "/s/pilot/preview/"
    assert "preview" not in Visitor().get(page).text.lower()


def test_nobody_else_gets_into_a_preview(client):
    make_study("draft")
    for attempt in range(2):
        form = {"ticket": "0" * 32, "agree": "yes"}
        tries = client.get("/s/pilot/preview/"), client.post("/s/pilot/preview/consent/", form)
        assert all(response.url.startswith("/admin/login/") for response in tries)
        client.force_login(staff(f"No such group {attempt}"))
    assert not Participant.objects.exists()


def test_staff_can_still_take_part_for_real(organiser, study):
    assert "Take part for real" in organiser.get(organiser.get("/s/pilot/").links[1]).text
    organiser.submit()
    assert Participant.objects.get().cohort == Cohort.REAL

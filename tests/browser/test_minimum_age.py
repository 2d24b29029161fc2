"""The minimum age, on a small phone."""

import pytest
from playwright.sync_api import expect

from survey.models import Participant
from tests.browser.conftest import PHONE
from tests.browser.listener import click_on
from tests.browser.test_entry_pages import agree, check
from tests.studies import make_study
from tests.survey.test_entry import RECRUITED
from tests.survey.test_ethics import ETHICS


@pytest.mark.parametrize("scripts", [True, False])
def test_someone_too_young_is_turned_away_and_nothing_is_kept(open_page, scripts):
    make_study(ethics=ETHICS, **RECRUITED)
    page = open_page(java_script_enabled=scripts, **PHONE)
    look = check if scripts else lambda page, words: expect(page.get_by_text(words)).to_be_visible()
    page.goto("/s/pilot/consent/?PID=5f3c")
    look(page, "Are you 16 or older?")
    page.get_by_label("No", exact=True).check()
    click_on(page, "Continue")
    look(page, "return or cancel the study")
    assert not Participant.objects.exists()

    page.go_back()
    page.get_by_label("Yes").check()
    agree(page)
    page.get_by_label("How old are you?").fill("15")
    click_on(page, "Continue")
    look(page, "If you mistyped your age")
    click_on(page, "I am under 16: erase my visit")
    look(page, "All that you told us is deleted")
    assert not Participant.objects.exists()
    page.wait_for_load_state()
    assert "15" not in page.evaluate("Object.values(localStorage).join()")


def test_switching_language_keeps_the_answer_about_age(open_page):
    make_study(ethics={"minimum_age": 16}, language="en", languages=["de", "en"])
    page = open_page(**PHONE)
    page.goto("/s/pilot/consent/?lang=de")
    page.get_by_label("Ja", exact=True).check()
    page.locator(".languages summary").click()
    click_on(page, "English")
    expect(page.get_by_label("Yes")).to_be_checked(timeout=5000)
    agree(page)
    assert Participant.objects.get().language == "en"

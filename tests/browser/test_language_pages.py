import pytest
from playwright.sync_api import expect

from survey.languages.codes import SHIPPED
from survey.models import Participant
from tests.browser.conftest import PHONE
from tests.browser.listener import assert_usable, at_step, expect_state, hear, open_step
from tests.studies import make_study

WORDS_ARE_WHOLE = """all => all.filter(each => {
  const text = each.firstChild, range = new Range();
  return [...(text?.data ?? "").matchAll(/[A-zÀ-ü]+/g)].some(({ 0: word, index }) => {
    range.setStart(text, index);
    range.setEnd(text, index + word.length);
    return range.getClientRects().length > 1;
  });
}).map(each => each.textContent)"""


@pytest.mark.parametrize("code", SHIPPED)
def test_a_trial_fits_a_phone_in_each_language(open_page, code):
    study = make_study(languages=["en", code], preference="tie", require_listening=True)
    page = open_page(**PHONE)
    page.goto(f"{at_step(study).visit_path()}?lang={code}")
    expect_state(page, "melody", "unheard")
    hear(page, "melody", "a", "b")
    page.locator(".languages summary").click()
    expect(page.locator("html")).to_have_attribute("lang", code)
    assert_usable(page)
    assert not page.locator("button, button span, .option span").evaluate_all(WORDS_ARE_WHOLE)


def test_switching_keeps_what_was_heard_and_ticked(open_page):
    page = open_page(**PHONE)
    open_step(page, make_study(languages=["en", "ja"], require_listening=True))
    hear(page, "melody", "a", "b")
    choice = page.locator("[name=winner_overall][value=b]")
    choice.check()
    page.locator(".languages summary").click()
    page.get_by_role("link", name="日本語").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("メロディー 1 / 3")
    expect(choice).to_be_checked()
    expect(choice).to_be_enabled()
    assert Participant.objects.get().language == "ja"

"""A trial's scores: that they arrive, and that they are where the listener looks."""

import pytest
from playwright.sync_api import expect

from survey.models import Presentation
from tests.browser.conftest import PHONE
from tests.browser.listener import (
    assert_usable,
    at_step,
    click_on,
    expect_state,
    hear,
    open_step,
    rank,
    score_height,
)
from tests.studies import add_scores, make_study

LANDSCAPE = PHONE | {"viewport": {"width": 568, "height": 320}}
# The height of each picture whose top can be seen, which tells whose score it is.
IN_SIGHT = """() => [...document.querySelectorAll(".sheet img")].filter((image) => {
  const { x, y } = image.getBoundingClientRect();
  return [10, 50].every((down) => document.elementFromPoint(x + 20, y + down) === image);
}).map((image) => image.naturalHeight)"""
IS_UNCOVERED = """(each) => {
  const { x, y, width, height } = each.getBoundingClientRect();
  return each === document.elementFromPoint(x + width / 2, y + height / 2);
}"""


def with_scores(**keys):
    study = make_study(show_score=True, **keys)
    add_scores(study)
    return study


def test_the_score_follows_the_clip_and_can_be_enlarged(open_page):
    page = open_page(**PHONE)
    open_step(page, with_scores(audio_format="mp3"))
    expect_state(page, "b", "unheard")
    hear(page, "b")
    picture = page.locator(".scores img:visible")
    expect(picture).to_have_js_property("naturalHeight", score_height("b"))
    expect(picture).to_have_js_property("naturalWidth", 1200)
    page.get_by_label("Enlarge the score").check()
    assert picture.bounding_box()["width"] > 600
    assert_usable(page)


@pytest.mark.parametrize("gated", [True, False])
def test_scores_recover_from_a_dropped_network_and_the_questions_wait_for_them(page, gated):
    page.route("**/score/1-b", lambda route: route.abort())
    open_step(page, with_scores(require_listening=gated))
    expect_state(page, "melody", "unheard")
    page.get_by_role("button", name="Play all").click()
    expect_state(page, "b", "heard")
    expect(page.get_by_role("radio").first).to_be_disabled()
    expect(page.get_by_role("alert")).to_contain_text("The score has not loaded yet")
    expect(page.get_by_text("once the score has loaded")).to_be_visible()
    page.unroute("**/score/1-b")
    page.context.set_offline(True)
    page.context.set_offline(False)
    expect(page.get_by_role("radio").first).to_be_enabled()
    expect(page.locator(".scores img:visible")).to_have_js_property(
        "naturalHeight", score_height("b")
    )
    expect(page.get_by_role("alert")).to_have_count(0)


@pytest.mark.parametrize("content", [b"", b"no picture"])
def test_a_damaged_score_locks_the_questions_until_it_is_restored(page, home, content):
    person = at_step(with_scores())
    file = home / Presentation.objects.get(Presentation.at("melody"), trial__page=1).stimulus.image
    whole = file.read_bytes()
    file.write_bytes(content)
    page.goto(person.visit_path())
    expect(page.get_by_role("alert")).to_contain_text("A score cannot be shown")
    expect(page.get_by_role("radio").first).to_be_disabled()
    file.write_bytes(whole)
    page.get_by_role("button", name="Try again").click()
    expect(page.locator(".scores img:visible")).to_have_js_property("naturalWidth", 1200)
    rank(page)
    click_on(page, "Save and")


@pytest.mark.parametrize(
    ("task", "device"),
    [*((task, PHONE) for task in ("pair", "rate", "rank", "label")), ("rate", LANDSCAPE)],
    ids=["pair", "rate", "rank", "label", "rate-flat"],
)
def test_on_a_phone_the_score_is_in_sight_of_the_last_question(open_page, task, device):
    scales = [{"name": name, "label": name, "scale": [1, 5]} for name in "xyz"]
    criteria = {"rate": {"criteria": scales}, "label": {"criteria": ["origin", *scales]}}
    study = with_scores(task=task, **criteria.get(task, {}))
    page = open_page(**device)
    open_step(page, study)
    last = "abcdef"[study.protocol.versions - 1]
    expect_state(page, last, "unheard")
    # A card has its own version's score, whichever clip was played last.
    hear(page, "a" if task == "rate" else last)
    page.wait_for_function("() => [...document.images].every((image) => image.naturalHeight)")
    question = page.get_by_role("radio").last
    question.evaluate("radio => radio.scrollIntoView()")
    assert question.evaluate(IS_UNCOVERED)
    assert page.evaluate(IN_SIGHT)[-1:] == [score_height(last)]
    assert_usable(page)


def test_without_the_script_the_scores_are_still_there(open_page):
    study = with_scores()
    page = open_page(java_script_enabled=False)
    person = open_step(page, study)
    heights = page.locator(".scores img").evaluate_all("all => all.map(x => x.naturalHeight)")
    assert heights == [score_height(slot) for slot in ("melody", "a", "b")]

    page = open_page()
    page.route("**/visit.js", lambda route: route.abort())
    page.goto(person.visit_path())
    link = page.get_by_role("link", name="The score of this clip").last
    expect(link).to_have_attribute("href", "score/1-b")

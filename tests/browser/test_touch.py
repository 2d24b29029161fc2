"""Fingers on a phone: swipes, taps and double taps, and text of twice the size."""

import pytest
from playwright.sync_api import expect

from survey.models import Judgement
from tests.browser.conftest import PHONE
from tests.browser.listener import click_on, open_step
from tests.browser.trials import LIKING, answer, required, shown
from tests.studies import make_study, trials_answered
from tests.survey.admin_fixtures import take_part

IPHONE = PHONE | {"viewport": {"width": 390, "height": 664}}
MORE = [{"name": f"more_{n}", "label": "More", "scale": [1, 5]} for n in range(4)]
WITH_A_SLIDER = {
    "pair": {"criteria": [LIKING, *MORE]},
    "rate": {"task": "rate", "versions": 2, "criteria": [LIKING, *MORE]},
    "label": {"task": "label", "criteria": [LIKING, "origin", *MORE]},
}
TWO_FRAMES = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


class Finger:
    """Goes through the browser's own gesture recognition, as a touch screen does."""

    def __init__(self, page):
        self.page, self.session = page, page.context.new_cdp_session(page)

    def _send(self, kind, *points):
        touches = [{"x": x, "y": y} for x, y in points]
        self.session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": touches})

    def tap(self, point, times=1):
        for _ in range(times):
            self._send("touchStart", point)
            self._send("touchEnd")

    def swipe(self, point, across=0, down=0):
        x, y = point
        self._send("touchStart", point)
        for step in range(1, 7):
            self._send("touchMove", (x + across * step / 6, y + down * step / 6))
        self.page.wait_for_timeout(150)  # a finger that has come to rest flings nothing
        self._send("touchEnd")
        self.page.evaluate(TWO_FRAMES)


def bring(element, above_the_foot):
    """Scroll until the element's lower edge is this far above that of the screen."""
    scroll = "(each, gap) => scrollBy(0, each.getBoundingClientRect().bottom - innerHeight + gap)"
    element.evaluate(scroll, above_the_foot)
    element.page.evaluate(TWO_FRAMES)


def point_on(element, share=0.5):
    box = element.bounding_box()
    return box["x"] + share * box["width"], box["y"] + box["height"] / 2


@pytest.mark.parametrize("design", WITH_A_SLIDER.values(), ids=WITH_A_SLIDER)
def test_scrolling_never_answers_and_every_tap_does(open_page, design):
    def scroll_from_the_slider():
        bring(slider, 100)
        before = page.evaluate("scrollY")
        finger.swipe(point_on(slider, 0.8), across=8, down=-120)
        assert page.evaluate("scrollY") > before
        bring(slider, 100)

    page = open_page(**IPHONE)
    open_step(page, make_study(**design))
    finger, slider = Finger(page), page.get_by_role("slider", name="Liking").first
    number = page.locator("[name=rating_a_liking]")
    scroll_from_the_slider()
    assert shown(page) == {}
    finger.tap(point_on(slider))
    assert number.input_value() == "50"
    finger.swipe(point_on(slider), across=point_on(slider, 1)[0] - point_on(slider)[0], down=6)
    assert number.input_value() == slider.input_value() == "100"
    finger.tap(point_on(slider, 0.02), times=2)
    assert number.input_value() == slider.input_value() == "0"

    answer(page)
    number.fill("17")
    scroll_from_the_slider()
    assert slider.input_value() == "17"
    click_on(page, "Save and")
    assert Judgement.objects.get(criterion="liking", presentation__position=1).rating == 17


def test_a_mouse_wheel_never_answers(page):
    open_step(page, make_study(**WITH_A_SLIDER["rate"]))
    number = page.locator("[name=rating_a_liking]")
    number.fill("17")
    number.hover()
    before = page.evaluate("scrollY")
    page.mouse.wheel(0, 100)
    while page.evaluate("scrollY") == before and number.input_value() == "17":
        page.evaluate(TWO_FRAMES)
    assert number.input_value() == "17"


LONG_PAGES = {
    "pair": {},
    "rate": {"task": "rate", "versions": 2, "criteria": MORE},
    "rank": {"task": "rank", "versions": 3, "criteria": ["overall", "harmonicity"]},
    "label": {"task": "label", "criteria": [*MORE, "origin"]},
}


@pytest.mark.parametrize("design", LONG_PAGES.values(), ids=LONG_PAGES)
def test_save_never_appears_under_the_finger(open_page, design):
    page = open_page(**IPHONE)
    open_step(page, make_study(**design))
    finger, save = Finger(page), page.get_by_role("button", name="Save and")
    given, name = answer(page, only=slice(-1)), required(page)[-1]
    options = page.locator(f"[name={name}]")
    right = len(given) % options.count()  # in a ranking, the one place that is left
    slip, meant = options.nth(right), options.nth(right - 1 if right else 1)
    bring(slip, 12)
    finger.tap(point_on(slip))
    finger.tap(point_on(meant))
    assert (shown(page), trials_answered()) == (given | {name: meant.input_value()}, 0)

    finger.tap(point_on(slip), times=2)
    assert (shown(page), trials_answered()) == (given | {name: slip.input_value()}, 0)
    finger.swipe(point_on(slip), down=-150)
    expect(save).to_be_in_viewport(ratio=1)
    # The Save is held back, since Chromium never acknowledges a touch that meets a navigation.
    posts = []
    page.route(
        page.url, lambda to: posts.append(to) if to.request.method == "POST" else to.continue_()
    )
    finger.tap(point_on(save), times=2)
    expect(page.locator(".primary > :last-child")).to_be_visible()
    page.evaluate(TWO_FRAMES)
    [post] = posts
    with page.expect_navigation():
        post.continue_()
    assert trials_answered() == 1


# Controls and lines of text that stick out of the screen, or lie over one another.
MISPLACED = """() => {
  for (const each of document.querySelectorAll("body *")) {
    if (getComputedStyle(each).position === "sticky") each.style.position = "static";
  }
  const isSeen = each => each.checkVisibility({ opacityProperty: true, visibilityProperty: true })
    && !each.closest(".unseen, .how-to-slide, .crowded .state, .replay span, .crowded .name");
  const parts = [...document.querySelectorAll("button, input, select, .primary, .secondary")]
    .filter(isSeen).map(each => [each, each.getBoundingClientRect()]);
  const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  for (let text; (text = texts.nextNode()); ) {
    if (!text.data.trim() || !isSeen(text.parentElement)) continue;
    const range = new Range();
    range.selectNode(text);
    for (const box of range.getClientRects()) parts.push([text.parentElement, box]);
  }
  const name = each => each.textContent.trim() || each.outerHTML;
  const overlap = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1
    && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > Math.min(a.height, b.height) / 4;
  return parts.flatMap(([each, box], n) => [
    ...(box.left < 0 || box.right > 390 ? [`${name(each)} is off the screen`] : []),
    ...parts.slice(0, n)
      .filter(([other, its]) => !other.contains(each) && !each.contains(other) && overlap(box, its))
      .map(([other]) => `${name(each)} lies over ${name(other)}`),
  ]);
}"""
ELEVEN = {"name": "eleven", "label": "Eleven", "scale": [0, 10]}
CROWDED = {
    "pair": {"preference": "tie", "criteria": ["overall", LIKING, ELEVEN]},
    "rate": {"task": "rate", "criteria": ["overall", LIKING, ELEVEN]},
    "rank": {"task": "rank", "systems": list("stuvwxyz"), "criteria": ["overall"]},
    "label": {"task": "label", "criteria": ["origin", LIKING, ELEVEN]},
}


def with_large_text(open_page):
    page = open_page(**IPHONE)
    sizes = {"standard": 32, "fixed": 26}
    page.context.new_cdp_session(page).send("Page.setFontSizes", {"fontSizes": sizes})
    return page


def assert_tidy(page):
    assert page.evaluate("getComputedStyle(document.documentElement).fontSize") == "32px"
    assert page.evaluate(MISPLACED) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


@pytest.mark.parametrize("design", CROWDED.values(), ids=CROWDED)
def test_nothing_in_a_trial_overlaps_or_scrolls_sideways_with_large_text(open_page, design):
    page = with_large_text(open_page)
    open_step(page, make_study(language="de", **design))  # which has the longest words
    expect(page.locator("[data-state=unheard]").last).to_be_visible()
    assert_tidy(page)


def test_nor_does_anything_on_the_other_pages(open_page):
    study = make_study(
        headphone_check=True, recruiter_parameter="PID", completion_code="C0DE", max_participants=5
    )
    addresses = ["/s/pilot/", "/s/pilot/consent/", f"/s/pilot/v/{'0' * 32}/"]
    addresses += [take_part(study, steps=steps).visit_path() for steps in (0, 1, 2)]
    addresses += [take_part(study, recruiter_id="007").visit_path()]
    page = with_large_text(open_page)
    for address in *addresses, f"{addresses[-1]}withdraw/":
        page.context.clear_cookies()
        page.goto(address)
        assert_tidy(page)


def test_a_failed_saves_notice_leaves_room_for_the_questions_with_large_text(open_page):
    page = with_large_text(open_page)
    open_step(page, make_study(language="de"))
    answer(page)
    page.evaluate("scrollTo(0, document.body.scrollHeight)")
    expect(page.locator(".way-on.pinned")).to_be_visible()
    page.context.set_offline(True)
    page.get_by_role("button", name="Speichern").click()
    expect(page.locator("#unsent")).to_be_visible()
    assert page.locator(".way-on").bounding_box()["height"] < 0.6 * page.viewport_size["height"]

"""Each task's page, as a participant meets it."""

import tomllib
from pathlib import Path

import pytest
from playwright.sync_api import expect

from survey.models import Judgement
from tests.browser.conftest import PHONE
from tests.browser.listener import assert_usable, click_on, clip, open_step
from tests.studies import make_study

EXAMPLES = sorted((Path(__file__).parents[2] / "fixtures" / "studies").glob("*.toml"))
LIKING = {"name": "liking", "label": "Liking", "scale": [0, 100]}
LANDSCAPE = PHONE | {"viewport": {"width": 568, "height": 320}}
TEN_CLIPS = {"systems": list("stuvwxyz"), "references": ["melody", "a_style_with_a_long_name"]}


def example(path, **keys):
    given = tomllib.loads(path.read_text(encoding="utf-8"))
    given.pop("stimuli", None)
    return make_study(**given | {"melodies": 10, "corpus": "tones"} | keys)


def answer(page):
    """The nth required question gets its nth option, which also puts versions in order."""
    names = page.locator("#answers [required]").evaluate_all("all => all.map(each => each.name)")
    for number, name in enumerate(dict.fromkeys(names)):
        options = page.locator(f"[name={name}]")
        if options.count() == 1:
            options.fill(str(number))
        else:
            options.nth(number % options.count()).check()


def stored(field):
    judgements = Judgement.objects.order_by("presentation__position", "pk")
    return list(judgements.values_list(field, flat=True))


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_each_example_design_is_heard_and_answered_on_a_phone(open_page, path):
    study = example(path, require_listening=True, seconds=0.2)
    page, protocol = open_page(**PHONE), study.protocol
    open_step(page, study)
    expect(page.locator(".player")).to_be_in_viewport(ratio=1)
    expect(page.get_by_role("radio").first).to_be_disabled()
    page.locator(".play-all:visible, [data-state=unheard]:visible").last.tap()
    expect(page.locator("#locked")).to_be_hidden()
    answer(page)
    expect(page.locator(".player")).to_be_in_viewport(ratio=1)
    assert_usable(page)
    click_on(page, "Save and")
    expect(page.get_by_role("heading", level=1)).to_contain_text("2 of")
    assert Judgement.objects.count() == protocol.versions * len(protocol.criteria)


@pytest.mark.parametrize(
    ("keys", "field", "expected"),
    [
        ({"task": "rate", "criteria": [LIKING]}, "rating", [0, 1, 2]),
        ({"task": "rank", "criteria": ["overall"]}, "rank", [1, 2, 3]),
        ({"task": "label", "criteria": ["origin", LIKING]}, "rating", [None, 1]),
    ],
    ids=["rate", "rank", "label"],
)
def test_each_task_works_without_javascript(open_page, keys, field, expected):
    page = open_page(java_script_enabled=False, **PHONE)
    open_step(page, make_study(systems=["human", "hmm", "crf"], **keys))
    answer(page)
    click_on(page, "Save and")
    assert stored(field) == expected


@pytest.mark.parametrize(
    "device", [PHONE | {"color_scheme": "dark"}, LANDSCAPE], ids=["upright", "flat"]
)
def test_among_ten_clips_the_sounding_and_the_judged_one_are_both_in_view(open_page, device):
    eleven = {"name": "x", "label": "Natürlichkeitsempfindung " * 3, "scale": [0, 10]}
    study = make_study(task="rate", criteria=[LIKING, eleven, "overall"], seconds=20, **TEN_CLIPS)
    page = open_page(**device)
    open_step(page, study)
    expect(page.locator(".player")).to_be_in_viewport(ratio=1)
    card = page.locator(".version[data-version=g]")
    card.get_by_role("button", name="Version G").tap()
    card.get_by_role("radio").last.evaluate("radio => radio.scrollIntoView()")
    expect(clip(page, "g")).to_have_attribute("aria-pressed", "true")
    for part in (card.get_by_role("heading"), clip(page, "g")):
        expect(part).to_be_in_viewport(ratio=1)
    is_on_top = """each => {
      const { x, y, height } = each.getBoundingClientRect();
      return each.contains(document.elementFromPoint(x + 5, y + height / 2));
    }"""
    assert card.get_by_role("heading").evaluate(is_on_top)
    assert_usable(page)


def test_a_slider_is_no_answer_until_it_is_touched(open_page):
    page = open_page(**PHONE)
    open_step(page, make_study(task="rate", versions=3, criteria=[LIKING]))
    a, b, c = (page.get_by_role("slider", name=f"Liking , Version {x}") for x in "ABC")
    expect(a).to_have_attribute("aria-valuetext", "No rating")
    a.press("Home")
    b.press("ArrowRight")
    page.get_by_role("button", name="Save and").click()
    expect(page.locator("[name=rating_c_liking]")).to_be_focused()
    c.click()  # on the thumb, which does not move
    page.reload()
    expect(a).to_have_attribute("aria-valuetext", "0")
    click_on(page, "Save and")
    assert stored("rating") == [0, 51, 50]


def test_versions_are_ranked_by_keyboard_and_no_place_is_given_twice(page):
    open_step(page, make_study(task="rank", versions=3, criteria=["overall"]))
    page.get_by_role("radio").first.focus()
    for key in ["ArrowLeft", "Enter", "Space", "Enter", "Space"]:
        page.keyboard.press(key)
    expect(page.get_by_role("alert")).to_contain_text("same place")
    assert not page.locator("form").evaluate("form => form.checkValidity()")
    page.keyboard.press("ArrowRight")
    expect(page.locator(".order")).to_have_text("Your order: BCA")
    page.keyboard.press("Enter")
    with page.expect_navigation():
        page.keyboard.press("Enter")
    assert stored("rank") == [3, 1, 2]

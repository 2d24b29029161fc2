"""What a participant gave stays theirs through Back, a second tab and a second person."""

import pytest
from playwright.sync_api import expect

from tests.browser.conftest import PHONE
from tests.browser.listener import click_on, open_step
from tests.studies import make_study

LIKING = {"name": "liking", "label": "Liking", "scale": [0, 100]}
# Each asks at least two things.
DESIGNS = {
    "pair": {"criteria": ["overall", "harmonicity"]},
    "rate": {"task": "rate", "versions": 2, "criteria": [LIKING, "overall"]},
    "rank": {"task": "rank", "versions": 3, "criteria": ["overall"]},
    "label": {"task": "label", "criteria": ["origin", LIKING]},
}
every_task = pytest.mark.parametrize("design", DESIGNS.values(), ids=DESIGNS)


def required(page):
    names = page.locator("#answers [required]").evaluate_all("all => all.map(each => each.name)")
    return list(dict.fromkeys(names))


def answer(page, shift=0, only=slice(None)):
    """The nth required question gets its (n + shift)th option. Returns what was given."""
    given = {}
    for number, name in list(enumerate(required(page), shift))[only]:
        options = page.locator(f"[name={name}]")
        if options.count() == 1:
            field = options
            field.fill(str(number))
        else:
            field = options.nth(number % options.count())
            field.check()
        given[name] = field.input_value()
    return given


def shown(page):
    fields = page.locator("#answers :checked, #answers [type=number]")
    pairs = fields.evaluate_all("all => all.map(each => [each.name, each.value])")
    return {name: value for name, value in pairs if value}


def expect_trial(page, number):
    expect(page.locator("[name=step]")).to_have_value(f"trial-{number}")


@every_task
@pytest.mark.parametrize("scripts", [True, False])
def test_back_puts_no_trials_answers_into_the_next(open_page, design, scripts):
    page = open_page(java_script_enabled=scripts, **PHONE)
    open_step(page, make_study(languages=["en", "de"], **design))
    answer(page)
    page.locator(".languages summary").click()
    click_on(page, "Deutsch")
    answer(page)
    click_on(page, "Speichern")
    second = answer(page, shift=1)
    for _ in range(1 if scripts else 2):
        page.go_back()
    expect_trial(page, 2)
    assert shown(page) == (second if scripts else {})

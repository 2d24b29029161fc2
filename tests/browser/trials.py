"""A small design of each task, and answering its trials."""

import pytest
from playwright.sync_api import expect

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

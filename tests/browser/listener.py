"""A participant in a real browser, and what reaches their ears."""

from pathlib import Path

import numpy as np
from django.utils import timezone
from PIL import Image
from playwright.sync_api import expect

from harmonizers.io.home import home
from survey.assignment import enrolment
from survey.models import Presentation
from survey.steps import current_step
from tests.browser.accessibility import violations
from tests.studies import take_step

EARS = Path(__file__).with_name("ears.js")
# Notes whether each clip was started by a gesture, as Safari demands, and from where.
WATCH_STARTS = """
window.starts = [];
const start = AudioBufferSourceNode.prototype.start;
AudioBufferSourceNode.prototype.start = function (when, offset) {
  starts.push({ when, offset, inClick: window.event?.type === "click" });
  return start.call(this, when, offset);
};
navigator.audioSession = {};
"""
expect.set_options(timeout=30_000)


def click_on(page, name):
    with page.expect_navigation():
        page.get_by_role("button", name=name).or_(page.get_by_role("link", name=name)).click()


def at_step(study, name="trial-1"):
    """A newcomer who has taken the earlier steps in another browser."""
    person = enrolment.join(study)
    while current_step(person).name != name:
        take_step(person, timezone.now())
    return person


def open_step(page, study, name="trial-1"):
    person = at_step(study, name)
    page.goto(person.visit_path())
    return person


def assert_usable(page):
    # A field that is half scrolled under a pinned part would be taken for too small a target.
    pinned, place = page.locator(".player, .scores, .version-head, .way-on"), "each.style.position"
    pinned.evaluate_all(f"all => all.forEach(each => ({place} = 'static'))")
    found = violations(page)
    pinned.evaluate_all(f"all => all.forEach(each => ({place} = ''))")
    assert not found, found
    overflowing = "all => all.filter(each => each.scrollWidth > each.clientWidth + 1).length"
    assert not page.locator("button, .option").evaluate_all(overflowing)
    assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]


def listened(slot):
    """The plays and seconds that were stored for a clip of the first trial."""
    clips = Presentation.objects.filter(Presentation.at(slot), trial__page=1)
    return clips.values_list("plays", "seconds").get()


def score_height(slot):
    """Of the first trial's picture in this place. Each system's has a height of its own."""
    shown = Presentation.objects.get(Presentation.at(slot), trial__page=1)
    with Image.open(home() / shown.stimulus.image) as picture:
        return picture.height


def clip(page, name):
    return page.locator(f"[data-clip={name}] button")


def expect_state(page, name, state):
    expect(clip(page, name)).to_have_attribute("data-state", state)


def hear(page, *names):
    for name in names:
        clip(page, name).click()
        expect_state(page, name, "heard")


def rank(page, side="A"):
    for option in page.get_by_role("radio", name=f"Version {side}").all():
        option.check()


def recording(page):
    """The samples so far and their rate, once the recorder has caught up."""
    before = page.evaluate("ears.samples.length")
    while page.evaluate("ears.samples.length") < before + 2 * 16384:
        page.wait_for_timeout(100)
    return np.array(page.evaluate("ears.samples")), page.evaluate("ears.rate")


def tones_in(samples, rate):
    """The test tones that sounded, in order and to the nearest 110 Hz. None marks a mixture."""
    size, tones = rate // 10, []
    for window in samples[: len(samples) // size * size].reshape(-1, size):
        power = np.abs(np.fft.rfft(window * np.hanning(size))) ** 2
        if np.abs(window).max() > 0.1:
            peak = int(power.argmax())
            alone = power[peak - 4 : peak + 5].sum() > 0.9 * power.sum()
            tones.append(round(peak / 11) * 110 if alone else None)
    return tones

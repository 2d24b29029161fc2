import re
from itertools import groupby

import numpy as np
import pytest
from playwright.sync_api import expect

from survey.models import Stimulus, Trial
from tests.browser.conftest import PHONE
from tests.browser.listener import (
    EARS,
    WATCH_STARTS,
    click_on,
    clip,
    expect_state,
    hear,
    listened,
    open_step,
    rank,
    recording,
    tones_in,
)
from tests.studies import MELODY_HZ, hertz_of, make_study, stored_tone, systems_in


@pytest.mark.parametrize("device_rate", [44_100, 96_000])
def test_one_press_really_plays_each_clip_in_turn_at_any_device_rate(page, device_rate):
    study = make_study(seconds=1.5)
    page.add_init_script(path=EARS)
    page.add_init_script(
        "window.AudioContext = class extends AudioContext {"
        f"constructor() {{ super({{sampleRate: {device_rate}}}); }} }}"
    )
    open_step(page, study)
    page.get_by_role("button", name="Play all").click()
    expect_state(page, "b", "heard")
    trial, systems = Trial.objects.get(page=1), study.protocol.systems
    sides = [hertz_of(systems.index(each)) for each in systems_in(trial)]
    heard = filter(None, tones_in(*recording(page)))
    assert [tone for tone, _ in groupby(heard)] == [MELODY_HZ, *sides]


def test_switching_keeps_the_position_and_sounds_one_clip(page):
    study = make_study(seconds=30)
    page.add_init_script(path=EARS)
    page.add_init_script(WATCH_STARTS)
    open_step(page, study)
    for name in "aba":
        clip(page, name).click()
        page.wait_for_timeout(800)
        expect(page.locator("[aria-pressed=true]")).to_have_count(1)
    clip(page, "a").click()
    starts = page.evaluate("starts")
    assert np.ptp([start["when"] - start["offset"] for start in starts]) < 1e-6
    assert [start["inClick"] for start in starts] == [True] * 3
    assert page.evaluate("navigator.audioSession.type") == "playback"
    tones = tones_in(*recording(page))
    assert len(set(tones) - {None}) == 2
    assert tones.count(None) < len(tones) / 3  # only the windows that hold a switch


def test_starting_switching_seeking_and_pausing_do_not_click(page):
    """Rendered offline, because a live recording on a busy machine has gaps of its own."""
    study = make_study(seconds=2)
    open_step(page, study)
    samples = page.evaluate(
        """async () => {
      const context = new OfflineAudioContext(1, 48000, 48000);
      const resume = context.resume.bind(context);
      Object.assign(context, { async resume() {}, addEventListener() {} });
      window.AudioContext = function () { return context; };
      const { Deck } = await import(
        new URL("player/deck.js", document.querySelector("script[type=module]").src));
      const deck = new Deck({ heard() {}, ended() {}, interrupted() {} });
      const load = async (name) =>
        context.decodeAudioData(await (await fetch(`audio/1-${name}.flac`)).arrayBuffer());
      const [a, b] = [await load("a"), await load("b")];
      deck.wake();
      const actions = [
        () => deck.play("a", a, 0.3337), () => deck.play("b", b), () => deck.seek(1.2345),
        () => deck.play("a", a), () => deck.pause(),
      ];
      actions.forEach((act, n) => context.suspend(0.1 + 0.153 * n).then(act).then(resume));
      return [...(await context.startRendering()).getChannelData(0)];
    }"""
    )
    steepest_of_any_tone = 0.3 * 2 * np.pi * hertz_of(5) / 48_000
    assert np.abs(samples).max() == pytest.approx(0.3, abs=0.02)
    assert np.abs(np.diff(samples)).max() < 1.1 * steepest_of_any_tone
    assert not any(samples[-4800:])


def test_questions_open_only_once_everything_is_heard_through(page):
    study = make_study(require_listening=True, seconds=2)
    page.add_init_script(WATCH_STARTS)
    open_step(page, study)
    question = page.get_by_role("radio").first
    expect_state(page, "a", "waiting")
    clip(page, "a").click(force=True)
    assert page.evaluate("starts") == []

    expect_state(page, "melody", "unheard")
    page.get_by_label("Position").fill("1.5")
    clip(page, "melody").click()
    expect_state(page, "melody", "partly")
    page.get_by_role("button", name="Replay").click()
    expect_state(page, "melody", "heard")
    assert [start["offset"] for start in page.evaluate("starts")] == [1.5, 0]

    hear(page, "a")
    expect(question).to_be_disabled()
    hear(page, "b")
    rank(page)
    click_on(page, "Save and")
    assert listened("melody") == (2, 2.5)


def test_after_switching_the_page_shows_the_gaps_and_one_press_fills_them(page):
    study = make_study(require_listening=True, seconds=4, references=[])
    page.add_init_script(WATCH_STARTS)
    open_step(page, study)
    expect_state(page, "b", "unheard")
    page.evaluate(
        """async () => {
      document.querySelector("[data-plays=a]").click();
      const seek = document.querySelector(".seek");
      while (seek.valueAsNumber < 1.5) await new Promise((done) => setTimeout(done, 20));
      document.querySelector("[data-plays=b]").click();
    }"""
    )
    expect_state(page, "b", "partly")
    expect(page.locator("#locked")).to_contain_text("Still to hear: A, B")
    bar = clip(page, "b").locator(".coverage").evaluate("bar => bar.style.backgroundImage")
    assert 25 < float(re.search(r"([\d.]+)%", bar)[1]) < 85
    page.get_by_role("button", name="Play the rest").click()
    expect(page.get_by_role("radio").first).to_be_enabled()
    _, switched, *rest = (start["offset"] for start in page.evaluate("starts"))
    assert rest == pytest.approx([switched, 0])


def test_versions_of_different_lengths_start_at_their_beginnings(page):
    study = make_study(require_listening=True, systems=["human", "hmm"], references=[])
    for system, seconds in ("human", 2), ("hmm", 3):
        Stimulus.objects.filter(system=system).update(audio=stored_tone(440, seconds))
    page.add_init_script(WATCH_STARTS)
    open_step(page, study)
    expect_state(page, "b", "unheard")
    clip(page, "a").click()
    expect(page.locator(".clock")).to_contain_text("0:01 /")
    hear(page, "b", "a")
    expect(page.get_by_role("radio").first).to_be_enabled()
    assert [start["offset"] for start in page.evaluate("starts")][:2] == [0, 0]


@pytest.mark.parametrize("noticed", [True, False], ids=["while playing", "while paused"])
def test_a_context_whose_clock_stands_still_is_replaced_at_the_next_tap(page, noticed):
    study = make_study(seconds=1)
    page.add_init_script(
        """window.contexts = [];
        window.AudioContext = class extends AudioContext {
          constructor(options) { super(options); contexts.push(this); }
        };
        // As on an iPhone after a call: it claims to run, and nothing happens.
        window.freeze = async () => {
          const context = contexts[contexts.length - 1];
          Object.defineProperties(context, { state: { value: "running" }, resume: { value() {} } });
          await context.suspend();
        };"""
    )
    open_step(page, study)
    hear(page, "melody")
    if noticed:
        page.evaluate("document.querySelector('[data-plays=a]').click(), freeze()")
        expect(page.get_by_text("The sound was interrupted")).to_be_visible()
        expect(clip(page, "a")).to_have_attribute("aria-pressed", "false")
    else:
        page.evaluate("freeze()")
        page.wait_for_timeout(1500)
    before = page.evaluate("contexts.length")
    hear(page, "a")
    assert page.evaluate("contexts.length") == before + 1
    expect(page.get_by_role("alert")).to_have_count(0)


def test_the_screen_is_kept_on_from_the_tap_to_the_end_of_the_last_clip(page):
    page.add_init_script(
        """window.locks = [];
        navigator.wakeLock.request = async (type) => {
          locks.push(`${type} on ${window.event?.type}`);
          return { release: async () => locks.push("released") };
        };"""
    )
    open_step(page, make_study())
    expect_state(page, "b", "unheard")
    assert page.evaluate("locks") == []
    page.get_by_role("button", name="Play all").click()
    expect_state(page, "b", "heard")
    assert page.evaluate("locks") == ["screen on click", "released"]

    page.evaluate(
        """() => {
      locks.length = 0;
      document.querySelector("[data-plays=a]").click();
      for (const value of [true, false]) {
        Object.defineProperty(document, "hidden", { value, configurable: true });
        document.dispatchEvent(new Event("visibilitychange"));
      }
      document.querySelector("[data-plays=a]").click();
    }"""
    )
    assert page.evaluate("locks") == [
        "screen on click",
        "screen on visibilitychange",
        *["released"] * 2,
    ]


@pytest.mark.parametrize(
    "script",
    [
        "delete Navigator.prototype.wakeLock",
        "navigator.wakeLock.request = () => Promise.reject(new DOMException('NotAllowedError'))",
    ],
    ids=["lacking", "refused"],
)
def test_clips_play_where_the_screen_cannot_be_kept_on(page, script):
    page.add_init_script(script)
    open_step(page, make_study())
    hear(page, "a", "b")


@pytest.mark.parametrize(
    "keys",
    [{}, {"languages": ["de"]}, {"task": "rank", "systems": list("stuvwxyz")}],
    ids=["three clips", "in German", "nine clips"],
)
def test_at_double_text_size_each_control_of_the_player_is_whole_on_a_phone(open_page, keys):
    page = open_page(**PHONE | {"viewport": {"width": 390, "height": 664}, "is_mobile": False})
    open_step(page, make_study(require_listening=True, **keys))
    expect_state(page, "b", "waiting")
    page.evaluate("document.documentElement.style.fontSize = '200%'")
    for control in page.locator(".player :is(button, input, .clock):visible").all():
        box = control.bounding_box()
        assert 0 <= box["x"] <= box["x"] + box["width"] <= 390
        assert box["width"] >= 44
        assert control.evaluate("each => each.scrollWidth <= each.clientWidth + 1")
    widths = [each.bounding_box()["width"] for each in page.locator(".versions button").all()]
    assert np.ptp(widths) < 1
    # Pinned, it would cover most of the screen.
    expect(page.locator(".player")).to_have_css("position", "static")

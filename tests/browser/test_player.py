from itertools import groupby

import numpy as np
import pytest
from playwright.sync_api import expect

from survey.models import Trial
from tests.browser.listener import (
    EARS,
    click_on,
    clip,
    expect_state,
    hear,
    rank,
    reach_first_trial,
    recording,
    tones_in,
)
from tests.studies import MELODY_HZ, hertz_of, make_study, systems_in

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


@pytest.mark.parametrize("device_rate", [44_100, 96_000])
def test_each_button_really_plays_its_clip_at_any_device_rate(page, device_rate):
    study = make_study(seconds=1.5)
    page.add_init_script(path=EARS)
    page.add_init_script(
        "window.AudioContext = class extends AudioContext {"
        f"constructor() {{ super({{sampleRate: {device_rate}}}); }} }}"
    )
    reach_first_trial(page)
    hear(page, "melody", "a", "b")
    trial, systems = Trial.objects.get(page=1), study.protocol.systems
    sides = [hertz_of(systems.index(each)) for each in systems_in(trial)]
    heard = filter(None, tones_in(*recording(page)))
    assert [tone for tone, _ in groupby(heard)] == [MELODY_HZ, *sides]


def test_switching_keeps_the_position_and_sounds_one_clip(page):
    make_study(seconds=30)
    page.add_init_script(path=EARS)
    page.add_init_script(WATCH_STARTS)
    reach_first_trial(page)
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
    make_study(seconds=2)
    reach_first_trial(page)
    samples = page.evaluate(
        """async () => {
      const context = new OfflineAudioContext(1, 48000, 48000);
      const resume = context.resume.bind(context);
      Object.assign(context, { resume() {}, addEventListener() {} });
      window.AudioContext = function () { return context; };
      const { Deck } = await import("/static/survey/deck.js");
      const deck = new Deck(() => {}, () => {});
      for (const name of "ab") {
        await deck.decode(name, await (await fetch(`audio/1-${name}.flac`)).arrayBuffer());
      }
      const actions = [
        () => deck.play("a", 0.3337), () => deck.play("b"), () => deck.seek(1.2345),
        () => deck.play("a"), () => deck.pause(),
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
    make_study(require_listening=True, seconds=2)
    page.add_init_script(WATCH_STARTS)
    reach_first_trial(page)
    question = page.get_by_role("radio").first
    expect_state(page, "a", "waiting")
    clip(page, "a").click(force=True)
    assert page.evaluate("starts") == []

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
    assert Trial.objects.values_list("plays_melody", "seconds_melody").get(page=1) == (2, 2.5)


def test_a_clip_that_fails_to_load_can_be_tried_again(page):
    make_study()
    page.route("**/1-b.flac", lambda route: route.abort(), times=1)
    reach_first_trial(page)
    expect(page.get_by_text("The sound did not load")).to_be_visible()
    expect(clip(page, "b")).to_contain_text("Loading")
    page.get_by_role("button", name="Try again").click()
    hear(page, "b")


def test_a_browser_that_cannot_decode_gets_its_own_players_one_at_a_time(page):
    make_study(require_listening=True, seconds=30)
    page.add_init_script(
        "AudioContext.prototype.decodeAudioData = async () => {"
        "throw new DOMException('', 'EncodingError'); }"
    )
    reach_first_trial(page)
    expect(page.locator("audio:visible")).to_have_count(3)
    expect(page.get_by_role("radio").first).to_be_enabled()
    for audio in page.locator("audio").all():
        audio.evaluate("audio => audio.play()")
    paused = page.locator("audio").evaluate_all("all => all.map(audio => audio.paused)")
    assert paused == [True, True, False]


def test_the_next_trials_audio_is_in_the_cache_before_it_is_needed(page, caplog):
    make_study()
    reach_first_trial(page)
    page.wait_for_load_state("networkidle")
    assert caplog.text.count("/audio/2-") == 3
    rank(page)
    click_on(page, "Save and")
    hear(page, "melody", "a", "b")
    assert caplog.text.count("/audio/2-") == 3

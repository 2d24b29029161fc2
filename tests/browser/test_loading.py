"""The player when clips come slowly, late, damaged or not at all."""

import re

import pytest
from playwright.sync_api import expect

from survey.models import Presentation, Stimulus
from tests.browser.listener import at_step, click_on, clip, expect_state, hear, open_step, rank
from tests.studies import make_study, stored_tone

# Hands the page B's first half, and then waits for `more()` or for the page to give up.
HALF_OF_B = """
const realFetch = fetch;
window.ranges = [];
window.fetch = async (url, options) => {
  const response = await realFetch(url, options);
  if (!url.endsWith("1-b.flac") || ranges.push(options.headers.Range) > 1) return response;
  const bytes = new Uint8Array(await response.arrayBuffer());
  const start = (link) => {
    window.link = link;
    link.enqueue(bytes.slice(0, (window.half = Math.ceil(bytes.length / 2))));
    options.signal.onabort = () => link.error(options.signal.reason);
  };
  window.more = () => link.enqueue(bytes.slice(half, (half += 1)));
  return new Response(new ReadableStream({ start }), response);
};
"""


def test_each_trials_clips_are_fetched_in_order_before_they_are_needed(page, caplog):
    with page.expect_event("requestfinished", lambda request: "1-b" in request.url):
        open_step(page, make_study(), "volume")
    with page.expect_event("requestfinished", lambda request: "2-b" in request.url):
        click_on(page, "The volume is fine")
    rank(page)
    click_on(page, "Save and")
    hear(page, "b")
    fetched = re.findall(r"/audio/([\w-]+)", caplog.text)
    assert fetched[:7] == ["volume", "1-melody", "1-a", "1-b", "2-melody", "2-a", "2-b"]
    assert all(name.startswith("3-") for name in fetched[7:])


def test_a_slow_clip_shows_progress_and_only_a_stall_makes_it_resume(page):
    page.clock.install()
    page.add_init_script(HALF_OF_B)
    open_step(page, make_study())
    expect(clip(page, "b")).to_contain_text("50%")
    for _ in range(6):
        page.clock.fast_forward(15_000)
        page.evaluate("more()")
    assert page.evaluate("ranges.length") == 1
    page.clock.fast_forward(21_000)
    expect_state(page, "b", "unheard")
    assert page.evaluate("ranges[1]") == f"bytes={page.evaluate('half')}-"


def test_a_clip_that_fails_to_load_can_be_tried_again(page):
    page.route("**/1-b.flac", lambda route: route.abort())
    open_step(page, make_study())
    expect(page.get_by_role("alert")).to_contain_text("Check your connection")
    expect(clip(page, "b")).to_contain_text("Loading")
    page.unroute("**/1-b.flac")
    page.locator(".failed button").dispatch_event("click")
    hear(page, "b")
    expect(page.get_by_role("alert")).to_have_count(0)


def test_a_busy_server_is_asked_again_without_a_press(page):
    busy = {"status": 503, "headers": {"Retry-After": "1"}}
    page.route("**/1-a.flac", lambda route: route.fulfill(**busy), times=2)
    open_step(page, make_study())
    expect_state(page, "b", "unheard")


@pytest.mark.parametrize(
    ("slot", "content"), [("b", b""), ("b", b"fLaC, but no music"), ("melody", b"no music")]
)
def test_what_cannot_be_played_is_never_heard_until_it_is_restored(page, home, slot, content):
    study, name = make_study(systems=["human", "hmm"]), stored_tone(330, 0.5)
    person = at_step(study)
    damaged = Presentation.objects.get(Presentation.at(slot), trial__page=1).stimulus_id
    Stimulus.objects.filter(pk=damaged).update(audio=name)
    file = home / name
    whole = file.read_bytes()
    file.write_bytes(content)
    page.goto(person.visit_path())
    expect(page.get_by_role("alert")).to_contain_text("tell the study's organisers")
    expect(page.get_by_role("radio").first).to_be_disabled()
    file.write_bytes(whole)
    page.get_by_role("button", name="Try again").click()
    expect_state(page, slot, "unheard")
    expect(page.get_by_role("radio").first).to_be_enabled()


def test_a_lost_clip_does_not_read_as_loading(page):
    page.route("**/1-melody.flac", lambda route: route.fulfill(status=500))
    open_step(page, make_study())
    expect(page.locator(".clock")).to_have_text("No sound")


def test_a_browser_that_cannot_decode_gets_its_own_players_and_the_same_gate(page):
    page.add_init_script(
        "BaseAudioContext.prototype.decodeAudioData = async () => {"
        "throw new DOMException('', 'EncodingError'); }"
    )
    open_step(page, make_study(require_listening=True, audio_format="mp3"))
    expect(page.locator(".player:not(.scripted) [preload=metadata]:visible")).to_have_count(3)
    playing = "all => all.filter(audio => !audio.paused).length"
    for audio in page.locator("audio").all():
        expect(page.get_by_role("radio").first).to_be_disabled()
        audio.evaluate("audio => new Promise(end => { audio.onended = end; audio.play(); })")
    expect(page.get_by_role("radio").first).to_be_enabled()
    for audio in page.locator("audio").all():
        audio.evaluate("audio => { audio.loop = true; return audio.play(); }")
    assert page.locator("audio").evaluate_all(playing) == 1


def test_a_headphone_clip_that_does_not_load_is_reported(page):
    page.route("**/headphones-3.flac", lambda route: route.fulfill(status=500))
    open_step(page, make_study(headphone_check=True), "headphones")
    page.locator("audio").nth(2).evaluate("audio => audio.play().catch(() => {})")
    expect(page.get_by_role("alert")).to_contain_text("did not load")


def test_long_clips_are_not_all_kept_decoded(page):
    """Each clip claims to be five minutes of stereo, which decode to 115 MB."""
    page.add_init_script(
        """window.decoded = [];
        const decode = BaseAudioContext.prototype.decodeAudioData;
        BaseAudioContext.prototype.decodeAudioData = async function (bytes) {
          const buffer = await decode.call(this, bytes);
          decoded.push(new WeakRef(buffer));
          return Object.defineProperty(buffer, "length", { value: 300 * 48000 * 2 });
        };"""
    )
    open_step(page, make_study(task="rank"))
    hear(page, "f", "c", "melody")
    page.request_gc()
    assert page.evaluate("decoded.length") == 7 + 3
    assert page.evaluate("decoded.filter(each => each.deref()).length") <= 2

"""How long a participant on a slow link waits for the sound, beside release 1.0.0.

Both serve the demo that 1.0.0 made. Each visitor is a new, throttled Chromium profile, who hurries
through the first pages, spends 20 s on the volume page, and hears each clip once.
"""

import asyncio
import shutil
import sys
import tempfile
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from typing import NamedTuple

from playwright.async_api import Browser, Page, async_playwright

from benchmarks.support.earlier_releases import code_and_demo
from benchmarks.support.measure import report, spread
from tests.servers import ROOT, Server, free_port

LATENCY_MS, SECONDS_ON_THE_PAGE_BEFORE, VISITORS, TRIALS = 400, 20, 3, 3
TARGET_SECONDS = 3
# Notes when the first clip can be played, and how long a loading player showed no change.
WATCH = """
window.seen = { playable: 0, still: 0 };
let shown, since;
setInterval(() => {
  const buttons = [...document.querySelectorAll(".clip button[data-state]")];
  const text = buttons.map((button) => button.textContent).join(), now = performance.now();
  if (buttons[0] && buttons[0].dataset.state !== "loading") seen.playable ||= now / 1000;
  if (text !== shown || !buttons.some((button) => button.dataset.state === "loading")) since = now;
  shown = text;
  seen.still = Math.max(seen.still, (now - since) / 1000);
}, 50);
"""


class Wait(NamedTuple):
    """Of one trial, in seconds."""

    playable: float  # from the request for its page
    still: float  # the longest time without a sign of progress


@asynccontextmanager
async def _at_first_trial(browser: Browser, url: str, kbit: int) -> AsyncIterator[Page]:
    async with await browser.new_context(viewport={"width": 360, "height": 720}) as profile:
        profile.set_default_timeout(300_000)
        await profile.add_init_script(WATCH)
        page = await profile.new_page()
        link, rate = await profile.new_cdp_session(page), kbit * 1000 / 8
        await link.send("Network.enable")
        speed = {"latency": LATENCY_MS, "downloadThroughput": rate, "uploadThroughput": rate}
        await link.send("Network.emulateNetworkConditions", {"offline": False, **speed})
        await page.goto(f"{url}/s/demo/consent/")
        await page.get_by_label("I agree").check()
        await _go_on(page)
        await _go_on(page)
        await asyncio.sleep(SECONDS_ON_THE_PAGE_BEFORE)
        await _go_on(page)
        yield page


async def _go_on(page: Page) -> None:
    async with page.expect_navigation():
        await page.locator(".primary").click()


async def _visit(browser: Browser, url: str, kbit: int, trials: int) -> list[Wait]:
    """Ends early where the player gives up."""
    waits: list[Wait] = []
    async with _at_first_trial(browser, url, kbit) as page:
        for _ in range(trials):
            for slot in ("melody", "a", "b"):
                button, failed = f"[data-clip={slot}] button", page.locator(".failed:visible")
                await page.locator(f"{button}[data-state=unheard]").or_(failed).first.wait_for()
                if await failed.count():
                    return waits
                await page.click(button)
                await page.wait_for_selector(f"{button}[data-state=heard]")
            waits.append(Wait(**await page.evaluate("seen")))
            for option in await page.locator("[name^=winner][value=a]").all():
                await option.check()
            await _go_on(page)
    return waits


async def _measure(browser: Browser, name: str, url: str, has_target: bool) -> None:
    async def at_400() -> None:
        visits = await asyncio.gather(*(_visit(browser, url, 400, 2) for _ in range(VISITORS)))
        for number, waits in enumerate(zip(*visits, strict=True), start=1):
            seconds = [wait.playable for wait in waits]
            target = (f"{TARGET_SECONDS} s", max(seconds) <= TARGET_SECONDS) if has_target else ()
            report(f"{name}, 400 kbit/s, trial {number} playable", spread(seconds, " s"), *target)

    async def at_64() -> None:
        start = time.perf_counter()
        waits = await _visit(browser, url, 64, TRIALS)
        figure = f"{len(waits)} of {TRIALS} trials in {time.perf_counter() - start:.0f} s"
        if waits:
            figure += f"; at most {max(wait.still for wait in waits):.1f} s without progress"
        target = ("a whole visit", len(waits) == TRIALS) if has_target else ()
        report(f"{name}, 64 kbit/s", figure, *target)

    await asyncio.gather(at_400(), at_64())


async def _compare(ours: str, released: str) -> None:
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=shutil.which("chromium"))
        await asyncio.gather(
            _measure(browser, "Ours", ours, True), _measure(browser, "1.0.0", released, False)
        )
        await browser.close()


def _server(code: Path, demo: Path, folder: Path) -> Server:
    shutil.copytree(demo, folder)
    port = free_port()
    command = [sys.executable, code / "manage.py", "serve", "--port", port, "--workers", 1]
    return Server(command, port, folder / "serve.log", PYTHONPATH=code, CHORDJURY_HOME=folder)


def main() -> None:
    with tempfile.TemporaryDirectory(prefix="chordjury-benchmark-") as name:
        scratch = Path(name)
        release, demo = code_and_demo(scratch)
        with (
            _server(ROOT, demo, scratch / "ours") as ours,
            _server(release, demo, scratch / "released") as released,
        ):
            asyncio.run(_compare(ours.url, released.url))


if __name__ == "__main__":
    main()

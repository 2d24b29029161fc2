import os
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from playwright.sync_api import sync_playwright

from tests.browser import engines
from tests.browser.webdriver import Tab

PHONE = {"viewport": {"width": 320, "height": 640}, "has_touch": True, "is_mobile": True}
DESKTOP = {"viewport": {"width": 1280, "height": 800}}


@pytest.fixture(scope="package")
def browser():
    if not (chromium := os.environ.get("CHORDJURY_CHROMIUM") or shutil.which("chromium")):
        pytest.skip("Chromium is not on PATH, and CHORDJURY_CHROMIUM does not name it")
    # Playwright keeps an event loop running, which Django takes for asynchronous code.
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        browser = playwright.chromium.launch(executable_path=chromium)
        yield browser
        browser.close()


@pytest.fixture
def open_page(browser, live_server, transactional_db):
    """Opens pages in new browser profiles. A script error or a blocked resource fails the test."""
    contexts, errors = [], []

    def note_violation(message):
        if "Content Security Policy" in message.text:
            errors.append(message.text)

    def open_page(**options):
        contexts.append(browser.new_context(base_url=live_server.url, **(DESKTOP | options)))
        page = contexts[-1].new_page()
        page.on("pageerror", errors.append)
        page.on("console", note_violation)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not errors


@pytest.fixture
def page(open_page):
    return open_page()


@pytest.fixture(scope="module", params=["firefox", "webkit"])
def engine(request):
    # Not under tmp_path, which may be too long for a socket's address.
    with (
        TemporaryDirectory(prefix="chordjury-", ignore_cleanup_errors=True) as folder,
        getattr(engines, request.param)(Path(folder)) as driver,
    ):
        yield driver


@pytest.fixture
def tab(engine, live_server, transactional_db):
    """A tab of Firefox, and then of WebKitGTK, that remembers nothing of an earlier test."""
    tab = Tab(engine, live_server.url)
    yield tab
    tab.forget()

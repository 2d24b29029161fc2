import pytest
from django.core.management import call_command

from tests.browser.accessibility import violations
from tests.browser.conftest import PHONE
from tests.studies import make_study

PLAYING = "[...document.querySelectorAll('audio')].flatMap((x, at) => x.paused ? [] : [at])"


@pytest.fixture
def address(transactional_db, tmp_path):
    make_study(seconds=20, systems=["human", "hmm"], names={"hmm": "A_long_name_" * 4})
    folder = tmp_path / "my site #1"
    call_command("export_showcase", "pilot", "--examples", "1", out=folder)
    return (folder / "index.html").as_uri()


def press_play(page, number):
    page.locator("audio").nth(number).tap(position={"x": 24, "y": 22})


def test_it_works_from_a_folder_on_a_phone_and_has_columns_on_a_desktop(open_page, address):
    page, requested = open_page(**PHONE), []
    page.on("request", lambda request: requested.append(request.url))
    page.goto(address)
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["viewport"]["width"]
    for number in (1, 2):
        press_play(page, number)
        page.wait_for_function(f"document.querySelectorAll('audio')[{number}].currentTime > 0")
        assert page.evaluate(PLAYING) == [number]
    assert not violations(page)
    assert all(url.startswith((address.removesuffix("index.html"), "data:")) for url in requested)

    page = open_page(java_script_enabled=False)
    page.goto(address)
    heads, cells = page.get_by_role("columnheader").all()[1:], page.get_by_role("cell").all()
    assert [x.bounding_box()["x"] for x in heads] == [x.bounding_box()["x"] for x in cells]
    assert len({x.bounding_box()["y"] for x in cells}) == 1
    page.get_by_text("Open the score").last.click()
    assert page.get_by_role("dialog").get_by_alt_text("The whole score").is_visible()

"""The editor in a second tab, after Back, and under a double click."""

import tomllib

import pytest
from playwright.sync_api import expect

from survey.models import StudyDraft
from tests.browser.accessibility import violations
from tests.browser.conftest import PHONE
from tests.browser.listener import click_on
from tests.browser.test_editor import OUTPUTS, log_in, wait_for
from tests.queue import finish_jobs


def keys():
    return tomllib.loads(StudyDraft.objects.get().text)


def save(page):
    with page.expect_navigation():
        page.get_by_role("button", name="Save", exact=True).click()


def begin(page, step):
    log_in(page, "", "admin", "password")
    click_on(page, "New study")
    page.get_by_label("Or a folder").set_input_files(OUTPUTS)
    with page.expect_navigation():
        page.get_by_role("button", name="Continue").dblclick()
    finish_jobs()
    wait_for(page, "5 melodies and 4 systems")
    click_on(page, step)


def check(page):
    assert not violations(page)
    assert page.evaluate("document.documentElement.scrollWidth") <= 320


def test_a_second_tab_undoes_nothing_and_keeps_its_text(open_page, admin_user):
    first = open_page(**PHONE)
    begin(first, "Words")
    second, third = first.context.new_page(), first.context.new_page()
    second.goto(first.url)
    third.goto(first.url)
    first.get_by_label("Consent").fill("From the first tab")
    save(first)
    click_on(second, "Questions")
    assert keys()["consent"] == "From the first tab"

    third.get_by_label("Consent").fill("From the third tab")
    save(third)
    expect(third.get_by_text("The saved value is:")).to_contain_text("From the first tab")
    expect(third.get_by_label("Consent")).to_have_value("From the third tab")
    check(third)

    first.context.clear_cookies()
    log_in(second, "", "admin", "password")
    save(third)
    expect(third.get_by_label("Consent")).to_have_value("From the third tab")
    check(third)
    click_on(third, "Send it again")
    assert keys()["consent"] == "From the third tab"


@pytest.mark.parametrize("has_scripts", [True, False])
def test_back_and_a_double_click_save_once(open_page, admin_user, has_scripts):
    def add(question):
        page.get_by_text("Add a question").click()
        page.locator("[name=New-label]").fill(question)

    page = open_page(java_script_enabled=has_scripts)
    begin(page, "Questions")
    add("Do you sing?")
    click_on(page, "Save and continue")
    page.go_back()
    save(page)
    assert [each["label"] for each in keys()["questions"]] == ["Do you sing?"]

    # The server takes the first click's form, and the browser goes on with the second's.
    add("Do you dance?")
    page.route("**/questions/", lambda route: (route.fetch(), route.continue_()), times=1)
    with page.expect_navigation():
        page.get_by_role("button", name="Save", exact=True).dblclick()
    expect(page.locator("summary", has_text="Do you dance?")).to_have_count(1)
    expect(page.get_by_text("This is not saved yet")).to_have_count(0)
    assert [each["label"] for each in keys()["questions"]] == ["Do you sing?", "Do you dance?"]


def test_back_brings_no_older_text_and_unsaved_text_is_not_left_unasked(page, admin_user):
    begin(page, "Words")
    for title in "First", "Second":
        page.get_by_label("Title").fill(title)
        click_on(page, "Questions")
        click_on(page, "Words")
    for _ in range(4):
        page.go_back()
    click_on(page, "Questions")
    assert keys()["title"] == "Second"

    click_on(page, "Words")
    page.get_by_label("Title").press_sequentially("Unsaved")
    asked = []
    page.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.accept()))
    page.get_by_role("link", name="Studies", exact=True).first.click()
    assert asked == ["beforeunload"]

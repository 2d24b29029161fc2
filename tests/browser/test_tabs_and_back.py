"""What a participant gave stays theirs through Back, a second tab and a second person."""

import time

import pytest
from playwright.sync_api import expect

from survey.assignment import enrolment
from survey.models import Participant
from tests.browser.conftest import PHONE
from tests.browser.listener import at_step, click_on, expect_state, hear, listened, open_step
from tests.browser.trials import answer, every_task, expect_trial, shown
from tests.studies import make_study, trials_answered
from tests.survey.admin_fixtures import take_part


def new_tab(page, address):
    tab = page.context.new_page()
    tab.goto(address)
    return tab


def slots(page):
    return page.locator("[data-clip]").evaluate_all("all => all.map(each => each.dataset.clip)")


def kept(page):
    return page.evaluate(
        "JSON.stringify(Object.entries({...localStorage, ...sessionStorage}).sort())"
    )


def agree(page):
    page.get_by_label("I agree").check()
    click_on(page, "Continue")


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


@every_task
def test_tabs_merge_what_they_keep_and_a_dropped_save_is_said(page, design):
    open_step(page, make_study(require_listening=True, seconds=0.2, **design))
    other = new_tab(page, page.url)
    *earlier, last = slots(page)
    hear(page, *earlier)
    expect_state(other, earlier[-1], "heard")
    hear(other, last)
    given = answer(page, only=slice(1)) | answer(other, only=slice(1, None))
    page.reload()
    assert shown(page) == shown(other) == given
    click_on(page, "Save and")
    assert [listened(slot)[0] for slot in slots(page)] == [1] * len(slots(page))
    expect(page.get_by_role("alert")).to_have_count(0)

    click_on(other, "Save and")
    expect(other.get_by_role("alert")).to_contain_text("had already been saved")
    expect_trial(other, 2)
    assert (shown(other), trials_answered()) == ({}, 1)


def test_a_save_whose_reply_is_lost_is_sent_again_and_leaves_back_working(page):
    def lose_the_reply(route):
        route.fetch(max_redirects=0)
        route.abort()

    open_step(page, make_study())
    answer(page)
    page.route(page.url, lose_the_reply, times=1)
    page.get_by_role("button", name="Save and").click()
    expect(page.locator("#unsent")).to_be_visible()
    click_on(page, "Save and")
    expect(page.get_by_role("alert")).to_contain_text("by an earlier try")
    given = answer(page, shift=1)
    click_on(page, "Withdraw")
    page.go_back()
    expect_trial(page, 2)
    assert (shown(page), trials_answered()) == (given, 1)


def test_studies_keep_apart_even_when_one_is_finished(page):
    open_step(page, make_study(require_listening=True, seconds=0.2))
    hear(page, *slots(page))
    given = answer(page)
    other = new_tab(page, at_step(make_study(slug="other"), "trial-3").visit_path())
    answer(other)
    click_on(other, "Save and finish")
    page.reload()
    assert shown(page) == given
    expect(page.locator("#answers")).to_be_enabled()


@every_task
def test_unsent_answers_outlast_someone_elses_start(page, design):
    first = open_step(page, make_study(require_listening=True, seconds=0.2, **design))
    hear(page, *slots(page))
    answer(page)
    other = new_tab(page, "/s/pilot/")
    click_on(other, "Start as someone else")
    click_on(other, "Begin")
    agree(other)
    click_on(page, "Save and")
    expect(page.get_by_text("not saved yet")).to_be_visible()
    click_on(page, "This link is mine")
    expect_trial(page, 2)
    saved = first.trials.get(answered_at__isnull=False).presentations
    assert {each.plays for each in saved.all()} == {1}


@pytest.mark.parametrize("erased_by", ["themselves", "the organiser"])
def test_erasing_clears_the_device_of_that_visit_alone(page, erased_by):
    study = make_study(questions=[{"name": "why", "label": "Why?"}])
    other = new_tab(page, at_step(make_study(slug="other"), "questions").visit_path())
    other.get_by_label("How old are you?").fill("45")
    before = kept(other)
    person = open_step(page, study, "questions")
    left_open = new_tab(page, page.url)
    page.get_by_label("How old are you?").fill("31")
    page.get_by_label("Why?").fill("a private reason")
    assert "a private reason" in kept(page)
    if erased_by == "themselves":
        click_on(page, "Withdraw")
        click_on(page, "Withdraw")
    else:
        enrolment.erase(person)
        page.reload()
    assert "a private reason" not in kept(page)
    assert kept(page) == before
    while kept(left_open) != before:  # another process has yet to hear of it
        left_open.wait_for_timeout(20)
    left_open.get_by_label("Why?").press("x")
    assert kept(left_open) == before


def test_an_abandoned_draft_is_cleared_after_a_month(page):
    open_step(page, make_study(), "questions")
    page.get_by_label("How old are you?").fill("31")
    page.clock.set_system_time(time.time() + 31 * 24 * 3600)
    open_step(page, make_study(slug="other"), "questions")
    assert '"age' not in kept(page)


@pytest.mark.parametrize("scripts", [True, False])
def test_back_after_handing_over_leads_to_nobodys_answers(open_page, scripts):
    page = open_page(java_script_enabled=scripts, **PHONE)
    open_step(page, make_study(), "trial-3")
    answer(page)
    click_on(page, "Save and finish")
    click_on(page, "Let someone else")
    page.go_back()
    expect(page.get_by_role("link", name="Withdraw")).to_have_count(0, timeout=5000)
    expect(page.get_by_role("heading")).to_contain_text("closed on this device")
    assert Participant.objects.get().code not in page.content()


def test_a_visit_that_is_finished_by_id_in_another_browser_is_withdrawn_there(open_page):
    take_part(make_study(recruiter_parameter="PID"), steps=4, recruiter_id="007")
    page = open_page(**PHONE)
    page.goto("/s/pilot/?PID=007")
    answer(page)
    click_on(page, "Save and finish")
    click_on(page, "Withdraw")
    expect(page.get_by_role("heading")).to_have_text("Erase your answers?", timeout=5000)
    click_on(page, "Withdraw")
    assert not Participant.objects.exists()


def test_switching_language_keeps_a_typed_id_and_a_tick(open_page):
    def switch(name):
        page.locator(".languages summary").click()
        click_on(page, name)

    make_study(languages=["en", "de"], recruiter_parameter="PID")
    page = open_page(**PHONE)
    page.goto("/s/pilot/")
    page.get_by_role("textbox").fill("Ab12")
    switch("Deutsch")
    assert page.get_by_role("textbox").input_value() == "Ab12"
    page.get_by_role("textbox").press("Enter")
    page.get_by_role("checkbox").check()
    switch("English")
    assert (page.get_by_role("checkbox").is_checked(), kept(page)) == (True, "[]")
    click_on(page, "Continue")
    assert Participant.objects.get().recruiter_id == "Ab12"

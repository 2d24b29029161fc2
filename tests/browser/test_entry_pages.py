"""The ways into a study, on a small phone."""

import pytest
from playwright.sync_api import expect

from survey.models import Cohort, Participant
from tests.browser.accessibility import violations
from tests.browser.conftest import PHONE
from tests.browser.listener import click_on
from tests.browser.test_admin import log_in
from tests.studies import make_study
from tests.survey.admin_fixtures import take_part
from tests.survey.test_admin_dashboard import url
from tests.survey.test_entry import RECRUITED


def check(page, words):
    expect(page.get_by_text(words)).to_be_visible()
    assert not violations(page)
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["viewport"]["width"]


def agree(page):
    page.get_by_label("I agree").check()
    click_on(page, "Continue")


@pytest.mark.parametrize("scripts", [True, False])
def test_an_id_is_asked_for_and_the_next_person_starts_afresh(open_page, scripts):
    make_study(**RECRUITED)
    page = open_page(java_script_enabled=scripts, **PHONE)
    look = check if scripts else lambda page, words: expect(page.get_by_text(words)).to_be_visible()
    page.goto("/s/Pilot/).?PID={{%PROLIFIC_PID%}}")
    page.get_by_label("participant ID").fill("none")
    click_on(page, "Begin")
    look(page, "does not look like an ID")
    page.get_by_label("participant ID").fill(" 5f3c ")
    click_on(page, "Begin")
    agree(page)
    first = page.url
    page.go_back()
    assert page.url == first

    page.goto("/s/pilot/")
    look(page, "already started")
    click_on(page, "Start as someone else")
    click_on(page, "I have no ID")
    look(page, "no completion code")
    agree(page)
    assert sorted(Participant.objects.values_list("recruiter_id", flat=True)) == ["", "5f3c"]

    page.goto(first)
    look(page, "belongs to another visit")
    click_on(page, "This link is mine")
    assert (page.url, page.locator("[name=step]").input_value()) == (first, "questions")


def test_the_pages_for_those_who_come_back_or_come_late(open_page):
    study = make_study(max_participants=2, signups_per_hour=6, contact="a@example.org", **RECRUITED)
    take_part(study, recruiter_id="1")
    take_part(study, steps=1, recruiter_id="2")
    page = open_page(**PHONE, color_scheme="dark")
    page.goto("/s/pilot/?PID=1")
    check(page, "C0DE")
    page.goto("/s/pilot/?PID=3")
    check(page, "comes free within")
    page.goto("/s/pilot/?PID=2")
    second = page.url
    page.goto("/s/pilot/?PID=4")
    check(page, "Too many IDs")
    Participant.objects.filter(recruiter_id="2").update(completed_at=study.created_at)
    page.goto(f"{second}withdraw/")
    check(page, "cannot be erased from here")


def test_an_organiser_on_the_public_link_previews(open_page):
    study = make_study(max_participants=50, **RECRUITED)
    study.history.create(username="colleague", deed="Downloaded pilot-report.zip.")
    page = open_page(**PHONE)
    log_in(page, url("change", study))
    check(page, "Only this computer can open this link")
    click_on(page, "History")
    check(page, "When (UTC)")
    page.goto("/s/pilot/?PID=1")
    check(page, "signed in as an organiser")
    click_on(page, "Preview the study")
    click_on(page, "Begin")
    check(page, "nothing you do here is counted")
    agree(page)
    assert Participant.objects.get().cohort == Cohort.PREVIEW

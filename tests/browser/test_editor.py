"""A study without a terminal."""

from zipfile import ZipFile

from playwright.sync_api import expect

from tests.browser.accessibility import violations
from tests.browser.conftest import PHONE
from tests.browser.listener import click_on
from tests.queue import finish_jobs
from tests.servers import ROOT, manage, serving
from tests.survey.editor.making import zipped

OUTPUTS = ROOT / "fixtures" / "outputs"
PATIENCE = 300_000


def log_in(page, site, username, password):
    page.goto(f"{site}/admin/")
    page.get_by_label("Username").fill(username)
    page.get_by_label("Password").fill(password)
    click_on(page, "Log in")


def wait_for(page, words):
    expect(page.get_by_role("heading", name=words)).to_be_visible(timeout=PATIENCE)


def take_part_in_japanese(page, link):
    page.goto(link)
    expect(page.locator("html")).to_have_attribute("lang", "ja")
    wait_for(page, "和音くらべ")
    click_on(page, "始める")
    for box in page.get_by_role("checkbox").all():
        box.check()
    with page.expect_navigation():
        page.locator("main form button").first.click()
    click_on(page, "次へ")
    click_on(page, "この音量で進む")
    page.get_by_role("button", name="全部再生").click()
    for rating in page.locator("input[type=radio][value='4']").all():
        expect(rating).to_be_enabled(timeout=PATIENCE)
        rating.check(force=True)
    click_on(page, "保存して終了")
    wait_for(page, "ご協力ありがとうございました")


def test_from_an_empty_site_and_a_zip_to_a_japanese_visit_and_a_report(browser, tmp_path):
    (tmp_path / "tunes.zip").write_bytes(zipped(OUTPUTS, "outputs/"))
    login = ["--noinput", "--username", "ada", "--email", ""]
    manage("createsuperuser", *login, DJANGO_SUPERUSER_PASSWORD="for tests")
    with (
        serving(tmp_path) as server,
        browser.new_context() as desk,
        browser.new_context(locale="ja", **PHONE) as phone,
    ):
        page = desk.new_page()
        log_in(page, server.url, "ada", "for tests")
        click_on(page, "New study")
        page.get_by_label("A zip").set_input_files(tmp_path / "tunes.zip")
        click_on(page, "Continue")
        wait_for(page, "5 melodies and 4 systems")
        page.get_by_label("inversions", exact=True).select_option(label="Left out")
        click_on(page, "Save and continue")
        page.get_by_text("Rate each version").click()
        page.get_by_label("Trials for each participant").fill("1")
        click_on(page, "Words")
        page.get_by_label("Title").fill("Comparing chords")
        click_on(page, "Recruiting")
        page.get_by_label("Shortest believable visit").fill("0")
        click_on(page, "Languages")
        page.get_by_role("checkbox", name="Japanese").check()
        with page.expect_navigation():
            page.get_by_role("button", name="Save", exact=True).click()
        click_on(page, "Your words in Japanese")
        page.get_by_label("Title").fill("和音くらべ")
        click_on(page, "Save and continue")
        click_on(page, "Build the study")
        wait_for(page, "Your study is built")
        with page.expect_popup() as preview:
            page.get_by_role("button", name="Preview").click()
        wait_for(preview.value, "Comparing chords")
        click_on(page, "Open the study")
        expect(page.get_by_role("link", name="Save the QR code")).to_be_visible()

        take_part_in_japanese(phone.new_page(), page.get_by_label("Link for").input_value())

        page.get_by_text("Look at the results so far").click()
        click_on(page, "Download the report")
        wait_for(page, "Ready")
        with page.expect_download() as download:
            page.get_by_role("link", name="Download tunes-report.zip").click()
        with ZipFile(download.value.path()) as report:
            assert b"Comparing chords" in report.read("tunes-report/report.html")
            assert b'"analysed": 1' in report.read("tunes-report/results.json")
    assert "Traceback" not in server.log.read_text("utf-8")


def test_a_folder_becomes_a_study_on_pages_that_are_accessible_and_fit_a_phone(
    open_page, admin_user
):
    def check():
        page.locator("details").evaluate_all("all => all.forEach(each => (each.open = true))")
        assert not violations(page), page.url
        assert page.evaluate("document.documentElement.scrollWidth") <= 320, page.url

    page = open_page(**PHONE)
    log_in(page, "", "admin", "password")
    click_on(page, "New study")
    check()
    page.get_by_label("Or a folder").set_input_files(OUTPUTS)
    click_on(page, "Continue")
    check()
    finish_jobs()
    wait_for(page, "5 melodies and 4 systems in outputs")
    for _ in range(7):
        check()
        click_on(page, "Save and continue")
    check()
    click_on(page, "Build the study")
    finish_jobs()
    wait_for(page, "Your study is built")
    check()
    click_on(page, "Open the study")
    check()
    click_on(page, "Delete…")
    check()

import logging
import shutil

import pytest

from chordjury.logs import DiscreetFormatter
from survey.models import Participant
from tests.visitors import Visitor

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize("path", ["/", "/s/pilot/", "/admin/login/", "/nowhere/"])
def test_every_page_forbids_inline_and_foreign_content(study, client, path):
    response = client.get(path)
    assert "default-src 'none'; script-src 'self';" in response["Content-Security-Policy"]
    assert "unsafe" not in response["Content-Security-Policy"]
    assert response["Referrer-Policy"] == "same-origin"


def test_health_fails_once_the_data_folder_is_gone(study, client, home):
    assert client.get("/health/").json() == {"status": "ok"}
    shutil.rmtree(home)
    response = client.get("/health/")
    assert (response.status_code, response.json()["cause"]) == (503, "data folder")


def test_newcomers_are_turned_away_while_the_data_folder_is_moved(study, home):
    (reading := Visitor()).open_consent()
    home.rename(moved := home.with_name("moved"))
    for page in (reading.submit(), Visitor().get("/s/pilot/"), Visitor().get("/s/pilot/consent/")):
        assert (page.status, "cannot be played just now" in page.text) == (503, True)
    assert not Participant.objects.exists()
    moved.rename(home)
    assert Visitor().consent().step == "questions"


def test_newcomers_are_turned_away_while_one_clip_is_lost(study, home):
    (home / max(study.audio_names())).unlink()
    assert Visitor().get("/s/pilot/").status == 503


def test_newcomers_are_turned_away_from_a_full_disk(study, home, monkeypatch):
    full = shutil.disk_usage(home)._replace(free=0)
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: full)
    assert Visitor().get("/s/pilot/").status == 503


def test_the_dashboard_says_when_an_erasure_awaits_its_rewriting(study, admin_client):
    dashboard = f"/admin/survey/study/{study.pk}/change/"
    assert "still to be rewritten" not in admin_client.get(dashboard).text
    Visitor().post(f"{Visitor().consent().url}withdraw/", {})  # a test never commits
    assert "still to be rewritten" in admin_client.get(dashboard).text


def test_guessing_passwords_locks_out_the_guesser_only(admin_user, client):
    def log_in(password, address):
        form = {"username": "admin", "password": password}
        return client.post("/admin/login/", form, REMOTE_ADDR=address).status_code

    assert [log_in("guess", "192.0.2.1") for _ in range(5)] == [200] * 4 + [429]
    assert log_in("password", "192.0.2.1") == 429
    assert log_in("password", "192.0.2.2") == 302


def test_a_failure_is_logged_without_the_token_and_shown_without_details(study, home, caplog):
    visitor = Visitor(raise_request_exception=False)
    clip = visitor.reach("volume").audio[0]
    shutil.rmtree(home)
    page = visitor.get(clip)
    log = "\n".join(map(DiscreetFormatter().format, caplog.records))
    assert (page.status, "Something went wrong" in page.text) == (500, True)
    assert "FileNotFoundError" in log
    assert "/v/[token]/audio/volume.flac" in log
    assert Participant.objects.get().token not in log


def test_the_log_names_a_lost_clip_but_no_token():
    message = f"audio/{'c' * 32}.flac is missing; key {'d' * 32}"
    line = DiscreetFormatter().format(logging.makeLogRecord({"msg": message}))
    assert line.endswith(f"audio/{'c' * 32}.flac is missing; key [token]")

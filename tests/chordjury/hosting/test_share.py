"""serve --share, with programs that stand in for the tunnels on loopback."""

import io
import os
import platform
import re
import shlex
import signal
import sys
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest
import segno
from django.core.management import CommandError, call_command
from rich.console import Console
from rich.text import Text

from chordjury.share import services, session
from chordjury.share.terminal_qr import print_qr
from chordjury.site_check import Check
from harmonizers.errors import InputError
from survey.models import Participant, Study
from tests.chordjury.hosting.proxies import certificate
from tests.chordjury.test_deployment import real_password_hash
from tests.servers import MANAGE, Server, free_port, imitating, is_listening, wait_until
from tests.studies import make_study
from tests.visitors import WebVisitor

STAND_IN = Path(__file__).with_name("stand_in_tunnel.py")
LINK = "https://four-rather-long-words-here.trycloudflare.com/s/harmony/"


@pytest.fixture(autouse=True)
def no_real_tunnel(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    for service in services.SERVICES.values():
        monkeypatch.setattr(service, "places", ())


@pytest.fixture
def public(tmp_path, monkeypatch):
    """Installs the stand-ins, and gives the address at which they will answer."""
    if os.name == "nt":
        pytest.skip("the stand-ins are started by shell scripts")
    for name in services.SERVICES:
        command = shlex.join([sys.executable, str(STAND_IN), name])
        (tmp_path / name).write_text(f'#!/bin/sh\nexec {command} "$@"\n')
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("STAND_IN", str(tmp_path))
    monkeypatch.setenv("STAND_IN_PORT", str(port := free_port()))
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate(tmp_path)))
    return f"https://127.0.0.1:{port}"


@contextmanager
def sharing(folder, *options, **environment):
    port = free_port()
    command = [*MANAGE, "serve", "--workers", 1, "--share", *options]
    with Server(command, port, folder / "serve.log", PORT=port, **environment) as server:
        wait_for(server, " not checked.\n")
        server.family = psutil.Process(server.process.pid).children(recursive=True)
        yield server


def wait_for(server, words):
    wait_until(lambda: words in server.log.read_text("utf-8"))


def has_ended(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def visitor(**headers):
    stranger = WebVisitor(**headers)
    stranger.verify = os.environ["SSL_CERT_FILE"]
    return stranger


@pytest.fixture
def account(database_for_commands, admin_user):
    admin_user.password = real_password_hash("a password")
    admin_user.save()
    return {"username": "admin", "password": "a password"}


@pytest.mark.slow
def test_listeners_come_through_the_tunnel_and_the_admin_does_not(account, study, public, tmp_path):
    Study.objects.filter(pk=make_study(slug="trial").pk).update(state=Study.State.PILOT)
    leftovers = {"CHORDJURY_URL": "https://example.org/listen", "CHORDJURY_PROXIES": 3}
    with sharing(tmp_path, **leftovers) as server:
        assert Participant.objects.count() == 0
        listener = visitor()
        thanks = listener.reach("thanks", f"{public}/s/pilot/")
        assert [cookie.secure for cookie in listener.session.cookies] == [True]
        front = listener.session.get(public, verify=listener.verify)
        assert "Strict-Transport-Security" not in front.headers

        admin = WebVisitor(Origin=server.url)
        assert "/admin/login/" in admin.get(f"{server.url}/admin/").url
        assert admin.submit(**account).url == f"{server.url}/admin/"
        page = admin.get(f"{server.url}/admin/survey/study/{study.pk}/change/")
        assert f'value="{public}/s/pilot/"' in page.text

        as_if_local = {
            "Host": f"127.0.0.1:{server.port}",
            "X-Forwarded-For": "127.0.0.1",
            "Cookie": f"sessionid={admin.session.cookies['sessionid']}",
        }
        for path in ("admin", "admin/", "%61dmin/login/", "admin/builder/upload/", "admin/jobs/1/"):
            for stranger in (visitor(), visitor(**as_if_local)):
                refusal = stranger.get(f"{public}/{path}")
                assert (refusal.status, "--share-admin" in refusal.text) == (403, True)

        (tmp_path / "offline").touch()
        wait_for(server, "has lost its connection")
        (tmp_path / "offline").unlink()
        wait_for(server, "is connected again")
        os.killpg(server.process.pid, signal.SIGINT)  # as Ctrl-C does
        assert server.process.wait(30) == 0
        wait_until(lambda: all(map(has_ended, server.family)))
    log = server.log.read_text("utf-8")
    said = [f"Participants: {public}/s/pilot/", f"Pilot: {public}/s/trial/", "▄", " 0 failed"]
    said += ["computer sleeps", "Cloudflare can read", "CHORDJURY_URL is ignored"]
    assert [words for words in said if words not in log] == []
    token = re.search("[0-9a-f]{32}", thanks.url)[0]
    assert [words for words in ("LOGGED", token, "Traceback") if words in log] == []


@pytest.mark.slow
def test_the_admin_is_shared_when_asked_and_a_kill_leaves_no_tunnel(account, public, tmp_path):
    with sharing(tmp_path, "tailscale", "--share-admin", **imitating("spawn")) as server:
        admin = visitor(Origin=public)
        admin.get(f"{public}/admin/")
        assert admin.submit(**account).url == f"{public}/admin/"
        assert int((tmp_path / "pid").read_text()) in [each.pid for each in server.family]
        server.process.kill()
        wait_until(lambda: all(map(has_ended, server.family)))
    log = server.log.read_text("utf-8")
    assert all(words in log for words in ("No study is open", "Only this computer", " 0 failed"))


@pytest.mark.slow
def test_a_tunnel_that_dies_is_said(public, tmp_path):
    tunnel = services.find("cloudflared")
    with tunnel.open_to(free_port()):
        os.kill(int((tmp_path / "pid").read_text()), signal.SIGKILL)
        with pytest.raises(InputError, match=r"cloudflared has ended.*answers so far are saved"):
            session._watch(tunnel, [])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "fault", "words"),
    [
        ("cloudflared", "broken", "ended before it gave a link. It said:\n  failed to request"),
        ("cloudflared", "offline", "gave no link in 1 seconds"),
        ("tailscale", "out", "NeedsLogin.*tailscale up"),
    ],
)
def test_a_tunnel_that_does_not_start_is_said(public, tmp_path, name, fault, words):
    (tmp_path / fault).touch()
    tunnel = services.find(name)
    if fault == "offline":
        tunnel.seconds_to_start = 1
    with pytest.raises(InputError, match=words), tunnel.open_to(free_port()):
        pass
    wait_until(lambda: not is_listening(int(os.environ["STAND_IN_PORT"])))


@pytest.mark.slow
def test_tailscale_waits_for_funnel_to_be_allowed(public, tmp_path, monkeypatch):
    def allow(message):
        assert message.endswith("Open https://login.example/f/1")
        (tmp_path / "forbidden").unlink()

    (tmp_path / "forbidden").touch()
    monkeypatch.setattr(services, "note", allow)
    with services.find("tailscale").open_to(free_port()) as url:
        assert url == public


def test_the_check_waits_for_a_new_name(monkeypatch):
    tries = iter([[Check("connection", False, "not found", "")], [Check("site", True, "", "")]])
    monkeypatch.setattr(session, "check_site", lambda url: next(tries))
    monkeypatch.setattr(session, "SECONDS_BETWEEN_TRIES", 0)
    session._check(LINK, output := io.StringIO())
    assert output.getvalue().endswith("1 passed, 0 failed, 0 not checked.\nServing.\n")


@pytest.mark.parametrize(
    ("system", "options", "words"),
    [
        ("Darwin", ["--share"], "brew install cloudflared\n  brew install --cask tailscale-app"),
        ("Windows", ["--share", "cloudflared"], "winget install --id Cloudflare.cloudflared$"),
        ("Linux", ["--share", "tailscale"], "tailscale.com/install.sh"),
        ("Linux", ["--share", "--host", "0.0.0.0"], "Leave out --host"),
        ("Linux", ["--share-admin"], "needs --share"),
    ],
)
def test_what_is_missing_is_named(monkeypatch, system, options, words):
    monkeypatch.setattr(platform, "system", lambda: system)
    with pytest.raises(CommandError, match=words):
        call_command("serve", *options)


def test_the_qr_code_is_dark_on_light_whatever_the_terminals_theme(monkeypatch):
    for name, value in {"FORCE_COLOR": "1", "TERM": "xterm-256color", "NO_COLOR": ""}.items():
        monkeypatch.setenv(name, value)
    print_qr(LINK, output := io.StringIO())
    rows, is_dark = [], {16: 1, 231: 0}
    for line in map(Text.from_ansi, output.getvalue().splitlines()):
        styles = [line.get_style_at_offset(Console(), at) for at in range(len(line))]
        lower = [
            style.color if letter == "▄" else style.bgcolor
            for letter, style in zip(line.plain, styles, strict=True)
        ]
        rows += [[is_dark[style.bgcolor.number] for style in styles]]
        rows += [[is_dark[colour.number] for colour in lower]]
    assert rows[:-1] == [list(row) for row in segno.make_qr(LINK).matrix_iter(border=3)]
    assert len(rows) / 2 < 24


def test_an_output_that_lacks_the_blocks_is_told_where_the_code_is():
    print_qr(LINK, output := io.TextIOWrapper(io.BytesIO(), "cp1252"))
    assert b"admin has its QR code" in output.buffer.getvalue()

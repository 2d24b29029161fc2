"""A server's whole life: through a real sshd, on a fresh Debian, with a certificate from pebble."""

import json
import os
import re
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from io import BytesIO
from zipfile import ZipFile

import psutil
import pytest
import requests

from chordjury.deploy import layout
from tests.chordjury.hosting.rented_server import (
    CADDYFILE,
    DOMAIN,
    OTHER_SITE,
    PASSWORD,
    USER,
    rented_server,
)
from tests.lacking import need_engine, program
from tests.queue import fetched, waited_for
from tests.servers import ROOT, manage, wait_until
from tests.survey.editor.making import zipped
from tests.visitors import WebVisitor

SITE = f"https://{DOMAIN}"
LISTENERS_ADDRESS, ADMINS_PASSWORD = "127.0.0.77", "five chords and a coda"
MIGRATION = """from django.db import migrations

class Migration(migrations.Migration):
    dependencies = [("survey", {after!r})]
    operations = [migrations.RunSQL({sql!r})]
"""


class Laptop:
    """A clone of its own, which the test can change into a newer release."""

    def __init__(self, folder, server):
        self.folder, self.server, self.code = folder, server, folder / "clone"
        for name in ("chordjury", "analysis", "survey", "harmonizers"):
            shutil.copytree(ROOT / name, self.code / name)
        for name in ("manage.py", "pyproject.toml"):
            shutil.copy(ROOT / name, self.code)
        (askpass := folder / "askpass").write_text(f"#!/bin/sh\necho {shlex.quote(PASSWORD)}\n")
        askpass.chmod(0o700)
        self.environment = {
            "CHORDJURY_HOME": str(folder / "data"),
            "DATABASE_URL": "",
            "PYTHONPATH": str(self.code),
            "SSL_CERT_FILE": str(server.authority),
            "SSH_ASKPASS": str(askpass),
            "SSH_ASKPASS_REQUIRE": "force",
        }

    def start(self, command, *arguments, **environment):
        line = [sys.executable, self.code / "manage.py", command, *arguments]
        return subprocess.Popen(
            self.server.beside(*line, "--ssh-config", self.server.ssh_config),
            env=os.environ | self.environment | environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,  # without a terminal, sudo's password is read from the input
        )

    def run(self, *arguments, typed="", status=0, **environment):
        return self.finish(self.start(*arguments, **environment), typed, status)

    def finish(self, process, typed="", status=0):
        output, _ = process.communicate(typed, timeout=600)
        print(output)  # for a failure's report
        assert process.returncode == status
        assert "Traceback" not in output
        return output

    def build(self, slug, *options, keys=""):
        file = self.folder / f"{slug}.toml"
        file.write_text(
            f'slug = "{slug}"\nstimuli = {json.dumps(str(ROOT / "fixtures/outputs"))}\n'
            f"trials = 2\nrequire_listening = false\nmin_seconds = 0\n{keys}"
        )
        manage("create_study", file, *options, **self.environment)

    def add_migration(self, name, sql):
        folder = self.code / "survey/migrations"
        after = max(path.stem for path in folder.glob("[0-9]*.py"))
        (folder / f"{name}.py").write_text(MIGRATION.format(after=after, sql=sql))


DEPLOY = ("deploy", "root@rented", "--domain", DOMAIN, "--yes")


class FromElsewhere(requests.adapters.HTTPAdapter):
    def init_poolmanager(self, *arguments, **options):
        super().init_poolmanager(*arguments, source_address=(LISTENERS_ADDRESS, 0), **options)


class Insistent(WebVisitor):
    """A form that is under way just as the site stops is sent once more, as its page asks."""

    def _request(self, url, data):
        try:
            page = super()._request(url, data)
        except requests.ConnectionError as error:
            # Caddy's reload closes kept connections. A browser then resends on a new one.
            if "Connection aborted" not in str(error):
                raise
            page = super()._request(url, data)
        return super()._request(url, data) if page.status == 502 else page


def browser(server, kind=WebVisitor):
    visitor = kind(Origin=SITE)
    visitor.verify = visitor.session.verify = str(server.authority)
    visitor.session.mount("https://", FromElsewhere())
    return visitor


@contextmanager
def listeners_coming(server, finished):
    """One visit after another."""

    def visit():
        while not over.wait(0.5):
            finished.append(browser(server, Insistent).reach("thanks", f"{SITE}/s/first/").url)

    over = threading.Event()
    with ThreadPoolExecutor(1) as pool:
        visits = pool.submit(visit)
        try:
            yield
        finally:
            over.set()
    visits.result()


@pytest.mark.slow
def test_a_server_from_its_first_deploy_to_the_analysis(tmp_path, debian_cache, wheels):
    program("systemd-analyze")
    need_engine("fluidsynth", "midirenderer")
    with rented_server(tmp_path, debian_cache, wheels) as server:
        laptop, finished = Laptop(tmp_path, server), []
        laptop.build("first", "--open")
        nothing_changes_before_the_checks_and_a_yes(laptop, server)
        password_link = first_deploy(laptop, server)
        finished.append(a_visit(server))
        the_admin_works_without_a_synthesizer(server, password_link)
        with listeners_coming(server, finished):
            an_upgrade_and_a_second_deploy_at_once(laptop, server)
            a_broken_upgrade_goes_back(laptop, server)
            the_server_goes_back_without_the_laptop(laptop, server)
        a_killed_upgrade_is_mended_by_the_next(laptop, server)
        daily_backups(server)
        finished.append(an_answer_waits_for_a_restart(server))
        no_log_holds_a_secret(server, password_link, finished)
        pull_and_analyse(laptop, len(finished))


def nothing_changes_before_the_checks_and_a_yes(laptop, server):
    with socket.create_server(("127.0.0.1", 80)):
        said = laptop.run(*DEPLOY[:3], "unknown.example.org", typed="yes\n", status=1)
    assert "Install the package python3" in said
    assert "Port 80 is taken by a program of the account root" in said
    assert "unknown.example.org has no address" in said
    said = laptop.run(*DEPLOY[:4], "first", typed="no\n", status=1)
    assert "Install the packages ca-certificates, caddy, python3-venv" in said
    assert "Send 'first'" in said
    assert "no site that `deploy` set up" in laptop.run(
        "pull", "root@rented", laptop.folder / "none", status=1
    )
    for path in (layout.PROGRAM, layout.STATE, layout.SITE_SETTINGS.parent, "/usr/bin/caddy"):
        assert not server.path(path).exists()


def first_deploy(laptop, server):
    typed = f"a wrong password\n{PASSWORD}\nyes\n"
    said = laptop.run("deploy", f"{USER}@rented", "--domain", DOMAIN, "first", typed=typed)
    assert f"{SITE}/s/first/  (open)" in said
    assert re.search(r"ok +certificate: Trusted", said)
    assert " 0 failed" in said
    libraries = server.run(f"{layout.LIBRARIES}/*/bin/pip list --format=freeze").lower()
    assert "django==" in libraries
    assert not re.search("torch|midirenderer|fluidsynth", libraries)

    assert WebVisitor().get(f"http://{OTHER_SITE}/").text == "another site"
    caddyfile = server.path("/etc/caddy/Caddyfile").read_text()
    assert re.sub(r"\t?import /etc/chordjury/.*\n", "", caddyfile).strip() == CADDYFILE.strip()

    enabled = server.run("ls /etc/systemd/system/wanted").split()
    assert enabled == ["caddy.service", "chordjury-backup.timer", "chordjury.service"]
    assert "Restart=on-failure" in server.run(f"cat {layout.UNITS}/caddy.service.d/*.conf")
    units_are_valid(server)
    return re.search(rf"{SITE}/\S*/invited/\S+", said)[0]


def units_are_valid(server):
    """systemd-analyze looks for the programs on this computer, so they get the root's path."""
    (folder := server.folder / "units").mkdir()
    release = server.path(server.path(layout.CURRENT).readlink())
    for unit in server.path(layout.UNITS).glob("chordjury*"):
        text = unit.read_text().replace(f"ExecStart={layout.CURRENT}", f"ExecStart={release}")
        (folder / unit.name).write_text(text)
    units = list(folder.iterdir())
    assert len(units) == 3
    done = subprocess.run(["systemd-analyze", "verify", *units], capture_output=True, text=True)
    assert done.returncode == 0
    assert "chordjury" not in done.stderr


def a_visit(server):
    listener = browser(server)
    trial = listener.reach("trial-1", f"http://{DOMAIN}/s/first/")
    assert trial.url.startswith(SITE)
    part = listener.session.get(trial.audio[0], headers={"Range": "bytes=0-3"})
    assert (part.status_code, part.content) == (206, b"fLaC")
    return listener.go_to("thanks").url


def the_admin_works_without_a_synthesizer(server, password_link):
    admin = browser(server)
    admin.get(password_link)
    admin.submit(new_password1=ADMINS_PASSWORD, new_password2=ADMINS_PASSWORD)
    assert "new_password1" not in browser(server).get(password_link).text
    admin.get(f"{SITE}/admin/")
    assert admin.submit(username="admin", password=ADMINS_PASSWORD).url == f"{SITE}/admin/"

    study = f"{SITE}/admin/survey/study/1"
    [report] = [link for link in admin.get(f"{study}/change/").links if link.endswith("/report/")]
    asking = admin.get(report.replace("/report/", "/results/"))
    assert "/found/" in waited_for(admin, admin.post(asking.url, asking.hidden).url).url
    assert "first-report/report.html" in ZipFile(BytesIO(fetched(admin, report))).namelist()
    for name in ("archive.zip", "judgements.xlsx"):
        assert fetched(admin, f"{study}/download/?file={name}").startswith(b"PK")
    assert ",completed," in admin.get(f"{study}/download/?file=participants.csv").text

    form = admin.get(f"{SITE}/admin/builder/upload/")
    files = {"zip": ("notes.zip", zipped(ROOT / "fixtures/outputs"))}
    scanned = waited_for(admin, admin.session.post(form.url, form.hidden, files=files).url)
    last_step = admin.get(scanned.url.replace("music", "build"))
    refusal = waited_for(admin, admin.post(last_step.url, last_step.hidden).url)
    assert refusal.status == 200
    assert "build the study on your own computer" in refusal.text


def an_upgrade_and_a_second_deploy_at_once(laptop, server):
    laptop.build("first", "--open", keys='title = "Another design"')
    laptop.build("second")
    manage("write_catalogue", "fi", **laptop.environment)
    laptop.add_migration("9001_newer", "CREATE TABLE newer (id integer)")
    before = server.path(layout.CURRENT).readlink()
    one = laptop.start(*DEPLOY[:4], "first", "second")
    assert any("Go on?" in line for line in one.stdout)
    other = laptop.start(*DEPLOY)
    assert "Another deploy is at work" in other.stdout.readline()

    said = laptop.finish(one, "yes\n")
    assert "Backed up to" in said
    assert "'first' was NOT replaced" in said
    assert f"{SITE}/s/second/  (draft: the link does not work" in said
    assert "/invited/" not in said
    assert server.path(layout.DATA / "locale/fi/LC_MESSAGES/django.po").is_file()
    assert "Keep chordjury" in laptop.finish(other)
    assert server.path(layout.CURRENT).readlink() != before
    assert "[X] 9001_newer" in server.run("chordjury showmigrations survey")
    assert "Another design" not in browser(server).get(f"{SITE}/s/first/").text


def a_broken_upgrade_goes_back(laptop, server):
    """Its migration destroys the answers, and then it does not start."""
    laptop.add_migration("9002_broken", "DELETE FROM survey_judgement")
    serve = laptop.code / "chordjury/management/commands/serve.py"
    serve.write_text(f"raise SystemExit('broken')\n{serve.read_text()}")
    before = server.path(layout.CURRENT).readlink()
    said = laptop.run(*DEPLOY, status=1, CHORDJURY_HOME=str(laptop.folder / "no data"))
    assert "does not answer" in said
    assert "went back" in said
    assert server.path(layout.CURRENT).readlink() == before
    assert not (laptop.folder / "no data").exists()


def the_server_goes_back_without_the_laptop(laptop, server):
    before = server.path(layout.CURRENT).readlink()
    broken = laptop.start(*DEPLOY, CHORDJURY_HOME=str(laptop.folder / "no data"))
    assert any("Backed up to" in line for line in broken.stdout)
    os.killpg(broken.pid, signal.SIGKILL)  # with its ssh
    laptop.finish(broken, status=-signal.SIGKILL)
    wait_until(lambda: not server.path(layout.TRIAL_SETTINGS).exists(), 180)
    assert browser(server).get(f"{SITE}/s/first/").status == 200
    assert server.path(layout.CURRENT).readlink() == before


def a_killed_upgrade_is_mended_by_the_next(laptop, server):
    broken = laptop.start(*DEPLOY, CHORDJURY_HOME=str(laptop.folder / "no data"))
    assert any("Starting the new version" in line for line in broken.stdout)
    processes = psutil.Process(server.holder.pid).children(recursive=True)
    agent = next(each for each in processes if "memfd_create" in command_line_of(each))
    wait_until(lambda: any("migrate" in command_line_of(each) for each in agent.children()))
    agent.kill()
    assert "safe to run the command again" in laptop.finish(broken, status=1)

    (laptop.code / "survey/migrations/9002_broken.py").unlink()
    serve = "chordjury/management/commands/serve.py"
    shutil.copy(ROOT / serve, laptop.code / serve)
    said = laptop.run(*DEPLOY, "second", "--new-password")
    assert "Undoing an upgrade that was interrupted" in said
    assert "'second' was there already" in said
    assert "/invited/" in said
    assert len(list(server.path(layout.RELEASES).iterdir())) == 1


def command_line_of(process):
    try:
        return " ".join(process.cmdline())
    except psutil.Error:
        return ""


def daily_backups(server):
    old = layout.BACKUPS / "2020-01-01-033000-daily"
    server.run(f"install -d -o {layout.ACCOUNT} {old}; systemctl start chordjury-backup.service")
    [daily] = server.path(layout.BACKUPS).glob("*-daily")
    assert daily.name != old.name
    clip = next(daily.glob("audio/*"))
    assert clip.samefile(server.path(layout.DATA) / "audio" / clip.name)


def an_answer_waits_for_a_restart(server):
    listener = browser(server)
    listener.reach("trial-1", f"{SITE}/s/first/")
    server.run("systemctl stop chordjury.service")
    with ThreadPoolExecutor(1) as pool:
        answer = pool.submit(listener.submit)
        server.run("systemctl start chordjury.service")
        assert answer.result().step == "trial-2"
    return listener.go_to("thanks").url


def no_log_holds_a_secret(server, password_link, finished):
    for port in (80, 443):  # the other site on port 80 has an access log
        with socket.create_connection((DOMAIN, port), 30, (LISTENERS_ADDRESS, 0)) as plain:
            plain.sendall(f"GET / HTTP/1.1\r\nHost: {DOMAIN}\r\n\r\n".encode())
            plain.recv(100)
    # In chordjury's place, something that hangs up: Caddy's 502 is what it would log.
    server.run("systemctl stop chordjury.service")
    with socket.create_server(("127.0.0.1", layout.PORT)) as dying, ThreadPoolExecutor(1) as pool:
        answer = pool.submit(browser(server).post, finished[0], {"step": "trial-1"})
        for reply in (b"HTTP/1.0 404 Not Found\r\n\r\n", b""):
            with dying.accept()[0] as proxy:
                proxy.recv(2**16)
                proxy.sendall(reply)
        assert answer.result().status == 502
    server.run("systemctl start chordjury.service")

    logs = [path for path in server.path("/var/log").rglob("*") if path.is_file()]
    logged = "".join(path.read_text(errors="replace") for path in logs)
    assert "certificate obtained" in logged
    assert "COMMAND=" in logged
    tokens = [url.split("/")[-2] for url in (password_link, *finished)]
    key = server.path(layout.DATA / "secret_key").read_text()
    for secret in (LISTENERS_ADDRESS, PASSWORD, ADMINS_PASSWORD, key, *tokens):
        assert secret not in logged


def pull_and_analyse(laptop, visits):
    assert visits > 2
    pulled = laptop.folder / "Bob's $answers; 1"
    laptop.run("pull", f"{USER}@rented", pulled, typed=f"{PASSWORD}\n")
    assert not list(laptop.server.path(layout.BACKUPS).glob("*-pull"))
    there = laptop.environment | {"CHORDJURY_HOME": str(pulled)}
    line = [sys.executable, laptop.code / "manage.py", "run_study_analysis", "first"]
    analysed = subprocess.run(line, env=os.environ | there, capture_output=True, text=True)
    assert analysed.returncode == 0, analysed.stderr
    assert f"by {visits} participants" in analysed.stdout
    assert (pulled / "reports/first/report.html").is_file()

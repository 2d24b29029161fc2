"""What `deploy` and `pull` refuse, plan and write, without a server."""

import io
import os
import re
import shutil
import socket
import subprocess
import sys
from datetime import UTC, datetime, timedelta
from zipfile import ZipFile

import pytest

from chordjury.deploy import config_files, dated_backups, plan, preflight, release, ssh
from chordjury.deploy.channel import Channel, DisconnectedError
from chordjury.deploy.layout import BACKUP_DAYS
from chordjury.deploy.pull import pull
from chordjury.server import OPEN_CONNECTIONS_PER_WORKER
from harmonizers.errors import InputError
from tests.lacking import program
from tests.servers import ROOT, free_port

GIGABYTE = 10**9
FRESH = {
    "has_systemd": True,
    "has_foreign_unit": False,
    "addresses": ["127.0.0.1"],
    "port_owners": {"22": "root"},
    "caddy_problem": "",
    "memory": GIGABYTE,
    "free_for_program": 5 * GIGABYTE,
    "free_for_data": 5 * GIGABYTE,
    "database_size": 0,
    "clips": [],
    "missing_packages": [],
    "has_libraries": False,
    "release": "",
    "is_current": False,
    "was_interrupted": False,
    "domain": "",
    "studies": {},
}


@pytest.mark.parametrize(
    "text",
    [
        *("", "localhost", "192.0.2.1", "https://example.org", "example.org/listen", "a..org"),
        *("example.org:443", "*.example.org", "a.org\n", "a.org {", "$(id).org", "a.org,b.org"),
        *("-a.org", "%h.org", "straße.example.org"),
    ],
)
def test_only_a_plain_name_is_a_domain(text):
    with pytest.raises(InputError, match="is not a domain name"):
        preflight.checked_domain(text)


def test_a_domain_is_brought_to_lower_case_ascii():
    assert preflight.checked_domain("Hören.Example.org.") == "xn--hren-5qa.example.org"


@pytest.mark.parametrize("target", ["-oProxyCommand=x", "a b", "me@-x", "me@host;id", "me@", ""])
def test_a_target_is_never_an_option_or_a_command(target):
    with pytest.raises(InputError, match="names no server"):
        ssh.Ssh(target)


def test_the_users_own_ssh_config_says_where_a_name_leads(tmp_path):
    program("ssh")
    (config := tmp_path / "my config").write_text("Host lab\nHostName 127.0.0.9\n")
    for target in ("lab", "first.last@lab", "ssh://me@lab:2222"):
        assert ssh.Ssh(target, config).host_name() == "127.0.0.9"
    with pytest.raises(InputError, match="ssh://me@lab:2222"):
        ssh.Ssh("me@lab:2222")


def test_a_failed_login_leaves_no_folder(tmp_path):
    program("ssh")
    (config := tmp_path / "config").write_text(f"Port {free_port()}\n")
    with pytest.raises(InputError, match="Could not log in"):
        pull(ssh.Ssh("me@127.0.0.1", config), tmp_path / "pulled")
    assert list(tmp_path.iterdir()) == [config]
    with pytest.raises(InputError, match="not an empty folder"):
        pull(ssh.Ssh("me@127.0.0.1", config), tmp_path)


@pytest.mark.parametrize(
    ("system", "is_taken"),
    [
        *((name, True) for name in ("debian 12", "debian 13", "debian ", "ubuntu 24.04")),
        *((name, False) for name in ("debian 11", "ubuntu 22.04", "fedora 42", " ")),
    ],
)
def test_an_old_or_other_system_is_refused_with_a_remedy(system, is_taken):
    if is_taken:
        assert ssh.refuse_old_system(*system.split(" ")) is None
    else:
        with pytest.raises(InputError, match="Have your provider"):
            ssh.refuse_old_system(*system.split(" "))


@pytest.mark.parametrize(
    ("facts", "problem"),
    [
        ({"has_systemd": False}, "systemd is not running"),
        ({"has_foreign_unit": True}, "set up by hand"),
        ({"port_owners": {"443": "www-data"}}, "Port 443 is taken"),
        ({"port_owners": {"8470": "caddy"}}, "Port 8470 is taken"),
        ({"free_for_program": GIGABYTE}, "/opt/chordjury has 1,000 MB free"),
        ({"database_size": GIGABYTE, "free_for_data": 3 * GIGABYTE}, "3,200 MB are needed"),
        (dict.fromkeys(["free_for_program", "free_for_data"], 2 * GIGABYTE), "2,700 MB are"),
    ],
)
def test_a_server_that_would_fail_is_refused(facts, problem):
    assert FRESH.keys() == plan.Facts.__annotations__.keys()
    assert preflight.problems_of_server(FRESH, GIGABYTE) == []
    [found] = preflight.problems_of_server(FRESH | facts, GIGABYTE)
    assert problem in found


@pytest.mark.skipif(sys.platform != "linux", reason="The server's side needs Linux")
@pytest.mark.parametrize(
    ("greets", "leads_to", "problem"),
    [
        (True, {"127.0.0.1"}, None),
        (True, {"127.0.0.2"}, None),  # as behind a router: not its own address, but it answers
        (False, {"127.0.0.1"}, "cannot be reached"),
        (False, {"127.0.0.2"}, "does not seem to be this server"),
        (True, set(), "has no address"),
    ],
)
def test_the_name_must_lead_to_the_server_through_open_ports(
    monkeypatch, greets, leads_to, problem
):
    from chordjury.deploy.server.facts import Greeter

    class Server:
        greeter = Greeter()

        def call(self, function, **arguments):
            if greets:
                getattr(self.greeter, function.removesuffix("_greeting"))(**arguments)

    monkeypatch.setattr(preflight, "WEB_PORTS", (port := free_port(),))
    monkeypatch.setattr(preflight, "addresses_of", lambda host: leads_to if host else set())
    found = preflight.problems_of_domain(Server(), FRESH, "listen.example.org", "")
    assert [problem in each for each in found] == ([True] if problem else [])
    socket.create_server(("127.0.0.1", port)).close()  # free again, for Caddy


def test_the_plan_warns_of_what_cannot_be_undone():
    there = {"state": "pilot", "path": "", "digest": "old", "real": 0, "pilot": 3}
    running = FRESH | {"release": "1", "domain": "a.example.org", "studies": {"s": there}}
    assert "ALL LINKS" in plan.changes_to_server(running, "1", "b.example.org")[-1]
    assert "3 pilot listeners are saved" in plan.change_to_study(running, "s", "new", 0)
    assert "the same" in plan.change_to_study(running, "s", "old", 0)
    there["real"] = 1
    assert "Leave 's' as it is: it has 1" in plan.change_to_study(running, "s", "new", 0)


@pytest.mark.parametrize(
    "caddyfile",
    [
        "",
        ":80 {\n\trespond hello\n}",
        "# Mine {\n\n{ # options\n\temail me@example.org\n}\n:80 {\n\trespond hello\n}\n",
        "{\r\n\tadmin off\r\n}\r\n:80 {\r\n\trespond hello\r\n}\r\n",
        "{$SITE::80} {\n\trespond hello\n}\n",
    ],
)
def test_caddy_takes_the_site_beside_what_it_had(tmp_path, caddyfile):
    adapted = adapted_with_the_site(tmp_path, caddyfile)
    assert ("hello" in adapted) == bool(caddyfile)
    assert "127.0.0.1:8470" in adapted
    assert config_files.telling_logs(adapted) == []


@pytest.mark.parametrize(
    ("log", "telling"),
    [
        ("log {\nlevel WARN\n}", ["default"]),
        ("log mine {\ninclude http\n}", ["mine"]),
        ("log mine {\ninclude tls\n}", []),
        ("log {\nexclude http.log.error http.handlers.reverse_proxy\n}", []),
    ],
)
def test_a_log_of_the_owners_that_would_hold_addresses_is_found(tmp_path, log, telling):
    adapted = adapted_with_the_site(tmp_path, f"{{\n{log}\n}}\n:80 {{\nlog\n}}\n")
    assert config_files.telling_logs(adapted) == telling


def adapted_with_the_site(folder, caddyfile):
    files = {"options": config_files.CADDY_OPTIONS, "site": config_files.caddy_site("example.org")}
    files["Caddyfile"] = text = config_files.with_imports(caddyfile, "options", "site")
    assert config_files.with_imports(text, "options", "site") == text
    for name, content in files.items():
        (folder / name).write_bytes(content.encode())
    adapt = [program("caddy"), "adapt", "--config", folder / "Caddyfile"]
    return subprocess.run(adapt, capture_output=True, text=True, check=True).stdout


def test_a_worker_may_open_a_clip_for_each_of_its_connections():
    limit = re.search(r"^LimitNOFILE=(\d+)$", config_files.UNITS[config_files.SERVICE], re.M)
    assert int(limit[1]) > 2 * OPEN_CONNECTIONS_PER_WORKER


def test_no_backup_outlives_the_stated_days(tmp_path):
    now, day = datetime.now(UTC), timedelta(days=1)
    ages = {"kept": (BACKUP_DAYS - 1.01) * day, "too-old-by-tomorrow": (BACKUP_DAYS - 0.99) * day}
    for name, age in ages.items():
        (tmp_path / f"{now - age:{dated_backups.TIME_IN_NAME}}-{name}").mkdir()
    (tmp_path / ".partial-new").mkdir()
    (left := tmp_path / ".partial-old").mkdir()
    os.utime(left, (0, (now - BACKUP_DAYS * day).timestamp()))
    dated_backups.remove_old_backups(tmp_path)
    assert sorted(each.name.split("-")[-1] for each in tmp_path.iterdir()) == ["kept", "new"]
    assert f"for up to {BACKUP_DAYS} days" in (ROOT / "docs/online.md").read_text("utf-8")


@pytest.mark.parametrize("name", ["../x", "/x", "C:x", "a\\..\\..\\x"])
def test_no_file_is_saved_outside_its_folder(tmp_path, name):
    with pytest.raises(InputError, match="would lie outside"):
        Channel(io.BytesIO(b"x"), io.BytesIO()).save_files(tmp_path / "folder", [(name, 1)])


def test_a_file_that_breaks_off_is_not_kept(tmp_path):
    with pytest.raises(DisconnectedError):
        Channel(io.BytesIO(b"12345"), io.BytesIO()).save_files(tmp_path, [("a", 3), ("b", 3)])
    assert [(each.name, each.read_bytes()) for each in tmp_path.iterdir()] == [("a", b"123")]


def test_an_installed_package_sends_the_same_code_as_a_clone(tmp_path, monkeypatch):
    from_clone = release.this_release()
    ZipFile(io.BytesIO(from_clone.code)).extractall(tmp_path)
    shutil.copy(ROOT / "run", tmp_path / "survey/.DS_Store")
    monkeypatch.setattr(release, "ROOT", tmp_path)
    installed = release.this_release()
    assert installed.name == from_clone.name
    assert (tmp_path / "survey/locale/de/LC_MESSAGES/django.po").is_file()
    for each in (from_clone, installed):
        names = {line.partition("==")[0] for line in each.pins}
        assert {"django", "asgiref", "pandas"} <= names
        assert not names & {*release.LAPTOP_ONLY, "pytest", "sympy"}
        assert not any("torch" in line for line in each.requirements)

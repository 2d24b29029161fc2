"""docs/deployment.md, carried out."""

import re
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import pytest
import requests
from django.conf import settings
from django.contrib.auth.hashers import PBKDF2PasswordHasher

from tests.lacking import program
from tests.servers import MANAGE, ROOT, Server, free_port, manage, serving, worker_ids
from tests.studies import simulate
from tests.tls import certificate
from tests.visitors import Visitor, WebVisitor

pytestmark = pytest.mark.usefixtures("database_for_commands")


def documented(language):
    text = (ROOT / "docs" / "deployment.md").read_text("utf-8")
    return re.search(rf"```{language}\n(.*?)```", text, re.S)[1]


def nginx(folder, port, upstream):
    certificate(folder)
    site = documented("nginx").replace("443", f"127.0.0.1:{port}").replace("/etc/ssl", str(folder))
    site = site.replace("http://127.0.0.1:8000/", upstream)
    site = site.replace("http://127.0.0.1:8000", upstream.rstrip("/"))
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    scratch = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
    configuration = folder / "nginx.conf"
    configuration.write_text(
        f"daemon off; master_process off; pid {folder}/nginx.pid; events {{}}"
        f"http {{ access_log off; {scratch} {site} }}"
    )
    return Server(
        [program("nginx"), "-e", "stderr", "-c", configuration], port, folder / "nginx.log"
    )


@pytest.mark.parametrize("prefix_handling", ["/", ""], ids=["stripped", "passed on"])
def test_everything_works_behind_nginx_under_a_prefix(study, admin_user, tmp_path, prefix_handling):
    port = free_port()
    public = f"https://127.0.0.1:{port}/listen"
    visitor = WebVisitor(Origin=f"https://127.0.0.1:{port}")
    visitor.verify = str(tmp_path / "example.org.pem")
    # The tests' own cheap hash means nothing to a real server.
    admin_user.password = real_password_hash("a password")
    admin_user.save()
    with (
        serving(tmp_path, CHORDJURY_URL=public) as server,
        nginx(tmp_path, port, server.url + prefix_handling),
    ):
        trial = visitor.reach("trial-1", f"{public}/s/pilot/")
        part = visitor.session.get(
            trial.audio[1], headers={"Range": "bytes=0-3"}, verify=visitor.verify
        )
        assert (part.status_code, part.content) == (206, b"fLaC")
        assert part.headers["Strict-Transport-Security"] == "max-age=31536000"
        assert [(each.path, each.secure) for each in visitor.session.cookies] == [
            ("/listen/s/pilot/", True)
        ]
        for asset in re.findall(r'"(/[^"]*static/[^"]+)"', trial.text):
            assert visitor.get(f"https://127.0.0.1:{port}{asset}").status == 200
        that_was_me, *_ = visitor.get(f"{public}/s/pilot/").links
        visitor.get(that_was_me)
        assert visitor.go_to("thanks").url.startswith(f"{public}/s/pilot/v/")

        visitor.get(f"{public}/admin")
        index = visitor.submit(username="admin", password="a password")
        assert index.url == f"{public}/admin/"
        assert all(link.startswith(public) for link in index.links)
        assert (
            f"{public}/s/pilot/"
            in visitor.get(f"{public}/admin/survey/study/{study.pk}/change/").text
        )
        assert WebVisitor().get(f"{server.url}/health/").status == 200

        # More than nginx lets through by default.
        form, files = visitor.get(f"{public}/admin/builder/upload/"), {"zip": bytes(3 * 2**20)}
        sent = visitor.session.post(form.url, form.hidden, files=files, verify=visitor.verify)
        assert sent.url.startswith(f"{public}/admin/jobs/")


def test_hsts_binds_other_sites_only_when_asked(study, tmp_path):
    asked = {"CHORDJURY_URL": "https://example.org", "CHORDJURY_HSTS": "includeSubDomains, preload"}
    with serving(tmp_path, workers=1, **asked) as server:
        response = WebVisitor(**{"X-Forwarded-Proto": "https"}).session.get(server.url)
    assert response.headers["Strict-Transport-Security"].endswith("; includeSubDomains; preload")


def test_an_export_that_is_cut_short_fails_behind_a_proxy_that_speaks_http_1_0(
    study, admin_user, client, tmp_path
):
    """A relay between the server and nginx passes on the first half, as if the server died."""

    def relay_half():
        with relay.accept()[0] as proxy, socket.create_connection(upstream) as source:
            request = proxy.recv(2**16)
            source.sendall(request.replace(b"HTTP/1.1", b"HTTP/1.0"))
            whole = b"".join(iter(lambda: source.recv(2**16), b""))
            proxy.sendall(whole[: len(whole) // 2])
        return whole

    simulate(study, 10)
    port, admin = free_port(), WebVisitor()
    client.force_login(admin_user, "django.contrib.auth.backends.ModelBackend")
    admin.session.cookies["sessionid"] = client.cookies["sessionid"].value
    address = f"https://127.0.0.1:{port}/listen/admin/survey/study/{study.pk}/download/"
    with (
        serving(tmp_path, workers=1, CHORDJURY_SECRET_KEY=settings.SECRET_KEY) as server,
        socket.create_server(("127.0.0.1", 0)) as relay,
        nginx(tmp_path, port, f"http://127.0.0.1:{relay.getsockname()[1]}/"),
        ThreadPoolExecutor(1) as pool,
    ):
        relay.settimeout(30)
        upstream = ("127.0.0.1", server.port)
        relayed = pool.submit(relay_half)
        admin.verify = str(tmp_path / "example.org.pem")
        with pytest.raises(requests.exceptions.RequestException, match=r"IncompleteRead|aborted"):
            admin.get(f"{address}?file=responses.csv&simulated=1")
    assert relayed.result().count(b",completed,") == 150


def real_password_hash(password):
    hasher = PBKDF2PasswordHasher()
    return hasher.encode(password, hasher.salt(), iterations=1)


def test_the_systemd_unit_is_valid(tmp_path):
    unit = tmp_path / "chordjury.service"
    unit.write_text(documented("ini").replace("/opt/chordjury/bin/chordjury", MANAGE[1]))
    done = subprocess.run(
        [program("systemd-analyze"), "verify", unit], capture_output=True, text=True
    )
    assert done.returncode == 0
    assert "chordjury" not in done.stderr
    assert "\nOOMPolicy=continue\n" in unit.read_text()


def test_a_study_moves_to_postgresql_and_a_bucket_and_back(study, tmp_path, empty_postgres, bucket):
    simulate(study, 3)
    Visitor().reach("thanks")
    halfway = Visitor().reach("trial-2")
    before = manage("export_responses", "pilot").stdout
    manage("backup", tmp_path / "move")

    moved = bucket | {"DATABASE_URL": empty_postgres}
    manage("restore", tmp_path / "move", CHORDJURY_HOME=tmp_path / "editor", **moved)
    again = manage("restore", tmp_path / "move", check=False, **moved)
    assert "already has studies" in again.stderr

    web = moved | {"CHORDJURY_HOME": tmp_path / "web"}
    assert manage("export_responses", "pilot", **web).stdout == before
    with serving(tmp_path, **web) as server:
        visitor = WebVisitor()
        page = visitor.get(server.url + urlsplit(halfway.url).path)
        part = visitor.session.get(page.audio[2], headers={"Range": "bytes=0-3"})
        assert (page.step, part.content) == ("trial-2", b"fLaC")
        visitor.go_to("thanks")
        WebVisitor().reach("thanks", f"{server.url}/s/pilot/")
    # All six versions of that melody, since they are served at one size.
    assert [clip.read_bytes()[:4] for clip in tmp_path.glob("web/audio/*")] == [b"fLaC"] * 6

    manage("backup", tmp_path / "back", **web)
    after = manage("export_responses", "pilot", CHORDJURY_HOME=tmp_path / "back", DATABASE_URL="")
    assert after.stdout == manage("export_responses", "pilot", **web).stdout
    assert after.stdout.count(",completed,") == 3 * 15
    assert all((tmp_path / "back" / name).is_file() for name in study.audio_names())


def test_when_the_disk_takes_no_more_nobody_is_told_saved(study, tmp_path):
    def limit_file_sizes(size):
        for worker in worker_ids(server):
            resource.prlimit(worker, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    if not sys.platform.startswith("linux"):
        pytest.skip("only Linux can limit a running process")
    import resource

    manage("backup", tmp_path / "site")
    site = {"CHORDJURY_HOME": tmp_path / "site", "DATABASE_URL": ""}
    with serving(tmp_path, **site) as server:
        visitor = WebVisitor()
        visitor.reach("trial-3", f"{server.url}/s/pilot/")
        limit_file_sizes(0)
        page = visitor.submit(winner_overall="b")
        assert (page.status, page.checked["winner_overall"]) == (503, "b")
        assert WebVisitor().get(f"{server.url}/health/").status == 503
        limit_file_sizes(resource.RLIM_INFINITY)
        assert visitor.submit().step == "thanks"
    assert manage("export_responses", "pilot", **site).stdout.count(",completed,") == 15

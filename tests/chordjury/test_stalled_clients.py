"""Phones that lose their network half-way through a request."""

import asyncio
import socket
from contextlib import ExitStack
from urllib.parse import urlencode, urlsplit

import pytest

from survey.models import Judgement, Trial
from tests.servers import manage, serving
from tests.visitors import Visitor, WebVisitor

pytestmark = pytest.mark.usefixtures("database_for_commands")
PASSWORD = {"DJANGO_SUPERUSER_PASSWORD": "password"}
FORM = "application/x-www-form-urlencoded"


def begin_post(server, path, length, part=b"", content_type=FORM, cookies=""):
    client = socket.create_connection(("127.0.0.1", server.port), timeout=60)
    head = f"POST {path} HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Length: {length}\r\n"
    client.sendall(
        f"{head}Content-Type: {content_type}\r\nCookie: {cookies}\r\n\r\n".encode() + part
    )
    return client


def test_stalled_forms_and_uploads_hold_up_no_listener_and_no_admin(study, tmp_path):
    manage("createsuperuser", "--noinput", "--username=admin", "--email=a@example.org", **PASSWORD)
    with serving(tmp_path, workers=1) as server, ExitStack() as stalled:
        admin = WebVisitor()
        admin.get(f"{server.url}/admin/")
        admin.submit(username="admin", password="password")
        cookies = "; ".join(f"{name}={value}" for name, value in admin.session.cookies.items())
        visit = urlsplit(WebVisitor().consent(f"{server.url}/s/pilot/").url).path
        for path in [visit, "/s/pilot/consent/", "/admin/login/", "/admin/builder/upload/"] * 25:
            stalled.enter_context(begin_post(server, path, 500))
            stalled.enter_context(begin_post(server, path, 500, b"step=questions"))
        for _ in range(8):
            upload = "/admin/builder/upload/", 10**6, b"--x\r\n", "multipart/form-data; boundary=x"
            stalled.enter_context(begin_post(server, *upload, cookies))

        assert WebVisitor().reach("thanks", f"{server.url}/s/pilot/").status == 200
        assert "pilot" in admin.get(f"{server.url}/admin/survey/study/").text


def test_a_form_that_breaks_off_is_not_saved(study, tmp_path):
    with serving(tmp_path, workers=1) as server:
        visitor = WebVisitor()
        page = visitor.reach("trial-1", f"{server.url}/s/pilot/")
        body = urlencode(page.filled(rating_a_overall=4, rating_b_overall=2)).encode()
        whole_but_for_the_last_rating = body[: body.rindex(b"&")]
        path = urlsplit(page.url).path
        with begin_post(server, path, len(body), whole_but_for_the_last_rating) as client:
            client.shutdown(socket.SHUT_WR)
            client.recv(1000)
        assert visitor.submit(rating_a_overall=4, rating_b_overall=2).step == "trial-2"
    ratings = Judgement.objects.filter(criterion="overall").values_list("rating", flat=True)
    assert sorted(ratings) == [2, 4]


def test_a_body_that_never_comes_is_given_up(study, monkeypatch):
    from chordjury import gateway

    async def send(message):
        sent.append(message)

    monkeypatch.setattr(gateway, "TIMEOUT_SECONDS", 0.01)
    path, sent = Visitor().reach("trial-1").url, []
    scope = {"method": "POST", "path": path, "headers": [(b"content-length", b"90")]}
    asyncio.run(gateway.Gateway()(scope, asyncio.Event().wait, send))
    assert sent[0]["status"] == 408
    assert (b"Connection", b"close") in sent[0]["headers"]
    assert not Trial.objects.exclude(answered_at=None)


@pytest.mark.parametrize(
    ("headers", "query", "status"),
    [
        ([(b"transfer-encoding", b"chunked")], b"", 411),
        ([(b"content-type", b"text/plain; a*=unknown''%41")], b"", 400),
        ([], b"a=1&" * 2000, 400),
    ],
    ids=["chunked", "content type", "query"],
)
def test_a_request_that_cannot_be_read_is_refused(headers, query, status):
    from chordjury import gateway

    async def send(message):
        sent.append(message)

    scope, sent = {"method": "POST", "path": "/", "headers": headers, "query_string": query}, []
    asyncio.run(gateway.Gateway()(scope, asyncio.Event().wait, send))
    assert sent[0]["status"] == status

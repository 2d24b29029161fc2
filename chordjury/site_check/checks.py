"""The checks, in the order in which a listener would meet their faults."""

import html
import json
import re
import socket
import ssl
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from http.client import HTTPException
from http.cookies import Morsel, SimpleCookie
from urllib.parse import quote, unquote, urlencode

from pydantic import ValidationError

from chordjury.site_check import listeners_apart, probe, remedies
from chordjury.site_check.client import PORTS, Reply, Site, site_at
from chordjury.site_check.results import Check, NotPassedError
from harmonizers.errors import InputError

DAY = 24 * 3600
FORM_LENGTH = 32_000  # a page of long written answers
REDIRECTS = (301, 302, 303, 307, 308)
ANSWERS_WITHOUT_TLS = ("WRONG_VERSION_NUMBER", "RECORD_LAYER_FAILURE")  # by OpenSSL's version


def check_site(url: str, http_port: int | None = None) -> list[Check]:
    """`url` is a site's address or a study's link. `http_port` is where plain HTTP redirects."""
    visit = Visit(site_at(url), http_port)
    steps: dict[str, Callable[[], str]] = {
        "connection": visit.connection,
        "certificate": visit.certificate,
        "site": visit.site_answers,
        "pages": visit.pages,
        "health": visit.health,
        "redirect": visit.redirect,
        "cookies": visit.cookies,
        "forms": visit.forms,
        "clip": visit.clip,
        "addresses": lambda: listeners_apart.check(visit.site, visit.first),
    }
    if visit.site.slug:
        steps["study"] = visit.study
    checks: list[Check] = []
    obstacle = ""
    for name, step in steps.items():
        if obstacle:
            checks.append(Check(name, False, f"Mend the {obstacle} first.", "", checked=False))
            continue
        checks.append(check := _outcome(name, step))
        if check.failed and (name == "site" or not visit.has_answered):
            obstacle = name
    return checks


def _outcome(name: str, step: Callable[[], str]) -> Check:
    try:
        return Check(name, True, step(), "")
    except NotPassedError as fault:
        return Check(name, False, _printable(fault.detail), fault.remedy, fault.checked)
    except (OSError, HTTPException, ValidationError) as error:
        cause = "it is not chordjury's" if isinstance(error, ValidationError) else repr(error)
        detail = _printable(f"No usable answer came: {cause}.")
        return Check(name, False, detail, f"Run check_site again.\n{remedies.SERVER_DOWN}")


def _printable(text: str) -> str:
    """A stranger's server must not write control codes to the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text[:400])


class Visit:
    """Each check returns what it found, or raises NotPassedError."""

    first: Reply

    def __init__(self, site: Site, http_port: int | None) -> None:
        self.site, self.http_port = site, http_port
        self.has_answered = False
        self.tls_error: ssl.SSLError | None = None

    @property
    def page(self) -> str:
        return f"{self.site.prefix}/{probe.PAGE}"

    @cached_property
    def seen(self) -> probe.Seen:
        return probe.Seen.model_validate_json(self.first.body)

    @property
    def wrong_url(self) -> str:
        return remedies.setting("CHORDJURY_URL", self.site.origin + self.site.prefix)

    def connection(self) -> str:
        try:
            self.first = self.site.ask(self.page)
            if secure := self._https_twin():
                self.site, self.http_port = secure, self.site.port
                self.first = self.site.ask(self.page)
        except ssl.SSLError as error:
            self.tls_error = error
            return f"{self.site.origin} answers."
        except socket.gaierror as error:
            raise NotPassedError(f"{self.site.host} was not found.", remedies.NO_NAME) from error
        except (OSError, HTTPException) as error:
            detail = f"{self.site.origin} does not answer: {error}."
            raise NotPassedError(detail, remedies.NO_CONNECTION) from error
        self.has_answered = True
        if self.first.site_address.is_global:
            return f"{self.site.origin} answers."
        return f"{self.site.origin} answers at a private address. Other networks were not tried."

    def _https_twin(self) -> Site | None:
        """Where an http address redirects to, if that is https on the same host."""
        target = self.first.headers.get("Location", "")
        if self.site.scheme == "http" and target.startswith("https://"):
            with suppress(InputError):
                if (twin := site_at(target)).host == self.site.host:
                    return replace(self.site, scheme="https", port=twin.port)
        return None

    def certificate(self) -> str:
        if self.site.scheme == "http":
            raise NotPassedError(
                "The site has no certificate, so answers travel unencrypted.", remedies.NO_HTTPS
            )
        if isinstance(self.tls_error, ssl.SSLCertVerificationError):
            detail = f"Browsers would refuse it: {self.tls_error.verify_message.rstrip('.')}."
            raise NotPassedError(detail, remedies.CERTIFICATE)
        if self.tls_error and self.tls_error.reason in ANSWERS_WITHOUT_TLS:
            detail = f"Port {self.site.port} does not speak https, and may speak plain http."
            plain = replace(self.site, scheme="http")
            remedy = f"To check it as it is, begin its address with {plain.origin}"
            raise NotPassedError(detail, f"{remedy}\n{remedies.NO_HTTPS}")
        if self.tls_error:
            detail = (
                "The server offers no certificate for this name and port "
                f"({self.tls_error.reason})."
            )
            raise NotPassedError(detail, remedies.CERTIFICATE)
        start, end = (
            ssl.cert_time_to_seconds(self.first.certificate[key])
            for key in ("notBefore", "notAfter")
        )
        until = time.strftime("%Y-%m-%d %H:%M UTC", time.gmtime(end))
        # Automatic renewal comes with a third of the lifetime left, which may be only days.
        if end - time.time() < min(14 * DAY, (end - start) / 5):
            raise NotPassedError(
                f"It expires on {until}, and is not renewed.", remedies.CERTIFICATE
            )
        return f"Trusted, and valid until {until}."

    def site_answers(self) -> str:
        status, target = self.first.status, self.first.headers.get("Location", "")
        if status in REDIRECTS and target == self.site.origin + self.page:
            raise NotPassedError("It redirects to itself for ever.", remedies.FORWARDED_PROTO)
        if status in REDIRECTS:
            remedy = f"If that is the site's address, check that one. If not:\n{self.wrong_url}"
            raise NotPassedError(f"It redirects to {target.removesuffix(probe.PAGE)}", remedy)
        if status == 400 and b"CHORDJURY_URL" in self.first.body:
            raise NotPassedError("chordjury is not set up for this name.", self.wrong_url)
        if status >= 500:
            detail = f"The proxy answers, but chordjury does not (status {status})."
            raise NotPassedError(detail, remedies.SERVER_DOWN)
        try:
            path = self.seen.path
        except ValidationError as error:
            detail = f"No chordjury answers at {self.page} (status {status})."
            remedy = remedies.NOT_OURS
            if self.site.prefix:
                remedy += "\nCHORDJURY_URL must end with the prefix."
            raise NotPassedError(detail, remedy) from error
        if path != unquote(self.page):
            detail = f"Its links would lead to {path.removesuffix(probe.PAGE)}, the wrong path."
            raise NotPassedError(detail, self.wrong_url)
        return "chordjury answers."

    def pages(self) -> str:
        if self.site.ask(self.page).body == self.first.body:  # its token is new each time
            detail = "A cache repeats pages, so listeners would get each other's pages."
            raise NotPassedError(detail, remedies.CACHING)
        style = self.site.ask(quote(self.seen.stylesheet, "/%"))
        if (style.status, style.headers.get_content_type()) != (200, "text/css"):
            detail = f"The pages' style sheet does not arrive (status {style.status})."
            raise NotPassedError(detail, remedies.STATIC_FILES)
        script = self.site.ask(quote(self.seen.script, "/%"))
        if script.status != 200 or "javascript" not in script.headers.get_content_type():
            detail = f"The pages' scripts do not arrive (status {script.status})."
            raise NotPassedError(detail, remedies.STATIC_FILES)
        return "Pages are not cached, and their style sheet and scripts arrive."

    def health(self) -> str:
        reply = self.site.ask(f"{self.site.prefix}/health/")
        try:
            cause = str(json.loads(reply.body).get("cause", ""))
        except (ValueError, AttributeError) as error:
            detail = f"The proxy answers /health/ itself (status {reply.status})."
            remedy = "Open /health/ on the server's own port, or let the proxy pass it on."
            raise NotPassedError(detail, remedy, checked=False) from error
        if cause in remedies.HEALTH or reply.status != 200:
            detail = f"The site reports a fault of its {cause or 'server'}."
            raise NotPassedError(detail, remedies.HEALTH.get(cause, remedies.SERVER_DOWN))
        return "It can store answers, and no clip of an open study is missing."

    def redirect(self) -> str:
        self._need_https()
        if not (self.http_port or self.site.has_usual_port):
            detail = f"With https on port {self.site.port}, the port of http is unknown."
            raise NotPassedError(detail, "If it has one, give --http-port.", checked=False)
        plain = replace(self.site, scheme="http", port=self.http_port or PORTS["http"])
        try:
            reply = plain.ask(self.page)
        except (OSError, HTTPException) as error:
            detail = f"{plain.origin} does not answer, so a link without https may fail."
            if self.site.host.endswith(".ts.net") and not self.first.site_address.is_global:
                detail = "Within a tailnet, http does not go through the Funnel."
                raise NotPassedError(detail, remedies.FROM_OUTSIDE, checked=False) from error
            raise NotPassedError(detail, remedies.REDIRECT) from error
        target = reply.headers.get("Location", "").replace(":443/", "/", 1)
        if reply.status not in REDIRECTS or target != self.site.origin + self.page:
            detail = f"{plain.origin} does not lead to the same page on https"
            raise NotPassedError(f"{detail} (status {reply.status}).", remedies.REDIRECT)
        return "http leads to https."

    def _need_https(self) -> None:
        if self.site.scheme != "https":
            raise NotPassedError("This needs https.", "", checked=False)

    def _cookie(self) -> Morsel[str] | None:
        jar = SimpleCookie()
        for header in self.first.headers.get_all("Set-Cookie", []):
            if header.startswith("csrftoken="):
                jar.load(header)
        return jar.get("csrftoken")

    def cookies(self) -> str:
        cookie = self._cookie()
        if not cookie or not self.page.startswith(cookie["path"]):
            raise NotPassedError("Cookies are lost, or set for another path.", remedies.COOKIES)
        self._need_https()
        if not self.seen.is_secure:
            detail = "The site mistakes https for http, so cookies are not marked Secure."
            raise NotPassedError(detail, self.wrong_url)
        if not cookie["secure"]:
            raise NotPassedError("Cookies arrive without the Secure flag.", remedies.COOKIES)
        return "They arrive, marked Secure."

    def forms(self) -> str:
        if not (cookie := self._cookie()):
            raise NotPassedError("Mend the cookies first.", "", checked=False)
        headers = {
            "Content-Type": "application/x-www-form-urlencoded",
            "Cookie": f"{cookie.key}={cookie.coded_value}",
            "Origin": self.site.origin,
            "Referer": self.site.origin + self.page,
        }
        form = {"csrfmiddlewaretoken": self.seen.csrf_token, "text": "a" * FORM_LENGTH}
        reply = self.site.ask(self.page, headers, urlencode(form))
        if reply.status == 403 and b"CSRF" in reply.body:
            # Django names a missing cookie, but not a wrong origin.
            remedy = remedies.COOKIES if b"cookie" in reply.body else self.wrong_url
            raise NotPassedError("The CSRF check refuses forms, so nobody can log in.", remedy)
        if reply.status != 200 or (
            probe.Seen.model_validate_json(reply.body).form_length != FORM_LENGTH
        ):
            by_status = {411: remedies.CONTENT_LENGTH, 413: remedies.BODY_SIZE}
            detail = f"A form of {FORM_LENGTH // 1000} KB does not arrive (status {reply.status})."
            raise NotPassedError(detail, by_status.get(reply.status, remedies.FORM))
        return "A form arrives whole, and passes the CSRF check."

    def clip(self) -> str:
        path, audio = f"{self.site.prefix}/{probe.CLIP}", probe.clip_bytes()
        whole = self.site.ask(path)
        if (whole.status, whole.body) != (200, audio):
            detail = f"A test clip does not arrive whole (status {whole.status})."
            raise NotPassedError(detail, remedies.CLIP)
        part = self.site.ask(path, {"Range": "bytes=1000-1999"})
        expected = 206, f"bytes 1000-1999/{len(audio)}", audio[1000:2000]
        if (part.status, part.headers["Content-Range"], part.body) != expected:
            detail = f"A range request fails (status {part.status}), so Safari may play nothing."
            raise NotPassedError(detail, remedies.CLIP)
        return "A test clip arrives, whole and as a range."

    def study(self) -> str:
        path = f"{self.site.prefix}/s/{self.site.slug}/"
        reply = self.site.ask(path, {"Accept-Language": "en"})
        text = reply.body.decode(errors="replace")
        if reply.status == 200 and f'href="{path}consent/' in text:
            return f"'{self.site.slug}' welcomes listeners."
        heading = re.search(r"<h1[^>]*>([^<]+)", text)
        said = html.unescape(heading[1]) if heading else f"status {reply.status}"
        raise NotPassedError(f"'{self.site.slug}' lets nobody begin: {said}.", remedies.STUDY)

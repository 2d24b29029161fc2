"""Single requests to a site. No redirect is followed, so no other host is ever contacted."""

import ipaddress
import os
import re
import ssl
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPMessage, HTTPSConnection
from typing import Any, NamedTuple
from urllib.parse import quote, urlsplit

import certifi

from harmonizers.errors import InputError

TIMEOUT_SECONDS, MOST_BYTES = 20, 2**21
PORTS = {"http": 80, "https": 443}
AGENT = "Mozilla/5.0 (compatible; chordjury check_site)"
# What follows the slug may be a visit's secret, or an ID that would count against a limit.
PAGE_OF_A_SITE = re.compile(
    r"(?P<prefix>.*?)(?:/s/(?P<slug>[\w-]+)[.,;)]?(?:/.*)?|/admin(?:/.*)?|/health/?|/*)"
)
Address = ipaddress.IPv4Address | ipaddress.IPv6Address


class Reply(NamedTuple):
    status: int
    headers: HTTPMessage
    body: bytes
    certificate: dict[str, Any]
    own_address: Address
    site_address: Address


@dataclass(frozen=True)
class Site:
    scheme: str
    host: str
    port: int
    prefix: str
    slug: str
    trusted: ssl.SSLContext

    @property
    def origin(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{self.scheme}://{host}{'' if self.has_usual_port else f':{self.port}'}"

    @property
    def has_usual_port(self) -> bool:
        return self.port == PORTS[self.scheme]

    def ask(
        self,
        path: str,
        headers: Mapping[str, str] | None = None,
        form: str | None = None,
        source: str | None = None,
    ) -> Reply:
        """`source` is the address of this computer to connect from."""
        options: dict[str, Any] = {"timeout": TIMEOUT_SECONDS}
        options["source_address"] = (source, 0) if source else None
        if self.scheme == "https":
            connection: HTTPConnection = HTTPSConnection(
                self.host, self.port, context=self.trusted, **options
            )
        else:
            connection = HTTPConnection(self.host, self.port, **options)
        with closing(connection):
            connection.connect()
            link = connection.sock
            certificate = link.getpeercert() if isinstance(link, ssl.SSLSocket) else None
            own, far = (
                ipaddress.ip_address(each()[0]) for each in (link.getsockname, link.getpeername)
            )
            method = "GET" if form is None else "POST"
            connection.request(method, path, form, {"User-Agent": AGENT, **(headers or {})})
            response = connection.getresponse()
            body = response.read(MOST_BYTES)
            return Reply(response.status, response.headers, body, certificate or {}, own, far)


def site_at(url: str) -> Site:
    """From a site's address or the link to any of its pages. Without a scheme it is https."""
    advice = "Give a site's address or a study's link, such as https://example.org/s/pilot/."
    try:
        parts = urlsplit(url.strip() if "://" in url else f"https://{url.strip()}")
        host, port = (parts.hostname or "").encode("idna").decode(), parts.port
    except ValueError as error:
        raise InputError(f"That is not a web address. {advice}") from error
    page = PAGE_OF_A_SITE.fullmatch(parts.path)
    if not (page and parts.scheme in PORTS and re.fullmatch(r"[\w.:-]+", host)):
        raise InputError(f"That is not a web address. {advice}")
    if host in PORTS:
        raise InputError(f"An address begins with https://, with a colon and two slashes. {advice}")
    if parts.username is not None:
        raise InputError(
            "Leave the user name and password out of the address, since listeners have none. "
            f"{advice}"
        )
    prefix, slug = (quote(page[name] or "", "/%") for name in ("prefix", "slug"))
    return Site(parts.scheme, host, port or PORTS[parts.scheme], prefix, slug, _trusted())


def _trusted() -> ssl.SSLContext:
    trusted = ssl.create_default_context()
    trusted.verify_flags &= ~ssl.VERIFY_X509_STRICT  # stricter than browsers
    # python.org's Python for macOS does not read the system's root certificates.
    trusted.load_verify_locations(certifi.where())
    if named := os.environ.get("SSL_CERT_FILE"):
        try:
            trusted.load_verify_locations(named)
        except OSError as error:
            raise InputError(f"SSL_CERT_FILE names {named}, which holds no certificate.") from error
    return trusted

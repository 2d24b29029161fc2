"""The participants' link, its QR code, and who can open it."""

from typing import Literal, NamedTuple
from urllib.parse import urljoin, urlsplit

import segno
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from survey import network
from survey.models import Study


class Link(NamedTuple):
    address: str
    reach: Literal["computer", "network", "anyone"]
    on_network: str = ""  # the same link for other devices, where `address` is not for them
    is_served_there: bool = False


def site_address(request: HttpRequest) -> str:
    """Where others reach the admin."""
    if settings.SHARES_ADMIN:
        return settings.SHARED_URL
    return settings.PUBLIC_URL or request.build_absolute_uri("/")


def link_to(request: HttpRequest, study: Study) -> Link:
    address = urljoin(settings.SHARED_URL or site_address(request), study.get_absolute_url())
    parts = urlsplit(address)
    if not network.is_this_computer(host := parts.hostname or ""):
        return Link(address, "network" if network.is_private(host) else "anyone")
    # With CHORDJURY_URL set, the server answers under no other name.
    if settings.PUBLIC_URL or settings.SHARED_URL or not (own := network.network_addresses()):
        return Link(address, "computer")
    on_network = parts._replace(netloc=f"{own[0]}:{parts.port or 80}").geturl()
    # `serve` takes any host name exactly when it listens to other devices.
    return Link(address, "computer", on_network, "*" in settings.ALLOWED_HOSTS)


def qr_code(request: HttpRequest, pk: int) -> HttpResponse:
    link = link_to(request, get_object_or_404(Study, pk=pk))
    # Phones scan it, and cannot open a localhost address.
    address = link.on_network if link.is_served_there else link.address
    response = HttpResponse(content_type="image/png")
    segno.make_qr(address, error="m").save(response, kind="png", scale=20)  # type: ignore[arg-type]
    return response

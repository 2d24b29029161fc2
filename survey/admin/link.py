"""The participants' link and who can open it, and the way back to a study's page."""

from typing import Literal, NamedTuple
from urllib.parse import urljoin, urlsplit

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from survey import reachability
from survey.models import Study


class Link(NamedTuple):
    address: str
    reach: Literal["computer", "network", "anyone"]
    on_network: str = ""  # the same link for other devices, where `address` is not for them
    is_served_there: bool = False


def site_address(request: HttpRequest) -> str:
    return settings.PUBLIC_URL or request.build_absolute_uri("/")


def link_to(request: HttpRequest, study: Study) -> Link:
    address = urljoin(site_address(request), study.get_absolute_url())
    parts = urlsplit(address)
    if not reachability.is_this_computer(host := parts.hostname or ""):
        return Link(address, "network" if reachability.is_private(host) else "anyone")
    # With CHORDJURY_URL set, the server answers under no other name.
    if settings.PUBLIC_URL or not (own := reachability.network_addresses()):
        return Link(address, "computer")
    on_network = parts._replace(netloc=f"{own[0]}:{parts.port or 80}").geturl()
    # `serve` takes any host name exactly when it listens to other devices.
    return Link(address, "computer", on_network, "*" in settings.ALLOWED_HOSTS)


def back_to_study(pk: int, simulated: bool) -> HttpResponse:
    """To the figures of the cohort that the user was looking at."""
    page = reverse("admin:survey_study_change", args=[pk])
    return redirect(f"{page}?simulated=1" if simulated else page)

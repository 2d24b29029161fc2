"""The addresses that `serve` announces, and the page for an unknown host."""

import logging
from typing import NamedTuple
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib.auth.models import User
from django.core.exceptions import DisallowedHost
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from chordjury.container import is_our_image
from harmonizers.io.progress import note
from survey.models import Study
from survey.network import EVERY_ADDRESS, is_this_computer, network_addresses
from survey.views import notices

logger = logging.getLogger(__name__)

LOOPBACK = "127.0.0.1"
PUBLIC_ADVICE = "Behind a tunnel or a proxy, set CHORDJURY_URL to its public address."
UNKNOWN_HOST = notices.Notice(
    400,
    _("This site is not set up for this address"),
    _(
        "Reloading will not help. Please tell the organiser, who needs to set CHORDJURY_URL "
        "to this address and restart the server."
    ),
)


class StudyLink(NamedTuple):
    url: str
    is_pilot: bool

    def __str__(self) -> str:
        return f"{'Pilot' if self.is_pilot else 'Participants'}: {self.url}"


def study_links(base: str) -> list[StudyLink]:
    studies = Study.objects.filter(state__in=Study.ADMITTING).values_list("slug", "state")
    return [StudyLink(f"{base}/s/{slug}/", state == Study.State.PILOT) for slug, state in studies]


def announcement(host: str, port: int) -> str:
    """Where participants and admins go, and who can get there."""
    names = (network_addresses() or [LOOPBACK]) if host in EVERY_ADDRESS else [host]
    base, *others = [f"http://{f'[{name}]' if ':' in name else name}:{port}" for name in names]
    base = settings.PUBLIC_URL or base
    lines = [*map(str, study_links(base)), f"Admin: {base}/admin/"]
    if is_this_computer(urlsplit(base).hostname or ""):
        lines.append("Only this computer can open these links.")
        if host not in EVERY_ADDRESS:
            lines.append("For other devices on your network, run: serve --host 0.0.0.0")
        lines.append("For a public link to this computer, run: serve --share")
        lines.append(PUBLIC_ADVICE)
    elif not settings.PUBLIC_URL:
        lines.append("Devices on the same network as this computer can open these links.")
        if others:
            lines.append(f"On its other networks, it is {', '.join(others)}")
        lines.append(PUBLIC_ADVICE)
    return "\n".join(lines)


def note_missing_account() -> None:
    # The image has no terminal, and gives its own advice.
    if not is_our_image() and not User.objects.exists():
        note("Nobody can log in to the admin yet. To make an account, run: createsuperuser")


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if not isinstance(exception, DisallowedHost):
        return notices.bad_request(request, exception)
    host = request.headers.get("Host", "")
    logger.error("Refused a request for the unknown host %.100r. %s", host, PUBLIC_ADVICE)
    return notices.show(request, UNKNOWN_HOST)

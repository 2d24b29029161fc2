"""Telling the sources of requests apart without keeping their addresses."""

import ipaddress
from datetime import datetime

from django.conf import settings
from django.db import transaction
from django.db.models import F
from django.http import HttpRequest
from django.utils.crypto import salted_hmac

from survey.models import SignupCount, Study


def network_of(request: HttpRequest) -> str:
    """The client's address; for IPv6 its /64, since one client holds all of that."""
    # Each of our proxies appends the address that it saw. Anything before those is hearsay.
    forwarded = request.headers.get("X-Forwarded-For", "").split(",")
    hops = [*filter(None, forwarded), request.META.get("REMOTE_ADDR", "")]
    client = hops[max(0, len(hops) - 1 - settings.TRUSTED_PROXIES)].strip()
    try:
        address = ipaddress.IPv6Address(client)
    except ValueError:
        return client
    return str(address.ipv4_mapped or ipaddress.IPv6Network((int(address), 64), strict=False))


def pseudonymous_address(request: HttpRequest) -> str:
    """A stand-in for the login throttle, which can only store addresses."""
    digest = salted_hmac("login source", network_of(request), algorithm="sha256").hexdigest()
    return f"fd00::{digest[:4]}:{digest[4:6]}"


@transaction.atomic
def allow_signup(request: HttpRequest, study: Study, now: datetime) -> bool:
    """Count a sign-up, unless its source has had its share of this hour."""
    hour = int(now.timestamp() // 3600)
    digest = salted_hmac(f"signup {study.slug} {hour}", network_of(request), algorithm="sha256")
    # 24 bits: hundreds of addresses share each value, so not even the key leads back to one.
    counter, first = SignupCount.objects.get_or_create(hour=hour, source=digest.hexdigest()[:6])
    if first:
        SignupCount.objects.filter(hour__lt=hour).delete()
    under_limit = SignupCount.objects.filter(
        pk=counter.pk, count__lt=study.protocol.signups_per_hour
    )
    return bool(under_limit.update(count=F("count") + 1))

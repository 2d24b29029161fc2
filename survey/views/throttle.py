"""Rate limits by client network, without storing IP addresses."""

import ipaddress
import math

from django.conf import settings
from django.db import transaction
from django.db.models import F
from django.http import HttpRequest
from django.utils import timezone
from django.utils.crypto import salted_hmac

from survey.models import SignupCount, Study


def network_of(request: HttpRequest) -> str:
    """The client's address; for IPv6 its /64, since one client holds all of that."""
    # Each of our proxies appends the address that it saw. Earlier entries can be forged.
    forwarded = request.headers.get("X-Forwarded-For", "").split(",")
    hops = [*filter(None, forwarded), request.META.get("REMOTE_ADDR", "")]
    client = hops[max(0, len(hops) - 1 - settings.TRUSTED_PROXIES)].strip()
    try:
        address = ipaddress.IPv6Address(client)
    except ValueError:
        return client
    return str(address.ipv4_mapped or ipaddress.IPv6Network((int(address), 64), strict=False))


def pseudonymous_address(request: HttpRequest) -> str:
    """A keyed hash in the form of an address, since django-axes can only store addresses."""
    digest = salted_hmac("login source", network_of(request), algorithm="sha256").hexdigest()
    return f"fd00::{digest[:4]}:{digest[4:6]}"


def allow_signup(request: HttpRequest, study: Study) -> bool:
    """Count a sign-up, unless its source has had its share of this hour."""
    return _count(request, study, "signup", study.protocol.signups_per_hour)


def allow_lookup(request: HttpRequest, study: Study) -> bool:
    """Count the look-up of a recruiter's ID in the same way. It may be a guess."""
    return _count(request, study, "lookup", math.ceil(study.protocol.signups_per_hour / 2))


def forgive_lookup(request: HttpRequest, study: Study) -> None:
    """Undo the count of an ID that led to a consent, so that a class does not hit the limit."""
    hour, source = _source(request, study, "lookup")
    SignupCount.objects.filter(hour=hour, source=source, count__gt=0).update(count=F("count") - 1)


@transaction.atomic(savepoint=False)
def _count(request: HttpRequest, study: Study, action: str, limit: int) -> bool:
    hour, source = _source(request, study, action)
    below_limit = SignupCount.objects.filter(hour=hour, source=source, count__lt=limit)
    if below_limit.update(count=F("count") + 1):
        return True
    # The source is at its limit, or has no row for this hour yet.
    SignupCount.objects.filter(hour__lt=hour).delete()
    SignupCount.objects.bulk_create([SignupCount(hour=hour, source=source)], ignore_conflicts=True)
    return bool(below_limit.update(count=F("count") + 1))


def _source(request: HttpRequest, study: Study, action: str) -> tuple[int, str]:
    hour = int(timezone.now().timestamp() // 3600)
    digest = salted_hmac(f"{action} {study.slug} {hour}", network_of(request), algorithm="sha256")
    # 24 bits: hundreds of addresses share each value, so not even the key leads back to one.
    return hour, digest.hexdigest()[:6]

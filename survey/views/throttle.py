"""Telling the sources of requests apart without keeping their addresses."""

import ipaddress
import math

from django.conf import settings
from django.db import connection, transaction
from django.http import HttpRequest
from django.utils import timezone
from django.utils.crypto import salted_hmac

from survey.models import Study

# On `SignupCount`. A consent runs these under the study's lock, where the ORM would take 3 ms.
COUNT = (
    "INSERT INTO survey_signupcount AS counter (hour, source, count) VALUES (%s, %s, 1) "
    "ON CONFLICT (hour, source) DO UPDATE SET count = counter.count + 1 WHERE counter.count < %s"
)
FORGIVE = (
    "UPDATE survey_signupcount SET count = count - 1 WHERE hour = %s AND source = %s AND count > 0"
)
FORGET = "DELETE FROM survey_signupcount WHERE hour < %s"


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


def allow_signup(request: HttpRequest, study: Study) -> bool:
    """Count a sign-up, unless its source has had its share of this hour."""
    return _count(request, study, "signup", study.protocol.signups_per_hour)


def allow_lookup(request: HttpRequest, study: Study) -> bool:
    """Count the look-up of a recruiter's ID in the same way. It may be a guess."""
    return _count(request, study, "lookup", math.ceil(study.protocol.signups_per_hour / 2))


def forgive_lookup(request: HttpRequest, study: Study) -> None:
    """An ID that went on to consent was no guess, so a lecture hall uses up nothing."""
    with connection.cursor() as cursor:
        cursor.execute(FORGIVE, _source(request, study, "lookup"))


@transaction.atomic(savepoint=False)
def _count(request: HttpRequest, study: Study, deed: str, limit: int) -> bool:
    hour, source = _source(request, study, deed)
    with connection.cursor() as cursor:
        cursor.execute(FORGET, [hour])
        cursor.execute(COUNT, [hour, source, limit])
        return bool(cursor.rowcount)


def _source(request: HttpRequest, study: Study, deed: str) -> tuple[int, str]:
    hour = int(timezone.now().timestamp() // 3600)
    digest = salted_hmac(f"{deed} {study.slug} {hour}", network_of(request), algorithm="sha256")
    # 24 bits: hundreds of addresses share each value, so not even the key leads back to one.
    return hour, digest.hexdigest()[:6]

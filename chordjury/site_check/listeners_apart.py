"""Whether the site counts each listener under their own address, and under no other."""

from chordjury.site_check import probe, remedies
from chordjury.site_check.client import Reply, Site
from chordjury.site_check.results import NotPassedError

SHARED = "so all listeners share one sign-up limit and one login lock."
SECOND_LOOPBACK = "127.0.0.2"


def check(site: Site, first: Reply) -> str:
    def seen_with(headers: dict[str, str], source: str | None = None) -> probe.Seen:
        reply = site.ask(f"{site.prefix}/{probe.PAGE}", headers, source=source)
        return probe.Seen.model_validate_json(reply.body)

    seen = probe.Seen.model_validate_json(first.body)
    # This request sent no X-Forwarded-For, so each entry of it was a proxy's.
    right_number = remedies.setting("CHORDJURY_PROXIES", seen.forwarded)
    numbers = f"CHORDJURY_PROXIES is {seen.proxies}, and the request came through {seen.forwarded}"
    if not seen.forwarded and site.scheme == "https":
        raise NotPassedError(f"The proxy passes no address on, {SHARED}", remedies.FORWARDED_FOR)
    if seen.proxies < seen.forwarded:
        raise NotPassedError(f"{numbers}, {SHARED}", right_number)
    if seen_with({"X-Forwarded-For": probe.FORGED_ADDRESS}).kind == "forged":
        raise NotPassedError(
            f"{numbers}, so anybody can forge an address and evade the limits.", right_number
        )
    if seen.kind == "unreadable":
        raise NotPassedError(
            "What the proxy passes on is not an IP address.", remedies.FORWARDED_FOR
        )

    # An inner proxy may have replaced the listener's address with the outer proxy's.
    takes_a_proxys = NotPassedError(
        f"The site sees a proxy's address, {SHARED}", remedies.FORWARDED_FOR
    )
    if first.site_address.is_loopback:
        try:
            other = seen_with({}, SECOND_LOOPBACK)
        except OSError as error:
            detail = "This computer has no second address to try the site from."
            raise NotPassedError(detail, remedies.FROM_OUTSIDE, checked=False) from error
        if other.fingerprint == seen.fingerprint:
            raise takes_a_proxys
    elif seen.kind in ("cloudflare", "loopback") or (
        seen.kind == "private" and first.own_address.is_global
    ):
        raise takes_a_proxys
    elif seen.kind == "private":
        detail = "The site sees a private address, which may be this computer's or a proxy's."
        raise NotPassedError(detail, remedies.FROM_OUTSIDE, checked=False)
    return "Listeners are told apart, and a forged address is ignored."

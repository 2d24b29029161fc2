"""This computer's addresses, and who can reach them."""

import ipaddress

import ifaddr

EVERY_ADDRESS = ("0.0.0.0", "::")


def network_addresses() -> list[str]:
    """This computer's IPv4 addresses. A home network's come first: the rest are often a VPN's."""
    found = [
        ipaddress.IPv4Address(each.ip)
        for adapter in ifaddr.get_adapters()
        for each in adapter.ips
        if each.is_IPv4
    ]
    usable = [str(each) for each in found if not (each.is_loopback or each.is_link_local)]
    return sorted(usable, key=lambda name: not name.startswith("192.168."))


def is_this_computer(host: str) -> bool:
    """Whether a link to `host` leads everybody to their own computer."""
    try:
        return host in EVERY_ADDRESS or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.rpartition(".")[2] == "localhost"


def is_private(host: str) -> bool:
    """Whether a link to `host` works only within one network."""
    try:
        return not ipaddress.ip_address(host).is_global
    except ValueError:
        return "." not in host or host.endswith(".local")

"""What must hold before a deploy changes anything. Each problem names its remedy."""

import re
import secrets
import socket
from contextlib import suppress

from chordjury.deploy import layout
from chordjury.deploy.channel import Channel
from chordjury.deploy.plan import Facts
from harmonizers.errors import InputError

WEB_PORTS = (80, 443)
SECONDS_TO_CONNECT = 5
MEGABYTE = 10**6
BYTES_FOR_LIBRARIES, SPARE_BYTES = 1500 * MEGABYTE, 200 * MEGABYTE
# What is left of "1 GB" once the kernel has taken its part.
LEAST_MEMORY = 900 * MEGABYTE
DOMAIN = re.compile(r"([a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?\.)+[a-z][a-z0-9-]{0,61}[a-z0-9]")


def checked_domain(text: str) -> str:
    """In lower-case ASCII, so that it is one plain word in every file that names it."""
    with suppress(UnicodeError):
        domain = text.removesuffix(".").encode("idna").decode().lower()
        # Python's encoding is older than browsers', and would turn these into other letters.
        if DOMAIN.fullmatch(domain) and len(domain) <= 253 and not set("ßς") & set(text):
            return domain
    raise InputError(
        f"{text!r} is not a domain name. Write one such as listen.example.org: without https://, "
        "a port or a path. A certificate needs a name, so an IP address will not do."
    )


def addresses_of(host: str) -> set[str]:
    try:
        return {str(each[4][0]) for each in socket.getaddrinfo(host, 443, type=socket.SOCK_STREAM)}
    except (OSError, UnicodeError):
        return set()


def problems_of_server(facts: Facts, bytes_to_send: int) -> list[str]:
    problems = [facts["caddy_problem"]] if facts["caddy_problem"] else []
    if not facts["has_systemd"]:
        problems.append(
            "systemd is not running, as in a container. Use a virtual machine, or the Dockerfile."
        )
    if facts["has_foreign_unit"]:
        problems.append(
            "The server has a chordjury.service that was set up by hand. docs/deployment.md says "
            "how to upgrade it, and how to hand it over to `deploy`."
        )
    rightful = dict.fromkeys(WEB_PORTS, "caddy")
    rightful |= dict.fromkeys((layout.PORT, layout.TRIAL_PORT), layout.ACCOUNT)
    for port, account in rightful.items():
        if (owner := facts["port_owners"].get(str(port), account)) != account:
            problems.append(
                f"Port {port} is taken by a program of the account {owner}; `sudo ss -ltnp` there "
                "names it. Stop it, or keep your own web server and follow docs/deployment.md."
            )
    # An upgrade copies the database twice: into a backup, and before it migrates.
    for_data = bytes_to_send + 2 * facts["database_size"] + SPARE_BYTES
    for_program = SPARE_BYTES if facts["has_libraries"] else BYTES_FOR_LIBRARIES
    needs = {
        layout.PROGRAM: (for_program, facts["free_for_program"]),
        layout.STATE: (for_data, facts["free_for_data"]),
    }
    if abs(facts["free_for_program"] - facts["free_for_data"]) < MEGABYTE:  # one disk
        needs = {layout.STATE: (for_program + for_data, facts["free_for_data"])}
    for folder, (needed, free) in needs.items():
        if free < needed:
            problems.append(
                f"The disk of {folder.as_posix()} has {free / MEGABYTE:,.0f} MB free, and "
                f"{needed / MEGABYTE:,.0f} MB are needed. Make room, or enlarge it."
            )
    return problems


def problems_of_domain(server: Channel, facts: Facts, domain: str, ssh_host: str) -> list[str]:
    """Where nothing listens yet, the server greets for a moment, so a firewall shows too."""
    if not (addresses := addresses_of(domain)):
        return [
            f"{domain} has no address. Where you manage the domain, add an A record with the "
            "server's IP address. The record may take an hour to take effect."
        ]
    free = [port for port in WEB_PORTS if str(port) not in facts["port_owners"]]
    word = secrets.token_hex(8)
    server.call("start_greeting", ports=free, word=word)
    reached = {
        (address, port)
        for address in addresses
        for port in WEB_PORTS
        if _answers(address, port, word if port in free else "")
    }
    server.call("stop_greeting")
    # Behind a router, a server does not know its public address.
    own = {*facts["addresses"], *addresses_of(ssh_host)}
    own |= {address for address, port in reached if port in free or domain == facts["domain"]}
    if foreign := sorted(addresses - own):
        return [
            f"{domain} leads to {', '.join(foreign)}, which does not seem to be this server. "
            "Correct or remove that A or AAAA record, and turn off any proxy of your DNS provider. "
            f"If it is this server, log in by that name: USER@{domain}."
        ]
    return [
        f"Port {port} of {domain} cannot be reached from here. Open it in your provider's firewall "
        f"and in the server's own, as with: sudo ufw allow {port}/tcp"
        for port in WEB_PORTS
        if not any((address, port) in reached for address in addresses)
    ]


def warnings_about(facts: Facts) -> list[str]:
    if facts["memory"] >= LEAST_MEMORY:
        return []
    return [
        f"The server has {facts['memory'] / MEGABYTE:,.0f} MB of memory. With less than 1 GB, "
        "results in its admin may fail. Use `pull`, and analyse on this computer."
    ]


def _answers(address: str, port: int, word: str) -> bool:
    try:
        with socket.create_connection((address, port), SECONDS_TO_CONNECT) as connection:
            return not word or connection.recv(len(word)) == word.encode()
    except OSError:
        return False

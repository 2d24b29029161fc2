"""`deploy`, from the laptop: check, show the plan, set up, send, and give the links."""

import sys
import time
from collections.abc import Sequence
from typing import NamedTuple

from chordjury.deploy import parcels, plan, preflight
from chordjury.deploy.channel import Channel
from chordjury.deploy.parcels import Parcel
from chordjury.deploy.release import this_release
from chordjury.deploy.ssh import Ssh
from chordjury.deploy.study_rows import summary_of
from chordjury.site_check import Check, check_site
from harmonizers.errors import InputError, counted
from harmonizers.io.progress import note
from survey.models import Study

SECONDS_FOR_A_CERTIFICATE = 120
STATE_HINTS = {
    Study.State.DRAFT: "draft: the link does not work until you open the study in the admin",
    Study.State.PILOT: "pilot: visits are marked, and left out of the results",
    Study.State.PAUSED: "paused: the link takes no newcomers",
    Study.State.CLOSED: "closed: the link takes no newcomers",
}


class Deployed(NamedTuple):
    address: str
    lines: list[str]


def deploy(ssh: Ssh, domain: str, slugs: Sequence[str], yes: bool, new_password: bool) -> Deployed:
    domain = preflight.checked_domain(domain)
    to_send = [parcels.pack(slug) for slug in dict.fromkeys(slugs)]
    release = this_release()
    wanted = {"name": release.name, "requirements": release.requirements, "pins": release.pins}

    def without_python() -> None:
        _confirm(ssh, ["Install the package python3, which the other checks need."], yes)

    with ssh.agent(release.code, without_python) as server:
        facts: plan.Facts = server.call("begin_deploy", domain=domain, **wanted)
        size = sum(_lacking_bytes(each, facts) + sum(each.corpus.values()) for each in to_send)
        problems = preflight.problems_of_server(facts, size)
        problems += preflight.problems_of_domain(server, facts, domain, ssh.host_name())
        if problems:
            raise InputError("\n- ".join(["Nothing was deployed.", *problems]))
        for warning in preflight.warnings_about(facts):
            note(f"Warning: {warning}")
        changes = plan.changes_to_server(facts, release.name, domain)
        _confirm(ssh, changes + _changes_to_studies(facts, to_send), yes)
        server.call("set_up", domain=domain, **wanted)
        address = f"https://{domain}"
        return Deployed(address, _send_studies(server, address, to_send, new_password))


def checks_of_new_site(address: str) -> list[Check]:
    """Caddy needs a moment for its first certificate."""
    deadline = time.monotonic() + SECONDS_FOR_A_CERTIFICATE
    if _lacks_certificate(checks := check_site(address)):
        note(
            "Waiting for the certificate. To follow its progress, run `sudo journalctl -u caddy` "
            "on the server."
        )
    while _lacks_certificate(checks) and time.monotonic() < deadline:
        time.sleep(2)
        checks = check_site(address)
    return checks


def _lacks_certificate(checks: list[Check]) -> bool:
    return any(each.failed and each.name == "certificate" for each in checks)


def _lacking_bytes(parcel: Parcel, facts: plan.Facts) -> int:
    return sum(parcel.clips[name] for name in parcel.clips.keys() - facts["clips"])


def _changes_to_studies(facts: plan.Facts, to_send: list[Parcel]) -> list[str]:
    if not to_send:
        return ["Send no study. To send some, add their slugs to the command."]
    changes = []
    for each in to_send:
        lines = [
            plan.change_to_study(facts, each.study.slug, each.digest, _lacking_bytes(each, facts))
        ]
        lines += plan.change_to_names(facts, each.study.slug, summary_of(each.rows))
        if each.corpus:
            size = sum(each.corpus.values()) / 1e6
            corpus = parcels.corpus_of(each.study)
            lines.append(
                f"Its report needs the corpus '{corpus}', which is sent too ({size:,.1f} MB)."
            )
        lines.append(f"These stay on this computer: {', '.join(parcels.what_stays(each.study))}.")
        changes.append("\n  ".join(lines))
    if own := parcels.catalogues():
        files = counted(len(own), "file")
        changes.append(f"Send your own translations ({files}). All studies there will use them.")
    return changes


def _confirm(ssh: Ssh, changes: list[str], yes: bool) -> None:
    note("\n- ".join([f"On {ssh.target}, this will:", *changes]))
    if not yes:
        note("Go on? Type yes or no:")
        if sys.stdin.readline().strip().lower() not in ("y", "yes"):
            raise InputError("Nothing was deployed. Type yes, or pass --yes.")


def _send_studies(
    server: Channel, address: str, to_send: list[Parcel], new_password: bool
) -> list[str]:
    """Returns the lines with which a deploy ends."""
    server.call("hand_over")
    has_new_words = bool(to_send) and parcels.send_catalogues(server)
    if has_new_words:  # the running site has the old ones in memory
        server.call("end")
        server.call("restart")
        server.call("hand_over")
    outcomes = [(each.study, parcels.send(server, each)) for each in to_send]
    studies: dict[str, plan.StudyOnServer] = server.call("studies")
    password = server.call("password_link", again=new_password)
    server.call("end")

    lines = []
    for study, outcome in outcomes:
        lines.append(f"'{study}' {plan.OUTCOMES[outcome]}.")
        if (state := studies[study.slug]["state"]) != study.state:
            lines[-1] += f" Its state stays '{state}'; change that in the server's admin."
    for there in studies.values():
        hint = STATE_HINTS.get(Study.State(there["state"]), there["state"])
        lines.append(f"{address}{there['path']}  ({hint})")
    lines.append(f"The admin: {address}/admin/")
    if password:
        lines += [
            f"Choose the password of '{password['user']}' at this link. "
            f"It works once, within {password['days']} days:",
            password["link"],
        ]
    else:
        lines.append("For a link that sets a forgotten password, add --new-password.")
    return lines

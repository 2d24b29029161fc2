"""What is known of a server, and the sentences that say what a deploy will change there."""

from typing import TypedDict

from chordjury.deploy import layout
from harmonizers.errors import counted

OUTCOMES = {
    "new": "was sent",
    "replaced": "was replaced",
    "same": "was there already",
    "renamed": "has your printed names now, and is otherwise as it was",
    "kept": "was NOT replaced, since it has answers. Give a new design a new slug, and change its "
    "contact or its limits in the server's admin",
}


class StudySummary(TypedDict):
    digest: str  # of the design, without its printed names
    music: str  # a digest of its melodies and clips
    names: dict[str, str]


class StudyOnServer(StudySummary):
    state: str
    path: str
    real: int
    pilot: int


class Facts(TypedDict):
    """Sizes are in bytes."""

    has_systemd: bool
    has_foreign_unit: bool
    addresses: list[str]
    port_owners: dict[str, str]
    caddy_problem: str
    memory: int
    free_for_program: int
    free_for_data: int
    database_size: int
    clips: list[str]
    missing_packages: list[str]
    has_libraries: bool
    release: str
    is_current: bool
    was_interrupted: bool
    domain: str
    studies: dict[str, StudyOnServer] | None  # None if they cannot be read


def changes_to_server(facts: Facts, release: str, domain: str) -> list[str]:
    changes = []
    if facts["was_interrupted"]:
        changes.append("Undo a deploy that was interrupted, and begin it again.")
    if facts["missing_packages"]:
        changes.append(f"Install the packages {', '.join(facts['missing_packages'])}.")
    if not facts["release"]:
        program, data = layout.PROGRAM.as_posix(), layout.DATA.as_posix()
        changes += [
            f"Install chordjury {release} in {program}, and the command `chordjury`.",
            f"Add the account {layout.ACCOUNT}, and a service that starts with the server.",
            f"Keep the data in {data}, and daily backups for {layout.BACKUP_DAYS} days.",
        ]
    elif not facts["is_current"]:
        what = f"chordjury {facts['release']} with {release}"
        changes.append(
            f"Back up, replace {'the libraries' if facts['release'] == release else what}, "
            "and go back if the site does not answer. Listeners wait meanwhile."
        )
    if not facts["domain"]:
        changes += [
            f"Have Caddy serve https://{domain}. It gets a certificate from Let's Encrypt or "
            "ZeroSSL, and accepts their terms for you. If it crashes, it is started again.",
            "Add two imports to /etc/caddy/Caddyfile. Its other sites stay, but Caddy stops "
            "logging failed requests for them too: those lines hold visitors' addresses.",
        ]
    elif facts["domain"] != domain:
        changes.append(
            f"Move the site from {facts['domain']} to {domain}. ALL LINKS to the old name stop "
            "working, also for listeners who are under way or want to withdraw."
        )
    return changes or [f"Keep chordjury {release}, which is this computer's."]


def takes_names(there: StudySummary, sent: StudySummary) -> bool:
    """For a study that stays. A copy without names does not undo those from the server's admin."""
    return there.get("music") == sent["music"] and sent["names"] not in ({}, there["names"])


def change_to_names(facts: Facts, slug: str, sent: StudySummary) -> list[str]:
    there = (facts["studies"] or {}).get(slug)
    if not there or not (there["real"] or there["digest"] == sent["digest"]):
        return []
    if takes_names(there, sent):
        names = ", ".join(f"{key} = {name}" for key, name in sent["names"].items())
        return [f"Only its printed names change, to yours: {names}."]
    if there.get("names", {}) != sent["names"]:
        return ["It keeps its printed names. To change them, use the server's admin."]
    return []


def change_to_study(facts: Facts, slug: str, digest: str, lacking_bytes: int) -> str:
    size = f"{lacking_bytes / 1e6:,.1f} MB of clips"
    if facts["studies"] is None:
        return (
            f"Send '{slug}' ({size}). If the server has a study of that slug without answers, "
            "replace it."
        )
    if not (there := facts["studies"].get(slug)):
        return f"Send '{slug}' ({size})."
    if there["real"]:
        return f"Leave '{slug}' as it is: it has {counted(there['real'], 'participant')} there."
    if there["digest"] == digest:
        return f"Leave '{slug}' as it is: the server has the same."
    change = (
        f"Replace '{slug}' ({size}), with any edits made on the server. "
        f"It keeps its link and its state ({there['state']})."
    )
    if there["pilot"]:
        listeners = counted(there["pilot"], "pilot listener")
        change += f" The answers of its {listeners} are saved first, as an export."
    return change

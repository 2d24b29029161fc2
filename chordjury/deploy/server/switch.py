"""Changing the running release, and going back if the new one does not answer.

For as long as the trial's settings exist, the service listens on a port that Caddy does not know.
So no answer arrives after the backup, and going back to it loses none, even after a power cut.
"""

import http.client
import json
import os
import shutil
import time
from pathlib import Path

from chordjury.deploy import layout
from chordjury.deploy.config_files import BACKUP_TIMER, SERVICE
from chordjury.deploy.dated_backups import UNCHANGING, new_backup_path
from chordjury.deploy.server import system
from chordjury.deploy.server.system import run, say, succeeds
from harmonizers.errors import InputError
from harmonizers.io.home import UPGRADE_COPIES

SECONDS_TO_ANSWER = 90
DATABASE_FILES = ("chordjury.sqlite3", "chordjury.sqlite3-wal", "chordjury.sqlite3-shm")
NOT_BACKED_UP = {"jobs", UPGRADE_COPIES, "chordjury.sqlite3-shm"}
WAITING = "Waiting for a backup or another command on the server to end."


def switch_to(release: Path, domain: str) -> None:
    with system.locked(layout.DATA_LOCK, WAITING):
        if layout.TRIAL_SETTINGS.exists():
            say("Undoing an upgrade that was interrupted.")
            _go_back()
        if (system.current_release(), system.current_domain()) != (release.name, domain):
            _try(release, domain)
        elif _problem(layout.PORT):
            run("systemctl", "restart", SERVICE)
        run("systemctl", "enable", SERVICE, BACKUP_TIMER)
        run("systemctl", "start", BACKUP_TIMER)
        _await_answer(layout.PORT)


def restart() -> None:
    run("systemctl", "restart", SERVICE)
    _await_answer(layout.PORT)


def _try(release: Path, domain: str) -> None:
    previous = system.current_release()
    trial = {
        "PORT": layout.TRIAL_PORT,
        "PREVIOUS_RELEASE": previous,
        "PREVIOUS_DOMAIN": system.current_domain(),
    }
    system.write_settings(layout.TRIAL_SETTINGS, **trial)
    try:
        if previous:
            run("systemctl", "stop", SERVICE)
        if (layout.DATA / DATABASE_FILES[0]).exists():
            backup = _back_up()
            system.write_settings(layout.TRIAL_SETTINGS, **trial, BACKUP=backup)
            say(f"Backed up to {backup}")
        say("Starting the new version")
        _activate(release, domain)
        run(*system.site_command("migrate", "--verbosity=0"), **system.as_site())
        run("systemctl", "restart", SERVICE)
        _await_answer(layout.TRIAL_PORT)
    except (InputError, OSError) as error:
        _go_back()
        outcome = "The site was not started."
        if previous:
            outcome = f"The server went back to {previous.partition('+')[0]}, with all its answers."
        raise InputError(f"{error}\nThe new version could not be started. {outcome}") from error
    _end_trial()
    run("systemctl", "restart", SERVICE)


def _go_back() -> None:
    """Every step may be done twice."""
    trial = system.read_settings(layout.TRIAL_SETTINGS)
    if (layout.UNITS / SERVICE).exists():
        run("systemctl", "daemon-reload")
        run("systemctl", "stop", SERVICE)
    if backup := trial.get("BACKUP"):
        _restore_database(Path(backup))
    if previous := trial["PREVIOUS_RELEASE"]:
        _activate(layout.RELEASES / previous, trial["PREVIOUS_DOMAIN"])
    else:
        layout.CURRENT.unlink(missing_ok=True)
    _end_trial()
    if previous:
        run("systemctl", "start", SERVICE)


def _end_trial() -> None:
    """On the disk before any answer comes, or a power cut could lead to going back over it."""
    os.sync()
    layout.TRIAL_SETTINGS.unlink()
    os.sync()


def _activate(release: Path, domain: str) -> None:
    address = f"https://{domain}"
    system.write_settings(layout.SITE_SETTINGS, CHORDJURY_HOME=layout.DATA, CHORDJURY_URL=address)
    for unit in (release / "units").iterdir():
        system.write(layout.UNITS / unit.name, system.read(unit))
    link = layout.CURRENT.with_name("next")
    link.unlink(missing_ok=True)
    link.symlink_to(release)
    link.replace(layout.CURRENT)
    run("systemctl", "daemon-reload")


def _back_up() -> Path:
    """A plain copy of the stopped site. It needs no release that works, as `backup` would."""

    def copy(source: str, target: str) -> None:
        is_linked = Path(source).relative_to(layout.DATA).parts[0] in UNCHANGING
        (os.link if is_linked else shutil.copy)(source, target)

    def left_out(folder: str, names: list[str]) -> set[str]:
        return NOT_BACKED_UP if Path(folder) == layout.DATA else set()

    backup = new_backup_path(layout.BACKUPS, "before-upgrade")
    partial = backup.with_name(".partial-before-upgrade")
    with system.with_rights_of_site():
        shutil.rmtree(partial, ignore_errors=True)
        try:
            shutil.copytree(layout.DATA, partial, True, left_out, copy)
        except OSError as error:
            shutil.rmtree(partial, ignore_errors=True)  # the old version needs the room
            raise InputError(f"The backup failed: {str(error)[:300]}") from error
        partial.rename(backup)
    os.sync()
    return backup


def _restore_database(backup: Path) -> None:
    with system.with_rights_of_site():
        if not (backup / DATABASE_FILES[0]).exists():
            raise InputError(f"The backup {backup} is gone, so the server cannot go back to it.")
        for name in DATABASE_FILES:
            (layout.DATA / name).unlink(missing_ok=True)
            if (backup / name).exists():
                shutil.copy(backup / name, layout.DATA / name)
        for mark in backup.glob(".erasure-*"):  # that file is still to be rewritten
            shutil.copy(mark, layout.DATA)


def _await_answer(port: int) -> None:
    deadline = time.monotonic() + SECONDS_TO_ANSWER
    while problem := _problem(port):
        if time.monotonic() > deadline or not succeeds("systemctl", "is-active", SERVICE):
            raise InputError(
                f"The site does not answer: {problem}. "
                "To read its log, run on the server: sudo journalctl -u chordjury"
            )
        time.sleep(0.3)


def _problem(port: int) -> str:
    headers = {"Host": system.current_domain(), "X-Forwarded-Proto": "https"}
    for path in ("/health/", "/admin/login/"):
        connection = http.client.HTTPConnection("127.0.0.1", port, timeout=20)
        try:
            connection.request("GET", path, headers=headers)
            response = connection.getresponse()
            # A lost clip is no fault of the release, and sending its study again mends it.
            lacks_clips = response.status == 503 and json.load(response).get("cause") == "clips"
            if response.status != 200 and not lacks_clips:
                return f"{path} gives the status {response.status}"
        except (OSError, ValueError, http.client.HTTPException) as error:
            return str(error)
        finally:
            connection.close()
    return ""

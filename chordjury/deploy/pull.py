"""`pull`: a fresh backup of the server, as a data folder on this computer."""

from pathlib import Path

from chordjury.backups import new_backup_folder
from chordjury.deploy.release import this_release
from chordjury.deploy.ssh import Ssh
from harmonizers.errors import InputError
from harmonizers.io.progress import track


def pull(ssh: Ssh, target: Path) -> None:
    with new_backup_folder(target) as copy, ssh.agent(this_release().code, _refuse) as server:
        sizes = server.call("send_backup")
        server.save_files(copy, track(sizes.items(), "Fetching", len(sizes)))
        server.receive()


def _refuse() -> None:
    raise InputError("This server has no site that `deploy` set up, so nothing was fetched.")

"""One connection by the user's own ssh, which ends in our agent running as root on the server.

One, so that a password is asked for once. ssh asks on the terminal, and sudo's is passed on here.
"""

import getpass
import re
import shlex
import shutil
import subprocess
from argparse import ArgumentParser
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from chordjury.deploy.channel import Channel, DisconnectedError
from harmonizers.errors import InputError

OLDEST = {"debian": 12, "ubuntu": 24}  # the first with Python 3.11 and a package of Caddy
OPTIONS = ("RequestTTY=no", "RemoteCommand=none", "ServerAliveInterval=30", "ConnectTimeout=30")
DONE, ASKS_PASSWORD = "[chordjury: done]", "[chordjury: password]"

# The remote shell is sent one line at a time, and never a word that the user typed.
DESCRIBE = (
    "exec 2>&1; PATH=/usr/sbin:/usr/bin:/sbin:/bin; export LC_ALL=C.UTF-8; "
    "[ -r /etc/os-release ] && . /etc/os-release; "
    'printf "\\n%s|" "$ID|$VERSION_ID|$(id -u)|$(command -v sudo)|$(command -v python3)"'
)
BECOME_ROOT = f"exec sudo -S -p '{ASKS_PASSWORD}' sh -c 'echo \"{DONE}\"; exec sh'"
INSTALL_PYTHON = (
    "(export DEBIAN_FRONTEND=noninteractive; dpkg --configure -a; apt-get update; "
    "apt-get install --yes -oDPkg::Lock::Timeout=600 --no-install-recommends python3"
    ") </dev/null || exit"
)
# The agent is imported from a zip in memory, so that the checks leave nothing on the server.
START_AGENT = (
    f"import os, sys; print('{DONE}', flush=True); "
    "code = sys.stdin.buffer.read(int(sys.stdin.buffer.readline())); "
    "file = os.memfd_create('chordjury'); os.write(file, code); "
    "sys.path.insert(0, f'/proc/self/fd/{file}'); "
    "from chordjury.deploy.server.agent import main; main(code)"
)


def add_ssh_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("server", metavar="USER@HOST")
    parser.add_argument(
        "--ssh-config", type=Path, metavar="FILE", help="Read this file instead of `~/.ssh/config`."
    )


class Ssh:
    def __init__(self, target: str, config: Path | None = None) -> None:
        if not re.fullmatch(r"(ssh://)?(\w[\w.@\\-]*@)?[\w:\[][\w.:%\[\]-]*", target):
            raise InputError(f"{target!r} names no server. Write it as for ssh: USER@HOST.")
        if re.fullmatch(r"[^:]*:\d+", target):
            raise InputError(f"With a port, write the server as ssh://{target}.")
        if not (program := shutil.which("ssh")):
            raise InputError(
                "The program ssh was not found. On Windows, add the optional feature "
                "'OpenSSH Client' in Settings. On Debian and Ubuntu, install openssh-client."
            )
        self.target = target
        self._command = [program, *(f"-o{option}" for option in OPTIONS)]
        self._command += ["-F", str(config)] if config else []

    def host_name(self) -> str:
        """Where the user's ssh config leads."""
        settings = subprocess.run([*self._command, "-G", "--", self.target], capture_output=True)
        found = re.search(r"^hostname (\S+)", settings.stdout.decode(errors="replace"), re.M)
        return found[1] if found else ""

    @contextmanager
    def agent(self, code: bytes, without_python: Callable[[], None]) -> Iterator[Channel]:
        """`without_python` raises, unless Python may be installed on a server that lacks it."""
        command = [*self._command, "--", self.target, "sh"]
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert process.stdin and process.stdout
        try:
            server = Channel(process.stdout, process.stdin)
            self._start_agent(server, without_python)
            server.write(b"%d\n%b" % (len(code), code))
            server.receive()
            yield server
        finally:
            with suppress(OSError):
                process.stdin.close()
            process.terminate()  # an agent that is switching versions finishes that by itself
            process.wait()
            process.stdout.close()

    def _start_agent(self, server: Channel, without_python: Callable[[], None]) -> None:
        no_login = (
            f"Could not log in to {self.target}. "
            f"First make `ssh {self.target}` work, on a server with Debian or Ubuntu."
        )
        described = _shell(server, f"{DESCRIBE}; echo '{DONE}'", no_login)
        system, version, user_id, sudo, python, _ = described.splitlines()[-1].split("|")
        refuse_old_system(system, version)
        if user_id != "0":
            no_root = "Log in as root, or as a user who may use sudo."
            if not sudo:
                raise InputError(f"The server has no sudo. {no_root}")
            self._become_root(server, f"sudo refused. {no_root}")
        if not python:
            without_python()
            _shell(server, f"{INSTALL_PYTHON}; echo '{DONE}'", "Python could not be installed.")
        start = f"exec /usr/bin/python3 -I -B -c {shlex.quote(START_AGENT)}"
        _shell(server, start, "The server's Python does not start.")

    def _become_root(self, server: Channel, failure: str) -> None:
        line, prompt = BECOME_ROOT, f"The password for sudo on {self.target}: "
        while _shell(server, line, failure).endswith(ASKS_PASSWORD):
            try:
                line = getpass.getpass(prompt)
            except EOFError:
                raise InputError(
                    "sudo on the server needs a password. Run this in a terminal, or as root there."
                ) from None
            prompt = "sudo did not take that password. Try again: "


def _shell(server: Channel, line: str, failure: str) -> str:
    """Send a line, and return what comes back up to the next of our two marks."""
    output = bytearray()
    try:
        server.write(f"{line}\n".encode())
        while not output.endswith((f"{DONE}\n".encode(), ASKS_PASSWORD.encode())):
            output += server.read(1)
    except DisconnectedError:
        last_lines = output.decode(errors="replace").strip().splitlines()[-10:]
        raise InputError("\n".join([*last_lines, failure])) from None
    return output.decode(errors="replace")


def refuse_old_system(system: str, version: str) -> None:
    major = version.partition(".")[0]  # Debian's testing branch states none
    if system not in OLDEST or (major.isdecimal() and int(major) < OLDEST[system]):
        found = f"{system} {version}".strip().capitalize() or "another system"
        raise InputError(
            f"The server runs {found}. It needs Debian 12 or Ubuntu 24.04, or a later one. Have "
            "your provider set it up with one of those, or follow docs/deployment.md by hand."
        )

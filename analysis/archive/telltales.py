"""Warnings where the researcher's own words, which an archive keeps, would give them away."""

import getpass
import socket
from contextlib import suppress

from harmonizers.errors import some
from survey.export.anonymous import SHORTEST_NAME, mentioned

# Accounts and machines that many have, and words that an archive holds anyway.
COMMON = ("root", "user", "admin", "app", "chordjury", "localhost", "runner", "music", "study")


class Telltales:
    """Looks for this computer's user and host name, and for any other `names`."""

    def __init__(self, names: list[str]) -> None:
        own = [socket.gethostname().partition(".")[0]]
        with suppress(OSError, KeyError, ImportError):  # an account need not have a name
            own.append(getpass.getuser())
        self.names = [*names, *(x for x in own if len(x) >= SHORTEST_NAME and x not in COMMON)]
        self.files: dict[str, dict[str, None]] = {}

    def look_in(self, file: str, text: str) -> str:
        """Gives the text back unchanged."""
        lower = text.lower()
        for name in mentioned([x for x in self.names if x.lower() in lower], text):
            self.files.setdefault(name, {})[file] = None
        return text

    def warnings(self) -> list[str]:
        return [
            f"Warning: '{name}' could identify you, and it stands in {some(list(files))}. "
            "Check the names and texts that you gave the study."
            for name, files in self.files.items()
        ]

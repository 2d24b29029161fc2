"""Making the data folder, its secret key and its database ready on first use."""

import os
import secrets
import tempfile

from filelock import FileLock

from harmonizers.errors import InputError
from harmonizers.io.home import atomic_write, home

DATABASE_FILE = "chordjury.sqlite3"
KEY_FILE = "secret_key"
PROBE_BYTES = 2**16  # SQLite needs half of this just to open the database


def stored_secret_key() -> str:
    try:
        return (home() / KEY_FILE).read_text("utf-8").strip()
    except OSError:
        return ""


def setup_lock() -> FileLock:
    """Keeps two commands that start together from both setting up."""
    return FileLock(home() / ".setup.lock")


def check_writable() -> None:
    with tempfile.TemporaryFile(dir=home()) as probe:
        probe.write(bytes(PROBE_BYTES))


def is_writable() -> bool:
    try:
        check_writable()
    except OSError:
        return False
    return True


def create() -> None:
    """Runs before Django reads its settings, which need the key."""
    try:
        home().mkdir(mode=0o700, parents=True, exist_ok=True)
        check_writable()
        with setup_lock():
            if not (stored_secret_key() or os.environ.get("CHORDJURY_SECRET_KEY")):
                _write_secret_key()
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(
            f"Cannot write to the data folder {home()}: {cause}. "
            "Make room or allow writing there, or set CHORDJURY_HOME to another folder."
        ) from error


def _write_secret_key() -> None:
    with atomic_write(home() / KEY_FILE) as scratch:
        scratch.touch(mode=0o600)
        scratch.write_text(secrets.token_urlsafe(50), "utf-8")

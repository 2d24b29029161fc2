"""Running a command in a process of its own.

Python never unloads a library. So work that needs NumPy or pandas is done apart, and the web
workers stay small and free for participants.
"""

import os
import subprocess
import sys
from pathlib import Path

from harmonizers.errors import InputError

USERS_MISTAKE = "CommandError: "


def run_apart(*arguments: str | Path) -> None:
    """Run `manage.py ARGUMENTS`. What the command refuses is raised as an InputError."""
    finished = subprocess.run(
        [sys.executable, "-P", "-m", "django", *arguments],
        env=os.environ | {"PYTHONPATH": _import_path(), "PYTHONUTF8": "1"},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    if finished.returncode == 0:
        return
    if message := finished.stderr.partition(USERS_MISTAKE)[2]:
        raise InputError(message.strip())
    raise RuntimeError(f"{arguments[0]} ended with {finished.returncode}:\n{finished.stderr}")


def _import_path() -> str:
    """Ours, without the current folder, where a researcher may have an analysis.py."""
    folders = [folder for folder in sys.path if Path(folder).absolute() != Path.cwd()]
    return os.pathsep.join([*folders, str(Path(__file__).parents[2])])

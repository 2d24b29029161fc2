"""The code of release 1.0.0, and its demo, for comparisons in one run."""

import shutil
import subprocess
import sys
from pathlib import Path

from tests.servers import ROOT, command_output

COMMIT = "c1be174"


def code_and_demo(scratch: Path) -> tuple[Path, Path]:
    """Its source, and a data folder that it made."""
    code, demo = scratch / "1.0.0", scratch / "demo"
    subprocess.run(["git", "archive", "-o", scratch / "1.zip", COMMIT], cwd=ROOT, check=True)
    shutil.unpack_archive(scratch / "1.zip", code)
    run(code, demo, "demo", "--no-serve")
    return code, demo


def run(code: Path, home: Path, *arguments: str) -> None:
    command = [sys.executable, code / "manage.py", *arguments]
    command_output(command, PYTHONPATH=code, CHORDJURY_HOME=home)

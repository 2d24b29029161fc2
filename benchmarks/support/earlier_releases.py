"""The code of earlier releases, and the demo of 1.0.0, for comparisons in one run."""

import shutil
import subprocess
import sys
from pathlib import Path

from tests.servers import ROOT, command_output

COMMITS = {"1.0.0": "c1be174", "1.1.0": "41846df"}


def code_of(release: str, scratch: Path) -> Path:
    """`release` may also be a commit."""
    archive, commit = scratch / f"{release}.zip", COMMITS.get(release, release)
    subprocess.run(["git", "archive", "-o", archive, commit], cwd=ROOT, check=True)
    shutil.unpack_archive(archive, scratch / release)
    return scratch / release


def with_its_libraries(code: Path) -> Path:
    """Install, beside a release's code, the libraries that we no longer depend on."""

    def pins(root: Path) -> dict[str, str]:
        lines = (root / "requirements.txt").read_text("utf-8").splitlines()
        return {line.partition("==")[0]: line for line in lines if "==" in line}

    if dropped := [line for name, line in pins(code).items() if name not in pins(ROOT)]:
        pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", code]
        command_output([*pip, *dropped])
    return code


def code_and_demo(scratch: Path) -> tuple[Path, Path]:
    """The source of 1.0.0, and a data folder that it made."""
    code, demo = code_of("1.0.0", scratch), scratch / "demo"
    run(code, demo, "demo", "--no-serve")
    return code, demo


def run(code: Path, home: Path, *arguments: str) -> None:
    command = [sys.executable, code / "manage.py", *arguments]
    command_output(command, PYTHONPATH=code, CHORDJURY_HOME=home)

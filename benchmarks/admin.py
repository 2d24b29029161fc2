"""The admin's pages and the exports, with 200 and with 20,000 simulated participants, on SQLite."""

import os
import subprocess
import sys
import tempfile
import time

from benchmarks.support.measure import report
from benchmarks.support.memory import peak_of_command

FEW, MANY = 200, 20_000
EXPORTS = {
    "CSV": ["export_responses", "--format", "csv"],
    "JSON": ["export_responses", "--format", "json"],
    "xlsx": ["export_responses", "--format", "xlsx"],
    "archive": ["export_archive"],
}
FLAT = 1.2


def export(arguments: list[str], home: str, environment: dict[str, str]) -> tuple[float, float]:
    """Seconds and peak megabytes of the whole command."""
    command = [*arguments, "bench", "--simulated", "--out", f"{home}/export"]
    start = time.perf_counter()
    megabytes = peak_of_command(command, environment)
    return time.perf_counter() - start, megabytes


def measure(participants: int) -> dict[str, tuple[float, float]]:
    with tempfile.TemporaryDirectory() as home:
        environment = os.environ | {"CHORDJURY_HOME": home, "DATABASE_URL": "", "CHORDJURY_URL": ""}
        pages = f"from benchmarks.support.admin_pages import time_pages; time_pages({participants})"
        for command in ["migrate"], ["shell", "--command", pages]:
            manage = [sys.executable, "-m", "chordjury", *command, "--verbosity", "0"]
            subprocess.run(manage, env=environment, check=True)
        return {name: export(arguments, home, environment) for name, arguments in EXPORTS.items()}


def main() -> None:
    few, many = measure(FEW), measure(MANY)
    for name in EXPORTS:
        (few_seconds, few_peak), (many_seconds, many_peak) = few[name], many[name]
        report(
            f"Export as {name}, {FEW} and {MANY:,} participants",
            f"{few_peak:.0f} and {many_peak:.0f} MB; {few_seconds:.1f} and {many_seconds:.1f} s",
            f"memory at most {FLAT}x",
            many_peak <= FLAT * few_peak,
        )


if __name__ == "__main__":
    main()

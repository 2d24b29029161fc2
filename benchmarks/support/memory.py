"""Peak memory, on Linux and macOS."""

import os
import resource
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

# A process starts with its parent's peak memory, so a small go-between runs the command.
GO_BETWEEN = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - start, used.ru_utime + used.ru_stime, used.ru_maxrss)
"""
# A megabyte is 10^6 bytes. macOS counts in bytes, and Linux in KiB.
MAXRSS_PER_MEGABYTE = 1e6 if sys.platform == "darwin" else 1e6 / 1024


class Cost(NamedTuple):
    seconds: float
    processor_seconds: float
    megabytes: float

    def __str__(self) -> str:
        return "{:.0f} s, {:.0f} s of processor time, {:,.0f} MB".format(*self)


def cost_of(command: Sequence[str | Path], **environment: str) -> Cost:
    """Run it. The memory is that of its largest process."""
    wrapped = [sys.executable, "-c", GO_BETWEEN, *command]
    printed = subprocess.check_output(wrapped, env=os.environ | environment)
    seconds, processor_seconds, peak = map(float, printed.split())
    return Cost(seconds, processor_seconds, peak / MAXRSS_PER_MEGABYTE)


def peak_megabytes() -> float:
    """Of this process."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / MAXRSS_PER_MEGABYTE


def own_peak_megabytes(process: int) -> float:
    """For Linux, where `peak_megabytes` is never less than the parent's peak."""
    status = Path(f"/proc/{process}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6


def peak_of_command(arguments: Sequence[str], environment: dict[str, str]) -> float:
    """Run a command of chordjury without a go-between, so that the caller can time it."""
    command, quiet = [sys.executable, "-m", "chordjury", *arguments], subprocess.DEVNULL
    with subprocess.Popen(command, env=environment, stdout=quiet, stderr=quiet) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"This failed: {' '.join(arguments)}")
    return usage.ru_maxrss / MAXRSS_PER_MEGABYTE

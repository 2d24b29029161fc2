"""Child processes that exit when their parent does, on every platform.

A new process begins here, before Django is set up. So nothing here may import a model.
"""

import os
import pkgutil
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import django
import psutil

SECONDS_BETWEEN_LOOKS = 0.5
NICENESS = 5


def launch(function: str, *arguments: str, **environment: str) -> "subprocess.Popen[bytes]":
    """Call `module:function` in a new Python, with Django ready."""
    code = f"import {__name__} as processes; processes.begin()"
    return subprocess.Popen(
        [sys.executable, "-P", "-c", code, str(os.getpid()), function, *arguments],
        env=os.environ | {"PYTHONPATH": _import_path(), "PYTHONUTF8": "1"} | environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
    )


def begin() -> None:
    parent, function, *arguments = sys.argv[1:]
    # Ctrl+C reaches the whole process group. Only the server handles it, and ends its children.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with, args=[int(parent)], daemon=True).start()
    django.setup()
    pkgutil.resolve_name(function)(*arguments)


def give_way(pid: int) -> None:
    """Let participants' requests have the processor first."""
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        on_windows = getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", None)
        process.nice(on_windows or process.nice() + NICENESS)


def descendants(pid: int) -> list[psutil.Process]:
    try:
        return psutil.Process(pid).children(recursive=True)
    except psutil.Error:
        return []


def end(process: "subprocess.Popen[bytes]", orphans: Iterable[psutil.Process] = ()) -> None:
    """Kill it and its descendants. `orphans` are descendants that were seen earlier."""
    family = descendants(process.pid) if process.poll() is None else []
    process.kill()
    _kill([*family, *orphans])
    process.wait()


def _kill(processes: Iterable[psutil.Process]) -> None:
    for process in processes:
        with suppress(psutil.Error):
            process.kill()  # psutil refuses if the id has passed to another process


def _end_with(pid: int) -> None:
    # Not by reading a pipe: on Windows that can block the loading of libraries.
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(pid)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(SECONDS_BETWEEN_LOOKS)
    _kill(descendants(os.getpid()))
    os._exit(1)


def _import_path() -> str:
    """`sys.path` without the current folder, where an analysis.py would shadow our package."""
    folders = [folder for folder in sys.path if Path(folder).absolute() != Path.cwd()]
    return os.pathsep.join([*folders, str(Path(__file__).parents[2])])

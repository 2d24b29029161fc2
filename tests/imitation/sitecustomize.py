"""With this folder on PYTHONPATH, every Python process behaves as on another computer.

CHORDJURY_TEST_IMITATE lists how: spawn, no-fluidsynth, no-torch, no-midirenderer,
endless-export.
CHORDJURY_TEST_DRAWS names a file by which the survey's draws are seeded, across processes.
"""

import ctypes.util
import multiprocessing
import os
import random
import sys
from importlib.machinery import PathFinder

IMITATED = os.environ.get("CHORDJURY_TEST_IMITATE", "").split(",")


def hide_library(hidden):
    find = ctypes.util.find_library
    ctypes.util.find_library = lambda name: None if hidden in name else find(name)
    os.environ.pop("HOMEBREW_PREFIX", None)  # where the binding looks next


def hide_package(hidden):
    find, list_installed = PathFinder.find_spec, PathFinder.find_distributions
    PathFinder.find_spec = lambda name, path=None, target=None: (
        None if name == hidden else find(name, path, target)
    )
    PathFinder.find_distributions = lambda *args, **kwargs: (
        found
        for found in list_installed(*args, **kwargs)
        if not found._path.name.startswith(f"{hidden}-")
    )


def seeding(next_seed):
    """A `Random.seed` under which the survey's own `Random()` takes `next_seed()`."""
    seed = random.Random.seed

    def seeded(self, a=None, version=2):
        # Frame 1 is Random.__init__.
        if a is None and sys._getframe(1).f_back.f_globals["__name__"].startswith("survey."):
            a = next_seed()
        seed(self, a, version)

    return seeded


def count_draw():
    with open(os.environ["CHORDJURY_TEST_DRAWS"], "ab", buffering=0) as file:  # noqa: PTH123
        file.write(b".")
        return file.tell()


if __name__ == "sitecustomize":
    if "spawn" in IMITATED:
        multiprocessing.set_start_method("spawn")
    if "no-fluidsynth" in IMITATED:
        hide_library("fluidsynth")
    for package in ("torch", "midirenderer"):
        if f"no-{package}" in IMITATED:
            hide_package(package)
    if "endless-export" in IMITATED:
        from tests.survey.jobs import endless

        sys.modules["analysis.export_job"] = endless
    if os.environ.get("CHORDJURY_TEST_DRAWS"):
        random.Random.seed = seeding(count_draw)

"""Reaching our packages when a researcher's own module, such as analysis.py, has the same name."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from threading import RLock
from types import ModuleType

PACKAGES = ("analysis", "survey", "harmonizers")
ROOT = Path(__file__).parents[1]
_set_aside: dict[str, ModuleType] = {}  # ours, between calls
_lock = RLock()


@contextmanager
def own_packages() -> Iterator[None]:
    """Within this the names are ours, and afterwards the researcher's again."""
    with _lock:
        if hidden := [name for name in PACKAGES if not _is_ours(name)]:
            with _swapped(hidden):
                yield
            return
    yield


@contextmanager
def _swapped(hidden: list[str]) -> Iterator[None]:
    theirs = _take_out(hidden)
    sys.modules.update(_set_aside)
    sys.path.insert(0, str(ROOT))
    try:
        yield
    finally:
        sys.path.remove(str(ROOT))
        _set_aside.update(_take_out(hidden))
        sys.modules.update(theirs)


def _is_ours(name: str) -> bool:
    spec = sys.modules[name].__spec__ if name in sys.modules else find_spec(name)
    return spec is not None and spec.origin == str(ROOT / name / "__init__.py")


def _take_out(packages: list[str]) -> dict[str, ModuleType]:
    names = [name for name in sys.modules if name.partition(".")[0] in packages]
    return {name: sys.modules.pop(name) for name in names}

"""Names for files in what is published. A path would give its owner away in a blind review.

A study may have been built on another operating system, so these read the paths of all.
"""

import re
from collections.abc import Iterable
from pathlib import PureWindowsPath

# From a root, a drive, a home folder or a URL's scheme, or by way of a parent folder.
LEADS_OUTSIDE = re.compile(r"^([/\\~]|[A-Za-z]:[/\\]|\w+://)|(^|[/\\])\.\.[/\\]")


def last_name(path: str) -> str:
    return PureWindowsPath(path).name  # which knows both kinds of slash


def without_outer_folders(paths: Iterable[str]) -> dict[str, str]:
    """A name for each path, such as `folder 2/tune.mid`. Different files keep different names.

    A path that stays within the researcher's set of files tells nothing of their computer.
    """
    names = {path: path for path in paths}
    numbers: dict[str, int] = {}
    for path in sorted(filter(LEADS_OUTSIDE.search, names)):
        number = numbers.setdefault(path.removesuffix(last_name(path)), len(numbers) + 1)
        names[path] = f"folder {number}/{last_name(path)}"
    return names

"""The entry point of a web worker.

On macOS and Windows it is a new Python, which imports this before Django is set up.
So nothing here may import a model.
"""

import pkgutil
from typing import Any

import django

from harmonizers.io.parallel import end_with_parent


def start(target: str) -> Any:
    end_with_parent()  # an orphaned worker would keep the port bound
    django.setup()
    return pkgutil.resolve_name(target)()

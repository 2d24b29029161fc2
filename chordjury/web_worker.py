"""Where a web worker begins.

On macOS and Windows it is a new Python, which imports this before Django is set up.
So nothing here may import a model.
"""

import pkgutil
from typing import Any

import django

from harmonizers.io.parallel import end_with_parent


def start(target: str) -> Any:
    end_with_parent()  # or it would keep the port from the next server
    django.setup()
    return pkgutil.resolve_name(target)()

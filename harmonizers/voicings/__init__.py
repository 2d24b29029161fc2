"""A voicing is one named rule from timed chords to notes. These load no NumPy.

Each module here that defines `VOICING` is one, under the module's name.
"""

from functools import cache
from importlib import import_module
from pkgutil import iter_modules

from harmonizers.voicings.rule import Voicing

AS_WRITTEN = "written"  # the default


@cache
def voicings() -> dict[str, Voicing]:
    names = sorted((each.name for each in iter_modules(__path__)), key=AS_WRITTEN.__ne__)
    modules = {name: import_module(f"{__name__}.{name}") for name in names}
    return {name: module.VOICING for name, module in modules.items() if hasattr(module, "VOICING")}


def offered_voicings() -> dict[str, Voicing]:
    """Those that a study file may name, with the default first."""
    return {name: voicing for name, voicing in voicings().items() if voicing.label}

"""What a computer may lack. A test that needs it skips there, and says why."""

import shutil

import pytest

from harmonizers.models.registry import LACKS_TORCH, has_torch

NO_REFERENCE_DATA = "CHORDJURY_REFERENCE_DATA does not name the folder of reference data"


def program(name):
    return shutil.which(name) or pytest.skip(f"{name} is not on PATH")


def need_torch():
    if not has_torch():
        pytest.skip("PyTorch is not installed")


def need_engine(*names):
    """Any one of the audio engines named."""
    from harmonizers.render.synthesize import ENGINES

    if not any(ENGINES[name].version() for name in names):
        pytest.skip(f"the audio engine {' or '.join(names)} is not installed")


def skip_if_refused_for_a_lack(error):
    """chordjury's own refusal is a skip, but only where the thing is really not installed."""
    from harmonizers.render.sound import NO_ENGINE
    from harmonizers.render.synthesize import ENGINES

    if LACKS_TORCH in str(error):
        need_torch()
    if NO_ENGINE in str(error):
        need_engine(*ENGINES)
    for name in ENGINES:
        if f"The audio engine '{name}' is not available" in str(error):
            need_engine(name)

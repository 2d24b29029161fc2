import pytest

from tests.lacking import need_engine


@pytest.fixture(params=["fluidsynth", "midirenderer"])
def engine(request):
    need_engine(request.param)
    return request.param

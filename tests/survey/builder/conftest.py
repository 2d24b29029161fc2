import pytest

from tests.own_files import outputs
from tests.survey.builder.making import Maker


@pytest.fixture
def maker(db):
    return Maker()


@pytest.fixture
def folder(tmp_path):
    return outputs(tmp_path / "outputs", ("melody", "human", "other", "ours"), melodies=4)

import pytest

from survey.models import Study
from tests.own_files import outputs
from tests.survey.admin_fixtures import take_part
from tests.survey.editor.making import Maker


@pytest.fixture
def maker(db):
    return Maker()


@pytest.fixture
def folder(tmp_path):
    return outputs(tmp_path / "outputs", ("melody", "human", "other", "ours"), melodies=4)


@pytest.fixture
def live(maker, folder):
    """An open study in English and German, which somebody has taken part in."""
    text = "slug = 'a'\ncontact = 'Old'\nsystems = ['human', 'ours']\nlanguages = ['en', 'de']"
    maker.upload(folder, f"{text}\nmelodies = 3")
    maker.build()
    Study.objects.update(state="open")
    take_part(study := Study.objects.get())
    return study

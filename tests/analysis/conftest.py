import pytest

from harmonizers.corpus.store import Corpus, save_corpus
from harmonizers.systems import train_models
from survey.models import Stimulus
from survey.stimuli.create import create_from_file
from survey.studyfile.reader import StudyFile
from tests.studies import simulate


@pytest.fixture
def corpus(study):
    """The test study's melodies, with a study `real` built from them in the real way."""
    sheets = tuple(each.as_lead_sheet() for each in Stimulus.objects.filter(system="human"))
    corpus = Corpus("tunes", sheets, sheets, sheets, origin="Made up for this test.")
    save_corpus(corpus)
    train_models(corpus, ["template"])
    text = 'slug = "real"\ncorpus = "tunes"\nsystems = ["human", "template"]\nmelodies = 4'
    simulate(create_from_file(StudyFile(text, "test"), open_now=True), 6)
    return corpus

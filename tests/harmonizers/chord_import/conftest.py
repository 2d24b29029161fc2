from dataclasses import replace

import pytest
from django.core.management import call_command

from harmonizers.corpus.store import save_corpus
from harmonizers.systems import chords_of
from tests.harmonizers.models.songs import stored_corpus


@pytest.fixture
def bring(capsys):
    """Import a path for these test sheets. Gives the stored chords, and all that was said."""

    def bring(sheets, path, *options):
        corpus = replace(stored_corpus(), test=tuple(sheets), fingerprint="")
        save_corpus(corpus)
        call_command("import_chords", "toy", "mine", str(path), *options)
        return chords_of(corpus, "mine", corpus.test), capsys.readouterr().err

    return bring

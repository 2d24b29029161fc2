import pytest

from chordjury import demo
from harmonizers.errors import InputError
from harmonizers.models import registry
from survey.models import Study
from tests.harmonizers.models.songs import stored_corpus


def test_a_demo_on_other_music_is_added_beside_the_first(db, monkeypatch):
    monkeypatch.setattr(registry, "has_torch", lambda: False)  # for speed
    stored_corpus("first")
    stored_corpus("Folk.2")
    for corpus in ("first", None, "Folk.2", "first", "Folk.2"):
        demo.ensure_study(corpus)
    corpora = {study.slug: study.protocol.corpus for study in Study.objects.all()}
    assert corpora == {"demo": "first", "demo-folk2": "Folk.2"}
    with pytest.raises(InputError, match="Did you mean 'pop909'"):
        demo.ensure_study("pop99")

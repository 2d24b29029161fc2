import json
from dataclasses import replace

import pytest

from harmonizers.corpus.store import Corpus, corpus_folder, corpus_names, load_corpus, save_corpus
from harmonizers.errors import InputError
from harmonizers.music.leadsheet import Key, LeadSheet, Melody, Note
from harmonizers.music.triads import BY_NAME

MELODY = Melody((Note(0, 1.5, 60),), 1, Key(0, "minor"))
SHEET = LeadSheet(MELODY, (BY_NAME["Cm"], BY_NAME["N.C."]), "a-1", "a", 90)
CORPUS = Corpus("small", (SHEET,), (), (), origin="Typed in.")
VERSION_1 = {
    "version": 1,
    "fingerprint": CORPUS.fingerprint,
    "origin": "Typed in.",
    "train": [
        {"id": "a-1", "song": "a", "tempo": 90, "key": [0, "minor"], "bars": 1}
        | {"notes": [[0, 1.5, 60]], "chords": ["Cm", "N.C."]}
    ],
    "validation": [],
    "test": [],
}


def store(text):
    corpus_folder("small").mkdir(parents=True)
    (corpus_folder("small") / "corpus.json").write_text(text)


def test_a_saved_corpus_loads_the_same():
    save_corpus(CORPUS)
    assert (load_corpus("small"), corpus_names()) == (CORPUS, ["small"])


def test_version_1_opens():
    store(json.dumps(VERSION_1))
    assert load_corpus("small") == CORPUS


def test_the_fingerprint_follows_the_content_alone():
    assert Corpus("other", (SHEET,), (), ()).fingerprint == CORPUS.fingerprint
    assert Corpus("small", (), (), (SHEET,)).fingerprint != CORPUS.fingerprint
    assert Corpus("small", (replace(SHEET, tempo=91),), (), ()).fingerprint != CORPUS.fingerprint


@pytest.mark.parametrize(
    ("text", "message"), [('{"version": 3}', "newer chordjury"), ('{"vers', "damaged")]
)
def test_a_file_that_cannot_be_opened_says_why(text, message):
    store(text)
    with pytest.raises(InputError, match=message):
        load_corpus("small")


def test_a_misspelt_name_gets_a_suggestion():
    save_corpus(CORPUS)
    with pytest.raises(InputError, match="Did you mean 'small'"):
        load_corpus("smal")

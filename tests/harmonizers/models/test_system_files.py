"""Format 1, pinned. If one of these fails, raise the version and keep reading the old one."""

import json
import zlib

import numpy as np
import pytest
from safetensors.numpy import save_file

from harmonizers.features import CHORDS
from harmonizers.models.registry import new_model
from harmonizers.systems import chords_of, trained_model
from tests.harmonizers.models.songs import chords, song, stored_corpus


def test_a_file_of_format_1_opens(home):
    corpus = stored_corpus(test=1)
    record = {
        "version": 1,
        "kind": "trained",
        "fingerprint": corpus.fingerprint,
        "seed": 0,
        "settings": {"share": 0.01},
    }
    arrays = {
        "chords": np.array([0, 7, 12, 21, 35, 36, 48, 48], np.uint8),
        "model.allowed": np.tile(np.arange(CHORDS - 1) == 7, (2, 1)),
        "model.seed": np.array([0]),
    }
    path = home / "corpora/toy/systems/template.safetensors"
    path.parent.mkdir()
    save_file(arrays, path, metadata={"chordjury": json.dumps(record)})

    assert chords_of(corpus, "template", corpus.test) == [chords("C G Cm Am Bdim Caug N.C. N.C.")]
    assert trained_model(corpus, "template").harmonize([song(1).melody]) == [chords("G " * 8)]


@pytest.mark.parametrize(
    ("name", "settings", "checksum"),
    [
        ("hmm", {}, 910013712),
        ("genetic", {}, 2549340281),
        ("bilstm", {"epochs": 1}, 3432494414),
        ("mtharmonizer", {"epochs": 1}, 1978010404),
        ("crf", {"epochs": 1}, 1035551733),
    ],
)
def test_the_names_and_shapes_of_stored_arrays_stay(name, settings, checksum):
    model = new_model(name, settings)
    model.fit([song(1)], [], seed=0)
    layout = sorted((key, value.shape) for key, value in model.state().items())
    assert zlib.crc32(repr(layout).encode()) == checksum

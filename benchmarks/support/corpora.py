"""Reference corpora, imported into a data folder that lasts only as long as a benchmark."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from unittest.mock import patch

from benchmarks.support.measure import reference_data
from harmonizers.corpus.import_corpus import import_corpus
from harmonizers.corpus.store import Corpus, load_corpus

BENCHMARK = "pop909-sections.json.gz"


@contextmanager
def imported(source: str = BENCHMARK) -> Iterator[Corpus]:
    with tempfile.TemporaryDirectory() as folder, patch.dict(os.environ, CHORDJURY_HOME=folder):
        import_corpus("benchmark", [reference_data() / source])
        yield load_corpus("benchmark")

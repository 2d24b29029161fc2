from statistics import fmean

import pytest

from benchmarks.corpus_accuracy import analysed_chorales, chord_agreement, key_agrees
from harmonizers.corpus import chorales
from harmonizers.corpus.import_corpus import import_corpus
from harmonizers.corpus.store import load_corpus
from harmonizers.music.keys import key_name


@pytest.mark.slow
def test_triads_and_keys_agree_with_the_analyses():
    pairs = list(analysed_chorales())
    assert len(pairs) == 12
    assert fmean(beat for pair in pairs for beat in chord_agreement(*pair)) >= 0.9
    assert all(key_agrees(*pair) for pair in pairs)


@pytest.mark.parametrize(("name", "key"), [("bwv277", "D minor"), ("bwv244.62", "A minor")])
def test_dorian_and_phrygian_tunes_get_their_key_from_the_cadence(name, key):
    [(_, signature)] = chorales.read(chorales.folder() / f"{name}.mxl").signatures
    assert key_name(signature.key) == key


@pytest.mark.slow
def test_the_built_in_corpus():
    assert import_corpus("chorales").pieces >= 320
    corpus = load_corpus("chorales")
    placed = [(part, sheet) for part, sheets in corpus.splits.items() for sheet in sheets]
    assert len(corpus.test) >= 100
    assert fmean(15 <= s.melody.bars * 240 / s.tempo <= 25 for _, s in placed) > 0.8
    assert all(sum(s.melody.notes[-1][:2]) == 4 * s.melody.bars for _, s in placed)
    passion_chorale = ("bwv244-15-", "bwv244-54-", "bwv244-62-", "bwv248-5-", "bwv270-", "bwv271-")
    assert len({(part, s.song) for part, s in placed if s.id.startswith(passion_chorale)}) == 1

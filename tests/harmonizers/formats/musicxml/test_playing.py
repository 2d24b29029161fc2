"""The notes that a study plays of a score."""

import pytest

from harmonizers.formats import unplayed
from harmonizers.formats.performance import read_performance
from tests.harmonizers.formats.musicxml.scores import C, D, note, score
from tests.harmonizers.formats.reading import abc


@pytest.fixture
def play(tmp_path):
    def play(text):
        (tmp_path / "score").write_text(text, encoding="utf-8")
        return read_performance(tmp_path / "score")

    return play


def tempo(number):
    return f'<sound tempo="{number}"/>'


@pytest.mark.parametrize("text", [score(C, tempo(40) + D), abc("C4|[Q:1/4=40]D4|")])
def test_a_late_first_tempo_holds_from_its_mark(play, text):
    played = play(text)
    assert played.tempos == [(0, 100), (4, 40)]
    assert played.remarks == [unplayed.LATE_TEMPO]


def test_a_tempo_on_a_pickup_holds_from_the_start(play):
    played = play(score(tempo(40) + note("G", 1), C))
    assert ({qpm for _, qpm in played.tempos}, played.remarks) == ({40}, [])

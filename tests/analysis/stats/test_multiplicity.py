import pytest
from statsmodels.stats.multitest import multipletests

from analysis.stats.multiplicity import holm, holm_over_criteria


def test_holm_agrees_with_statsmodels_and_skips_tests_without_a_p():
    p = [0.04, 0.001, 0.03, 0.5, 0.03, 0.9]
    first, *others = holm([None, *p])
    assert first is None
    assert others == pytest.approx(multipletests(p, method="holm")[1])


def test_the_main_criterion_has_most_of_the_level_and_passes_it_on_once_rejected():
    def adjusted(main, p):
        verdicts = holm_over_criteria({"overall": [p], "one": [0.02], "other": [0.9]}, main)
        return verdicts["overall"] + verdicts["one"]

    assert adjusted("overall", 0.4) == pytest.approx([0.45, 0.2])
    assert adjusted("overall", 0.032) == pytest.approx([0.04, 0.04])
    assert adjusted(None, 0.4) == pytest.approx([0.8, 0.06])

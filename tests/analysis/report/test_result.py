"""The main criterion's pairs are the result, with effect sizes, and the rest is exploratory."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.meta_analysis import effectsize_smd
from statsmodels.stats.multitest import multipletests

from analysis.answers.defaults import PAPER_PROTOCOL
from analysis.report.outline import main_tables
from analysis.report.terminal import as_text
from analysis.report.text.standing import EXPLORATORY, findings_by_heading
from analysis.results import analyse
from survey.studyfile.keys import Comparison
from tests.analysis.small_tables import parsed, votes

MEANS = {"x": 3.6, "y": 3.0, "z": 2.4}


def rated(*criteria):
    rng = np.random.default_rng(0)
    rows = [
        (person, criterion, system, np.clip(round(rng.normal(mean, 0.8)), 1, 5))
        for person in range(40)
        for criterion in criteria
        for system, mean in MEANS.items()
    ]
    return pd.DataFrame(rows, columns=["participant", "criterion", "system", "rating"])


def claimed(results, standing):
    found = zip(results["claims"], results["standing"], strict=True)
    return [claim for claims, own in found if own == standing for claim in claims]


@pytest.mark.parametrize(
    ("criteria", "primary"),
    [(["fit", "overall"], {"overall"}), (["fit"], {"fit"}), (["fit", "joy"], {"fit", "joy"})],
)
def test_the_result_is_one_family_of_holm(criteria, primary):
    results = analyse(parsed(rated(*criteria)))
    assert {claim["criterion"] for claim in claimed(results, "result")} == primary
    assert {x["criterion"] for x in claimed(results, "exploratory")} == {*criteria} - primary
    family = [each for each in results["rating_differences"] if each["criterion"] in primary]
    expected = multipletests([each["p"] for each in family], method="holm")[1]
    assert [each["p_verdict"] for each in family] == pytest.approx(expected)


def test_the_exploratory_findings_come_last_and_say_what_they_are():
    results = analyse(parsed(rated("fit", "overall")))
    sections = findings_by_heading(results)
    assert list(sections) == ["Findings", "The result", "Exploratory findings"]
    assert [x for part in sections.values() for x in part] == results["findings"]
    assert "The result rests on the ratings on Overall" in results["findings"][0]
    assert sections["Exploratory findings"][0] == EXPLORATORY
    assert "\nThe result\n- Overall: x was rated above" in as_text(results)


@pytest.mark.parametrize(("wins", "standing"), [(32, "result"), (20, "exploratory")])
def test_a_planned_pair_passes_the_level_on_only_if_it_differs(wins, standing):
    planned = PAPER_PROTOCOL.model_copy(update={"planned_comparison": Comparison(a="x", b="y")})
    table = votes(("x", "y", wins, 40 - wins), ("x", "z", 36, 4), ("y", "z", 34, 6))
    results = analyse(table, planned)
    others = [claim for claim in claimed(results, standing) if claim["kind"] == "choice"]
    assert {claim["against"] for claim in others} == {"z"}


def test_cohens_d_is_that_of_statsmodels_before_its_small_sample_factor():
    frame = rated("overall")
    results = analyse(parsed(frame))
    x, y = (frame.rating[frame.system == name] for name in "xy")
    hedges, _ = effectsize_smd(x.mean(), x.std(), len(x), y.mean(), y.std(), len(y))
    difference = next(e for e in results["rating_differences"] if (e["a"], e["b"]) == ("x", "y"))
    d = difference["effect_size"]
    assert d["estimate"] == pytest.approx(hedges / (1 - 3 / (4 * (len(x) + len(y)) - 9)))
    assert d["low"] / d["estimate"] == pytest.approx(difference["low"] / difference["estimate"])
    (table,) = (each for each in main_tables(results) if each.name == "result")
    assert table.sections["Overall"][0][5:8] == [d["estimate"], d["low"], d["high"]]


def test_the_effect_size_of_choices_is_the_chance_of_winning():
    (contrast,) = analyse(votes(("x", "y", 300, 100)))["bradley_terry"]["overall"]["contrasts"]
    wilson = stats.binomtest(300, 400).proportion_ci(method="wilson")
    expected = {"estimate": 0.75, "low": wilson.low, "high": wilson.high}
    assert contrast["effect_size"] == pytest.approx(expected, abs=0.002)


def test_ratings_that_never_vary_have_no_d():
    frame = rated("overall")
    results = analyse(parsed(frame.assign(rating=frame.system.map({"x": 5, "y": 3, "z": 1}))))
    assert [each["effect_size"] for each in results["rating_differences"]] == [None] * 3

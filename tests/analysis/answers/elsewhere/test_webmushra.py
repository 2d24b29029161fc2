import pandas as pd
import pytest

from analysis.results import analyse
from tests.analysis.answers.elsewhere.made_up import (
    ANSWERS,
    assert_means,
    notes,
    read,
    refusal,
    saved,
    scale_of,
)


def page(columns, answers=ANSWERS, **questionnaire):
    start = {"session_test_id": "t", **questionnaire, "trial_id": answers["melody"]}
    return pd.DataFrame(start | columns)


def likert(answers=ANSWERS, **questionnaire):
    ratings = [f" {rating} " for rating in answers["rating"]]
    columns = {"stimuli_rating": ratings, "stimuli": answers["system"], "rating_time": 900}
    return page(columns, answers, **questionnaire)


def mushra(**questionnaire):
    columns = {"rating_stimulus": ANSWERS["system"], "rating_score": ANSWERS["rating"] * 20}
    return page(columns, **questionnaire)


@pytest.mark.parametrize("field", ["email", "Nickname", "age"])
def test_listeners_who_heard_different_clips_are_told_apart_by_the_questionnaire(file, field):
    some = ANSWERS.iloc[[0, 1, 8, 9, 16, 17, 18]]
    assert_means(read(saved(likert(some, **{field: some["participant"]}), file)), some)


def test_named_listeners_survive_a_sorted_file_and_an_empty_session_column(file):
    rows = likert(name=ANSWERS["participant"], session_uuid="").sort_values("stimuli")
    assert_means(read(saved(rows.iloc[:, ::-1], file)))


def test_a_name_that_everyone_gave_does_not_make_them_one(file):
    assert_means(read(saved(likert(name="anonymous"), file)))


def test_several_scales_are_several_criteria(file):
    columns = {"stimuli_rating1": ANSWERS["rating"], "stimuli_rating2": ANSWERS["liking"]}
    reading = read(saved(page(columns | {"stimuli": ANSWERS["system"]}), file))
    assert_means(reading, criterion="stimuli_rating1")
    assert_means(reading, column="liking", criterion="stimuli_rating2")


def test_a_paired_comparison_has_ties_and_no_sides(file):
    answers = ["correct"] * 4 + ["incorrect"] * 2 + ["undecided", "unknown"]
    columns = {
        "choice_reference": "human",
        "choice_non_reference": "ours",
        "choice_answer": answers,
    }
    reading = read(saved(page(columns, ANSWERS[::3]), file))
    results = analyse(reading.judgements)
    assert [list(met.values()) for met in results["ties"]["overall"]] == [
        ["human", "ours", 4, 1, 2]
    ]
    assert results["side_bias"] == {} and results["participants"]["analysed"] == 4
    assert "Passed over 1 row without an answer" in notes(reading)


def test_bs1116_rates_both_clips_in_tenths(file):
    others = ANSWERS[ANSWERS["system"] != "human"]
    others = others.assign(rating=others["rating"].clip(upper=4) + 0.3)
    columns = {
        "rating_reference": "reference",
        "rating_non_reference": others["system"],
        "rating_reference_score": 4.9,
        "rating_non_reference_score": others["rating"],
    }
    reading = read(saved(page(columns, others), file))
    assert_means(reading, pd.concat([others, others.assign(system="reference", rating=4.9)]))
    assert scale_of(reading) == (1, 5)
    assert analyse(reading.judgements)["rating_means"]["overall"]["reference"]["mean"] == (
        pytest.approx(4.9)
    )


def test_positions_are_compared_only_on_request(file):
    columns = {"name": "source", "stimulus": ANSWERS["system"], "position_x": -ANSWERS["rating"]}
    saved(page(columns), file)
    assert "saves positions, and no rating" in refusal(file)
    reading = read(file, "--column", "rating=position_x", "--scale=-10,10")
    assert_means(reading, ANSWERS.assign(rating=-ANSWERS["rating"]), criterion="source")


def test_pages_of_two_types_are_not_mixed(tmp_path):
    saved(likert(), tmp_path / "lss.csv")
    saved(mushra(), tmp_path / "mushra.csv")
    assert_means(reading := read(tmp_path))
    assert "to be analysed apart: mushra.csv" in notes(reading)


def test_sessions_of_two_files_are_different_listeners(tmp_path):
    saved(likert(ANSWERS[:12]), tmp_path / "monday/lss.csv")
    saved(likert(ANSWERS[12:]), tmp_path / "tuesday/lss.csv")
    assert_means(read(tmp_path))

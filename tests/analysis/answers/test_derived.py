"""The votes, ranks, ratings and labels that a table's rows are taken to mean."""

import numpy as np
import pytest

from analysis.answers.defaults import PAPER_PROTOCOL
from analysis.answers.derived import answers_in
from analysis.results import analyse
from tests.analysis.small_tables import ratings_of, responses

RATED_PAIRS = "participant system_a system_b winner rating_a rating_b"


def answers(text):
    return answers_in(responses(text), PAPER_PROTOCOL)


def test_a_clip_that_was_ranked_alone_has_no_place():
    found = answers("participant system rank \n 1 x 1 \n 1 y 2 \n 1 z . \n 2 x 1 \n 2 y .")
    assert found.votes["overall"].versions.tolist() == [2]
    assert found.ranks["overall"].value.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("second_row", "first"),
    [("2 y x b 2 5", [1, 0, 0, 1]), ("2 y x a 5 2", [np.nan] * 4)],
    ids=["as heard", "winner first"],
)
def test_a_table_that_lists_the_winner_first_tells_no_order_of_hearing(second_row, first):
    ratings = ratings_of(responses(f"{RATED_PAIRS} \n 1 x y a 4 3 \n {second_row}"))
    assert ratings.system.tolist() == [0, 1, 0, 1]
    np.testing.assert_equal(ratings.first, first)


def test_ratings_are_averaged_beside_each_opponent():
    table = responses(f"{RATED_PAIRS} \n 1 x y a 5 1 \n 2 z x a 4 2 \n 3 x z b 3 5")
    assert analyse(table)["ratings_by_opponent"]["overall"]["x"] == {
        "y": {"mean": 5, "n": 1},
        "z": {"mean": 2.5, "n": 2},
    }


def test_each_criterion_keeps_its_own_scale():
    table = responses("""
        participant criterion system rating lowest_rating highest_rating
        1 liking x 70 0 100
        1 fit    x  6 1 7
    """)
    results = analyse(table)
    scales = {name: tuple(each["scale"]) for name, each in results["wording"].items()}
    assert scales == {"liking": (0, 100), "fit": (1, 7)}
    assert results["main_criterion"] is None


@pytest.mark.parametrize(
    ("said", "names", "right"),
    [
        ("computer computer", ["person", "computer"], {"human": "person", "x": "computer"}),
        ("AI Human", ["Human", "AI"], {"human": "Human", "x": "AI"}),
        ("Pop Jazz", ["Jazz", "Pop"], {}),
    ],
)
def test_the_labels_on_offer_and_the_right_ones_are_inferred(said, names, right):
    of_human, of_x = said.split()
    found = answers(f"participant system label \n 1 human {of_human} \n 1 x {of_x}")
    assert (found.labels["overall"].names, found.labels["overall"].right) == (names, right)


def test_of_three_labels_none_is_right_unless_the_table_says_so():
    rows = "\n 1 human person {} \n 1 x unsure {} \n 2 x computer {}"
    header = "participant system label right_label"
    assert answers(header + rows.format(*"...")).labels["overall"].right == {}
    stated = answers(header + rows.format("person", "computer", "computer"))
    assert stated.labels["overall"].right == {"human": "person", "x": "computer"}

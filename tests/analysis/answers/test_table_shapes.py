import pytest

from analysis.results import analyse
from harmonizers.errors import InputError
from survey.studyfile.schema import Protocol
from tests.analysis.small_tables import ratings_of, responses, votes_of

PAIRS = "participant system_a system_b winner"


def outcomes(text):
    return [list(met.values()) for met in analyse(responses(text))["ties"]["overall"]]


@pytest.mark.parametrize(
    "text",
    [
        f"{PAIRS} \n 1 x y a \n 1 y x a \n 2 y x b",
        f"{PAIRS} \n 1 x y X \n 1 y x y \n 2 y x x",
        "participant winner loser \n 1 x y \n 1 y x \n 2 x y",
        "participant trial system rank \n 1 1 x 1 \n 1 1 y 2 \n"
        "1 2 x 2 \n 1 2 y 1 \n 2 1 y 2 \n 2 1 x 1",
    ],
    ids=["sides", "names", "winner and loser", "one clip a row"],
)
def test_every_layout_gives_the_same_votes(text):
    assert outcomes(text) == [["x", "y", 2, 0, 1]]


@pytest.mark.parametrize("word", ["tie", "None", "draw"])
def test_a_tie_is_two_first_ranks_and_counts_half(word):
    text = f"{PAIRS} \n 1 x y a \n 2 y x {word} \n 3 x y {word} \n 4 y x b \n 5 x y ."
    assert outcomes(text) == [["x", "y", 2, 2, 0]]
    assert analyse(responses(text))["win_probability"]["overall"]["x"]["y"] == 0.75


def test_none_is_no_tie_on_a_criterion_that_was_never_ranked():
    table = responses(f"{PAIRS} criterion rating_a \n 1 x y a overall . \n 1 x y None coherence 3")
    assert list(analyse(table)["ties"]) == ["overall"]


def test_a_winner_that_is_a_side_and_a_system_is_refused():
    with pytest.raises(InputError, match=r"row 3: winner is 'B'\. That is both a side"):
        responses(f"{PAIRS} \n 1 A B A \n 2 B A B")


def test_systems_named_like_sides_are_read_where_the_table_decides():
    assert outcomes(f"{PAIRS} \n 1 B A A \n 2 C A C") == [["A", "B", 1, 0, 0], ["A", "C", 0, 0, 1]]
    assert outcomes(f"{PAIRS} seconds_a \n 1 B A a 9") == [["A", "B", 0, 0, 1]]


def test_ranks_of_several_clips_give_a_vote_for_every_two():
    votes = votes_of(responses("participant system position rank \n 1 z 1 2 \n 1 y 2 1 \n 1 x 3 3"))
    names = [[votes.systems[system] for system in side] for side in (votes.a, votes.b)]
    assert set(zip(*names, votes.a_won, strict=True)) == {
        ("z", "y", 0),
        ("z", "x", 1),
        ("y", "x", 1),
    }


def test_ranks_that_cannot_be_put_into_trials_are_refused():
    with pytest.raises(InputError, match=r"row 4.*Add a column trial"):
        responses("participant system rank \n 1 x 1 \n 1 y 2 \n 1 x 2 \n 1 z 1")


def test_one_rating_a_row_counts_each_rating_once():
    table = responses("participant system rating \n 1 x 5 \n 1 y 3 \n 1 z 1 \n 2 x 4 \n 2 x 2")
    means = analyse(table)["rating_means"]["overall"]
    assert {name: (each["mean"], each["n"]) for name, each in means.items()} == {
        "x": (pytest.approx(11 / 3), 3),
        "y": (3, 1),
        "z": (1, 1),
    }


def test_the_study_sets_the_scale_and_the_human_system():
    criteria = [{"name": "overall", "label": "Overall", "scale": [0, 100]}]
    protocol = Protocol(
        slug="s", corpus="c", systems=["x", "bach"], human="bach", criteria=criteria
    )
    table = responses(
        "participant system rating \n 1 x 0 \n 1 bach 80 \n 2 x 10 \n 2 bach 100", protocol
    )
    results = analyse(table, protocol)
    assert results["ratings"]["overall"]["x"]["counts"][:11] == [1, *[0] * 9, 1]
    assert results["equivalence"]["ratings"]["overall"][0]["estimate"] == -85


def test_excerpts_of_one_song_are_one_cluster():
    table = responses(
        "participant melody song system rating \n 1 m s x 1 \n 2 n s x 2 \n 3 o . x 3"
    )
    assert ratings_of(table).clusters.song.tolist() == [1, 1, 0]


def test_what_only_feeds_the_summary_never_stops_the_analysis():
    table = responses(f"{PAIRS} age gender \n 1 x y a 18-24 f \n 1 y x a 18-24 m \n 2 x y b 65+ .")
    summary = analyse(table)["participant_summary"]
    assert summary["age_group"] == {"18-24": 1, "65+": 1}
    assert summary["gender"] == {"f": 1, "not_given": 1}

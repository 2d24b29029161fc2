"""Other people's tables, through the command."""

import pytest
from django.core.management import CommandError

from tests.analysis.commands import results_of

MUSHRA = "session_test_id,age,{}trial_id,rating_stimulus,rating_score,rating_time,rating_comment\n"


@pytest.fixture
def read(tmp_path):
    def read(text, *options):
        (file := tmp_path / "theirs.csv").write_text(text.replace(" / ", "\n"), encoding="utf-8")
        return results_of("--responses", file, *options)

    return read


def outcomes(results):
    return [list(met.values()) for met in results["ties"]["overall"]]


def means(results, criterion="overall"):
    return {name: each["mean"] for name, each in results["rating_means"][criterion].items()}


def test_their_names_for_columns_and_sides(read):
    text = "Who,Left Model,Right Model,Pick,winner / 1,x,y,L,? / 2,y,x,r,? / 3,x,y,=,? / 4,x,y,,?"
    columns = ["participant=who", "system_a=Left Model", "SYSTEM_B=right_model", "winner=Pick"]
    results = read(text, "--column", *columns[:2], "--column", *columns[2:], "--winner", "L,R,=")
    assert outcomes(results) == [["x", "y", 2, 1, 0]]


def test_the_winner_option_settles_systems_that_are_named_like_sides(read):
    text = "participant,system_a,system_b,winner / 1,B,A,A / 2,A,B,B"
    assert outcomes(read(text, "--winner", "a,b")) == [["A", "B", 0, 0, 2]]


def test_a_scale_for_all_criteria_and_another_for_one(read):
    text = "participant,system,criterion,rating / 1,human,fit,-3 / 1,x,fit,3 / 1,x,Joy,72.5"
    results = read(text, "--scale=-3,3", "--scale", "joy=0,100")
    assert means(results, "fit") | means(results, "joy") == {"human": -3, "x": 72.5}
    assert results["equivalence"]["rating_margins"] == {"fit": 0.75, "joy": 12.5}


def test_a_single_system_without_a_column_for_it(read):
    results = read(
        "participant,melody,rating / 1,m,2 / 1,n,4 / 2,m,3 / 2,n,5", "--column", "system="
    )
    assert "the mean rating of all clips is 3.50 (95% interval" in results["findings"][1]
    assert results["rating_differences"] == [] and results["omnibus"] == {}


def test_a_column_for_each_rater(read):
    results = read("melody,system,Rater 1,Rater 2 / m,x,1,2 / m,y,4, / n,x,3,NA")
    assert means(results) == {"x": 2, "y": 4}
    assert results["participants"]["analysed"] == 2


def test_counts_are_votes_by_unknown_listeners(read):
    results = read("system_a,system_b,wins_a,wins_b,ties / x,y,3,1,2 / y,x,0,4,")
    assert outcomes(results) == [["x", "y", 7, 2, 1]]
    assert "participant" not in results["findings"][0]
    assert "does not say who answered" in " ".join(results["notes"])


@pytest.mark.parametrize("session", ["session_uuid,", ""])
def test_webmushra_with_and_without_sessions(read, session):
    rows = [
        f"t,young,{f's{person},' if session else ''}{page},{clip},{score + person},900,"
        for person in range(3)
        for page in ("one", "two")
        for clip, score in (("reference", 90), ("C1", 40))
    ]
    results = read(MUSHRA.format(session) + "\n".join(rows), "--human", "Reference")
    assert means(results) == {"C1": 41, "reference": 91}
    assert (results["participants"]["analysed"], results["human"]) == (3, "reference")
    assert results["wording"]["overall"]["scale"] == [0, 100]
    assert results["win_probability"]["overall"]["reference"]["C1"] == 1


def test_no_detail_of_a_participant_stops_the_analysis(read):
    header = "participant,system,rating,musical_background,attention_passed,scale_type,question_id"
    results = read(f"{header} / 1,x,3,amateur,maybe,likert,q1 / 1,y,4,pro,,,q2 / 2,x,5,none,,,q1")
    assert means(results) == {"x": 4, "y": 4}
    assert list(results["splits"]) == ["musical_background"]


def test_any_column_can_split_the_results(read):
    rows = " / ".join(f"{n},x,{1 + n // 5},{n}" for n in range(20))
    results = read(f"participant,system,rating,Years / {rows}", "--split", "years")
    assert results["splits"]["question_years"]["groups"] == {"up to 9.5": 10, "above 9.5": 10}


def test_a_column_named_preference_that_holds_the_side_is_no_grade(read):
    text = "participant,system_a,system_b,winner,preference / 1,x,y,a,1 / 2,x,y,b,2"
    assert read(text)["graded_preference"] == {}


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (
            "My study / Listener ID;Model;MOS;Tune / 1;x;3;m",
            [],
            "found are: listener_id, model, mos, tune.\nThese options may fit: --column "
            "participant=listener_id --column system=model --column rating=mos "
            "--column melody=tune",
        ),
        ("participant,rating / 1,3", [], "all clips are of one system, put nothing"),
        ("participant,ours,theirs / 1,3,4", [], "stack them into the two columns"),
        ("participant,system,rating / 1,x,3", ["--column", "melody=tune"], "no column 'tune'. It"),
        ("who,system,rating / 1,x,3", ["--column", "who=participant"], "'who' is not ours"),
        ("who,system,rating / 1,x,3", ["--column", "participant"], "is not OURS=THEIRS"),
        (
            "participant,system,mos / 1,x,3 / 2,x,70",
            ["--column", "rating=mos"],
            "row 3: mos is '70'.*run from 3 to 70.*--scale LOW,HIGH",
        ),
        ("participant,system,rating / 1,x,3", ["--scale", "5,1"], "is no scale"),
        ("participant,system,rating / 1,x,3", ["--scale", "joy=1,7"], "no criterion 'joy'"),
        ("participant,system,rating / 1,x,3", ["--winner", "1,2"], "--winner is for a table"),
        ("participant,system,rating / 1,x,3", ["--human", "bach"], "no answers on 'bach'"),
        ("participant,system,rating / 1,x,3", ["--split", "age"], "no column 'age'"),
        ("participant,system,rating,status / 1,x,3,OK", [], "add --column status="),
        (
            "participant,system_a,system_b,winner / 1,x,y,left / 2,x,y,right",
            [],
            "perhaps --winner left,right",
        ),
        ("participant,system_a,system_b,winner / 1,x,y,3", ["--winner", "1,2"], "one of 1, 2, as"),
        ("system_a,system_b,wins_a,wins_b / x,y,2.5,1", [], "row 2: wins_a is '2.5'"),
        ("system_a,system_b,wins_a,wins_b / x,y,900000,1", [], "more than the limit"),
    ],
)
def test_a_refusal_says_what_would_fit(read, text, options, message):
    with pytest.raises(CommandError, match=message):
        read(text, *options)


def test_numbers_that_a_spreadsheet_rewrote_keep_their_meaning(read):
    header = "participant,system,rating,lowest_rating,highest_rating,scale_skill"
    results = read(f"{header} / 1,x,9.7E+01,0.0,100.0,\N{MINUS SIGN}1.5 / 2,x,3.0,0.0,100.0,0.5")
    assert means(results) == {"x": 50}
    assert results["splits"]["scale_skill"]["median"] == -0.5
    five_points = read(MUSHRA.format("") + "t,,one,C1,2.0,9, / t,,one,C2,NA,9,")
    assert five_points["wording"]["overall"]["scale"] == [1, 5]


def test_only_columns_that_are_read_need_names_of_their_own(read):
    text = "participant,note,system,note,rating,age,age / 1,a,x,b,4,20,30 / 2,,x,,2,20,30"
    assert means(read(text, "--column", "age=")) == {"x": 3}
    with pytest.raises(CommandError, match="two columns are named 'age'"):
        read(text)
    with pytest.raises(CommandError, match="two columns are named 'note'"):
        read(text, "--column", "age=", "melody=note")

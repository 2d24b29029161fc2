"""Each kind of finding points the right way, and claims nothing when its test shows nothing."""

import pandas as pd
import pytest

from analysis.results import analyse
from survey.studyfile.schema import Protocol
from tests.analysis.small_tables import responses, votes

PAIRS = "participant system_a system_b winner"


def table(header, rows):
    return responses("\n".join([header, *rows]))


def finding(results, words):
    """The one finding with these words, and its claims as (kind, subject, against)."""
    found = zip(results["findings"], results["claims"], strict=True)
    [(sentence, claims)] = [each for each in found if words in each[0]]
    return sentence, [(claim["kind"], claim["subject"], claim["against"]) for claim in claims]


def is_said(results, words):
    return words in " ".join(results["findings"])


def planning(a, b, **keys):
    keys = {"systems": ["x", "y", "z"], "planned_comparison": {"a": a, "b": b}} | keys
    return Protocol(slug="s", corpus="c", **keys)


def labelled(**times_called_person):
    """Each of 40 listeners labels each system once."""
    rows = (
        f"{n} {system} {'person' if n < times else 'computer'}"
        for n in range(40)
        for system, times in times_called_person.items()
    )
    return table("participant system label", rows)


@pytest.mark.parametrize(
    ("songs", "reach"),
    [
        (1, " What follows holds only for the music that was heard."),
        (2, " The tests allow for chance in the draw of songs, unless a finding is marked as"),
        (30, " A system could fail on up to 10% of songs"),
    ],
)
def test_the_first_finding_says_how_far_the_others_reach(songs, reach):
    rows = (f"{n} m{n % songs} x y a" for n in range(30))
    first = analyse(table("participant melody system_a system_b winner", rows))["findings"][0]
    melodies = "1 melody" if songs == 1 else f"{songs} melodies"
    expected = f"The analysis covers 30 trials on {melodies}, by 30 participants.{reach}"
    assert first.startswith(expected)


@pytest.mark.parametrize(
    ("careful", "hasty", "change"),
    [
        ("a" * 15 + "b" * 5, "a" * 4, "no verdict on a pair"),
        ("a" * 15 + "b" * 5, "b" * 10, "the verdict: the choices would not separate x and y"),
        ("a" * 70 + "b" * 30, "b" * 200, "the verdict: the choices would put y above x"),
        ("a" * 70 + "b" * 30, "a" * 99, "no verdict on a pair"),  # only a greater lead
        ("a" * 11 + "b" * 9, "b" * 4, "no verdict on a pair"),  # it leans the other way
    ],
    ids=range(5),
)
def test_what_keeping_the_hasty_would_change(careful, hasty, change):
    visits = [*((winner, 600) for winner in careful), *((winner, 60) for winner in hasty)]
    rows = (f"{n} x y {winner} {seconds}" for n, (winner, seconds) in enumerate(visits))
    results = analyse(table(f"{PAIRS} duration_seconds", rows))
    assert is_said(results, f"by {len(careful)} participants of the {len(visits)} who finished")
    assert is_said(
        results,
        f"Keeping the {len(hasty)} participants who took too little time would change {change}.",
    )


def test_leaders_come_first_and_pairs_that_are_left_are_counted():
    chain = analyse(votes(("x", "y", 8, 32), ("x", "z", 2, 38), ("y", "z", 8, 32)))
    assert chain["findings"][2].startswith(
        "Overall: z was preferred to x and y; y to x. The modelled"
    )
    star = analyse(votes(("w", "x", 20, 20), ("w", "y", 20, 20), ("w", "z", 2, 38)))
    assert star["findings"][2].startswith(
        "Overall: z was preferred to w; and only indirectly, since they never met, z was placed "
        "above x and y. The modelled share of wins"
    )
    assert star["findings"][2].endswith("the other 3 pairs (1 pair compared only indirectly).")


def test_a_graded_lead_is_given_for_the_system_that_leads():
    rows = (f"{n} x y {'a 1' if n < 10 else 'b -2'}" for n in range(40))
    sentence, claims = finding(analyse(table(f"{PAIRS} preference", rows)), "was preferred")
    assert "the mean preference for it is 1.25 points" in sentence and "It had" not in sentence
    assert claims == [("choice", "y", "x")]


def test_a_lead_that_holds_for_other_songs_is_not_limited_to_these():
    def results(wins):
        rows = (f"{n} m{n % 10} x y {'ab'[n >= wins]}" for n in range(100))
        return analyse(table("participant melody system_a system_b winner", rows))

    assert is_said(results(80), "x was preferred to y. The modelled chance that x wins is 80%")
    assert not any(is_said(results(wins), "For these melodies only") for wins in (50, 80))


def test_a_lead_that_only_the_correction_removes_is_said_to_be_that():
    rows = (
        f"{n} {criterion} x y {'ab'[n >= wins]}"
        for criterion, wins in (("overall", 20), ("harmonicity", 27))
        for n in range(40)
    )
    results = analyse(table("participant criterion system_a system_b winner", rows))
    sentence, claims = finding(results, "do not separate x and y once the other tests are allowed")
    assert sentence.startswith("Harmonicity") and not claims


def test_only_the_planned_pair_on_the_planned_criterion_goes_uncorrected():
    rows = (
        f"{pair[0]}{pair[2]}{n} {criterion} {pair} {'ab'[n >= 29]} {3 + (n < 29)} 3"
        for pair in ("x y", "x z", "y z")
        for criterion in ("harmonicity", "overall")
        for n in range(40)
    )
    answers = table("participant criterion system_a system_b winner rating_a rating_b", rows)
    results = analyse(answers, planning("y", "x"))
    sentence, claims = finding(results, "Planned comparison")
    assert sentence.startswith("Planned comparison (Overall), uncorrected and")
    assert claims == [("planned", "x", "y")]
    rest, claims = finding(results, "apart from the planned pair")
    assert rest.startswith("Overall") and ("choice", "x", "y") not in claims
    assert results["findings"].index(rest) == 4  # the main criterion comes first


@pytest.mark.parametrize(
    ("wins", "verdict", "claimed"),
    [(36, "they differ, and the study may stop", True), (24, "below the 20", False)],
)
def test_the_stopping_test_claims_a_difference_only_when_it_allows_stopping(wins, verdict, claimed):
    results = analyse(votes(("x", "y", wins, 40 - wins)), planning("x", "y"))
    sentence, claims = finding(results, "Stopping test")
    assert "first choice between x and y" in sentence and verdict in sentence
    assert f"x beat y in {wins} of 40 trials" in sentence
    assert claims == [("stopping", "x", "y")] * claimed


@pytest.mark.parametrize(("usual", "other"), ["AB", "BA"])
def test_a_favoured_side_is_named(usual, other):
    rows = (f"{n} {['x y', 'y x'][n % 2]} {usual if n < 136 else other}" for n in range(200))
    assert finding(analyse(table(PAIRS, rows)), "favoured") == (
        f"Listeners favoured side {usual} on Overall. The comparisons adjust for this.",
        [("side", usual, other)],
    )


@pytest.mark.parametrize(
    ("wins", "ratings", "said"),
    [
        (18, ["5 1"] * 11 + ["1 5"] * 9, None),
        (18, ["3 3"] * 20, None),
        (18, ["3 2"] * 9 + ["2 3"] * 11, "the ratings lean to y over x, though not significantly"),
        (11, ["2 3"] * 18 + ["3 2"] * 2, "the choices lean to x over y, though not significantly"),
    ],
    ids=["agree", "equal ratings", "ratings lean", "choices lean"],
)
def test_a_mere_lean_the_other_way_is_no_disagreement(wins, ratings, said):
    rows = (f"{n} x y {'ab'[n >= wins]} {rated}" for n, rated in enumerate(ratings))
    results = analyse(table(f"{PAIRS} rating_a rating_b", rows))
    if said:
        expected = f"Overall: choices and ratings may disagree: {said}."
        assert finding(results, "disagree") == (expected, [])
    else:
        assert not is_said(results, "disagree")


def test_a_disagreement_is_found_behind_pairs_that_agree():
    ratings = {"x": 5, "y": 1, "z": 3}
    rows = (
        f"{a}{b}{n} {a} {b} {'ab'[n >= 36]} {ratings[a] - (n % 2) * (a == 'x')} {ratings[b]}"
        for a, b in ("xy", "xz", "yz")
        for n in range(40)
    )
    unordered = table(f"{PAIRS} rating_a rating_b", rows).assign(position=float("nan"))
    assert finding(analyse(unordered), "disagree") == (
        "Overall: choices and ratings disagree: y was preferred to z, yet rated below it.",
        [("disagreement", "y", "z")],
    )


@pytest.mark.parametrize(
    ("human", "x", "verdict", "claims"),
    [
        (32, 12, "above the 50% of chance", [("accuracy", "accuracy", "chance")]),
        (12, 32, "below the 50% of chance", [("accuracy", "chance", "accuracy")]),
        (21, 20, "which is not shown to differ from the 50% of chance", []),
    ],
)
def test_accuracy_is_held_against_chance(human, x, verdict, claims):
    sentence, found = finding(analyse(labelled(human=human, x=x)), "accuracy was")
    assert f"weighing alike, accuracy was {(human + 40 - x) / 80:.0%} (" in sentence
    assert sentence.endswith(f"{verdict}.") and found == claims


def test_a_label_is_reported_with_its_shares_and_their_difference():
    results = analyse(labelled(human=32, x=12))
    shares, _ = finding(results, "the share of")
    assert shares.startswith('Overall: the share of "person" was 80% (')
    assert "for human and 30% (" in shares
    assert is_said(results, 'human was labelled "person" more often than x.')
    assert is_said(results, "The share is higher for human by 50 percentage points")
    told = finding(results, "listeners told")
    assert told == ("Overall: listeners told x from human.", [("label", "human", "x")])


def test_models_that_differ_from_each_other_are_not_thereby_told_from_the_human():
    rows = (
        f"{n} {system} {'person' if is_person else 'computer'}"
        for n in range(40)
        for system, is_person in (("human", n % 2), ("x", n < 26), ("y", n < 14))
    )
    results = analyse(table("participant system label", rows))
    assert is_said(results, 'x was labelled "person" more often than y.')
    sentence, claims = finding(results, "from human")
    assert "not shown to tell any system from human" in sentence and not claims
    assert not is_said(analyse(labelled(x=24, y=16)), "listeners ")


def test_of_three_labels_the_commonest_is_given():
    said = {"x": ["Bach", "Jazz", "Jazz", "Pop"], "y": ["Pop", "Pop", "Pop", "Bach"]}
    rows = (f"{n} {system} {label}" for system in said for n, label in enumerate(said[system]))
    results = analyse(table("participant system label", rows))
    assert is_said(results, 'most often was "Jazz" for x (50%) and "Pop" for y (75%).')


def test_equivalence_names_the_human_system_and_the_margin():
    sentence, claims = finding(analyse(votes(("human", "y", 200, 200))), "Equivalent")
    assert "to human in choices (a chance of beating it from 40% to 60%): y on" in sentence
    assert claims == [("equivalent_choice", "y", "human")]
    assert is_said(analyse(labelled(human=20, x=20)), "every share within 10 percentage points")


@pytest.mark.parametrize(
    ("winner", "more", "less"), [(0, "higher", "lower"), (1, "lower", "higher")]
)
def test_a_metric_that_predicts_the_choices_is_named_with_its_direction(winner, more, less):
    # x has the higher value on the even melodies, and y on the odd ones.
    scores = {
        (f"m{n}", system): 3.0 * ((n + at) % 2 == 0)
        for n in range(40)
        for at, system in enumerate("xy")
    }
    rows = (f"{n} m{n % 40} x y {'ab'[(n + winner + (n % 7 == 0)) % 2]}" for n in range(200))
    answers = table("participant melody system_a system_b winner", rows)
    results = analyse(answers, clip_scores=pd.DataFrame({"ctd": scores}))
    sentence, claims = finding(results, "once the systems are allowed for")
    assert sentence.endswith(f"clips with {more} CTD won more often.")
    assert claims == [("metric", "ctd", less)]


def test_metrics_are_tested_on_the_main_criterion_only():
    rows = (
        f"{n} m{n} {criterion} x y {'ab'[n % 2]}"
        for criterion in ("harmonicity", "overall")
        for n in range(10)
    )
    answers = table("participant melody criterion system_a system_b winner", rows)
    scores = {(f"m{n}", system): n * (system == "x") for n in range(10) for system in "xy"}
    results = analyse(answers, clip_scores=pd.DataFrame({"ctd": scores}))
    assert list(results["metric_effects"]) == ["overall"]
    assert is_said(results, "no objective metric is shown to predict the choices.")


def test_three_ranked_clips_are_rankings_and_get_the_listeners_agreement():
    rows = (
        f"{n} m{n % 2} {system} {place}"
        for n in range(30)
        for place, system in enumerate("xyz" if n > 3 else "zyx", start=1)
    )
    results = analyse(table("participant melody system rank", rows))
    assert is_said(results, "x was ranked above") and is_said(results, "Krippendorff's alpha")
    rows = (f"{n} m x y {'ab'[n < 4]}" for n in range(30))
    pairs = analyse(table("participant melody system_a system_b winner", rows))
    assert not is_said(pairs, "Krippendorff")


@pytest.mark.parametrize(("keen", "other"), [("yes", "no"), ("no", "yes")])
def test_the_group_in_which_a_system_won_more_often_is_named(keen, other):
    wins = {keen: 36, other: 12}
    rows = (f"{group}{n} x y {'ab'[n >= wins[group]]} {group}" for group in wins for n in range(40))
    sentence, claims = finding(analyse(table(f"{PAIRS} musical_background", rows)), "groups")
    assert f'x won more often in the group "{keen}" than in "{other}"' in sentence
    assert claims[0] == ("group", keen, other)

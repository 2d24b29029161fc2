"""Designs in which the order, the listeners, the songs or the scale mislead."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import chordjury
from analysis.answers.defaults import PAPER_PROTOCOL
from analysis.answers.derived import answers_in
from analysis.limits import dropout, scale_ends
from analysis.report.figures import charts
from analysis.report.tables import participant_tables, rating_tables
from analysis.report.text.changed_verdicts import Pair
from analysis.report.text.claims import RATINGS
from analysis.report.text.methods import methods
from analysis.results import analyse
from benchmarks.support.odd_listeners import HIGH, LOW, Study
from survey.studyfile.schema import Protocol
from tests.analysis.small_tables import parsed, votes

TASKS = ("rating", "choice", "label")


def drawn(study, seed=0):
    return study(np.random.default_rng(seed))


def said(results):
    return " ".join(results["findings"])


def claims(results, kind):
    return [claim for each in results["claims"] for claim in each if claim["kind"] == kind]


def kinds(results):
    return {limit["kind"] for limit in results["limits"]}


@pytest.mark.parametrize("task", TASKS)
@pytest.mark.parametrize("same_order", [1, 0.8])
def test_a_lead_that_the_order_may_explain_says_so(task, same_order):
    results = analyse(parsed(drawn(Study(task, (3.6, 3, 3), first_bonus=1, same_order=same_order))))
    assert claims(results, task)
    assert all("position" in claim["limits"] for claim in claims(results, task))
    assert "order and system cannot be told apart" in said(results)
    assert ("human always came first" in said(results)) == (same_order == 1)


@pytest.mark.parametrize("draw", [charts.win_probability, charts.paper_ratings])
def test_the_papers_figures_carry_the_caution(draw):
    results = analyse(parsed(drawn(Study("rating", same_order=1))))
    assert "Caution: the order of the clips" in draw(results).get_supxlabel()


def test_a_system_that_is_always_in_the_middle_is_confounded_too():
    table = drawn(Study("rating", same_order=1))
    table["position"] = table["position"].mask(table["trial"] % 2 == 0, 4 - table["position"])
    (limit,) = [x for x in analyse(parsed(table))["limits"] if x["kind"] == "position"]
    assert limit["pairs"] == [["human", "m1"], ["m1", "m2"]]


def test_the_sides_of_choices_count_unless_the_winner_is_listed_first_or_both_are_common():
    assert "position" in kinds(analyse(votes(("x", "y", 30, 10), in_order=True)))
    assert "position" not in kinds(analyse(votes(("x", "y", 30, 0), ("y", "x", 3, 0))))
    assert "position" not in kinds(analyse(votes(("x", "y", 100, 40), ("y", "x", 30, 30))))


@pytest.mark.parametrize("task", ["rating", "label"])
@pytest.mark.parametrize(
    ("design", "kind"),
    [
        ({"in_blocks": True}, "trial_order"),
        ({"own": "songs"}, "own_songs"),
        ({"own": "listeners"}, "own_listeners"),
    ],
)
def test_what_goes_with_the_system_across_trials_is_named(task, design, kind):
    results = analyse(parsed(drawn(Study(task, clips=1, **design))))
    assert kinds(results) == {kind}
    assert "and system cannot be told apart" in said(results)


def test_names_of_trials_are_no_order_but_the_positions_of_lone_clips_are():
    table = drawn(Study("rating", clips=1, in_blocks=True))
    named = table.assign(trial="clip " + table["trial"].astype(str))
    assert not kinds(analyse(parsed(named)))
    assert kinds(analyse(parsed(named.assign(position=table["trial"])))) == {"trial_order"}


@pytest.mark.parametrize("task", TASKS)
def test_an_ordinary_study_gets_no_warning(task):
    results = analyse(parsed(drawn(Study(task, (3.5, 3, 3), clips=2))))
    assert not results["limits"] and not {"left", "one_answer"} & results.keys()


def with_leavers(task):
    """Of 30 listeners, the 10 who like x and not y leave after two of eight trials."""
    rng, rows = np.random.default_rng(1), []
    for who in range(30):
        leaves = who < 10
        for trial in range(2 if leaves else 8):
            y_wins = rng.random() < (0.05 if leaves else 0.75)
            for at, system in enumerate(rng.permutation(["x", "y"])):
                wins = (system == "y") == y_wins
                answer = {"rating": 2 + 2 * wins, "choice": 2 - wins, "label": "ba"[int(wins)]}
                status = "incomplete" if leaves else "completed"
                rows.append((f"p{who}", trial, system, at + 1, status, answer[task]))
    columns = ["participant", "trial", "system", "position", "status"]
    return pd.DataFrame(rows, columns=[*columns, "rank" if task == "choice" else task])


@pytest.mark.parametrize("task", TASKS)
def test_a_verdict_that_rests_on_who_left_says_so(task):
    results = analyse(parsed(with_leavers(task)))
    assert [claim["limits"] for claim in claims(results, task)] == [["dropout"]]
    assert "10 of 30 participants left before the end" in said(results)
    assert "would not separate x and y" in said(results)
    assert results["subsets"]["with_those_who_left"]["participants"] == 30


def test_short_visits_are_found_in_a_table_that_does_not_say_who_finished():
    results = analyse(parsed(with_leavers("choice").drop(columns="status")))
    assert results["left"] == {"participants": 10, "full_visit": 8}
    assert [claim["limits"] for claim in claims(results, "choice")] == [["dropout"]]
    assert "10 of 30 participants answered fewer than the usual 8 trials" in said(results)


def test_the_test_of_those_who_left_is_a_t_test_on_everybodys_first_trials():
    table = with_leavers("rating")
    means = table[table["trial"] < 2].pivot_table("rating", ["status", "participant"], "system")
    lead = means["x"] - means["y"]
    everyone = answers_in(parsed(table), PAPER_PROTOCOL)
    visits = dropout._visits(everyone, (everyone.people["status"] == "completed").to_numpy())
    p = dropout._p_of_leavers(everyone, visits, Pair(RATINGS, "overall", "", "x", "y"))
    assert p == pytest.approx(stats.ttest_ind(lead["incomplete"], lead["completed"]).pvalue)


@pytest.mark.parametrize(("songs", "share"), [(5, "45%"), (12, "22%"), (40, "7%")])
def test_the_first_finding_says_how_common_a_missed_failure_could_be(songs, share):
    assert stats.binom.pmf(0, songs, int(share[:-1]) / 100) == pytest.approx(0.05, abs=0.006)
    first = analyse(parsed(drawn(Study("rating", listeners=4, songs=songs))))["findings"][0]
    assert f"could fail on up to {share} of songs without any of these" in first
    assert ("29 songs would lower that to 10%" in first) == (songs < 29)


@pytest.mark.parametrize(("means", "end"), [(HIGH, "top"), (LOW, "bottom")])
def test_a_lenient_group_near_an_end_has_no_other_taste(means, end):
    results = analyse(parsed(drawn(Study("rating", means, listeners=100, leniency=1))))
    assert [claim.get("system") for claim in claims(results, "group")] == [None]
    assert f"gaps shrink near the {end} of the scale" in said(results)


def test_another_taste_is_still_found_near_an_end():
    results = analyse(parsed(drawn(Study("rating", HIGH, leniency=0.5, other_taste=-1.5))))
    assert "m2" in {claim.get("system") for claim in claims(results, "group")}


@pytest.mark.parametrize("task", ["rating", "label"])
def test_a_level_that_lifts_all_systems_to_the_top_changes_no_difference(task):
    table = drawn(Study(task, HIGH, listeners=100, level_lift=1.2))
    results = chordjury.analyse(table, split=["instrument"])
    assert not claims(results, "dependence") + claims(results, "dependence_these_melodies")
    assert "vary with instrument, but gaps shrink near the top" in said(results)


def test_means_that_are_only_shifted_are_fitted_exactly():
    shares = stats.norm.cdf(np.array([-0.3, 0.4, 1.1]) + np.array([[0], [0.8]]))
    assert scale_ends._if_only_shifted(shares) == pytest.approx(shares)


def test_two_systems_at_the_top_are_not_simply_equivalent():
    results = analyse(parsed(drawn(Study("rating", (6.5, 5.7, 3)))))
    assert [claim["limits"] for claim in claims(results, "equivalent_rating")] == [["ceiling"]]


def test_what_is_assumed_is_marked_wherever_it_shows():
    table = drawn(Study("rating", listeners=6)).drop(columns="position")
    results = chordjury.analyse(table.assign(rating=table["rating"].clip(upper=4)))
    assert results["assumed"] == {
        "scale": ["overall"],
        "direction": ["overall"],
        "finished": True,
        "order": True,
    }
    assert results["wording"]["overall"]["high"] == ""
    assert "scale runs from 1 to 5 (the ratings run from 1 to 4;" in said(results)
    assert "1 to 5 is assumed" in rating_tables.paper_means(results).note
    assert "does not say who finished" in participant_tables.flow(results).note
    assert "1 to 5 assumed" in charts.rating_intervals(results).axes[0].get_title()
    text = " ".join(methods(results))
    assert "assumed to run from 1 to 5" in text and "all finished" not in text


def test_what_a_table_an_option_or_a_study_says_is_not_called_assumed():
    table = drawn(Study("rating", listeners=6)).assign(status="completed")
    for results in (
        chordjury.analyse(table, scale=(1, 5)),
        chordjury.analyse(table.assign(lowest_rating=1, highest_rating=5)),
    ):
        assert not results["assumed"]["scale"] and not results["assumed"]["finished"]
        assert "all finished" in " ".join(methods(results))
    protocol = Protocol(slug="s", corpus="c")
    assert analyse(parsed(table), protocol)["wording"]["overall"]["high"] == "Excellent"


@pytest.mark.parametrize(
    ("task", "answer"),
    [("rating", "a rating of 2"), ("choice", "the first clip"), ("label", "person")],
)
def test_listeners_with_one_answer_are_named(task, answer):
    table = drawn(replace(Study(task), songs=12))
    column, theirs = table.columns[5], table["participant"].isin([3, 7])
    same = {"rating": 2, "choice": table["position"], "label": "person"}[task]
    results = analyse(parsed(table.assign(**{column: table[column].mask(theirs, same)})))
    assert f"2 participants gave one answer to everything ({answer}): 3 and 7." in said(results)
    assert results["subsets"]["without_one_answer"]["participants"] == 34


def test_the_codes_of_our_own_participants_stay_out_of_the_results():
    table = drawn(Study("rating")).assign(status="completed", simulated="no")
    table = table.assign(
        song=table["melody"], rating=table["rating"].mask(table["participant"] == 3, 2)
    )
    found = analyse(parsed(table))["one_answer"]
    assert (found["participants"], found["names"]) == (1, [])

"""Thirteen kinds of table that invite a wrong reading, through the command."""

import re
from functools import partial

import numpy as np
import pandas as pd
import pytest

from analysis.report.paper.prose import findings_paragraphs
from benchmarks.support.odd_listeners import Study
from tests.analysis.commands import results_of

TO_THE_RESEARCHER = (
    r"--|\bcolumns?\b|\b[Tt]he table|\byou\b|would lower|Overall:"
    r"|\. (Report|Repeat|Have|Assign|To) "
)


def choices(*meetings, one_song=False):
    """From (a, b, {grade from -2 for a to 2 for b: count}), dealt to 30 listeners and 8 songs."""
    rng, rows = np.random.default_rng(0), []
    for number, (a, b, counts) in enumerate(meetings):
        for at, grade in enumerate(rng.permutation(np.repeat(list(counts), list(counts.values())))):
            first, second, lean = (a, b, grade) if rng.random() < 0.5 else (b, a, -grade)
            winner = "a" if lean < 0 else "b" if lean > 0 else "tie"
            rows.append((at % 30, number if one_song else at % 8, first, second, winner, -lean))
    columns = ["participant", "melody", "system_a", "system_b", "winner", "preference"]
    table = pd.DataFrame(rows, columns=columns)
    return table if table["preference"].abs().max() == 2 else table.drop(columns="preference")


def won(a, b, wins, losses):
    return a, b, {-1: wins, 1: losses}


def drawn(*design, **options):
    return Study(*design, **options)(np.random.default_rng(0))


def with_one_answer():
    table = drawn("rating")
    return table.assign(rating=table["rating"].mask(table["participant"] < 2, 5))


def on_four_points():
    table = drawn("rating")
    return table.assign(rating=table["rating"].clip(1, 4))


# The table, what its findings say, and what they must not say.
READINGS = {
    "head to head": (
        partial(
            choices,
            won("m1", "human", 195, 105),
            won("human", "m2", 285, 15),
            won("m1", "m2", 180, 120),
        ),
        ["m1 was preferred to human", "does not fit the head-to-head counts"],
        "human was preferred to m1",
    ),
    "erratic system": (
        partial(
            choices,
            won("m1", "human", 148, 152),
            won("human", "m2", 297, 3),
            won("m1", "m2", 225, 75),
        ),
        ["human and m1 were preferred to m2", "one system may vary more"],
        "preferred to m1",
    ),
    "one song a pair": (
        partial(
            choices,
            won("human", "m1", 27, 3),
            won("human", "m2", 26, 4),
            won("m1", "m2", 15, 15),
            one_song=True,
        ),
        ["For these melodies only, human was preferred", "met on one song only"],
        "Overall: human was preferred",
    ),
    "fixed order": (
        partial(drawn, "rating", same_order=1, first_bonus=0.6),
        ["human always came first", "order and system cannot be told apart"],
        "order of the clips varied",
    ),
    "dropout": (
        partial(drawn, "rating", (3, 3), 2, listeners=40, taste=0.6, leave="dislike"),
        ["of 40 participants left", "Counting their answers too"],
        "everyone in it finished",
    ),
    "rare failure": (
        partial(drawn, "rating", (3.8, 3), 2),
        ["could fail on up to 28% of songs"],
        "for other songs like these",
    ),
    "four songs": (
        partial(drawn, "rating", (3.8, 3, 2.2), songs=4),
        ["human was rated above m2"],
        "separate no pair",
    ),
    "mostly ties": (
        partial(choices, ("human", "m1", {-1: 24, 0: 276})),
        ["a tie counts half", "0 wins, 276 ties and 24 losses"],
        "chance of beating it",
    ),
    "lopsided grades": (
        partial(choices, ("human", "m1", {-2: 210, 1: 210})),
        ["the mean grade is 0.50", "for human over m1"],
        "Equivalent to human",
    ),
    "lenient group": (
        partial(drawn, "rating", (4.4, 3.7, 2.9), leniency=1),
        ['higher ratings in the group "yes"', "not counted as differences"],
        "No difference is shown between the groups",
    ),
    "more human than human": (
        partial(drawn, "label", (3, 4, 2), 1, songs=20),
        ['called m1 "person" more often than human', "told m2 from human"],
        "told m1",
    ),
    "four points": (
        on_four_points,
        ["it is assumed that the scale runs from 1 to 5 (the ratings run from 1 to 4"],
        "Excellent",
    ),
    "factor": (
        with_one_answer,
        ["depend on instrument", "2 participants gave one answer to everything"],
        "differences depend on",
    ),
}


@pytest.mark.parametrize("kind", READINGS)
def test_the_findings_give_the_right_reading(kind, tmp_path):
    table, right, wrong = READINGS[kind]
    table().to_csv(path := tmp_path / "answers.csv", index=False)
    split = ["--split", "instrument"] if kind == "factor" else []
    results = results_of("--responses", path, "--out", tmp_path / "out", *split)
    said = " ".join(results["findings"])
    assert [words for words in right if words not in said] == [], said
    assert wrong not in said
    in_a_paper = " ".join(findings_paragraphs(results))
    assert [words for words in right if words not in in_a_paper] == [], in_a_paper
    assert not re.search(TO_THE_RESEARCHER, in_a_paper)

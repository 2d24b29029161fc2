"""What the preregistration promises is what an analysis of simulated answers then runs."""

import io
import json
import re
from datetime import UTC, datetime

import pytest
from django.core.management import call_command
from markdown_it import MarkdownIt

from analysis.about_study import settings_of
from analysis.report.text import design_methods, sentences
from analysis.report.text.methods import methods
from analysis.report.text.statistical_methods import statistical_methods
from chordjury.protocol.html_tree import parse, text_of
from chordjury.protocol.preregistration import planned_tests, preregistration
from survey.assignment import enrolment
from survey.models import Cohort
from tests.analysis.commands import results_of
from tests.analysis.test_every_task import IDIOM, LESSONS, LIKING, PLAN
from tests.studies import make_study, simulate, take_step

pytestmark = pytest.mark.django_db
DESIGNS = {
    "paper": {"attention_check": True, "require_listening": True, "min_seconds": 700},
    "graded": {"preference": "graded", "planned_comparison": PLAN, "equivalence_margin": 0.2},
    "two systems": {"systems": ["hmm", "crf"], "trials": 1, "standard_questions": []},
    "rate": {"task": "rate", "criteria": ["overall", LIKING], "planned_comparison": PLAN},
    "rate one": {"task": "rate", "versions": 1, "trials": 1, "planned_comparison": PLAN},
    "one system": {"task": "rate", "systems": ["hmm"]},
    "rank": {"task": "rank", "versions": 3, "questions": [LESSONS]},
    "label": {"task": "label", "trials": 4},
    "factor": {"task": "rate", "levels": {"mood": ["glad", "sad"]}, "samples": ["1", "2"]},
    "against": {"against": "human", "optional_trials": 2, "trials": 1, "comments": True},
    "shares": {
        "task": "label",
        "trials": 4,
        "shares": {"human": 0.5},
        "practice": 1,
        "feedback": True,
        "questions": [LESSONS | {"when": "after"}],
    },
    "own labels": {
        "task": "label",
        "criteria": ["origin", IDIOM, LIKING],
        "planned_comparison": PLAN | {"criterion": "idiom"},
    },
}
# These depend on the answers, and the section "What depends on the answers" covers them.
CONTINGENT = re.compile(
    r"Estimates maximise [^.]*\.|Each of \d+ objective metrics [^.]*\."
    r"|The metrics on the chords as written [^.]*\."
    r"|The ANOVA is also given [^.]*\.|Each participant formed a block,[^.]*\."
)


def as_read(markdown):
    parser = MarkdownIt("commonmark").enable(["table", "strikethrough"])
    return parse(f"<div>{parser.render(markdown)}</div>")


@pytest.mark.slow
@pytest.mark.parametrize("design", DESIGNS)
def test_what_is_promised_is_what_is_run(design):
    study = make_study(**{"systems": ["human", "hmm", "genetic"]} | DESIGNS[design])
    paper = text_of(as_read(preregistration(study)))
    simulate(study, 36, dropout=0.1)
    results = results_of("pilot", "--simulated")

    run = " ".join(statistical_methods(results))
    run = re.sub(r" \(at its median, [^)]*\)", "", run)
    run = re.sub(r"(?<=Holm \(1979\) over )\d+ tests?\.", "all these tests.", run)
    tests = planned_tests(study)
    for promises in tests.by_heading().values():
        for promise in promises:
            done = promise.sentence.done(**promise.details)
            assert str(promise) in paper
            assert done in run
            run = run.replace(done, "", 1)
    assert CONTINGENT.sub("", run).strip() == ""

    reported = " ".join(methods(results))
    for promise in design_methods.procedure(settings_of(study)):
        assert str(promise) in paper
        assert promise.kept() in reported
    assert ("may stop early" in paper) == bool(results["stopping_test"] and results["ties"])
    assert ("Yeh et al." in paper) == bool(results["cleaning"]["held_against"])
    assert (sentences.LISTENING.planned() in paper) == (sentences.LISTENING.done() in reported)
    assert f"under {results['cleaning']['min_seconds']:g} seconds" in paper
    limit = study.protocol.min_seconds
    finished = study.participants.completed()
    slow_enough = [each for each in finished if each.duration_seconds >= limit]
    assert results["participants"]["analysed"] == len(slow_enough) > 0


def test_the_sample_size_is_that_of_the_command_that_it_names():
    paper = text_of(as_read(preregistration(make_study(melodies=200, max_participants=90))))
    options = re.search(r"plan_study (.*?) says", paper)[1].split()
    call_command("plan_study", *options, "--json", stdout=(out := io.StringIO()))
    assert "--melodies 200 --songs 100" in paper
    assert f"{json.loads(out.getvalue())['participants']:,} participants give 80% power" in paper
    assert "The study has 90 places" in paper


def test_without_a_number_there_are_gaps(study):
    gaps = [text_of(each) for each in as_read(preregistration(study)).iter("strong")]
    for what in ("each hypothesis", "the number of participants", "when you will close it"):
        assert any(gap.startswith(f"[To add: {what}") for gap in gaps)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"practice": 1}, "will begin with 1 practice trial"),
        ({"optional_trials": 2}, "go on for up to 2 more trials"),
        ({"optional_trials": 2, "min_seconds": 60}, "from consent to their last required trial"),
        ({"against": "human"}, "Every trial will have a version by human"),
        ({"task": "label", "shares": {"human": 0.5}}, "50% for human"),
        ({"task": "label", "feedback": True}, "number of right labels"),
        ({"comments": True}, "can comment on each trial"),
        ({"levels": {"mood": ["glad", "sad"]}}, 'mood: "glad" or "sad"'),
        ({"samples": ["1", "2"]}, "pool of 8 melodies from 4 songs"),
    ],
)
def test_each_key_of_the_design_is_worded(keys, words):
    assert words in preregistration(make_study(**keys))


def test_real_answers_make_it_no_preregistration_and_others_do_not(study):
    def answer(cohort, day):
        now = datetime(2026, 3, day, tzinfo=UTC)
        person = enrolment.join(study, cohort, now=now)
        for _ in range(3):
            take_step(person, now)

    for cohort in (Cohort.PILOT, Cohort.SIMULATED, Cohort.PREVIEW):
        answer(cohort, 1)
    paper = preregistration(study)
    assert "not a preregistration" not in paper
    assert "A pilot had 1 listener," in paper

    answer(Cohort.REAL, 2)
    answer(Cohort.REAL, 5)
    assert text_of(as_read(preregistration(study)).find("blockquote")) == (
        "This is not a preregistration: the study already has answers from 2 participants, "
        "given from 2026-03-02 to 2026-03-05 (UTC)."
    )


def test_the_researchers_words_stay_text():
    words = "*a* _b_ `c` <i>d</i> [e](f) ![g](h) &amp; ~~j~~ | {was} $k$ \\ #"
    criterion = {"name": "overall", "label": words, "description": "one\n\n# two\n- three"}
    study = make_study(title=words, systems=[words, "__x__"], criteria=[criterion])
    read = as_read(preregistration(study))
    assert {each.tag for each in read.iter()} <= {
        "div",
        "h1",
        "h2",
        "h3",
        "p",
        "ul",
        "li",
        "strong",
    }
    assert [text_of(each) for each in read.iter("h1")] == [f"Preregistration: {words}"]
    assert all(text_of(each).startswith("[To add") for each in read.iter("strong"))
    assert f"{words} and __x__" in text_of(read)


def test_the_time_limit_is_said_to_end_before_optional_trials():
    study = make_study(optional_trials=1, min_seconds=60)
    assert "60 seconds from consent to their last required trial" in preregistration(study)

"""Each task, from its study file through a visit without JavaScript to its exported rows."""

import csv
import io
from collections import Counter
from random import Random
from zipfile import ZipFile

import pytest
from django.core.management import CommandError, call_command
from django.http import QueryDict
from django.utils.http import urlencode

from analysis.archive.writer import write_archive
from survey.export.judgement_table import judgement_table
from survey.export.participant_table import participant_table
from survey.export.response_table import response_table
from survey.forms import TrialForm
from survey.models import Judgement, Participant, Trial
from survey.studyfile.schema import WRONG_CHORDS
from survey.tasks.task import SLOTS, Impression
from tests.studies import MELODY_HZ, hertz_of, make_study, samples_of, simulate, systems_in, tone
from tests.survey.admin_fixtures import client_of, take_part
from tests.survey.test_admin_dashboard import url
from tests.survey.test_export_tables import records
from tests.survey.test_visit import rewind
from tests.visitors import Visitor

pytestmark = pytest.mark.django_db
THREE = {"systems": ["human", "hmm", "crf"], "criteria": ["overall"]}
IDIOM = {"name": "idiom", "label": "Which idiom?", "labels": ["Jazz", "R&B", "Hymn"]}
DESIGNS = {
    "tie": {"preference": "tie"},
    "graded": {"preference": "graded"},
    "rate": {
        "task": "rate",
        "criteria": ["overall", {"name": "x", "label": "X", "scale": [0, 100]}],
    },
    "rate one": {"task": "rate", "versions": 1, "references": []},
    "rank": {"task": "rank", "versions": 4},
    "label": {"task": "label"},
    "label and rate": {
        "task": "label",
        "criteria": [IDIOM | {"right": {"hmm": "Jazz"}}, "overall"],
    },
}
every_design = pytest.mark.parametrize("keys", DESIGNS.values(), ids=DESIGNS)


def first_trial(study, **answers):
    visitor = Visitor()
    visitor.reach("trial-1")
    assert visitor.submit(**answers).step == "trial-2"
    return records(judgement_table(study))


def column(rows, name):
    return [row[name] for row in rows]


def test_the_judgement_columns_begin_as_documented(study):
    assert " ".join(judgement_table(study).columns).startswith(
        "participant trial melody song criterion system position rank rating label "
        "duration_seconds status "
    )


@pytest.mark.parametrize(
    ("preference", "sent", "winner", "ranks", "lean"),
    [
        ("forced", "b", "b", [2, 1], None),
        ("tie", "tie", "tie", [1, 1], None),
        ("graded", "a_clearly", "a", [1, 2], 2),
        ("graded", "tie", "tie", [1, 1], 0),
        ("graded", "b", "b", [2, 1], -1),
    ],
)
def test_a_choice_is_two_ranks(preference, sent, winner, ranks, lean):
    study = make_study(preference=preference, **THREE)
    rows = first_trial(study, winner_overall=sent)
    assert column(rows, "rank") == ranks
    assert column(rows, "preference") == [lean, lean and -lean]
    [pair] = records(response_table(study))
    assert (pair["winner"], pair["preference"]) == (winner, lean)


def test_a_forced_choice_takes_no_tie(study):
    visitor = Visitor()
    visitor.reach("trial-1")
    assert visitor.submit(winner_overall="tie").status == 400


def test_each_rating_is_stored_once_with_its_system_and_position():
    criterion = {"name": "liking", "label": "Liking", "scale": [0, 100]}
    study = make_study(task="rate", systems=THREE["systems"], criteria=[criterion])
    ratings = {"rating_a_liking": 0, "rating_b_liking": 100, "rating_c_liking": 37}
    rows = first_trial(study, seconds_c=4.5, seconds_melody=2, **ratings)
    assert column(rows, "system") == systems_in(Trial.objects.get(page=1))
    assert (column(rows, "position"), column(rows, "rating")) == ([1, 2, 3], [0, 100, 37])
    assert (column(rows, "seconds"), rows[0]["seconds_references"]) == ([None, None, 4.5], 2)


@pytest.mark.parametrize(
    ("task", "mistake"),
    [
        ("rate", {"rating_c_overall": None}),
        ("rate", {"rating_c_overall": 6}),
        ("rank", {"rank_a_overall": 1, "rank_b_overall": 3, "rank_c_overall": 1}),
        ("rank", {"rank_a_overall": 1, "rank_b_overall": 2, "rank_c_overall": 4}),
    ],
)
def test_a_missing_or_impossible_answer_is_marked(task, mistake):
    make_study(task=task, **THREE)
    visitor = Visitor()
    visitor.reach("trial-1")
    page = visitor.submit(**mistake)
    assert (page.status, f'id="{list(mistake)[-1]}_error"' in page.text) == (400, True)
    assert not Judgement.objects.exists()


def test_ranks_are_stored_by_position():
    study = make_study(task="rank", **THREE)
    rows = first_trial(study, rank_a_overall=3, rank_b_overall=1, rank_c_overall=2)
    assert column(rows, "rank") == [3, 1, 2]


def test_a_clip_is_named_and_may_be_rated_too():
    study = make_study(**DESIGNS["label and rate"])
    rows = first_trial(study, label_idiom="R&B", rating_a_overall=2)
    assert [(row["label"], row["rating"]) for row in rows] == [("R&B", None), (None, 2)]


def test_references_play_first_and_are_not_judged():
    study = make_study(task="rate", references=["melody", "bach"], **THREE)
    visitor = Visitor()
    clips = [visitor.client.get(each).content for each in visitor.reach("trial-1").audio]
    judged = [study.protocol.systems.index(each) for each in systems_in(Trial.objects.get(page=1))]
    expected = [tone(hertz, 0.5) for hertz in (MELODY_HZ, *map(hertz_of, [3, *judged]))]
    assert list(map(samples_of, clips)) == list(map(samples_of, expected))
    assert visitor.client.get(visitor.page.url + "audio/1-d.flac").status_code == 404
    visitor.submit()
    assert len(records(judgement_table(study))) == 3


def test_the_gate_waits_for_every_clip_of_the_trial():
    make_study(task="rate", require_listening=True, seconds=10, **THREE)
    visitor = Visitor()
    visitor.reach("trial-1")
    rewind(seconds=35)
    assert visitor.submit().status == 400
    rewind(seconds=5)
    assert visitor.submit().step == "trial-2"


@pytest.mark.parametrize("attentive", [True, False])
@pytest.mark.parametrize(("task", "versions"), [("rate", 3), ("rate", 1), ("rank", 3)])
def test_the_attention_trial_has_as_many_versions_as_the_others(task, versions, attentive):
    study = make_study(task=task, versions=versions, attention_check=True, **THREE)
    visitor = Visitor()
    visitor.consent()
    check = Trial.objects.get(number=None)
    for page in range(1, check.page + 1):
        visitor.go_to(f"trial-{page}")
        systems = systems_in(Trial.objects.get(page=page))
        heard = [
            Impression(system, (-9 if attentive else 9) if system == WRONG_CHORDS else index / 9)
            for index, system in enumerate(systems)
        ]
        protocol = study.protocol
        visitor.submit(**protocol.procedure.simulate(*protocol.criteria, heard, Random(0)))
    assert len(systems) == versions
    assert Participant.objects.get().attention_passed is attentive
    assert WRONG_CHORDS not in column(records(judgement_table(study)), "system")


@every_design
def test_simulated_listeners_give_answers_that_the_form_accepts(keys):
    protocol, rng = make_study(**keys).protocol, Random(0)
    for _ in range(10):
        heard = [Impression("hmm", rng.gauss(0, 3)) for _ in SLOTS[: protocol.versions]]
        answers = {}
        for criterion in protocol.criteria:
            answers |= protocol.procedure.simulate(criterion, heard, rng)
        assert not TrialForm(protocol, QueryDict(urlencode(answers))).errors


@pytest.mark.parametrize(
    ("keys", "is_good"),
    [
        (DESIGNS["graded"], lambda row: (row["preference"] or 0) > 0),
        (DESIGNS["rate"], lambda row: row["criterion"] == "x" and row["rating"] > 60),
        (DESIGNS["rank"], lambda row: row["rank"] == 1),
        (DESIGNS["label"], lambda row: row["label"] == "person"),
    ],
)
def test_simulated_listeners_follow_the_planted_order(keys, is_good):
    study = make_study(**keys)
    simulate(study, 24)
    good = Counter(row["system"] for row in records(judgement_table(study, True)) if is_good(row))
    assert good["human"] > 2 * good["genetic"]


@every_design
def test_the_admins_pages_and_the_archive_show_every_design(keys, tmp_path):
    study = make_study(**keys)
    person, manager = take_part(study), client_of("Study managers")
    counted = manager.get(url("change", study)).context["balance"]
    judged = sum(cell.trials for _, row in counted.positions for cell in row)
    assert judged == 3 * study.protocol.versions
    assert study.protocol.criteria[0].name in manager.get(url("change", person)).text
    write_archive(study, tmp_path / "archive.zip")
    with ZipFile(tmp_path / "archive.zip") as archive:
        rows = archive.read("judgements.csv").decode().splitlines()
        assert len(rows) == 1 + judged * len(study.protocol.criteria)
        assert study.protocol.procedure.summary in archive.read("codebook.md").decode()


def test_only_a_study_of_pairs_has_the_response_table(capsys):
    take_part(make_study(task="rank", **THREE))
    call_command("export_responses", "pilot")
    rows = list(csv.DictReader(io.StringIO(capsys.readouterr().out)))
    assert column(rows, "rank") == ["1", "2", "3"] * 3
    with pytest.raises(CommandError, match="'rank' has no table 'responses'"):
        call_command("export_responses", "pilot", table="responses")


def test_scores_add_up_to_a_scale_unless_a_question_is_declined():
    item = {"label": "?", "options": ["No", "Yes"], "scale": "skill"}
    questions = [
        item | {"name": "reads", "scores": [0, 2]},
        item | {"name": "shy", "scores": [1.5, 0]},
    ]
    study = make_study(questions=questions, trials=1, **THREE)
    for answers in {"reads": "Yes", "shy": "No"}, {"reads": "No", "shy": "Yes"}, {"reads": "Yes"}:
        take_part(study, **answers)
    assert column(records(participant_table(study)), "scale_skill") == [3.5, 0, None]
    assert column(records(judgement_table(study)), "scale_skill")[::2] == [3.5, 0, None]

import logging
import re
from datetime import timedelta

import pytest
from django.db import OperationalError
from django.db.models import F
from django.utils import timezone

from survey import save_step
from survey.models import ExtraAnswer, Judgement, Participant, Presentation, Study, Trial
from survey.steps import current_step
from survey.studyfile.schema import WRONG_CHORDS
from survey.tasks import TASKS
from tests.studies import answers_preferring_a, make_study, stored_pairs, systems_in, take_step
from tests.visitors import Visitor

pytestmark = pytest.mark.django_db
DROPPED = "had already been saved"


def rewind(**duration):
    Participant.objects.update(last_step_at=F("last_step_at") - timedelta(**duration))


def test_the_instructions_say_what_the_paper_told_its_listeners(study):
    text = Visitor().get("/s/pilot/").text
    for phrase in (
        "root-position triads",
        "no right answer",
        "At least one version in the whole study is by a person",
    ):
        assert phrase in text


@pytest.mark.parametrize("keys", [{"systems": ["hmm", "crf"]}, {"trials": 2}])
def test_a_human_version_is_promised_only_if_everybody_hears_one(keys):
    make_study(**keys)
    assert "At least one version" not in Visitor().get("/s/pilot/").text


@pytest.mark.parametrize("cookies", [True, False])
def test_a_visit_goes_through_every_step_and_hears_each_system_once(study, cookies):
    visitor = Visitor(cookies)
    steps = [visitor.consent().step, *(visitor.submit().step for _ in range(5))]
    assert steps == ["questions", "volume", "trial-1", "trial-2", "trial-3", "thanks"]
    trials = Trial.objects.all()
    heard = [system for trial in trials for system in systems_in(trial)]
    assert sorted(heard) == sorted(study.protocol.systems)
    assert len({trial.melody for trial in trials}) == 3
    assert Participant.objects.get().status == "completed"


def test_each_trial_is_stored_as_it_is_answered(study):
    visitor = Visitor()
    visitor.reach("trial-1")
    visitor.submit(winner_overall="b", rating_a_overall=2, rating_b_coherence=5, seconds_a=7.5)
    assert set(stored_pairs()) == {
        ("harmonicity", "a", None, None),
        ("coherence", None, None, 5),
        ("chord_progression", None, None, None),
        ("interestingness", "a", None, None),
        ("overall", "b", 2, None),
    }
    judged = Presentation.objects.filter(trial__page=1, judged=True).order_by("position")
    assert [clip.seconds for clip in judged] == [7.5, None]
    assert Participant.objects.get().status == "incomplete"


@pytest.mark.parametrize(
    "mistake",
    [{"winner_overall": None}, {"winner_overall": "c"}, {"rating_a_overall": 6}],
)
def test_a_wrong_answer_is_marked_and_the_others_stay_filled_in(study, mistake):
    visitor = Visitor()
    visitor.reach("trial-1")
    page = visitor.submit(rating_b_coherence=4, **mistake)
    assert (page.status, page.step) == (400, "trial-1")
    assert f'id="{next(iter(mistake))}_error"' in page.text
    assert page.checked["rating_b_coherence"] == "4"
    assert not Judgement.objects.exists()


@pytest.mark.parametrize(
    ("sent", "stored"), [("nan", None), ("-1", None), ("x", None), ("inf", 10_000), ("3", 3)]
)
def test_odd_listening_reports_never_cost_an_answer(study, sent, stored):
    visitor = Visitor()
    visitor.reach("trial-1")
    assert visitor.submit(plays_a=sent).step == "trial-2"
    assert Presentation.objects.get(Presentation.at("a"), trial__page=1).plays == stored


def test_personal_and_extra_answers_are_stored_as_typed():
    make_study(
        questions=[
            {"name": "genre", "label": "<b>Genre</b>?", "options": ["R&B", "007"]},
            {"name": "why", "label": "Why?", "required": True},
            {"name": "skipped", "label": "Else?"},
        ]
    )
    visitor = Visitor()
    assert "&lt;b&gt;Genre&lt;/b&gt;?" in visitor.consent().text
    assert visitor.submit(extra_why=None).status == 400
    assert visitor.submit(extra_why="nul\0").status == 400
    assert visitor.submit(age=300).status == 400
    visitor.submit(country="TW", age=31, gender="other", extra_genre="R&B", extra_why='=1,"x" 音')
    assert Participant.objects.values_list("country", "age", "gender").get() == ("TW", 31, "other")
    stored = dict(ExtraAnswer.objects.values_list("question", "text"))
    assert stored == {"genre": "R&B", "why": '=1,"x" 音'}


def test_a_repeated_or_stale_form_changes_nothing_and_leads_on(study):
    visitor = Visitor()
    first = visitor.reach("trial-1")
    visitor.submit(winner_overall="a")
    assert visitor.post(first.action, first.filled(winner_overall="b")).step == "trial-2"
    assert visitor.post(first.action, first.filled(step="trial-3")).step == "trial-2"
    assert stored_pairs("overall") == [("a", None, None)]


@pytest.mark.parametrize("task", TASKS)
def test_a_save_that_is_dropped_is_said_at_every_step(task):
    make_study(task=task, headphone_check=True)
    visitor = Visitor()
    page = visitor.consent()
    while page.step != "thanks":
        following = visitor.submit()
        again = visitor.post(page.action, page.filled())
        assert [DROPPED in each.text for each in (following, again)] == [False, True]
        assert again.step == following.step
        page = again


def test_a_save_that_another_tab_overtakes_is_said(study):
    def overtaken(participant, *arguments):
        monkeypatch.undo()
        take_step(Participant.objects.get(), timezone.now())
        return save_step.save_trial(participant, *arguments)

    visitor = Visitor()
    visitor.reach("trial-1")
    with pytest.MonkeyPatch.context() as monkeypatch:
        monkeypatch.setattr(save_step, "save_trial", overtaken)
        page = visitor.submit(winner_overall="b")
    assert (page.step, DROPPED in page.text) == ("trial-2", True)
    assert stored_pairs("overall") == [("a", 4, 2)]


def test_of_two_requests_that_read_the_same_step_only_one_saves(study):
    Visitor().reach("trial-1")
    now = timezone.now() - timedelta(hours=1)  # a server whose clock is behind
    copies = [Participant.objects.get(), Participant.objects.get()]
    steps = [current_step(copy) for copy in copies]
    for copy, step, winner in zip(copies, steps, "ab", strict=True):
        answers = answers_preferring_a(study.protocol) | {"winner_overall": winner}
        save_step.save_trial(copy, step.page, answers, now)
    assert stored_pairs("overall") == [("a", 4, 2)]


def test_a_failed_save_says_so_and_can_be_retried(study, monkeypatch, caplog):
    def full_disk(*args, **kwargs):
        raise OperationalError("database or disk is full")

    visitor = Visitor()
    visitor.reach("trial-3")
    with monkeypatch.context() as patch, caplog.at_level(logging.ERROR):
        patch.setattr(Judgement.objects, "bulk_create", full_disk)
        page = visitor.submit(winner_overall="b")
    assert (page.status, page.step, page.checked["winner_overall"]) == (503, "trial-3", "b")
    assert re.search(r'role="alert">[^<]*a problem on our side', page.text)
    assert "disk is full" in caplog.text
    assert Participant.objects.get().status == "incomplete"
    assert visitor.submit().step == "thanks"
    assert Judgement.objects.count() == 30


def test_an_answer_sooner_than_the_clips_last_is_refused():
    make_study(require_listening=True, seconds=10)
    visitor = Visitor()
    visitor.reach("trial-1")
    rewind(seconds=20)
    page = visitor.submit(seconds_melody=99, seconds_a=99, seconds_b=99)
    assert (page.status, page.checked["winner_overall"]) == (400, "a")
    assert not Judgement.objects.exists()
    rewind(seconds=10)
    assert visitor.submit().step == "trial-2"
    assert visitor.submit().status == 400


@pytest.mark.parametrize("state", ["paused", "closed"])
def test_those_under_way_finish_when_the_study_stops(study, state):
    visitor, hesitant = Visitor(), Visitor()
    visitor.reach("trial-2")
    hesitant.open_consent()
    Study.objects.update(state=state)
    visitor.go_to("thanks")
    assert hesitant.submit().step is None
    assert [each.status for each in Participant.objects.all()] == ["completed"]


def test_a_closed_study_takes_no_answers_days_later(study):
    visitor = Visitor()
    visitor.reach("trial-2")
    Study.objects.update(state="closed")
    rewind(days=2)
    page = visitor.submit()
    assert "has ended" in page.text
    assert page.links[0].endswith("/withdraw/")
    assert Judgement.objects.count() == 10


@pytest.mark.parametrize("keys", [{}, {"completion_code": "C0DE"}], ids=["volunteer", "paid"])
def test_whoever_is_too_late_is_told_what_was_kept_and_how_to_be_paid(keys):
    make_study(**keys)
    visitor = Visitor()
    last = visitor.reach("trial-3")
    Study.objects.update(state="closed")
    rewind(days=1, minutes=1)
    sent, reloaded = visitor.submit().text, visitor.get(last.url).text
    assert ("were not saved" in sent, "were not saved" in reloaded) == (True, False)
    for text in sent, reloaded:
        assert "2 of 3 listening pages are saved" in text
        assert ("ask for payment" in text, "C0DE" in text) == (bool(keys), False)


def test_withdrawing_erases_everything_but_only_on_confirmation(study):
    visitor = Visitor()
    page = visitor.reach("trial-3")
    visitor.get(page.links[-1])
    assert Judgement.objects.count() == 20
    assert "are erased" in visitor.submit().text
    assert not any(model.objects.exists() for model in (Participant, Trial, Judgement))
    assert visitor.get(page.url).links == ["/s/pilot/"]


@pytest.mark.parametrize(("last_choice", "score"), [(3, 6), (1, 5)])
def test_the_headphone_check_is_recorded_and_turns_nobody_away(last_choice, score):
    make_study(headphone_check=True)
    visitor = Visitor()
    page = visitor.reach("headphones")
    assert [visitor.client.get(url).status_code for url in page.audio] == [200] * 6
    choices = {f"round_{n + 1}": choice for n, choice in enumerate([1, 2, 3, 1, 2, last_choice])}
    assert visitor.submit(**choices).step == "trial-1"
    participant = Participant.objects.get()
    assert (participant.headphone_score, participant.headphones_passed) == (score, score == 6)


@pytest.mark.parametrize("attentive", [True, False])
def test_the_attention_trial_is_an_extra_one_that_looks_like_the_others(attentive):
    make_study(attention_check=True)
    visitor = Visitor()
    visitor.consent()
    trial = Trial.objects.get(number=None)
    assert "attention" not in visitor.go_to(f"trial-{trial.page}").text.lower()
    right, wrong = "ba" if systems_in(trial)[0] == WRONG_CHORDS else "ab"
    visitor.submit(winner_harmonicity=right if attentive else wrong, winner_interestingness=wrong)
    visitor.go_to("thanks")
    assert Participant.objects.get().attention_passed is attentive
    assert trial.page > 1
    assert Trial.objects.values("melody").distinct().count() == 4


def test_progress_rises_and_the_time_left_falls():
    make_study(seconds=20)
    visitor = Visitor()
    assert "About 14 minutes left" in visitor.get("/s/pilot/").text
    text = visitor.reach("trial-3").text
    assert "Step 7 of 7" in text
    assert "About 4 minutes left" in text

"""What the pages of a visit say and refuse, where no browser is needed to tell."""

import re
import time
from datetime import timedelta

import pytest
from django.utils import timezone

from survey import save_step, steps
from survey.models import HeadphoneRound, Judgement, Participant, Trial
from tests.studies import make_study, stored_tone
from tests.survey.test_visit import rewind
from tests.visitors import Visitor

pytestmark = pytest.mark.django_db
BACH = {"name": "bach", "label": "Which is by Bach?", "rated": False}


def upcoming(page):
    return re.search(r'data-upcoming="([^"]*)"', page.text)[1].replace("audio/", "").split()


def test_a_criterion_that_is_a_question_is_not_asked_as_better():
    make_study(criteria=[BACH])
    visitor = Visitor()
    text = visitor.get("/s/pilot/").text + visitor.reach("trial-1").text
    assert "Which is by Bach?" in text
    assert not re.findall("better|no right answer", text)


def test_beside_a_question_the_other_criteria_still_ask_which_is_better():
    make_study(criteria=[BACH, "overall"])
    legends = re.findall(r"<legend>(.*?)</legend>", Visitor().reach("trial-1").text)
    assert ["is better?" in legend for legend in legends[:2]] == [False, True]


def test_references_are_named_and_no_name_of_a_clip_is_left_to_a_translator():
    make_study(task="rate", versions=2, references=["melody", "style_<b>"])
    text = Visitor().reach("trial-1").text
    names = re.findall(r'class="name" translate="no"><span>([^<]*)', text)
    assert names == ["Melody", "Style &lt;b&gt;", "A", "B"]
    assert "Version A" not in text
    assert 'Version <span translate="no">A</span>' in text


def test_required_questions_come_first():
    make_study(questions=[{"name": "why", "label": "Why?", "required": True}])
    text = Visitor().consent().text
    assert text.index("Why?") < text.index("Where do you live?")


def test_each_step_fetches_ahead_up_to_the_next_trial():
    make_study(headphone_check=True, trials=2)
    visitor, noises = Visitor(), [f"headphones-{number}.flac" for number in range(1, 7)]
    first = ["1-melody.flac", *noises, "1-a.flac", "1-b.flac"]
    assert upcoming(visitor.consent()) == ["volume.flac", *first]
    assert upcoming(visitor.go_to("volume")) == first
    assert upcoming(visitor.go_to("trial-1")) == ["2-melody.flac", "2-a.flac", "2-b.flac"]
    assert upcoming(visitor.submit()) == []


def test_the_headphone_example_comes_first_and_is_not_scored():
    study = make_study(headphone_check=True)
    visitor = Visitor()
    assert "Example" not in visitor.reach("headphones").text  # as release 1.0.0 stored it
    HeadphoneRound.objects.create(study=study, number=0, target=2, audio=stored_tone(600, 0.5))
    page = visitor.get(visitor.page.url)
    assert "the tone is in the second noise" in page.text
    assert page.audio[0].endswith("/headphones-0.flac")
    assert [visitor.client.get(url).status_code for url in page.audio] == [200] * 7
    visitor.submit(**{f"round_{n + 1}": n % 3 + 1 for n in range(6)})
    assert Participant.objects.get().headphone_score == 6


@pytest.mark.parametrize("lose", [lambda path: path.unlink(), lambda path: path.write_bytes(b"")])
def test_a_lost_clip_takes_no_answer_unless_it_was_heard(study, home, lose):
    visitor = Visitor(raise_request_exception=False)
    _, a, b = visitor.reach("trial-1").audio
    lost = Trial.objects.get(page=1).presentations.get(judged=True, position=2)
    lose(home / lost.stimulus.audio)
    assert [visitor.client.get(url).status_code for url in (a, b)] == [200, 500]
    page = visitor.submit()
    assert (page.status, page.checked["winner_overall"]) == (409, "a")
    assert not Judgement.objects.exists()
    assert visitor.submit(seconds_b=0.5).step == "trial-2"


def test_the_server_asks_for_no_more_listening_than_the_page():
    make_study(require_listening=True, seconds=100, systems=["human", "hmm"])
    visitor = Visitor()
    assert 'data-heard-percent="95"' in visitor.reach("trial-1").text
    rewind(seconds=286)
    assert visitor.submit().step == "trial-2"


@pytest.mark.parametrize("set_back", [20, 3600])
def test_a_clock_set_back_refuses_no_true_answer(monkeypatch, set_back):
    make_study(require_listening=True, seconds=10)
    monkeypatch.setattr(save_step, "_clock", save_step.Clock())
    visitor = Visitor()
    visitor.reach("trial-1")
    rewind(seconds=35 - set_back)  # as the stored time looks to the clock that was set back
    monotonic = time.monotonic
    monkeypatch.setattr(save_step.time, "monotonic", lambda: monotonic() + set_back)
    assert visitor.submit().step == "trial-2"


def test_the_gate_holds_again_for_steps_after_the_clock_was_set_back(monkeypatch):
    watch, now, monotonic = save_step.Clock(), timezone.now(), time.monotonic
    monkeypatch.setattr(save_step.time, "monotonic", lambda: monotonic() + 20)
    assert watch.most_seconds_since(now - timedelta(seconds=5), now) > 1000
    later = now + timedelta(seconds=21)
    assert watch.most_seconds_since(later, later + timedelta(seconds=5)) == 5


def test_the_estimate_follows_the_studys_length():
    def minutes(slug, **keys):
        return steps.progress(make_study(slug=slug, **keys), steps.WELCOME).minutes_left

    plain, questions = minutes("a"), [{"name": f"q{n}", "label": "?"} for n in range(36)]
    assert minutes("b", questions=questions) == plain + 6
    assert minutes("c", consent="Read this. " * 500) >= plain + 5
    assert minutes("d", trials=6) > plain + 4
    assert minutes("e", seconds=60) > plain + 9

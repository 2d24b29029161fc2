"""Practice, last questions, optional trials and feedback, as a listener without JavaScript."""

import re
from datetime import timedelta

import pytest
from django.core.management import call_command
from django.db.models import F
from django.utils import timezone

from harmonizers.errors import InputError
from survey import save_step, steps
from survey.admin.progress_counts import later_counts, median_seconds, step_counts
from survey.assignment import enrolment, places
from survey.languages.codes import SHIPPED
from survey.models import Cohort, Judgement, Participant, Study, Trial
from survey.rebuild import clear_for_rebuild
from tests.studies import make_study, simulate, systems_in, take_step, trials_answered
from tests.survey.admin_fixtures import client_of, take_part
from tests.survey.test_entry import RECRUITED
from tests.visitors import Visitor

pytestmark = pytest.mark.django_db
LINK = "/s/pilot/?PID=abc"
LATER = {"name": "known", "label": "Known?", "options": ["No", "Yes"], "when": "after"}
MORE = {"trials": 1, "optional_trials": 2}
SCORED = {"task": "label", "feedback": True, "trials": 2, "debrief": "Our secret."}
OFFER = "finish"  # the step that the offer's form sends


def heading(page):
    return re.search("<h1>(.*?)</h1>", page.text, re.S)[1].strip()


def upcoming(page):
    return set(re.findall(r"audio/(\d+)-", re.search('data-upcoming="(.*?)"', page.text)[1]))


def take_up_the_offer(visitor):
    return visitor.get(next(link for link in visitor.page.links if "more=" in link))


def test_every_page_comes_in_its_order_and_fetches_the_next_trial():
    keys = {"practice": 2, "attention_check": True, "questions": [LATER], "standard_questions": []}
    make_study(**keys, **MORE, **RECRUITED)
    visitor, seen = Visitor(), []
    page = visitor.consent(LINK)
    while page.step != "thanks":
        count = re.search(r"Step (\d+) of 8", page.text)
        seen.append((heading(page), count and int(count[1]), *upcoming(page), "C0DE" in page.text))
        assert ("is for practice" in page.text) == heading(page).startswith("Practice")
        assert ("practice is over" in page.text) == (heading(page) == "Melody 1 of 2")
        assert ("Save and finish" in page.text) == (heading(page) == "Optional page 2 of 2")
        page = take_up_the_offer(visitor) if page.step == OFFER else visitor.submit()
    assert seen == [
        ("Set your volume", 3, "1", False),
        ("Practice 1 of 2", 4, "2", False),
        ("Practice 2 of 2", 5, "3", False),
        ("Melody 1 of 2", 6, "4", False),
        ("Melody 2 of 2", 7, "5", False),
        ("Last questions", 8, "5", False),
        ("Your part is complete", None, "5", True),
        ("Optional page 1 of 2", None, "6", True),
        ("Your part is complete", None, "6", True),
        ("Optional page 2 of 2", None, True),
    ]
    assert trials_answered() == 6


@pytest.mark.parametrize("step", ["last_questions", OFFER])
def test_whoever_leaves_after_the_required_trials_is_complete_and_keeps_their_place(step):
    study = make_study(questions=[LATER], max_participants=1, **MORE, **RECRUITED)
    Visitor().reach(step, LINK)
    tomorrow = timezone.now() + timedelta(days=1)
    assert Participant.objects.get().status == "completed"
    assert places.is_full(study, tomorrow)
    assert not any(each.dropped for each in step_counts(study.participants, study, tomorrow))
    by_id = Visitor().get(LINK)
    assert "C0DE" in by_id.text and "further pages" in by_id.text
    assert "/v/" not in by_id.text and "do not say which" not in by_id.text


def test_last_questions_are_checked_and_stored_once():
    make_study(questions=[LATER | {"required": True}], **RECRUITED)
    visitor = Visitor()
    assert "Known?" not in visitor.consent(LINK).text
    form = visitor.go_to("last_questions")
    assert visitor.post(form.action, {"step": "finish"}).step == "last_questions"
    refused = visitor.submit(extra_known=None)
    assert (refused.status, "C0DE" in refused.text) == (400, False)
    assert "C0DE" in visitor.submit(extra_known="Yes").text
    assert "already been saved" in visitor.post(form.action, form.filled()).text
    assert Participant.objects.get().extra_answers.get().text == "Yes"


def test_last_questions_can_be_claimed_back_on_a_shared_device():
    make_study(questions=[LATER], completion_code="C0DE")
    visitor = Visitor()
    form = visitor.reach("last_questions")
    assert "That was me: continue" in visitor.get("/s/pilot/").text
    visitor.submit()  # start as someone else
    assert "C0DE" in visitor.post(form.action, form.filled(claim="1")).text


def test_finishing_is_for_good_and_a_dropped_answer_is_said():
    make_study(**MORE)
    visitor = Visitor()
    offer = visitor.reach(OFFER)
    trial = take_up_the_offer(visitor)
    assert visitor.post(trial.action, {"step": "finish"}).step == "thanks"
    assert "came too late" in visitor.post(trial.action, trial.filled()).text
    assert (
        visitor.get(trial.url).step == visitor.post(offer.action, offer.filled()).step == "thanks"
    )
    assert trials_answered() == 1


def test_finishing_wins_over_an_answer_that_is_being_saved():
    person = take_part(make_study(**MORE))
    stale = Participant.objects.get()
    save_step.stop(person, timezone.now())
    take_step(stale, timezone.now())
    assert trials_answered() == 1


def test_nobody_finishes_before_the_required_trials():
    make_study(**MORE)
    visitor = Visitor()
    trial = visitor.reach("trial-1")
    assert visitor.post(trial.action, {"step": "finish"}).step == "trial-1"
    assert visitor.go_to(OFFER)


def test_a_refused_optional_trial_keeps_its_answers_at_the_plain_address():
    make_study(**MORE)
    visitor = Visitor()
    offer = visitor.reach(OFFER)
    take_up_the_offer(visitor)
    refused = visitor.post(offer.url, {"step": "trial-2"})
    assert (refused.status, refused.step) == (400, "trial-2")


def test_later_steps_do_not_lengthen_the_duration():
    study = make_study(questions=[LATER], **MORE)
    person = take_part(study, pace=10)
    for minutes in (10, 20):
        take_step(person, timezone.now() + timedelta(minutes=minutes))
    assert Participant.objects.get().duration_seconds == median_seconds(study.participants) == 30
    assert list(later_counts(study.participants, study).values()) == [1, 1, 0]


def test_only_an_address_that_may_erase_goes_on_and_sees_the_score():
    make_study(optional_trials=2, **SCORED, **RECRUITED)
    squatter, owner = Visitor(), Visitor()
    first_address = squatter.consent(LINK).url
    owner.get(LINK)
    owner.go_to(OFFER)
    trial = take_up_the_offer(owner)
    page = squatter.post(first_address, trial.filled())
    assert (page.step, trials_answered(), "Our secret" in page.text) == ("thanks", 2, False)
    owner.submit()
    assert "of 3 right" in owner.submit().text
    for page in (squatter.get(first_address), Visitor().get(LINK)):
        assert "Your score" not in page.text and "withdraw/" not in page.text
    assert "are erased" in owner.post(owner.page.url + "withdraw/", {}).text


def test_closing_ends_the_offer_but_not_the_code():
    make_study(optional_trials=1, **SCORED, **RECRUITED)
    visitor = Visitor()
    visitor.reach(OFFER, LINK)
    Study.objects.update(state="closed")
    trial = take_up_the_offer(visitor)
    assert trial.step == "trial-3"
    Participant.objects.update(last_step_at=F("last_step_at") - timedelta(days=2))
    page = visitor.submit()
    assert all(words in page.text for words in ("came too late", "C0DE", "of 2 right"))
    Study.objects.update(state="open")
    assert (visitor.get(trial.url).step, trials_answered()) == ("thanks", 2)


def test_practice_is_not_counted_as_saved_when_the_study_has_closed():
    person = take_part(make_study(practice=2), steps=5, minutes_ago=3000)
    Study.objects.update(state="closed")
    assert "1 of 3 listening pages" in Visitor().get(person.visit_path()).text


def test_a_pilot_listener_at_the_offer_keeps_their_code_after_a_rebuild():
    study = make_study("pilot", optional_trials=1, **SCORED, **RECRUITED)
    visitor = Visitor()
    visitor.reach(OFFER, LINK)
    take_up_the_offer(visitor)
    clear_for_rebuild(study, "tester")
    page = visitor.submit()
    assert "C0DE" in page.text and "cannot go on" in page.text and "score" not in page.text


def test_a_viewer_previews_the_offer_with_a_stand_in():
    make_study("draft", **MORE, **RECRUITED)
    visitor = Visitor()
    visitor.client = client_of("Study viewers")
    for page in (visitor.reach(OFFER, "/s/pilot/preview/"), take_up_the_offer(visitor)):
        assert "PREVIEW" in page.text and "C0DE" not in page.text


def test_a_language_that_is_chosen_at_the_offer_is_kept():
    make_study(languages=["en", "de"], **MORE)
    visitor = Visitor()
    visitor.get("/s/pilot/consent/")
    visitor.submit()
    offer = visitor.go_to(OFFER)
    visitor.get(offer.url + "?lang=de")
    assert heading(take_up_the_offer(visitor)) == "Freiwillige Seite 1 von 2"


@pytest.mark.parametrize("code", SHIPPED)
def test_the_new_pages_have_no_english_left(code):
    keys = SCORED | {"debrief": "", "practice": 1, "optional_trials": 1, "comments": True}
    make_study(languages=[code], language=code, questions=[LATER], **keys, **RECRUITED)
    visitor = Visitor()
    pages = [visitor.get(LINK), visitor.open_consent(LINK), visitor.submit()]
    while visitor.page.step:
        pages.append(take_up_the_offer(visitor) if visitor.page.step == OFFER else visitor.submit())
    assert len(pages) == 11
    for page in pages:
        assert not re.search(r"(?i)\b(you|your|the|practice)\b", re.sub("<.*?>", "", page.text))


def test_the_score_comes_last_and_leaves_out_practice():
    make_study(practice=1, optional_trials=2, **SCORED)
    visitor = Visitor()
    page = visitor.reach("trial-1")
    for number, is_right in ((1, True), (2, True), (3, False), (4, True)):
        if page.step == OFFER:
            page = take_up_the_offer(visitor)
        is_human = systems_in(Trial.objects.get(page=number)) == ["human"]
        page = visitor.submit(label_origin="person" if is_human == is_right else "computer")
        assert "Your score" not in page.text and "Our secret" not in page.text
    assert "Your score: 2 of 3 right" in visitor.submit().text


def test_a_score_over_one_trial_is_refused_or_withheld():
    with pytest.raises(InputError, match="would reveal its clip"):
        make_study(**SCORED | {"trials": 1})
    make_study(**SCORED | MORE)
    page = Visitor().reach("thanks")
    assert "There is no score" in page.text and "Your score" not in page.text


def test_the_minutes_run_from_no_optional_trial_to_all():
    def minutes(**keys):
        return steps.visit_minutes(make_study(slug=str(Study.objects.count()), **keys).protocol, 20)

    # A trial is three clips of 20 s, each heard twice, and ten judgements: 220 s.
    plain, more = (
        minutes(instructions="x"),
        minutes(instructions="x", practice=3, optional_trials=2),
    )
    assert plain.least == plain.most == more.least - 11
    assert more.most - more.least in (7, 8)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"against": "human"}, "One version on each page is by a person"),
        ({"against": "hmm"}, "A version may be by a person"),
        ({"task": "label", "shares": {"human": 0.5}}, "A version may be by a person"),
        ({"practice": 1}, "some practice"),
        ({"comments": True}, "any comments"),
    ],
)
def test_the_default_texts_follow_the_keys(keys, words):
    own, plain = make_study(**keys).protocol, make_study(slug="plain").protocol
    assert words in own.instructions + own.consent
    assert words not in plain.instructions + plain.consent


def test_the_admin_shows_practice_optional_trials_and_comments(admin_client):
    study = make_study(practice=1, comments=True, **MORE)
    person = take_part(study)
    take_step(person, timezone.now(), comment="<b>Nice</b>")
    address = f"/admin/survey/participant/{person.pk}/change/"
    page = admin_client.get(address).text
    assert all(words in page for words in ("Practice", "Trial 2 (optional)", "&lt;b&gt;Nice"))
    assert "Nice" not in client_of("Study viewers").get(address).text
    dashboard = admin_client.get(f"/admin/survey/study/{study.pk}/change/").text
    assert "Practice 1" in dashboard and "Optional trial 2 answered" in dashboard


def test_simulated_listeners_go_through_all_of_it():
    screening = {"name": "plays", "label": "Play?", "options": ["Yes", "No"], "screen_out": ["No"]}
    study = make_study(practice=1, comments=True, questions=[screening, LATER], **MORE)
    simulate(study, 20, dropout=0.2)
    everyone = study.participants.filter(cohort=Cohort.SIMULATED)
    assert {each.status for each in everyone} == {"completed", "incomplete", "screened_out"}
    last, first, second = later_counts(everyone, study).values()
    assert everyone.completed().count() == last == 20 > first > second > 0
    comments = Trial.objects.exclude(comment="").values_list("comment", flat=True)
    assert comments and all(each.startswith("Simulated") for each in comments)


def test_a_dependence_on_the_level_is_planted_and_printed(capsys):
    keys = {"systems": ["human", "hmm", "genetic"], "task": "rank", "trials": 4}
    make_study(levels={"mood": ["glad", "sad"]}, **keys)
    call_command("simulate_study", "pilot", participants=15)
    assert "depend on mood: 1.8 times at glad, 0.2 times at sad" in capsys.readouterr().out
    wins = Judgement.objects.filter(presentation__stimulus__system="human", rank=1)
    glad, sad = (wins.filter(presentation__trial__melody__levels__mood=x) for x in ("glad", "sad"))
    assert glad.count() > 1.3 * sad.count()


def test_a_place_that_expired_during_practice_is_taken_again():
    study = make_study(practice=1)
    late = take_part(study, steps=2, minutes_ago=60)
    enrolment.join(study)
    assert not Participant.objects.get(pk=late.pk).holds_place
    take_step(late, timezone.now())
    assert Participant.objects.get(pk=late.pk).holds_place

import re

import ifaddr
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils.html import strip_tags

from survey.assignment import enrolment
from survey.models import Cohort, Judgement, Participant
from tests.studies import (
    make_study,
    simulate,
)
from tests.survey.admin_fixtures import client_of, take_part
from tests.survey.editor.making import FormValues

pytestmark = pytest.mark.django_db


@pytest.fixture
def manager():
    return client_of("Study managers")


def url(name, thing):
    return reverse(f"admin:survey_{thing._meta.model_name}_{name}", args=[thing.pk])


def press(client, study, state):
    """A button of the study's page, as that page would show it now."""
    study.refresh_from_db()
    sent = {"state": state, "revision": study.revision}
    return client.post(url("move", study), sent, follow=True)


def test_participants_are_counted_by_where_they_stopped(manager):
    study = make_study(headphone_check=True, attention_check=True)
    for steps in 0, 1, 2, 2, 4:
        take_part(study, steps, minutes_ago=60)
    take_part(study, steps=6)
    for pace in 30, 60, 100:
        take_part(study, pace=pace)
    enrolment.exclude(take_part(study, pace=900), "A colleague")
    take_part(study, cohort=Cohort.PREVIEW)
    take_part(study, cohort=Cohort.SIMULATED)
    shown = manager.get(url("change", study)).context
    tiles = "started", "completed", "under_way", "dropped", "excluded", "median"
    assert [shown[name] for name in tiles] == [10, 3, 1, 5, 1, "7:00"]
    assert shown["steps"] == [
        ("Questions", 9, 0, 1),
        ("Volume check", 8, 0, 1),
        ("Headphone check", 7, 0, 2),
        ("Trial 1", 5, 0, 0),
        ("Trial 2", 5, 0, 1),
        ("Trial 3", 4, 0, 0),
        ("Trial 4", 4, 1, 0),
    ]
    assert manager.get(url("live", study), {"simulated": 1}).context["started"] == 1


def test_check_results_are_counted(manager):
    study = make_study(headphone_check=True, attention_check=True)
    for passed, score in (True, 6), (True, 5), (False, 0), (None, None):
        person = Participant.objects.filter(pk=take_part(study, steps=0).pk)
        person.update(attention_passed=passed, headphone_score=score)
    checks = manager.get(url("live", study)).context["checks"]
    assert checks == [("attention", 2, 1), ("headphones", 1, 2)]


def test_the_balance_counts_the_compared_trials_of_those_who_completed(manager):
    study = make_study(systems=["human", "hmm"], trials=1, melodies=4, attention_check=True)
    for _ in range(6):
        take_part(study)
    take_part(study, steps=3)
    shown = manager.get(url("live", study)).context["balance"]
    assert shown.pairs == [("human", [None, (6, 4, 3)]), ("hmm", [(6, 4, 3), None])]
    assert sorted(melody.trials for melody in shown.melodies) == [1, 1, 2, 2]


def test_no_page_makes_a_query_per_row(manager, study):
    simulated = {"simulated": 1}, {"cohort": "simulated"}
    pages = [
        (url("change", study), simulated[0]),
        (reverse("admin:survey_study_changelist"), {}),
        (reverse("admin:survey_participant_changelist"), simulated[1]),
        (reverse("admin:survey_judgement_changelist"), simulated[1]),
    ]

    def queries(participants):
        simulate(study, participants, dropout=0.3)
        with CaptureQueriesContext(connection) as captured:
            assert all(manager.get(*page).status_code == 200 for page in pages)
        return len(captured)

    assert queries(2) == queries(20)


def test_a_study_is_opened_paused_and_closed(manager, client):
    study = make_study(state="draft")
    for wanted, expected in [
        ("paused", "draft"),
        ("open", "open"),
        ("draft", "open"),
        ("paused", "paused"),
        ("nonsense", "paused"),
        ("closed", "closed"),
        ("open", "open"),
    ]:
        press(manager, study, wanted)
        study.refresh_from_db()
        assert study.state == expected
    assert manager.get(url("history", study)).text.count("Set to ") == 4


@pytest.mark.parametrize("contact", ["", "lab@example.org"])
def test_opening_a_study_with_no_contact_warns(manager, contact):
    study = make_study(state="draft", contact=contact)
    page = press(manager, study, "open")
    assert ("participants cannot reach you" in page.text) == (not contact)


def test_a_missing_clip_is_named(manager, study, home):
    assert "missing or empty" not in manager.get(url("change", study)).text
    (home / study.volume_audio).write_bytes(b"")
    assert f"missing or empty: {study.volume_audio}" in manager.get(url("change", study)).text


def test_the_link_is_the_public_one(manager, study, settings):
    settings.PUBLIC_URL = "https://example.org"
    page = manager.get(url("change", study)).text
    assert 'value="https://example.org/s/pilot/"' in page
    assert "can open this link" not in page


@pytest.mark.parametrize(
    ("host", "allowed", "said"),
    [
        ("127.0.0.1:8123", "127.0.0.1", "serve --host 0.0.0.0 and give them {}"),
        ("[::1]:8123", "[::1]", "Only this computer"),
        ("localhost:8123", "*", "Other devices on your network can use {}"),
        ("0.0.0.0:8123", "*", "Only this computer"),
        ("192.168.1.20:8123", "*", "Only devices on your own network"),
    ],
)
def test_a_link_that_others_cannot_open_is_flagged(
    manager, study, settings, monkeypatch, host, allowed, said
):
    adapter = ifaddr.Adapter("net", "net", [ifaddr.IP("192.168.1.20", 24, "net")])
    monkeypatch.setattr(ifaddr, "get_adapters", lambda: [adapter])
    settings.ALLOWED_HOSTS = [allowed]
    page = strip_tags(manager.get(url("change", study), headers={"Host": host}).text)
    assert said.format("http://192.168.1.20:8123/s/pilot/") in page
    assert "CHORDJURY_URL" in page


def test_any_melodys_clips_can_be_auditioned_and_sought_in(manager, study):
    melody = study.melodies.get(name="tune-003")
    page = manager.get(url("audition", study), {"melody": melody.pk})
    clips = [url_of for url_of in page.text.split('"') if url_of.endswith(".flac")]
    assert len(clips) == 7
    for clip in clips:
        assert manager.get(clip, headers={"Range": "bytes=0-3"}).content == b"fLaC"
    assert manager.get(url("audition", study), {"melody": "x"}).status_code == 404


def test_a_researchers_text_stays_text(manager):
    study = make_study(title="<i>T</i>", systems=["<i>a</i>", "b"], trials=1)
    study.melodies.filter(name="tune-000").update(name='"><i>m</i>')
    person = take_part(study, recruiter_id="<i>r</i>")
    answers = reverse("admin:survey_judgement_changelist")
    for page in url("change", study), url("audition", study), url("change", person), answers:
        text = manager.get(page).text
        assert "&lt;i&gt;" in text
        assert "<i>" not in text


def test_a_button_acts_only_on_the_state_that_its_page_showed(manager, admin_client, study):
    press(manager, study, "paused")
    form = manager.get(url("change", study)).text.split(url("move", study))[1]
    shown = FormValues(form.split("</form>")[0]).values
    press(admin_client, study, "closed")
    page = manager.post(url("move", study), shown | {"state": "open"}, follow=True)
    study.refresh_from_db()
    assert study.state == "closed"
    assert "was changed after your page showed it. It is closed" in page.text


def test_excluding_acts_only_on_those_whom_its_page_showed(manager):
    study = make_study(attention_check=True)
    first, _ = take_part(study), take_part(study)
    Participant.objects.filter(pk=first.pk).update(attention_passed=False)
    page = reverse("admin:survey_study_failed", args=[study.pk, "attention"])
    Participant.objects.exclude(pk=first.pk).update(attention_passed=True)
    shown = FormValues(manager.get(page).text).values
    Participant.objects.update(attention_passed=False)
    assert (
        "Nothing was changed" in manager.post(page, shown | {"action": "exclude"}, follow=True).text
    )
    for reason in "A bot", "From an old tab":
        manager.post(url("exclude", first), {"reason": reason})
    reasons = Participant.objects.order_by("pk").values_list("exclusion_reason", flat=True)
    assert list(reasons) == ["A bot", ""]


@pytest.mark.parametrize("page", ["change", "live"])
def test_the_state_shown_is_true(manager, page):
    study = make_study(max_participants=2)

    def shown():
        return strip_tags(manager.get(url(page, study)).text)

    take_part(study)
    assert "Whoever opens the link can take part" in shown()
    unfinished = take_part(study, steps=1)
    assert "Every place is taken" in shown() and "comes free if somebody" in shown()
    enrolment.erase(unfinished)
    take_part(study)
    assert "Every place is taken" in shown() and "comes free" not in shown()
    assert "can take part" not in shown()
    press(manager, study, "closed")
    assert "away for a day cannot go on" in shown() and "can still come back" not in shown()


def test_a_study_of_single_clips_is_promised_no_stopping_test(manager):
    planned = {"a": "human", "b": "hmm", "criterion": "origin"}
    page = manager.get(url("change", make_study(task="label", planned_comparison=planned))).text
    assert "there is no stopping test" in page and "stays valid" not in page


def test_studies_are_found_by_words_of_their_title(manager):
    make_study(slug="one", title="Über Bachs Choräle")
    make_study(slug="two", title="Pop songs")

    def found(words):
        page = manager.get(reverse("admin:survey_study_changelist"), {"q": words})
        return sorted(study.slug for study in page.context["cl"].result_list)

    assert found("choräle über") == found("ON bachs") == ["one"]
    assert (found("tw"), found("corpus"), found("")) == (["two"], [], ["one", "two"])


def test_simulated_pages_lead_back_to_the_simulated_figures(manager):
    study = make_study(attention_check=True)
    person = take_part(study, cohort=Cohort.SIMULATED)
    simulated = url("change", study) + "?simulated=1"
    report = manager.get(reverse("analysis:report", args=[study.slug]), {"simulated": 1}).url
    failed = reverse("admin:survey_study_failed", args=[study.pk, "attention"]) + "?simulated=1"
    for address in report, failed, url("change", person):
        page = manager.get(address).text
        assert f'"{simulated}"' in page and f'"{url("change", study)}"' not in page
    assert manager.post(url("erase", person), {"confirmed": "on"}).url == simulated


def test_the_list_of_answers_has_the_grade(manager):
    study = make_study(preference="graded", criteria=["overall"], trials=1)
    take_part(study)
    Judgement.objects.filter(presentation__position=1).update(preference=1)
    Judgement.objects.filter(presentation__position=2).update(preference=-1)
    page = manager.get(reverse("admin:survey_judgement_changelist")).text
    grades = re.findall(r'"field-shown_as">(\w).*?"field-grade">([^<]+)', page)
    assert sorted(grades) == [("A", "+1 slightly better"), ("B", "-1 slightly worse")]

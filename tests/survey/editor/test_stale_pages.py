"""A page that has been open for a while undoes nothing, and loses nothing that was typed in it."""

from html import unescape

import pytest
from django.contrib.auth.models import User
from django.core.management import call_command
from django.db.models import F
from django.test import Client

from survey.editor.forms.words_form import WordsForm
from survey.jobs.kinds import ADJUST
from survey.jobs.queue import enqueue
from survey.models import Job, Study, StudyDraft
from tests.queue import finish_jobs, finished
from tests.survey.admin_fixtures import client_of
from tests.survey.editor.making import Maker, Tab

pytestmark = pytest.mark.slow

FILE = """slug = "a"
title = "Mine"
languages = ["en", "de"]
questions = [{ name = "choir", label = "Choir?", options = ["No", "Yes"] }]
"""
# By page: two changes of one field, and a change of another.
CHANGES = {
    "music": ({"role3": ""}, {"role3": "references"}, {"role1": "references"}),
    "task": ({"trials": "2"}, {"trials": "1"}, {"require_listening": None}),
    "criteria": ({"overall-label": "All"}, {"overall-label": "Sum"}, {"overall-low": "Bad"}),
    "words": ({"consent": "Ours"}, {"consent": "Theirs"}, {"title": "Better"}),
    "questions": ({"choir-label": "Sing?"}, {"choir-label": "Hum?"}, {"choir-required": "on"}),
    "recruiting": ({"idle_minutes": "9"}, {"idle_minutes": "8"}, {"headphone_check": "on"}),
    "languages": ({"languages": ["en", "de", "fr"]}, {"languages": ["de"]}, {"language": "de"}),
    "languages/de": ({"title": "Meine"}, {"title": "Unsere"}, {"questions-choir-label": "Chor?"}),
}


@pytest.fixture
def author(maker, folder):
    maker.upload(folder, FILE)
    return maker


@pytest.mark.parametrize("step", CHANGES)
def test_an_old_tab_changes_only_what_its_user_changed(author, step):
    first, _, other = CHANGES[step]
    start, old = author.draft.text, author.tab(step)
    author.save(step, first)
    saved = author.keys
    assert old.send({"go": "build"}).status_code == 302
    assert author.keys == saved
    assert old.send(other).status_code == 302
    merged = author.keys

    StudyDraft.objects.update(text=start)
    author.save(step, first | other)
    assert merged == author.keys != saved


@pytest.mark.parametrize("step", CHANGES)
def test_a_conflict_is_shown_with_the_text_kept_until_it_is_saved_again(author, step):
    first, second, _ = CHANGES[step]
    ((name, value),), old = second.items(), author.tab(step)
    author.save(step, first)
    saved = author.keys
    response = old.send(second)
    assert author.keys == saved
    assert "changed elsewhere" in response.context["form"].errors[name][0]
    assert old.showing(response).send().status_code == 302
    assert author.tab(step).values[name] == value


def test_a_save_that_is_overtaken_is_merged_again(author, monkeypatch):
    write = WordsForm.write

    def write_while_another_saves(form, keys):
        monkeypatch.setattr(WordsForm, "write", write)
        StudyDraft.objects.update(text=f"seed = 7\n{author.draft.text}", revision=F("revision") + 1)
        write(form, keys)

    monkeypatch.setattr(WordsForm, "write", write_while_another_saves)
    author.save("words", {"title": "Better"})
    assert (author.keys["seed"], author.keys["title"]) == (7, "Better")


def test_a_page_that_does_not_say_what_it_showed_overwrites_nothing_unasked(author):
    old = author.tab("words")
    author.save("words", {"consent": "Ours"})
    assert "changed elsewhere" in old.send({"shown": None}).text
    assert author.keys["consent"] == "Ours"


def test_text_for_a_question_that_was_removed_elsewhere_is_handed_back(author):
    old = author.tab("questions")
    author.save("questions", {"choir-remove": "on"})
    page = old.send({"choir-label": "Do you sing?"}).text
    assert "removed elsewhere" in page and "readonly>Do you sing?<" in page


@pytest.mark.parametrize(
    ("step", "changes"),
    [
        ("questions", {"New-label": "Sing?", "New-options": "No\n\nYes", "New-scores": "0\n1,5"}),
        ("questions", {"choir-remove": "on"}),
        ("criteria", {"New-label": "Groove", "New-highest": "7"}),
        ("criteria", {"coherence-remove": "on", "overall-remove": "on"}),
        ("words", {"title": "", "slug": "b"}),
        ("task", {"task": "label"}),
    ],
)
def test_saving_twice_is_saving_once(author, step, changes):
    tab = author.tab(step)
    assert tab.send(changes).status_code == 302
    once = author.keys
    assert (tab.send(changes).status_code, author.keys) == (302, once)
    # A browser may also fetch the page anew, and put the typed values back.
    assert (author.tab(step).send(changes).status_code, author.keys) == (302, once)


def test_a_question_that_is_sent_again_with_a_correction_is_not_doubled_unasked(author):
    tab = author.tab("questions")
    tab.send({"New-label": "Sing?", "New-options": "No\nYse"})
    page = tab.send({"New-label": "Sing?", "New-options": "No\nYes"}).text
    assert [each["label"] for each in author.keys["questions"]] == ["Choir?", "Sing?"]
    assert "added after you opened" in page


def test_a_number_of_versions_that_cannot_be_is_a_field_error(author):
    for task in "rate", "rank":
        response = author.tab("task").send({"task": task, "versions": "9"})
        assert response.status_code == 200 and "task" not in author.keys
        assert "to 4" in response.context["form"].errors["versions"][0]
        assert author.tab("task").showing(response).values["versions"] == "9"


def test_the_last_step_builds_and_discards_only_what_it_showed(author):
    last = author.tab("build")
    author.save("words", {"title": "Unseen"})
    page = last.send()
    assert page.status_code == 200 and "Nothing was built" in page.text and "Unseen" in page.text
    author.client.post(last.url.replace("build/", "discard/"), last.values)
    assert author.keys["title"] == "Unseen"
    assert last.showing(page).send().url.startswith("/admin/jobs/")


def test_text_that_is_sent_during_or_after_a_build_is_handed_back(author):
    words, last = author.tab("words"), author.tab("build")
    job = last.send().url
    during = words.send({"consent": "My <own> words"})
    assert during.status_code == 409 and f'href="{job}"' in during.text
    assert "readonly>My &lt;own&gt; words<" in during.text
    assert last.send().url == job
    finish_jobs()
    after = words.send({"consent": "My own words"})
    assert "has been built" in after.text and "readonly>My own words<" in after.text
    assert f"/admin/survey/study/{Study.objects.get().pk}/change/" in after.text
    assert last.send().url == job


def test_a_discarded_draft_says_so_and_a_second_discard_is_no_error(author):
    words, discard = author.tab("words"), f"/admin/builder/{author.draft.pk}/discard/"
    assert [author.client.post(discard).status_code for _ in range(2)] == [302, 302]
    page = words.send({"consent": "My own words"}).text
    assert "built or discarded" in page and "readonly>My own words<" in page


def test_text_outlives_logging_out_and_in_again(author):
    user = User.objects.get()
    author.client = client = Client(
        enforce_csrf_checks=True, headers={"Origin": "http://testserver"}
    )
    client.force_login(user)
    words = author.tab("words")
    del client.cookies["sessionid"]
    page = words.send({"consent": "My own\r\nwords"})
    assert page.status_code == 403 and "You are logged out" in page.text
    client.force_login(user)
    client.cookies["csrftoken"] = "a" * 32  # as the login page renews it
    page = words.showing(page).send()
    assert "before your latest login" in page.text and "readonly>My own" in page.text
    assert words.showing(page).send().status_code == 302
    assert author.keys["consent"] == "My own\nwords"


def test_another_sites_form_gets_no_button_to_send_it(author):
    words = author.tab("words")
    author.client.handler.enforce_csrf_checks = True
    page = words.send({"consent": "x"}, headers={"Origin": "http://elsewhere.test"})
    assert page.status_code == 403 and "Send it again" not in page.text


def open_keys(maker, study):
    return Tab(maker.client, f"/admin/builder/study/{study.pk}/recruiting/")


def test_an_old_tab_of_a_live_study_keeps_a_corrected_contact(maker, live):
    old = open_keys(maker, live)
    finished(maker.client, open_keys(maker, live).send({"contact": "Corrected"}))
    assert "changes are saved" in finished(maker.client, old.send({"max_participants": "9"})).text
    protocol = Study.objects.get().protocol
    assert (protocol.contact, protocol.max_participants) == ("Corrected", 9)

    page = old.send({"contact": "Mine"})
    assert "The saved value is:\nCorrected" in page.text
    assert old.showing(page).values["contact"] == "Mine"
    call_command("delete_study", "a", "--yes")
    assert "readonly>Mine<" in old.send({"contact": "Mine"}).text


def test_changes_that_wait_in_the_queue_are_merged_when_they_run(maker, live):
    changes = {"contact": "First"}, {"de-contact": "Büro"}, {"contact": "Second"}
    *_, last = [open_keys(maker, live).send(each) for each in changes]
    page = unescape(finished(maker.client, last).text)
    protocol = Study.objects.get().protocol
    assert (protocol.contact, protocol.translations["de"].contact) == ("First", "Büro")
    assert "you entered “Second”, but the study now has “First”" in page


def test_a_change_that_release_1_1_queued_makes_only_its_own_keys(maker, live):
    open_keys(maker, live).send({"contact": "Corrected"})
    given = {"text": f"max_participants = 9\n{live.study_file}", "changed": ["max_participants"]}
    enqueue(ADJUST, "", User.objects.get(), live, study_id=live.pk, **given)
    finish_jobs()
    protocol = Study.objects.get().protocol
    assert (protocol.contact, protocol.max_participants) == ("Corrected", 9)


@pytest.fixture
def built(author):
    author.save("task", {"melodies": "3"})
    author.build()
    return Study.objects.get()


def test_a_build_replaces_only_the_study_that_its_user_saw(author, built):
    author.press("edit", built)
    waiting = author.tab("build").send()
    Job.objects.filter(stage=Job.Stage.WAITING).update(stage=Job.Stage.STOPPED)
    other = Maker(client_of("Study managers"))
    other.press("edit", built)
    other.save("words", {"title": "Theirs"})
    other.build()
    page = finished(author.client, author.client.post(f"{waiting.url}again/")).text
    assert Study.objects.get().protocol.title == "Theirs"
    assert "changed after you chose Build" in page


def test_a_renamed_edit_outlives_its_original_and_a_copy_is_made_once(author, built):
    author.press("edit", built)
    author.save("words", {"slug": "renamed"})
    for action in "edit", "edit", "copy", "copy":
        author.press(action, built)
    author.press("delete", built, typed="a")
    assert sorted(map(str, StudyDraft.objects.all())) == ["a-copy", "renamed"]
    StudyDraft.objects.latest("pk").delete()
    assert "Your study is built" in author.build().text
    assert Study.objects.get().slug == "renamed"

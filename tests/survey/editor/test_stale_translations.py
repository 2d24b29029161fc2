"""A translation belongs to its source text."""

import pytest

from survey.models import Job, Study
from survey.studyfile.localize import in_language
from tests.queue import finished
from tests.survey.editor.making import Tab

FILE = """slug = "a"
title = "Mine"
task = "label"
systems = ["ours"]
languages = ["en", "de"]
criteria = [{ name = "era", label = "Era?", labels = ["Old", "Middle", "New"] }]
questions = [{ name = "plays", label = "You play?", options = ["Piano", "Guitar", "Flute"] }]

[translations.de]
title = "Meine"
criteria.era = { label = "Epoche?", labels = ["Alt", "Mittel", "Neu"] }
questions.plays = { label = "Sie spielen?", options = ["Klavier", "Gitarre", "Flöte"] }
"""


@pytest.fixture
def author(maker, folder):
    maker.upload(folder, FILE)
    return maker


def is_blocked(maker):
    response = maker.tab("build").send()
    Job.objects.filter(stage=Job.Stage.WAITING).update(stage=Job.Stage.STOPPED)
    return response.status_code == 200 and "to check before you build" in response.text


def test_translated_answers_move_with_their_originals(author):
    author.save("questions", {"plays-options": "Guitar\nFlute\nPiano"})
    author.save("criteria", {"era-labels": "New\nOld"})
    author.build()
    german = in_language(Study.objects.get().protocol, "de")
    (question,), (criterion,) = german.questions, german.criteria
    assert question.options == ("Guitar", "Flute", "Piano")
    assert question.shown_options == ("Gitarre", "Flöte", "Klavier")
    assert (criterion.labels, criterion.shown_labels) == (("New", "Old"), ("Neu", "Alt"))


@pytest.mark.parametrize(
    ("step", "changes", "translation"),
    [
        ("words", {"title": "Other"}, "title"),
        ("criteria", {"era-label": "Place?"}, "criteria-era-label"),
        ("criteria", {"era-labels": "Old\nLate\nNew"}, "criteria-era-labels"),
        ("questions", {"plays-label": "You teach?"}, "questions-plays-label"),
        ("questions", {"plays-options": "Harp\nPiano\nGuitar\nFlute"}, "questions-plays-options"),
    ],
)
def test_a_stale_translation_blocks_the_build_until_confirmed(author, step, changes, translation):
    author.save(step, changes)
    assert "It was translated from" in author.save("languages/de").text
    assert is_blocked(author)
    author.save("languages/de", {f"{translation}_confirmed": "on"})
    assert not is_blocked(author)


def test_a_new_answer_keeps_the_other_translations_and_is_settled_by_translating_it(author):
    author.save("questions", {"plays-options": "Harp\nFlute\nGuitar\nPiano"})
    words = author.keys["translations"]["de"]["questions"]["plays"]
    assert words["options"] == ["Harp", "Flöte", "Gitarre", "Klavier"]
    author.save("languages/de", {"questions-plays-options": "Harfe\nFlöte\nGitarre\nKlavier"})
    assert not is_blocked(author)


def test_a_job_that_is_run_again_builds_no_stale_translation(author):
    job = author.tab("build").send().url
    Job.objects.filter(stage=Job.Stage.WAITING).update(stage=Job.Stage.STOPPED)
    author.save("words", {"title": "Other"})
    assert "Check them first" in finished(author.client, author.client.post(f"{job}again/")).text
    author.save("words", {"title": "Mine"})
    assert not is_blocked(author)


def test_lines_that_were_typed_for_the_old_order_are_a_conflict(author):
    author.save("languages/de", {"questions-plays-options": ""})
    old = author.tab("languages/de")
    author.save("questions", {"plays-options": "Guitar\nPiano\nFlute"})
    response = old.send({"questions-plays-options": "Klavier\nGitarre\nFlöte"})
    assert "options" not in author.keys["translations"]["de"]["questions"]["plays"]
    assert list(response.context["form"].errors) == ["questions-plays-options"]


@pytest.mark.parametrize("name", ["questions-plays-options", "criteria-era-labels"])
def test_too_few_lines_are_a_field_error_with_the_text_kept(author, name):
    before, tab = author.keys, author.tab("languages/de")
    response = tab.send({name: "Eins\r\nZwei"})
    assert author.keys == before
    assert "3 answers, and this has 2 lines" in response.context["form"].errors[name][0]
    assert "Eins\r\nZwei" in response.text


def test_a_live_studys_contact_changes_only_with_its_translation_checked(maker, live):
    url = f"/admin/builder/study/{live.pk}/recruiting/"
    finished(maker.client, Tab(maker.client, url).send({"de-contact": "Alt"}))
    tab = Tab(maker.client, url)
    assert "translates the old contact" in tab.send({"contact": "New"}).text
    finished(maker.client, tab.send({"contact": "New", "de-confirmed": "on"}))
    protocol = Study.objects.get().protocol
    assert (protocol.contact, protocol.translations["de"].contact) == ("New", "Alt")


def test_points_move_with_their_answers_too(author):
    author.save("questions", {"plays-scores": "1\n2\n3"})
    page = author.save("questions", {"plays-options": "Flute\nPiano"})
    assert author.keys["questions"][0]["scores"] == [3, 1]
    assert "Flute = 3 / Piano = 1" in page.text

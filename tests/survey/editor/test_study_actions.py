import io
from types import SimpleNamespace

import pytest
import segno
from django.core.management import CommandError, call_command

from harmonizers.render.soundfont import BUILT_IN
from survey import deletion
from survey.models import Job, Judgement, Study, StudyDraft, Upload
from survey.stimuli import clues
from tests.queue import downloaded, finish_jobs, finished
from tests.studies import make_study
from tests.survey.admin_fixtures import client_of, take_part
from tests.survey.editor.making import Maker, zipped


@pytest.fixture
def built(maker, folder):
    maker.upload(folder)
    page = maker.build().text
    assert "Is it fair?" in page and "4 songs" in page
    return Study.objects.get()


def opened(study):
    Study.objects.filter(pk=study.pk).update(state="open")
    return Study.objects.get(pk=study.pk)


def test_the_downloaded_file_builds_the_same_study_in_a_terminal(maker, built, folder, tmp_path):
    name, text = downloaded(
        maker.client, maker.client.get(f"/admin/builder/study/{built.pk}/file/")
    )
    assert b".toml" not in text  # a name in a comment would go stale with the slug
    (tmp_path / name).write_bytes(text)
    (tmp_path / "outputs.zip").write_bytes(zipped(folder))
    clips = built.audio_names()
    call_command("create_study", tmp_path / name)
    again = Study.objects.get()
    assert (again.protocol, again.audio_names()) == (built.protocol, clips)


def test_a_terminals_study_is_edited_with_its_soundfont_once_uploaded(db, folder, tmp_path):
    (tmp_path / "own.sf2").write_bytes(BUILT_IN.read_bytes())
    text = "slug = 'a'\nstimuli = 'outputs/{melody}/{system}.mid'\nsoundfont = 'own.sf2'\n"
    (tmp_path / "a.toml").write_text(text)
    call_command("create_study", tmp_path / "a.toml")
    manager, before = Maker(client_of("Study managers")), Study.objects.get()
    page = manager.press("edit", before)
    manager.upload(folder, url=page.request["PATH_INFO"])
    manager.save("words", {"title": "Edited"})
    manager.build()
    assert Study.objects.get().protocol == before.protocol.model_copy(update={"title": "Edited"})


def test_a_draft_is_edited_and_copied_without_another_upload(maker, built):
    maker.press("edit", built)
    maker.save("words", {"title": "Better"})
    assert Study.objects.get().protocol.title != "Better"
    maker.build()
    maker.press("copy", Study.objects.get())
    maker.build()
    titles = {study.slug: study.protocol.title for study in Study.objects.all()}
    assert titles == {"outputs": "Better", "outputs-copy": "Better"}
    assert (Upload.objects.get().studies.count(), StudyDraft.objects.count()) == (2, 0)


def test_the_page_after_a_build_fits_the_state_and_the_forms(maker, built, monkeypatch):
    giveaway = SimpleNamespace(message=f"{clues.UNIFORM}.")
    monkeypatch.setattr("survey.editor.draft_pages.giveaways", lambda study: [giveaway])
    maker.press("edit", opened(built))
    page = maker.build().text
    assert "3. It is open" in page and "open it" not in page.lower()
    assert "Under Task, choose one voicing for all." in page


def test_a_frozen_study_changes_only_its_open_keys(maker, built):
    maker.press("edit", built)
    maker.save("words", {"title": "Too late"})
    take_part(opened(built))
    assert "is frozen and these cannot change: title" in maker.build().text

    url = maker.press("edit", built).request["PATH_INFO"]
    sent = maker.submit(url, {"contact": "a@example.org", "max_participants": "9", "title": "No"})
    assert "Your changes are saved" in finished(maker.client, sent).text
    study, changes = Study.objects.get(), {"contact": "a@example.org", "max_participants": 9}
    assert (study.state, study.participants.count()) == ("open", 1)
    assert study.protocol == built.protocol.model_copy(update=changes)


def test_an_open_study_has_a_qr_code_of_its_link(maker, built):
    page = f"/admin/survey/study/{opened(built).pk}/"
    assert "qr-code.png" in maker.client.get(f"{page}change/").text
    segno.make_qr("http://testserver/s/outputs/", error="m").save(
        png := io.BytesIO(), "png", scale=20
    )
    assert maker.client.get(f"{page}qr-code.png").content == png.getvalue()


def test_deleting_needs_the_name_and_leaves_no_file(maker, built, home):
    take_part(opened(built))
    page = maker.client.post(f"/admin/builder/study/{built.pk}/delete/", {"typed": "yes"}).text
    assert "nothing was deleted" in page and "1 participant" in page and "archive" in page
    assert "The study is deleted" in maker.press("delete", built, typed="outputs").text
    assert not (Study.objects.exists() or Judgement.objects.exists() or Upload.objects.exists())
    assert not [*home.glob("audio/*"), *home.glob("uploads/*")]


def ask_to_delete(maker, study):
    return maker.client.post(f"/admin/builder/study/{study.pk}/delete/", {"typed": study.slug}).url


def test_a_deletion_can_be_stopped_only_while_it_waits(maker, built):
    job = ask_to_delete(maker, built)
    assert f"{job}stop/" in maker.client.get(job).text
    assert "Nothing was deleted" in maker.client.post(f"{job}stop/", follow=True).text
    maker.client.post(f"{job}again/")  # it would not ask for the name
    finish_jobs()
    assert Study.objects.exists()

    job = ask_to_delete(maker, built)
    Job.objects.filter(stage=Job.Stage.WAITING).update(stage=Job.Stage.RUNNING)
    page = maker.client.post(f"{job}stop/", follow=True).text
    assert "could not be stopped" in page and f"{job}stop/" not in page
    assert Job.objects.latest("created_at").stage == Job.Stage.RUNNING


@pytest.mark.parametrize("stage", [Job.Stage.STOPPED, Job.Stage.FAILED])
def test_an_interrupted_deletion_says_how_far_it_is(maker, built, monkeypatch, stage):
    job = ask_to_delete(maker, built)
    with monkeypatch.context() as patch:
        patch.setattr(deletion, "_finish", lambda study: None)
        finish_jobs()
    Job.objects.update(stage=stage)
    assert "will finish deleting it" in maker.client.get(job, follow=True).text
    deletion.finish_deletions()
    assert "The study is deleted" in maker.client.post(f"{job}again/", follow=True).text


def test_delete_study_asks_and_keeps_what_another_study_plays(study, home, monkeypatch):
    other = make_study(slug="other", systems=["human", "hmm"])
    take_part(study), take_part(study), take_part(other)
    monkeypatch.setattr("sys.stdin", io.StringIO("y\npilot\n"))
    with pytest.raises(CommandError, match="Nothing was deleted"):
        call_command("delete_study", "pilot")
    call_command("delete_study", "pilot")
    assert {f"audio/{clip.name}" for clip in home.glob("audio/*")} == other.audio_names()
    assert Study.objects.get().participants.count() == 1
    call_command("delete_study", "other", "--yes")
    assert not Study.objects.exists()


def test_a_frozen_study_gains_a_contact_in_a_language_that_had_no_translation(maker, folder):
    maker.upload(folder, b"slug = 'a'\ntitle = 'Mine'\nlanguages = ['en', 'ja', 'zh-hant']")
    assert "no translation into Japanese" in maker.build().text
    take_part(study := opened(Study.objects.get()))
    url = maker.press("edit", study).request["PATH_INFO"]
    sent = maker.submit(
        url, {"contact": "Office", "ja-contact": "事務局", "zh-hant-contact": "辦公室"}
    )
    assert "Your changes are saved" in finished(maker.client, sent).text
    translations = Study.objects.get().protocol.translations
    assert [translations[code].contact for code in ("ja", "zh-hant")] == ["事務局", "辦公室"]


def test_an_edit_says_what_has_happened_to_its_study_meanwhile(maker, built):
    maker.press("edit", built)
    last_step = f"/admin/builder/{maker.draft.pk}/build/"
    assert "built anew" not in maker.client.get(last_step).text
    other = Maker(client_of("Study managers"))
    other.press("edit", built)
    other.build()
    assert "built anew since you began" in maker.client.get(last_step).text
    take_part(opened(Study.objects.get()))
    page = maker.client.get(last_step).text
    assert "has since taken part" in page and "takes the place" not in page

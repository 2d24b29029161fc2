"""Uploads have limits, and nothing in them reaches the server's own files or code."""

import io
from html import unescape

import pytest
from django.test import Client

from harmonizers.corpus.store import load_corpus
from harmonizers.systems import train_models
from survey.editor import uploads
from survey.models import Job, Study, StudyDraft, Upload
from tests.harmonizers.models.songs import stored_corpus
from tests.own_files import outputs
from tests.queue import finished
from tests.survey.admin_fixtures import client_of
from tests.survey.editor.making import NEW, Maker, zipped


class Unreadable(io.BytesIO):
    def read(self, *size):
        raise AssertionError("the body was read")

    readline = read


def announce(client, url, size):
    sent = {"CONTENT_LENGTH": size, "wsgi.input": Unreadable()}
    return client.generic("POST", url, b"x", "multipart/form-data; boundary=b", **sent).status_code


def files_of(folder):
    paths = sorted(folder.rglob("*.mid"))
    return [("folder", p.relative_to(folder.parent).as_posix(), p.read_bytes()) for p in paths]


def test_only_a_maker_may_send_much_and_only_here_and_within_the_limit(maker):
    assert announce(Client(enforce_csrf_checks=True), NEW, 10**7) == 302
    assert announce(client_of("Study exporters"), NEW, 10**7) == 403
    assert announce(maker.client, NEW, uploads.MOST_BYTES + 1) == 413
    assert announce(maker.client, "/admin/builder/1/words/", 10**7) == 413


def test_an_upload_needs_its_csrf_token(maker, folder):
    maker.client.handler.enforce_csrf_checks = True
    assert maker.send(files_of(folder)).status_code == 403
    assert not Upload.objects.exists()


def test_a_folder_keeps_its_paths_and_is_read_only_by_the_job(maker, folder):
    sent = maker.send([*files_of(folder), ("folder", "outputs/.DS_Store", b"x")])
    assert not StudyDraft.objects.exists()
    assert "4 melodies and 4 systems in outputs" in finished(maker.client, sent).text
    assert maker.keys["stimuli"] == "outputs"


def test_too_many_files_two_sources_or_none_are_refused(maker, folder, monkeypatch):
    both = [("zip", "a.zip", b"x"), *files_of(folder)]
    assert "either one zip or one folder" in maker.send(both).text
    assert "Choose a zip" in maker.send().text
    assert "may hold 1 MB" in maker.send([("study_file", "a.toml", bytes(10**6 + 1))]).text
    monkeypatch.setattr(uploads, "MOST_FILES", 3)
    assert "of their own" in maker.send(files_of(folder)).context["problem"]
    assert not (Upload.objects.exists() or StudyDraft.objects.exists())


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        (("zip", "mine.zip", b"not a zip"), "mine.zip: not a folder, a table or a whole zip"),
        (("folder", "top/../../a.mid", b"x"), "points outside"),
        (("study_file", "a.toml", b"slug = "), "not valid TOML"),
        (("study_file", "a.toml", b"seed = 1"), "'slug' is required"),
        (("study_file", "a.toml", b"slug = 'a'\ncorpus = '../x'"), "cannot name a corpus"),
        (("study_file", "a.toml", b"slug = 'a'\nsoundfont = 'a.sf2'"), "names a SoundFont"),
    ],
)
def test_a_bad_upload_is_explained_without_the_servers_paths(maker, home, file, cause):
    page = unescape(finished(maker.client, maker.send([file])).text)
    assert cause in page and "Go back and change it" in page and str(home) not in page


def test_no_path_leads_out_of_the_upload(maker, folder, tmp_path):
    elsewhere = outputs(tmp_path / "elsewhere", ("private", "hidden"))
    table = f"melody,system,file\na,b,{elsewhere}/tune0/private.mid\n"
    (tmp_path / "table.csv").write_text(table)
    for stimuli in elsewhere, f"{elsewhere}/{{melody}}/{{system}}.mid", tmp_path / "table.csv":
        for upload in folder, None:
            maker.upload(upload, f"slug = 'a'\nstimuli = '{stimuli}'")
            assert "private" not in str(maker.draft.inventory)
    (folder / "stimuli.csv").write_text(table)
    drafts = StudyDraft.objects.count()
    assert "there is no file" in maker.upload(folder).text
    assert StudyDraft.objects.count() == drafts
    assert not Study.objects.exists()


@pytest.mark.parametrize("top", ["", "outputs/", "renamed/outputs/"])
@pytest.mark.parametrize(
    "stimuli", ["outputs", "../x/outputs/{melody}/{system}.mid", "outputs/t.csv"]
)
def test_a_files_paths_are_found_wherever_the_zip_begins(maker, folder, top, stimuli):
    rows = [f"m{at},{name},tune{at}/{name}.mid" for at in range(4) for name in ("human", "ours")]
    (folder / "t.csv").write_text("\n".join(["melody,system,file", *rows]))
    text = f"slug = 'a'\nstimuli = '{stimuli}'\nsystems = ['human', 'ours']"
    sent = maker.send([("zip", "a.zip", zipped(folder, top)), ("study_file", "a.toml", text)])
    assert "<strong>4</strong> can be used" in finished(maker.client, sent).text


def test_a_pattern_settles_a_layout_anew(maker, folder):
    finished(maker.client, maker.send([("zip", "a.zip", zipped(folder, "top/"))]))
    maker.upload(url=f"{NEW}{maker.draft.pk}/", pattern="{system}/{melody}.mid")
    assert maker.keys["stimuli"] == "a.zip/*/{system}/{melody}.mid"
    assert maker.keys["systems"] == ["tune0", "tune1", "tune2", "tune3"]


def test_a_corpus_gives_its_systems_and_its_models_but_no_class(maker, folder):
    stored_corpus()
    own = "fixtures.commonest_chord:CommonestChord"
    train_models(load_corpus("toy"), ["template", own])
    maker.upload(corpus="toy")
    maker.save("task", {"melodies": "3"})
    assert "Your study is built" in maker.build().text
    assert Study.objects.get().protocol.systems == ("human", "template")

    page = maker.upload(folder, corpus="toy").text
    assert "template" in page and own not in page
    text = f"slug = 'a'\ncorpus = 'toy'\nstimuli = 'x'\nsystems = ['ours', '{own}']"
    assert "a Python class cannot be named" in maker.upload(folder, text).text


def test_nobody_builds_over_anothers_study_even_if_it_came_later(maker, folder):
    other = Maker(client_of("Study managers"))
    maker.upload(folder)
    waiting = maker.client.post(f"/admin/builder/{maker.draft.pk}/build/")
    Job.objects.update(stage=Job.Stage.STOPPED)
    other.upload(folder)
    other.build()
    theirs = Study.objects.get()
    page = finished(maker.client, maker.client.post(f"{waiting.url}again/")).text
    assert "Another study is called" in page
    assert "Another study is called" in maker.refused("words", {"slug": "OUTPUTS"})
    assert Study.objects.get() == theirs

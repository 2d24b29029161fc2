"""Only a whole, readable upload within the quota is kept, and only once."""

import io

import pytest
import requests
from django.contrib.auth.models import User
from django.utils import timezone

from survey.jobs.cleanup import sweep
from survey.jobs.kinds import SCAN
from survey.jobs.queue import enqueue
from survey.models import Job, StudyDraft, Upload
from tests.own_files import outputs
from tests.queue import finish_jobs, finished
from tests.survey.admin_fixtures import client_of
from tests.survey.editor.making import NEW, Maker, Tab, zipped
from tests.survey.editor.test_uploads import announce, files_of


class Breaking(io.BytesIO):
    def read(self, *size):
        if chunk := super().read(*size):
            return chunk
        raise ConnectionError


def stored(home):
    """All that an upload could change or leave behind."""
    drafts = StudyDraft.objects.values_list("text", "upload", "inventory")
    return list(drafts), list(Upload.objects.all()), sorted(home.glob("uploads/**/*"))


def fields_of(tab):
    return {name: value for name, value in tab.values.items() if name not in ("zip", "folder")}


@pytest.mark.parametrize("stream", [io.BytesIO, Breaking])
@pytest.mark.parametrize("is_new", [True, False])
def test_a_body_that_breaks_off_changes_nothing(maker, folder, home, stream, is_new):
    maker.upload(folder)
    before, url = stored(home), NEW if is_new else f"{NEW}{maker.draft.pk}/"
    parts = [(field, (name, content)) for field, name, content in files_of(folder)]
    request = requests.Request("POST", "http://testserver/", files=parts).prepare()
    part = {"wsgi.input": stream(request.body[: len(request.body) * 63 // 100])}
    page = maker.client.generic("POST", url, request.body, request.headers["Content-Type"], **part)
    finish_jobs()
    assert stored(home) == before
    assert "broke off" in page.text


@pytest.mark.parametrize("is_new", [True, False])
def test_what_cannot_be_read_changes_nothing(maker, folder, home, is_new):
    maker.upload(folder)
    before, url = stored(home), NEW if is_new else f"{NEW}{maker.draft.pk}/"
    whole = ("zip", "new.zip", zipped(folder))
    for files, pattern in [
        ([("zip", "new.zip", whole[2][:-50])], ""),
        ([(field, name, b"not MIDI") for field, name, _ in files_of(folder)], ""),
        ([whole, ("study_file", "a.toml", b"slug = ")], ""),
        ([whole, ("study_file", "a.toml", b"slug = 'a'")], "{melody}.wav"),
    ]:
        page = finished(maker.client, maker.send(files, url, pattern=pattern)).text
        assert "This did not work" in page and stored(home) == before
    back = f"{url}?pattern=%7Bmelody%7D.wav"
    assert back in page and Tab(maker.client, back).values["pattern"] == "{melody}.wav"
    assert (
        "were not kept" in maker.client.get(Job.objects.latest("created_at").arguments["back"]).text
    )


def tab_after_a_wrong_pattern(maker, folder, url=NEW):
    sent = maker.send([("zip", "new.zip", zipped(folder))], url, pattern="{melody}.wav")
    assert "This did not work" in finished(maker.client, sent).text
    sweep()
    return Tab(maker.client, Job.objects.latest("created_at").arguments["back"])


@pytest.mark.parametrize("is_new", [True, False])
def test_a_wrong_pattern_is_corrected_without_uploading_again(maker, folder, home, is_new):
    maker.upload(folder)
    drafts = stored(home)[0]
    tab = tab_after_a_wrong_pattern(maker, folder, NEW if is_new else maker.source_tab().url)
    assert stored(home)[0] == drafts
    corrected = fields_of(tab) | {"pattern": "{melody}/{system}.mid"}
    finished(maker.client, maker.send([], tab.url, **corrected))
    assert maker.keys["stimuli"] == "new.zip/{melody}/{system}.mid"
    assert Upload.objects.count() == StudyDraft.objects.count() == 1 + is_new


def test_an_upload_whose_every_clip_is_ambiguous_replaces_nothing(maker, folder, home):
    maker.upload(folder)
    drafts, file = stored(home)[0], ("zip", "new.zip", zipped(folder))
    sent = maker.send([file], maker.source_tab().url, pattern="{melody}/*.mid")
    assert "No clip can be used" in finished(maker.client, sent).text
    assert stored(home)[0] == drafts


def test_one_upload_awaits_its_pattern_for_its_owner_and_for_an_hour(maker, folder, home):
    tab_after_a_wrong_pattern(maker, folder)
    tab = tab_after_a_wrong_pattern(maker, folder)
    assert Upload.objects.count() == 1
    other = Maker(client_of("Study managers"))
    assert "were not kept" in other.send([], tab.url, **fields_of(tab)).text
    Job.objects.update(seen_at=timezone.now() - Upload.KEPT_FOR_A_PATTERN)
    sweep()
    assert stored(home) == ([], [], [])
    assert "were not kept" in maker.send([], tab.url, **fields_of(tab)).text


def test_an_upload_is_kept_while_its_job_waits_and_not_once_that_is_stopped(maker, folder, home):
    sent = maker.send(files_of(folder))
    sweep()
    assert Upload.objects.count() == 1
    maker.client.post(f"{sent.url}stop/")
    sweep()
    assert stored(home) == ([], [], [])


def test_a_good_upload_takes_the_old_ones_place_unless_the_page_is_old(maker, folder, home):
    maker.upload(folder)
    old = maker.source_tab()
    finished(maker.client, maker.send(files_of(folder), old.url, **fields_of(maker.source_tab())))
    assert (
        [path.name for path in home.glob("uploads/*/*")] == [maker.keys["stimuli"]] == ["outputs"]
    )
    before = stored(home)
    for file in ("zip", "a.zip", zipped(folder)), ("study_file", "a.toml", "slug = 'b'"):
        assert "changed elsewhere" in maker.send([file], old.url, **fields_of(old)).text
    assert stored(home) == before


def test_uploading_twice_is_uploading_once(maker, folder):
    for url in NEW, None:
        tab = Tab(maker.client, url) if url else maker.source_tab()
        jobs = {maker.send(files_of(folder), tab.url, **fields_of(tab)).url for _ in range(2)}
        finish_jobs()
        jobs.add(maker.send(files_of(folder), tab.url, **fields_of(tab)).url)
        assert (len(jobs), StudyDraft.objects.count(), Upload.objects.count()) == (1, 1, 1)


def test_a_folder_that_arrives_without_its_paths_is_explained(maker, folder):
    files = [(field, name.rpartition("/")[2], content) for field, name, content in files_of(folder)]
    assert "without their folders" in maker.send(files).text


def test_a_draft_and_a_job_that_release_1_1_left_waiting_are_read(maker, folder):
    maker.upload(folder)
    StudyDraft.objects.update(text="", inventory={}, unread_file=b"slug = 'old'")
    Upload.objects.update(owner=None, size=0)
    enqueue(SCAN, "Looking", User.objects.get(), None, maker.draft, earlier_upload="")
    finish_jobs()
    assert maker.keys == {"slug": "old", "stimuli": "outputs.zip"}
    assert len(maker.draft.inventory["files"]) == 16


def test_an_account_keeps_no_more_than_its_quota(maker, tmp_path, home, settings):
    folder = outputs(tmp_path / "outputs")
    settings.UPLOAD_QUOTA_GB = 1.5 * len(zipped(folder)) / 2**30
    maker.upload(folder)
    before, again = stored(home), [("zip", "again.zip", zipped(folder))]
    page = maker.send(again)
    assert (page.status_code, stored(home)) == (200, before)
    assert "over your quota" in page.context["problem"]
    assert announce(maker.client, NEW, 10**7) == 413  # without reading it

    finished(maker.client, maker.send(again, f"{NEW}{maker.draft.pk}/"))
    assert maker.keys["stimuli"] == "again.zip"
    assert Maker(client_of("Study managers")).send(again).status_code == 302
    maker.client.post(f"/admin/builder/{maker.draft.pk}/discard/")
    assert maker.send(again).status_code == 302
    assert Job.objects.filter(stage=Job.Stage.WAITING).count() == 2

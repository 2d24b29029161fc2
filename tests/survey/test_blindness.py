import io
import re

import pytest
from PIL import Image

from survey.assignment import enrolment
from survey.models import Cohort, Judgement, Participant, Stimulus, Trial
from tests.studies import (
    add_scores,
    hertz_of,
    make_study,
    samples_of,
    stored_tone,
    systems_in,
    tone,
)
from tests.visitors import Visitor

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize("task", ["pair", "rate", "rank", "label"])
def test_every_participants_trial_page_is_the_same_but_for_their_own_code(task):
    study = make_study(task=task, show_score=True)
    pages = {Visitor().reach("trial-2").text for _ in range(4)}
    assert len({re.sub(r"p-\w{10}|[0-9a-f]{32}", "", page) for page in pages}) == 1
    assert not any(word in min(pages).lower() for word in [*study.protocol.systems, "tune-"])


@pytest.mark.parametrize(("audio_format", "kind"), [("flac", "audio/flac"), ("mp3", "audio/mpeg")])
def test_each_version_plays_its_system_under_the_same_headers_and_size(audio_format, kind):
    systems = make_study(task="rate", audio_format=audio_format).protocol.systems
    tones = {x: (hertz_of(n), 0.5 + n / 10, audio_format) for n, x in enumerate(systems)}
    for system, recipe in tones.items():
        Stimulus.objects.filter(system=system).update(audio=stored_tone(*recipe))
    visitor = Visitor()
    _, *versions = visitor.reach("trial-1").audio
    assert versions[0].endswith(f"/audio/1-a.{audio_format}")
    responses = [visitor.client.get(url) for url in versions]
    for response, system in zip(responses, systems_in(Trial.objects.get(page=1)), strict=True):
        assert samples_of(response.content) == samples_of(tone(*tones[system]))
        assert response.headers == responses[0].headers
    headers = responses[0].headers
    assert (headers["Content-Type"], "Content-Length" in headers) == (kind, True)
    assert not {"ETag", "Last-Modified", "Content-Disposition"} & set(headers)
    assert "max-age=86400" in headers["Cache-Control"]


def test_each_version_shows_its_score_under_the_same_headers_and_size():
    study = make_study(show_score=True)
    visitor = Visitor()
    url = visitor.reach("trial-1").url
    assert visitor.client.get(url + "score/1-a").status_code == 404
    add_scores(study)
    a, b = (visitor.client.get(f"{url}score/1-{slot}") for slot in "ab")
    assert (a.headers, a["Content-Type"]) == (b.headers, "image/png")
    shown = [(Image.open(io.BytesIO(each.content)).height - 300) // 90 for each in (a, b)]
    assert [study.protocol.systems[n] for n in shown] == systems_in(Trial.objects.get(page=1))


def test_a_study_that_shows_no_score_serves_none(study):
    add_scores(study)
    visitor = Visitor()
    assert visitor.client.get(visitor.reach("trial-1").url + "score/1-a").status_code == 404


def test_one_participant_cannot_reach_anothers_pages(study):
    theirs, intruder = Visitor().reach("trial-1"), Visitor()
    own = intruder.consent()
    assert intruder.get(theirs.url).links == [own.url]
    assert intruder.post(theirs.url, theirs.filled()).status == 404
    assert intruder.post(theirs.url + "withdraw/", {}).status == 404
    assert intruder.client.get(theirs.audio[1]).status_code == 404
    assert (Participant.objects.count(), Judgement.objects.count()) == (2, 0)


def test_a_token_works_only_in_its_own_study(study):
    make_study(slug="other")
    url = Visitor().consent().url
    assert Visitor().get(url.replace("pilot", "other")).status == 404
    assert Visitor().get(enrolment.join(study, Cohort.SIMULATED).visit_path()).status == 404


def test_a_draft_and_its_audio_are_for_admins_only(client, admin_user):
    study = make_study(state="draft", title="Secret plan")
    page = Visitor().get("/s/pilot/")
    assert (page.status, "Secret plan" in page.text) == (404, False)
    assert Visitor().post("/s/pilot/consent/", {"ticket": "0" * 32, "agree": "yes"}).status == 404
    clip = enrolment.join(study, Cohort.PREVIEW).visit_path() + "audio/1-a.flac"
    assert client.get(clip)["Location"].startswith("/admin/login/")
    client.force_login(admin_user)
    assert client.get(clip)["Content-Type"] == "audio/flac"


@pytest.mark.parametrize(
    ("header", "status", "part"),
    [
        ("bytes=0-1", 206, slice(0, 2)),
        ("bytes=100-", 206, slice(100, None)),
        ("bytes=-10", 206, slice(-10, None)),
        ("bytes=5-99999999", 206, slice(5, None)),
        ("bytes=99999999-", 416, slice(0)),
        ("bytes=-0", 416, slice(0)),
        ("bytes=9-2", 200, slice(None)),
        ("bytes=0-1,4-5", 200, slice(None)),
    ],
)
def test_audio_answers_range_requests(study, client, header, status, part):
    url = Visitor().reach("trial-1").audio[1]
    whole = client.get(url).content
    response = client.get(url, headers={"Range": header})
    assert (response.status_code, response.content) == (status, whole[part])
    start, stop, _ = part.indices(len(whole))
    ranges = {206: f"bytes {start}-{stop - 1}/{len(whole)}", 416: f"bytes */{len(whole)}"}
    assert response.get("Content-Range") == ranges.get(status)

"""Firefox and WebKitGTK, in what differs between browsers. The other tests use Chromium."""

import re
from collections import Counter

import pytest
from django.core.servers.basehttp import ServerHandler

from survey.models import Judgement, Participant, Presentation
from tests.browser.listener import at_step, score_height
from tests.queue import finish_jobs
from tests.servers import ROOT
from tests.studies import add_scores, make_study

LIKING = {"name": "liking", "label": "Liking", "scale": [0, 100]}
# Each task's design, its answers, and the judgements that they must become, from A on.
VISITS = {
    "pair": (
        {"criteria": ["overall"], "references": ["melody"]},
        {"winner_overall": "b", "rating_a_overall": 2, "rating_b_overall": 5},
        [{"rank": 2, "rating": 2}, {"rank": 1, "rating": 5}],
    ),
    "rate": (
        {"criteria": [LIKING], "audio_format": "mp3"},
        {"rating_a_liking": 17, "rating_b_liking": 0},
        [{"rating": 17}, {"rating": 0}],
    ),
    "rank": (
        {"criteria": ["overall"], "systems": ["human", "hmm", "crf"]},
        {"rank_a_overall": 3, "rank_b_overall": 1, "rank_c_overall": 2},
        [{"rank": 3}, {"rank": 1}, {"rank": 2}],
    ),
    "label": (
        {"criteria": [{"name": "mood", "label": "Mood", "labels": ["glad", "sad"]}]},
        {"label_mood": "sad"},
        [{"label": "sad"}],
    ),
}
OTHER_ANSWERS = {
    "pair": {"winner_overall": "a", "rating_a_overall": 4, "rating_b_overall": 1},
    "rate": {"rating_a_liking": 84, "rating_b_liking": 50},
    "rank": {"rank_a_overall": 1, "rank_b_overall": 2, "rank_c_overall": 3},
    "label": {"label_mood": "glad"},
}


def small_study(**keys):
    return make_study(**{"systems": ["human", "hmm"], "references": [], "trials": 1} | keys)


def consent(tab):
    tab.goto("/s/pilot/")
    tab.follow(".primary")
    tab.click("[name=agree]")
    tab.follow(".primary")


def hear_all(tab):
    tab.find(".scripted")
    tab.wait_for("!document.querySelector('[data-state=loading]')")
    tab.click(".play-all" if tab.count(".clip") > 1 else ".clip button")
    tab.wait_for("!document.querySelector('.clip button:not([data-state=heard])')")


def answer(tab, answers):
    for name, value in answers.items():
        if tab.count(f"[name={name}][type=number]"):
            tab.type(f"[name={name}]", str(value))
        else:
            tab.click(f"[name={name}][value='{value}']")


def judgements(page, *fields):
    stored = Judgement.objects.filter(presentation__trial__page=page)
    return list(stored.order_by("presentation__position").values(*fields))


@pytest.mark.parametrize("task", VISITS)
def test_a_whole_visit_is_heard_and_stored(tab, task):
    design, answers, expected = VISITS[task]
    small_study(task=task, require_listening=True, completion_code="DONE", **design)
    consent(tab)
    tab.follow(".primary")
    hear_all(tab)
    tab.follow(".primary")
    assert tab.count("#answers:disabled") == 1
    hear_all(tab)
    answer(tab, answers)
    tab.follow(".primary")
    assert tab.text(".code") == "DONE"

    assert Participant.objects.get().status == "completed"
    assert judgements(1, *expected[0]) == expected
    for plays, seconds in Presentation.objects.values_list("plays", "seconds"):
        assert (plays, seconds) == (1, pytest.approx(0.5, abs=0.11))  # MP3 adds a little silence


@pytest.mark.parametrize("task", VISITS)
def test_back_puts_no_trials_answers_into_the_next(tab, task):
    design, answers, expected = VISITS[task]
    keys = {"trials": 2, "languages": ["en", "de"], "require_listening": True, "seconds": 0.2}
    tab.goto(at_step(small_study(task=task, **design | keys)).visit_path())
    hear_all(tab)
    answer(tab, OTHER_ANSWERS[task])
    tab.click(".languages summary")
    tab.follow(".languages [lang=de]")
    tab.follow(".primary")
    hear_all(tab)
    answer(tab, answers)
    tab.go_back()
    tab.find("[name=step][value=trial-2] ~ #answers:enabled")
    tab.follow(".primary")
    assert judgements(2, *expected[0]) == expected
    assert judgements(1, *expected[0]) != expected


def test_each_clip_and_score_is_fetched_once_and_ahead_if_there_is_a_cache(tab, caplog):
    def fetched():
        return Counter(re.findall(r"/((?:audio|score)/[\w-]+)", caplog.text))

    add_scores(small_study(show_score=True, trials=2, criteria=["overall"]))
    consent(tab)
    has_cache = "Firefox" in tab.evaluate("navigator.userAgent")
    # A download that a page change cuts off would be made again, so each is waited for.
    arrived = "performance.getEntriesByType('resource').some((x) => x.name.endsWith(arguments[0]))"
    if has_cache:
        tab.wait_for(arrived, "score/1-b")
    tab.follow(".primary")
    hear_all(tab)
    tab.follow(".primary")
    hear_all(tab)
    if has_cache:
        tab.wait_for(arrived, "score/2-b")
    answer(tab, {"winner_overall": "a"})
    tab.follow(".primary")
    hear_all(tab)
    tab.wait_for("[...document.images].every((image) => image.naturalHeight)")
    places = [
        f"{kind}/{page}-{slot}" for kind in ("audio", "score") for page in "12" for slot in "ab"
    ]
    assert fetched() == Counter(["audio/volume", *places])


def test_five_seconds_read_as_five(tab):
    tab.goto(at_step(small_study(seconds=5)).visit_path())
    tab.find("[data-clip=a] [data-state=unheard]")
    assert tab.text(".clock") == "0:00 / 0:05"


def test_a_score_that_breaks_off_is_completed_without_a_press(tab, monkeypatch):
    write, asked = ServerHandler.write, []

    def break_off_once(handler, body):
        if handler.environ["PATH_INFO"].endswith("score/1-a"):
            asked.append(body)
            if len(asked) == 1:
                handler.request_handler.close_connection = True
                body = body[: len(body) // 2]
        write(handler, body)

    monkeypatch.setattr(ServerHandler, "write", break_off_once)
    study = small_study(show_score=True, require_listening=True)
    add_scores(study)
    tab.goto(at_step(study).visit_path())
    hear_all(tab)
    tab.find("#answers:enabled")
    assert len(asked) == 2
    heights = tab.evaluate("[...document.images].map((image) => image.naturalHeight)")
    assert heights == [score_height("a"), score_height("b")]


def choose_folder(tab, folder):
    """Neither driver can work the folder dialog, so the files are told their paths afterwards."""
    files = sorted(file for file in folder.rglob("*") if file.is_file())
    tab.type("[webkitdirectory]", "\n".join(map(str, files)))
    tab.evaluate(
        """void (window.chosen = [...arguments[0].files].map((file, n) =>
          Object.defineProperty(file, "webkitRelativePath", { value: arguments[1][n] })))""",
        tab.find("[webkitdirectory]"),
        [file.relative_to(folder.parent).as_posix() for file in files],
    )


def test_a_folder_is_uploaded_with_its_paths(tab, admin_user):
    tab.goto("/admin/")
    tab.type("[name=username]", "admin")
    tab.type("[name=password]", "password")
    tab.follow("[type=submit]")
    tab.follow("a[href$='/builder/upload/']")
    choose_folder(tab, ROOT / "fixtures" / "outputs")
    tab.follow("[data-most-bytes] .primary")
    finish_jobs()
    tab.wait_for("!document.querySelector('[data-progress]')")
    assert "5 melodies and 4 systems in outputs" in tab.text("main")

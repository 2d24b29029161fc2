"""Goes on with a recorded data folder, which is the working folder. A loss fails an assertion."""

import io
import json
from datetime import timedelta
from pathlib import Path
from zipfile import ZipFile

import soundfile
from django.apps import apps
from django.contrib.auth.models import User
from django.core.files.storage import default_storage
from django.test import Client
from django.utils import timezone
from PIL import Image

from harmonizers.corpus.store import load_corpus
from harmonizers.models.system_files import load_record
from survey.jobs.freshness import why_out_of_date
from survey.models import Cohort, Job, Participant, Study, StudyDraft, Tally
from survey.skip_withdrawn import skip_withdrawn
from survey.steps import current_step
from tests.queue import finish_jobs, finished
from tests.releases.stored_kinds import EXPORTS, observe, printed, results_of, run, table
from tests.studies import take_step
from tests.survey.admin_fixtures import take_part
from tests.survey.editor.making import Tab
from tests.visitors import Visitor


def use_everything():
    """Prints what `observe` does, and then the names of the models without rows."""
    observe()
    models = apps.get_app_config("survey").get_models()
    print(json.dumps([model.__name__ for model in models if not model.objects.exists()]))
    _clips()
    if EXPORTS.exists():
        _models()
        _designs()
        _exports()
        _jobs_and_drafts()
        _pilots()
    _visits()
    assert "2 melodies from 2 songs, 3 systems" in run("create_study", "study.toml")


def restore_the_backup():
    run("restore", EXPORTS / "backup")
    _clips()
    print(json.dumps(table("piloted", "responses", "--pilot=1", "--identifying")))


def _clips():
    for name in {name for study in Study.objects.all() for name in study.audio_names()}:
        path = default_storage.path(name)
        assert Image.open(path).load() if name.endswith(".png") else soundfile.read(path)[0].any()


def _visits():
    unfinished = Participant.objects.filter(completed_at=None, screened_out_at=None)
    assert unfinished.filter(study__slug="kept").exists()
    for person in unfinished.all():
        skip_withdrawn(person)
        while not person.completed_at and current_step(person).kind != "thanks":
            take_step(person, timezone.now())
            person.last_step_at -= timedelta(hours=1)
            person.save(update_fields=["last_step_at"])
    assert not unfinished.all()
    for tally in Tally.objects.filter(cohort=Cohort.SIMULATED):
        assert take_part(tally.study, cohort=Cohort.SIMULATED).completed_at
        holders = tally.study.participants.filter(cohort=Cohort.SIMULATED, holds_place=True)
        assert tally.study.tallies.get(cohort=Cohort.SIMULATED).places == holders.count()


def _models():
    corpus = load_corpus("arpeggios")
    assert any(chord.onset == 5 for chord in corpus.test[0].timed_chords)
    record = load_record(corpus, "crf-full")
    assert record.is_timed and record.without and record.left_out


def _designs():
    moods = Study.objects.get(slug="moods")
    assert moods.protocol.name_of("ours") == "Our model"
    for mark in ("screened_out_at", "stopped_at", "last_questions_answered_at"):
        assert moods.participants.exclude(**{mark: None}).exists(), mark
    assert moods.participants.filter(trials__practice=True).exists()
    rows = table("moods", "judgements", "--simulated", "--identifying")
    assert {row["mood"] for row in rows} == {"glad", "sad"}
    assert len({row["sample"] for row in rows if row["system"] == "ours"}) == 2
    assert any(row["comment"] for row in rows)
    assert "An invented university" in Visitor().open_consent("/s/moods/").text

    shares = Study.objects.get(slug="shares").protocol
    assert (shares.shares, shares.feedback, list(shares.seconds)) == ({"human": 0.6}, True, [0, 1])
    assert list(Study.objects.get(slug="own").protocol.bars) == [1, 2]
    assert Study.objects.get(slug="led").protocol.voicing == "led"
    assert moods.protocol.against == "human"

    withdrawn = Study.objects.get(slug="withdrawn")
    assert any(person.skipped_pages for person in withdrawn.participants.all())
    assert "A wrong note" in json.dumps(results_of("withdrawn", "--simulated"))


def _exports():
    stored = json.loads(Path("reports/moods.simulated/results.json").read_bytes())
    again = results_of("--archive", EXPORTS / "archive.zip")
    assert again["participants"]["analysed"] == stored["participants"]["analysed"] > 0
    assert again["names"] == stored["names"]

    # An export replaces only the files that the earlier one's manifest lists.
    run("export_showcase", "led", "--simulated", "--examples=1", "--out", EXPORTS / "showcase")
    assert "timed" in (EXPORTS / "showcase" / "index.html").read_text("utf-8")

    # No command reads these two, but users' scripts do.
    evaluation = json.loads((EXPORTS / "evaluation.json").read_bytes())
    with ZipFile(next(Path("uploads").glob("*/*"))) as upload:
        upload.extractall("../played")
    now = printed("evaluate_files", "../played", "--json")
    assert evaluation.keys() <= now.keys()
    assert evaluation["systems"]["ours"].keys() <= now["systems"]["ours"].keys()
    run("export_corpus", "arpeggios", "--out", "../melodies")
    before, after = (
        json.loads(Path(folder, "melodies", "test.json").read_bytes())["melodies"]
        for folder in (EXPORTS, "..")
    )
    assert all(old.items() <= new.items() for old, new in zip(before, after, strict=True))


def _jobs_and_drafts():
    (client := Client()).force_login(User.objects.get(username="Study managers"))
    assert Job.objects.filter(stage=Job.Stage.WAITING).exists()
    finish_jobs()
    kinds = {"scan", "build", "download", "results", "report", "papers", "paper_folder", "showcase"}
    assert set(Job.objects.values_list("kind", flat=True)) >= kinds
    for job in Job.objects.all():
        assert job.stage == Job.Stage.DONE, job.problem
        assert client.get(job.get_absolute_url(), follow=True).status_code == 200
        if job.result and job.kind != "results":
            assert "since" not in why_out_of_date(job)
            content = b"".join(client.get(f"{job.get_absolute_url()}result/").streaming_content)
            assert ZipFile(io.BytesIO(content)).testzip() is None

    draft = StudyDraft.objects.get(replaces="uploaded")
    built_at = Study.objects.get(slug="uploaded").created_at
    finished(client, Tab(client, f"/admin/builder/{draft.pk}/build/").send())
    assert Study.objects.get(slug="uploaded").created_at > built_at

    client.force_login(User.objects.get(username="Study makers"))
    shared = Study.objects.get(slug="shares")
    assert client.get(f"/admin/survey/study/{shared.pk}/change/").status_code == 200


def _pilots():
    study = Study.objects.get(slug="piloted")
    Visitor().reach("thanks", "/s/piloted/")
    assert study.participants.filter(cohort=Cohort.PILOT).completed().count() == 3

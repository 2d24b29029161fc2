"""Fills the data folder, which is the working folder, as a researcher and listeners would."""

import shutil
from pathlib import Path

from django.contrib.auth.models import User
from django.db import connection

from survey import withdrawn_melodies
from survey.models import Cohort, Study
from survey.skip_withdrawn import skip_withdrawn
from tests.queue import finished
from tests.releases.recorded_music import SOURCES, write_sources
from tests.releases.recorded_studies import OTHER_STUDIES, PILOTED, PINNED, STUDY
from tests.releases.stored_kinds import EXPORTS, run
from tests.survey.admin_fixtures import client_of, staff, take_part
from tests.survey.editor.making import Maker
from tests.visitors import Visitor

# Not crf, whose megabyte of weights the earlier recordings hold.
MODELS = "template,hmm,genetic,bilstm,mtharmonizer,nade,stharm,crf-full"
SETTINGS = ("bilstm.units=8", "mtharmonizer.units=8", "nade.units=8")


def make():
    write_sources()
    EXPORTS.mkdir()
    _pilots()
    run("backup", "../backup")  # now, since it repeats every file
    shutil.rmtree("../backup" / SOURCES)
    shutil.move("../backup", EXPORTS)
    _corpus()
    Path("study.toml").write_text(STUDY)
    run("create_study", "study.toml", "--open")
    for slug, keys in OTHER_STUDIES.items():
        _create(slug, keys, "--open")
    for slug in ("kept", *OTHER_STUDIES):
        listeners = 12 if slug == "moods" else 6
        run("simulate_study", slug, "--participants", listeners, "--dropout", 40)
    _withdrawal()
    _exports()
    _admin()
    for folder in (SOURCES, ".partial-jobs"):
        shutil.rmtree(folder)
    connection.cursor().execute("VACUUM")


def _create(slug, keys, *options):
    Path(f"{slug}.toml").write_text(f'slug = "{slug}"\n{keys}')
    run("create_study", f"{slug}.toml", *options)
    return Study.objects.get(slug=slug)


def _corpus():
    run("import_corpus", "arpeggios", SOURCES / "clips.json")
    run("export_corpus", "arpeggios", "--out", EXPORTS / "melodies")
    run("export_corpus", "arpeggios", "--split=train", "--format=midi", "--out", SOURCES / "train")
    (seen := SOURCES / "seen").mkdir()
    shutil.copy(min((SOURCES / "train").rglob("*.mid")), seen)
    settings = [f"--set={each}" for each in SETTINGS]
    run("train_models", "arpeggios", "--models", MODELS, "--without", seen, *settings)
    run("import_chords", "arpeggios", "drone", SOURCES / "drone.json")
    run("export_corpus", "arpeggios", "--format=musicxml", "--chords", "--out", SOURCES / "timed")
    run("import_chords", "arpeggios", "timed", SOURCES / "timed")


def _pilots():
    """The second build saves the first one's pilot."""
    for trials in (1, 2):
        study = _create("piloted", f"{PILOTED}trials = {trials}", "--pilot")
        Visitor().reach("thanks", "/s/piloted/")
        study.participants.filter(recruiter_id="").update(recruiter_id=f"Simulated-{trials}")


def _withdrawal():
    study = Study.objects.get(slug="withdrawn")
    person = take_part(study, 2, Cohort.SIMULATED, minutes_ago=30)
    withdrawn_melodies.withdraw(study, "tune0", "A wrong note", "Study managers")
    skip_withdrawn(study.participants.select_related("study").get(pk=person.pk))


def _exports():
    run("run_study_analysis", "moods", "--simulated", "--no-report")
    run("evaluate_files", SOURCES / "played", "--out", SOURCES / "evaluation")
    shutil.copy(SOURCES / "evaluation" / "evaluation.json", EXPORTS)
    run("export_archive", "moods", "--simulated", "--no-audio", "--out", EXPORTS / "archive.zip")
    run("export_showcase", "shares", "--simulated", "--examples=1", "--out", EXPORTS / "showcase")


def _admin():
    maker = Maker(client := client_of("Study managers"))
    study = Study.objects.get(slug="shares")
    study.colleagues.create(user=staff("Study makers"), role="viewer")
    User.objects.update(password="!")
    client.force_login(User.objects.get(username="Study managers"))
    maker.upload(SOURCES / "played", f'slug = "uploaded"\n{PINNED}'.encode())
    maker.build()
    maker.press("edit", Study.objects.get(slug="uploaded"))

    analysis = "/admin/analysis/shares/{}/?simulated=1".format
    archive = f"/admin/survey/study/{study.pk}/download/?file=archive.zip&simulated=1"
    finished(client, client.post(analysis("results")))
    finished(client, client.get(analysis("report")))
    finished(client, client.get(analysis("paper-folder")))
    finished(client, client.get(analysis("papers")))
    finished(client, maker.submit(analysis("showcase"), {}))
    finished(client, client.get(f"{archive}&anonymous=1&no_audio=1"))
    client.get(f"{archive}&no_audio=1")  # this one is left waiting

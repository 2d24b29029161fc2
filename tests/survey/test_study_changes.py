"""Changes of a study's design, from the terminal and the browser, and what History says of them."""

import shutil
import tomllib

import pytest
from django.core.management import call_command
from django.test import Client
from django.utils.html import strip_tags

from survey.models import Participant, Role, Study, Upload
from tests.own_files import outputs
from tests.studies import simulate
from tests.survey.admin_fixtures import take_part
from tests.survey.test_admin_dashboard import url
from tests.survey.test_every_route import colleague


@pytest.fixture
def create(db, tmp_path):
    outputs(tmp_path / "out", melodies=3)

    def create(extra="", *flags, stimuli="out"):
        (tmp_path / "s.toml").write_text(f'slug = "s"\nstimuli = "{stimuli}"\n{extra}', "utf-8")
        call_command("create_study", tmp_path / "s.toml", *flags)
        return Study.objects.get()

    return create


def test_a_rebuild_keeps_the_address_state_colleagues_and_upload(create):
    first = create("max_participants = 20", "--open")
    exporter = colleague(first, Role.EXPORTER)
    first.uploads.add(Upload.objects.create(name="out.zip"))
    simulate(first, 2)
    study = create("max_participants = 30")
    assert (study.pk, study.state, study.protocol.max_participants) == (first.pk, "open", 30)
    assert Client().get("/s/s/").status_code == exporter.get(url("live", first)).status_code == 200
    assert study.revision > first.revision and study.created_at > first.created_at
    assert (study.uploads.count(), study.melodies.count()) == (1, 3)
    assert not (Participant.objects.exists() or study.tallies.exists())


def test_a_rebuild_from_other_files_lets_go_of_the_upload(create, tmp_path):
    create().uploads.add(Upload.objects.create(name="out.zip"))
    first, second = sorted((tmp_path / "out").glob("*/human.mid"))[:2]
    shutil.copy(first, second)
    assert not create().uploads.exists()


def test_history_has_the_terminals_changes_with_their_values(create, monkeypatch):
    monkeypatch.setattr("getpass.getuser", lambda: "mei")
    create("max_participants = 20")
    take_part(create("max_participants = 30", "--open"))
    create("max_participants = 40")
    study = create("max_participants = 40", "--open")
    assert set(study.history.values_list("username", flat=True)) == {"mei (terminal)"}
    assert list(study.history.order_by("pk").values_list("deed", "changes")) == [
        ("Built the study.", []),
        ("Built the study anew.", [{"key": "max_participants", "old": 20, "new": 30}]),
        ("Set to open.", [{"key": "state", "old": "draft", "new": "open"}]),
        ("Changed the study file.", [{"key": "max_participants", "old": 30, "new": 40}]),
    ]


def test_a_frozen_studys_file_names_the_files_that_were_heard(create, capsys):
    take_part(create("melodies = 3", "--open"))
    text = create("# A comment\nmax_participants = 9", stimuli="never-heard").study_file
    assert "keeps the stimuli that were heard: out" in capsys.readouterr().err
    heard = {"slug": "s", "stimuli": "out", "melodies": 3}
    assert tomllib.loads(text) == heard | {"max_participants": 9}
    assert "# A comment" in text


def test_history_shows_old_and_new_values_but_no_completion_code_to_a_viewer(create):
    criterion = '[[criteria]]\nname = "fit"\nlabel = "{}"\n'
    create('completion_code = "OLDCODE"\n' + criterion.format("Fits"))
    study = create('completion_code = "NEWCODE"\nmax_participants = 9\n' + criterion.format("<b>"))
    viewer, exporter = (
        strip_tags(colleague(study, role).get(url("history", study)).text)
        for role in (Role.VIEWER, Role.EXPORTER)
    )
    assert "max_participants from (empty) to 9" in viewer
    assert "criteria.fit.label from Fits to &lt;b&gt;" in viewer
    assert "completion_code" in viewer and "CODE" not in viewer
    assert "completion_code from OLDCODE to NEWCODE" in exporter


def test_a_change_made_from_an_old_revision_is_refused(create, tmp_path):
    from survey.changes import StaleStudyError
    from survey.stimuli.create import create_from_file
    from survey.studyfile.reader import StudyFile

    seen = create("max_participants = 20").revision
    file = StudyFile.at(tmp_path / "s.toml")
    study = create("max_participants = 30", "--open")
    for _ in range(2):  # before and after it is frozen
        with pytest.raises(StaleStudyError, match="was changed after you opened"):
            create_from_file(file, who="mei", seen=seen)
        take_part(study)
    assert Study.objects.get().protocol.max_participants == 30

import io
import json
import shutil
import zipfile
from pathlib import Path

import pyloudnorm
import pytest
import soundfile
from django.core.management import CommandError, call_command
from django.urls import reverse
from PIL import Image

from harmonizers.corpus.store import Corpus, save_corpus
from harmonizers.file_versions import read_versions
from harmonizers.folder_scan.listing import Source
from harmonizers.music.key_finding import find_key
from harmonizers.render.level import TARGET_LUFS, loudness
from harmonizers.render.samples import SAMPLE_RATE
from harmonizers.systems import train_models
from survey.assignment import enrolment
from survey.models import Stimulus, Study
from survey.stimuli.check import check_study
from survey.stored_versions import version_of
from survey.studyfile.schema import WRONG_CHORDS
from tests.own_files import outputs, recording, save, track, version
from tests.studies import simulate
from tests.survey.test_building import sheet

EXAMPLE = Path(__file__).parents[2] / "fixtures" / "own-files.toml"


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def create(db, tmp_path):
    def create(extra="", stimuli="out"):
        (tmp_path / "s.toml").write_text(f'slug = "s"\nstimuli = "{stimuli}"\n{extra}', "utf-8")
        call_command("create_study", tmp_path / "s.toml", "--open")
        return Study.objects.get()

    return create


def warnings_of(study):
    return {(each["kind"], *each["systems"]) for each in check_study(study)}


def recordings(out, **ours):
    for number in range(5):
        recording(out / f"tune{number}/human.wav", number, gain=0.01)
        recording(out / f"tune{number}/ours.flac", number + 5, **ours)


def test_two_commands_make_a_fair_study_and_name_its_gap(db, out, tmp_path, capsys):
    outputs(out, ("melody", "gt", "ours"), melodies=6)
    (out / "tune5/ours.mid").unlink()
    call_command("new_study", out, "--task", "rate", "--out", tmp_path / "mine.toml")
    call_command("create_study", tmp_path / "mine.toml", "--open")
    call_command("check_study", "mine")
    said, study = capsys.readouterr(), Study.objects.get()
    assert "  x  x  .  tune5" in said.out
    assert "No warnings" in said.out
    assert "have no file of 'ours', so they are left out: tune5." in said.err
    protocol = study.protocol
    assert (protocol.systems, protocol.references) == (("gt", "ours"), ("melody",))
    assert (protocol.human, protocol.audio_format, study.melodies.count()) == ("gt", "flac", 5)
    with pytest.raises(CommandError, match="exists, and is left as it is"):
        call_command("new_study", out, "--out", tmp_path / "mine.toml")


def test_the_draft_leaves_out_chords_that_lack_their_melody(db, out, tmp_path, capsys):
    outputs(out, ("melody", "gt", "ours"))
    for number in range(5):
        version(out / f"tune{number}/chords.mid", None, number % 4)
    call_command("new_study", out, "--task", "rate", "--out", tmp_path / "mine.toml")
    call_command("create_study", tmp_path / "mine.toml")
    assert Study.objects.get().protocol.systems == ("gt", "ours")
    said = capsys.readouterr().out
    assert "The study leaves out 'chords'." in said
    assert "minutes a visit" in said


def test_a_recorded_reference_leaves_no_broken_image_among_scores(create, out, client):
    outputs(out, melodies=3)
    for number in range(3):
        recording(out / f"tune{number}/style.wav", number)
    study = create('show_score = true\nreferences = ["style"]', "out/{melody}/{system}.*")
    assert client.get(f"{enrolment.join(study).visit_path()}score/1-melody").status_code == 200


def test_a_drafted_table_gives_the_same_study(db, out, tmp_path):
    call_command("new_study", outputs(out), "--table", "--out", tmp_path / "mine.toml")
    call_command("create_study", tmp_path / "mine.toml")
    assert Stimulus.objects.get(melody__name="tune1", system="ours").files == ["out/tune1/ours.mid"]


@pytest.mark.slow
def test_the_example_builds_with_scores(db, home):
    call_command("create_study", EXAMPLE)
    assert not check_study(Study.objects.get())
    images = set(Stimulus.objects.values_list("image", flat=True))
    assert len(images) == 20
    assert all(Image.open(home / name).convert("L").getextrema() == (0, 255) for name in images)


@pytest.mark.parametrize(
    ("ours", "kinds"),
    [
        ({"bars": 2}, {"length"}),
        ({"start": 4}, {"length", "onset"}),
        ({"bpm": 200}, {"tempo"}),
        ({"program": 24}, {"instruments"}),
    ],
)
def test_what_gives_a_system_away_is_named(create, out, ours, kinds):
    outputs(out, **ours)
    assert warnings_of(create()) == {(kind, "ours") for kind in kinds}


def test_the_remedies_work(create, out):
    outputs(out, bpm=200, program=24)
    assert not warnings_of(create('voicing = "uniform"\ntempo = 240'))


def test_copies_and_few_songs_are_named_on_the_dashboard(create, out, admin_client, home):
    outputs(out, melodies=2)
    shutil.copy(out / "tune1/human.mid", out / "tune1/ours.mid")
    study = create()
    assert warnings_of(study) == {("identical", "human", "ours"), ("few_songs",)}
    (home / study.volume_audio).unlink()
    page = admin_client.get(reverse("admin:survey_study_change", args=[study.pk])).text
    assert all(words in page for words in ("the same music", "only 2 songs", "missing or empty"))
    score = reverse("admin:survey_study_stimulus_score", args=[Stimulus.objects.first().pk])
    assert score in admin_client.get(reverse("admin:survey_study_audition", args=[study.pk])).text
    assert admin_client.get(score).content.startswith(b"\x89PNG")


def test_recordings_are_levelled_stripped_and_encoded_alike(create, out, home):
    recordings(out, rate=16000, channels=2)
    study = create()
    assert warnings_of(study) == {("bandwidth", "ours"), ("channels", "ours")}
    clips = [(home / each.audio).read_bytes() for each in Stimulus.objects.all()]
    assert len({len(clip) for clip in clips}) == 1
    assert all(b"Secret" not in clip for clip in clips)
    for clip in clips:
        assert soundfile.info(io.BytesIO(clip)).format == "MP3"
        samples = soundfile.read(io.BytesIO(clip), dtype="float32")[0]
        assert loudness(samples) == pytest.approx(TARGET_LUFS, abs=1)
        metered = pyloudnorm.Meter(SAMPLE_RATE).integrated_loudness(samples)
        assert metered == pytest.approx(study.provenance["files"]["loudness_lufs"], abs=1)


def test_single_clips_need_no_common_melodies_and_are_still_compared(create, out):
    for tune in range(6):
        system, bars = ("bach", 1) if tune < 3 else ("model", 2)
        version(out / system / f"{tune}.mid", tune, bars=bars)
    study = create('task = "label"\nhuman = "bach"')
    simulate(study, 2)
    assert warnings_of(study) == {("length", "bach"), ("length", "model")}
    with pytest.raises(CommandError, match="No melody has all of 'bach', 'model'"):
        create()


def test_every_bad_file_is_named_in_one_message_and_nothing_is_stored(create, out, home):
    outputs(out)
    (out / "tune0/ours.mid").write_bytes(b"MThd\0\0")
    save(out / "tune1/ours.mid", track([]))
    version(out / "tune2/ours.mid", bpm=4, bars=11)
    recording((out / "tune3/ours.mid").rename(out / "tune3/ours.wav"), gain=0)
    (out / "tune4/ours.mid").rename(out / "tune4/ours.abc").write_text("X:1\nK:C\nC|\nX:2\nK:C\nD|")
    with pytest.raises(CommandError) as error:
        create()
    heading, *lines = str(error.value).splitlines()
    assert heading.startswith("5 files cannot be used")
    causes = ["damaged", "no notes", "over the limit of 10", "silent", "2 tunes"]
    assert all(cause in line for cause, line in zip(causes, lines, strict=True))
    assert not Study.objects.exists()
    assert not list(home.glob("audio/*"))


def test_a_rebuild_with_one_file_changed_renders_one_clip(create, out, home):
    def stored():
        return {(path.name, path.stat().st_mtime_ns) for path in home.glob("audio/*")}

    outputs(out)
    create()
    before = stored()
    version(out / "tune2/human.mid", tune=2, chord=3)
    create()
    assert len(stored() - before) == 1


def test_a_frozen_study_is_whole_without_its_folder(create, out, home, tmp_path, capsys):
    outputs(out, melodies=3)
    enrolment.join(study := create())
    shutil.rmtree(out)
    gone, cut = (home / each.audio for each in Stimulus.objects.all()[:2])
    before = gone.read_bytes(), cut.read_bytes()
    gone.unlink()
    cut.write_bytes(before[1][:-2000])
    capsys.readouterr()
    with pytest.raises(CommandError):
        call_command("check_study", "s", "--json")
    kinds = [each["kind"] for each in json.loads(capsys.readouterr().out)["warnings"]]
    assert kinds == ["few_songs", "missing", "damaged"]
    assert create("max_participants = 9").protocol.max_participants == 9
    assert (gone.read_bytes(), cut.read_bytes()) == before
    call_command("export_archive", study.slug, "--out", tmp_path / "a.zip")
    folders = [name.split("/")[0] for name in zipfile.ZipFile(tmp_path / "a.zip").namelist()]
    assert (folders.count("audio"), folders.count("midi")) == (6, 6)
    with pytest.raises(CommandError, match="cannot change: voicing"):
        create('voicing = "uniform"')


def test_a_recording_is_restored_from_a_moved_folder_but_not_from_another_file(create, out, home):
    recordings(out)
    enrolment.join(create())
    moved = out.rename(out.with_name("moved"))
    clip = home / Stimulus.objects.get(melody__name="tune0", system="ours").audio
    before = clip.read_bytes()
    clip.write_bytes(b"")
    create(stimuli="moved")
    assert clip.read_bytes() == before
    clip.unlink()
    recording(moved / "tune0/ours.flac", seed=99)
    with pytest.raises(CommandError, match="cannot be made again exactly"):
        create(stimuli="moved")
    assert not clip.exists()


def test_a_model_harmonizes_the_reference_in_its_own_key_tempo_and_meter(create, out):
    corpus = Corpus("tiny", tuple(map(sheet, range(10, 20))), (), tuple(map(sheet, range(2))))
    save_corpus(corpus)
    train_models(corpus, ["template"])
    for name, chord in (("melody", ""), ("ours", '"D7"')):
        (out / "waltz").mkdir(parents=True, exist_ok=True)
        music = f"M:3/4\nL:1/4\nQ:1/4=200\nK:D\n{chord}dfa|afd|d3|]"
        (out / f"waltz/{name}.abc").write_text(f"X:1\n{music}")
    keys = 'systems = ["ours", "template"]\nreferences = ["melody"]\nattention_check = true\n'
    with pytest.raises(CommandError, match="No file belongs to the system 'template'"):
        create(keys)
    simulate(create(keys + 'corpus = "tiny"'), 2)
    ours, model, decoy = (
        Stimulus.objects.get(system=s) for s in ("ours", "template", WRONG_CHORDS)
    )
    assert ours.seconds == model.seconds == decoy.seconds
    chords = version_of(model).accompaniment.part.notes
    assert {note.onset for note in chords} == {0, 3, 6}
    assert {note.pitch % 12 for note in chords if note.onset == 0} == {2, 6, 9}


def test_a_model_is_given_the_key_that_the_melodys_file_states(tmp_path):
    (path := tmp_path / "tune.abc").write_text("X:1\nM:4/4\nL:1/4\nK:Em\nGABd|BAGB|dBAG|B2G2|]")
    lead = read_versions({"melody": [Source(path.name, path)]}).lead
    assert find_key(lead.melody) == (7, "major")
    assert lead.key == (4, "minor")


def test_a_recording_shows_its_supplied_image(create, out, home):
    recordings(out)
    with pytest.raises(CommandError, match="give it an `image` in a table"):
        create("show_score = true")
    Image.new("L", (30, 20)).save(out / "SecretNet.jpg")
    rows = [f"m,{name[:4]},tune0/{name},SecretNet.jpg" for name in ("human.wav", "ours.flac")]
    (out / "t.csv").write_text("\n".join(["melody,system,file,image", *rows]))
    study = create("show_score = true", "out/t.csv")
    [name] = set(Stimulus.objects.values_list("image", flat=True))
    assert name in study.audio_names()
    assert (Image.open(home / name).format, "Secret" in name) == ("PNG", False)

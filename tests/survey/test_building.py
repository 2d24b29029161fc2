import shutil
from dataclasses import replace
from random import Random

import pytest
import soundfile
from django.core.management import CommandError, call_command

from harmonizers.corpus.store import Corpus, save_corpus
from harmonizers.music.leadsheet import Key, LeadSheet, Melody, Note
from harmonizers.music.triads import BY_NAME
from harmonizers.systems import train_models
from survey import clips
from survey.assignment import enrolment
from survey.models import Participant, Stimulus, Study
from survey.stimuli import from_corpus, material
from survey.stimuli.advice import cautions
from survey.stimuli.control_clips import wrong_chords
from survey.stimuli.pool import draw_pool
from survey.studyfile.schema import WRONG_CHORDS
from tests.studies import make_study, parse_study_file, simulate
from tests.survey.test_admin_dashboard import url
from tests.visitors import Visitor

STUDY = 'slug = "pilot"\ncorpus = "tiny"\nsystems = ["human", "template"]\ntempo = 240\n'


def sheet(number):
    """An arpeggio over model-labelled chords."""
    chords = [BY_NAME[name] for name in Random(number).choices(["C", "F", "G", "Am"], k=8)]
    notes = [Note(beat, 1, 60 + chords[beat // 2].tones[beat % 2]) for beat in range(16)]
    melody = Melody(tuple(notes), 4, Key(0, "major"))
    return LeadSheet(melody, tuple(chords), f"tune-{number}", f"song-{number // 2}")


@pytest.fixture
def corpus():
    corpus = Corpus("tiny", tuple(map(sheet, range(10, 20))), (), tuple(map(sheet, range(6))))
    save_corpus(corpus)
    train_models(corpus, ["template"])
    return corpus


@pytest.fixture
def create(db, corpus, tmp_path):
    def create(extra="", *flags):
        (tmp_path / "study.toml").write_text(STUDY + extra)
        call_command("create_study", tmp_path / "study.toml", *flags)
        return Study.objects.get()

    return create


def while_rendering(monkeypatch, deed):
    """Do something just after a build has made its clips."""

    def render_clips(*arguments):
        monkeypatch.setattr(material, "render_clips", render)
        rendered = render(*arguments)
        deed()
        return rendered

    render = material.render_clips
    monkeypatch.setattr(material, "render_clips", render_clips)


def test_provenance_names_the_model_whose_chords_were_taken(create, corpus, monkeypatch):
    while_rendering(monkeypatch, lambda: train_models(corpus, ["template"], seed=7))
    assert create().provenance["systems"]["template"]["seed"] == 0


def test_a_model_that_is_retrained_while_it_is_read_stops_the_build(create, corpus, monkeypatch):
    def versions_of(*arguments):
        train_models(corpus, ["template"], seed=7)
        return read(*arguments)

    read = from_corpus.versions_of
    monkeypatch.setattr(from_corpus, "versions_of", versions_of)
    with pytest.raises(CommandError, match="'template' was trained again"):
        create()


def test_deleting_a_study_spares_the_clips_of_a_build(create, home, monkeypatch):
    create()
    Study.objects.update(slug="earlier")
    while_rendering(monkeypatch, lambda: call_command("delete_study", "earlier", "--yes"))
    study = create("melodies = 3", "--open")
    assert clips.unplayable(study) == []
    call_command("delete_study", "pilot", "--yes")
    assert not any(home.glob("audio/*"))


def test_a_build_whose_clips_vanish_stores_no_study(create, home, monkeypatch):
    while_rendering(monkeypatch, lambda: min(home.glob("audio/*")).unlink())
    with pytest.raises(CommandError, match="was deleted during the build"):
        create("", "--open")
    assert not Study.objects.exists()


def test_a_study_holds_every_version_of_every_melody_at_one_length(create, home, capsys):
    study = create("headphone_check = true\nattention_check = true")
    assert "all 6 different test melodies, which is fewer than the 100" in capsys.readouterr().err
    assert study.state == "draft"
    assert Stimulus.objects.exclude(system=WRONG_CHORDS).count() == 18
    assert Stimulus.objects.filter(system=WRONG_CHORDS).count() == 4
    assert len(study.headphone_targets()) == 6
    assert study.headphone_rounds.values_list("number", "target")[0] == (0, 2)
    assert study.provenance["audio"]["engine"] in ("fluidsynth", "midirenderer")
    for melody in study.melodies.all():
        names, stated = zip(*melody.stimuli.values_list("audio", "seconds"), strict=True)
        [seconds] = {soundfile.info(home / name).duration for name in names} | set(stated)
        assert 4 <= seconds < 6
    assert all((home / name).is_file() for name in study.audio_names())
    human = Stimulus.objects.get(system="human", melody__name="tune-3").as_lead_sheet()
    assert (human.melody, human.chords) == (sheet(3).melody, sheet(3).chords)


def test_a_study_is_rebuilt_until_somebody_joins_and_then_frozen(create):
    simulate(create(), 2)
    enrolment.join(create("melodies = 4", "--open"))
    with pytest.raises(CommandError, match=r"frozen .*: melodies, title\."):
        create('melodies = 5\ntitle = "New"')
    study = create("melodies = 4\nmax_participants = 9")
    assert (study.melodies.count(), study.protocol.max_participants, study.state) == (4, 9, "open")
    assert Participant.objects.count() == 1


def test_a_test_visit_is_undone_as_the_message_on_freezing_says(create, admin_client):
    study = create("", "--open")
    Visitor().consent()
    with pytest.raises(CommandError, match=r"1 participant took part, and 0 finished.*'Erase on"):
        create("trials = 2")
    person = Participant.objects.get()
    assert "Erase on request" in admin_client.get(url("change", person)).text
    admin_client.post(url("erase", person), {"confirmed": "on"})
    study = create("trials = 2")
    assert study.protocol.trials == 2
    assert "Erased a real participant" in admin_client.get(url("history", study)).text


def test_opening_with_no_contact_warns(create, capsys):
    for extra, warned in ("", True), ('contact = "lab@example.org"', False):
        create(extra, "--open")
        assert ("no `contact`" in capsys.readouterr().err) == warned


@pytest.mark.parametrize(
    ("extra", "message"),
    [("trials = 7", "too few for 7 trials"), ('chord_instrument = "Kazoo"', "not a General MIDI")],
)
def test_a_study_that_cannot_be_built_leaves_the_earlier_one(create, extra, message):
    earlier = create()
    with pytest.raises(CommandError, match=message):
        create(extra)
    assert Study.objects.get() == earlier


def test_the_pool_follows_the_seed_and_prefers_different_songs(corpus):
    def pool(seed):
        protocol = parse_study_file(f"{STUDY}melodies = 3\nseed = {seed}", "test")
        return tuple(draw_pool(corpus, protocol))

    assert pool(1) == pool(1)
    assert len({pool(seed) for seed in range(6)}) > 1
    assert all(len({each.song for each in pool(seed)}) == 3 for seed in range(6))


def test_wrong_chords_share_no_note_with_the_melody():
    melody = sheet(0).melody
    chords = wrong_chords(melody, Random(0))
    assert not any(pitch % 12 in chords[int(onset) // 2].tones for onset, _, pitch in melody.notes)


def test_the_pool_has_no_melody_twice_even_in_another_octave_or_song():
    copies = [replace(sheet(0).transposed(12 * n), id=f"copy{n}", song=f"cover{n}") for n in (0, 1)]
    corpus = Corpus("tiny", (), (), (*map(sheet, range(4)), *copies))
    assert len(draw_pool(corpus, parse_study_file(STUDY, "test"))) == 4


def test_the_command_counts_songs_and_says_what_would_spoil_the_study(create, capsys):
    create("trials = 4\nmin_seconds = 900")
    said = capsys.readouterr()
    assert "6 melodies from 3 songs" in said.out
    assert "hear a song more than once" in said.err
    assert "Lower `min_seconds`" in said.err


@pytest.mark.parametrize(
    ("systems", "said"),
    [
        (["human", "hmm"], []),
        (["crf", "hmm"], ["no accuracy"]),
        (["human", "melody"], ["judged like any system"]),
    ],
)
def test_systems_that_hardly_fit_the_task_are_remarked_on(db, systems, said):
    remarks = " ".join(cautions(make_study(task="label", systems=systems)))
    assert [each for each in ("no accuracy", "judged like any system") if each in remarks] == said


def test_a_rebuild_says_that_it_replaces_an_open_study(create, capsys):
    create("", "--open")
    assert "replaces" not in capsys.readouterr().err
    assert create().state == Study.State.OPEN
    assert "replaces the study 'pilot' (open)" in capsys.readouterr().err


def test_a_frozen_studys_lost_clips_are_restored_without_its_corpus(create, home):
    enrolment.join(create("headphone_check = true", "--open"))
    study = Study.objects.get()
    before = {name: (home / name).read_bytes() for name in study.audio_names()}
    shutil.rmtree(home / "corpora")
    shutil.rmtree(home / "audio")
    create("headphone_check = true")
    assert {name: (home / name).read_bytes() for name in before} == before

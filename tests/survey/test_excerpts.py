"""Studies that play an excerpt, built as a researcher does. The chords here are model-labelled."""

import datetime
import io
import re

import numpy as np
import openpyxl
import pretty_midi
import pyloudnorm
import pytest
import soundfile
from django.core.management import CommandError, call_command
from PIL import Image

from analysis.report.text.methods import material
from harmonizers.corpus.store import Corpus, save_corpus
from harmonizers.formats.musicxml.writer import score_xml
from harmonizers.render.samples import SAMPLE_RATE, frames
from harmonizers.systems import train_models
from survey import clips
from survey.assignment import enrolment
from survey.export.stimulus_table import stimulus_files
from survey.models import Stimulus, Study
from survey.stimuli.advice import summary
from survey.stimuli.fairness import giveaways
from survey.stored_versions import version_of
from survey.studyfile.schema import WRONG_CHORDS
from tests.own_files import CHORDS, long_tune, recording, save, tempo, track
from tests.survey.test_building import sheet
from tests.survey.test_own_files import create, out  # noqa: F401

# ruff: noqa: F811
pytestmark = pytest.mark.slow


def notes(path, chord=0, start=0, pickup=False, bpm=240, tunes=(0,)):
    """Four bars for each of `tunes`, with a new chord in each bar."""
    sung = [pitch for seed in tunes for _, _, pitch in long_tune(seed)]
    melody = [(start + at, 1, pitch) for at, pitch in enumerate(sung)]
    bars = range(len(sung) // 4)
    chords = [(start + 4 * bar, 4, pitch) for bar in bars for pitch in CHORDS[(chord + bar) % 4]]
    melody = track([(start - 1, 1, 67)] * pickup + melody, name="melody", extra=[tempo(0, bpm)])
    return save(path, melody, track(chords, 0, 1))


def pair(out, melody="tune", **keys):
    notes(out / melody / "human.mid", **keys)
    notes(out / melody / "ours.mid", 1, **keys)


def table(out, column, *rows):
    lines = [f"melody,system,file,{column}"]
    lines += [f"{melody},{name},{melody}/{name}.mid,{cell}" for melody, name, cell in rows]
    (out / "stimuli.csv").write_text("\n".join(lines), "utf-8")


def heard(system):
    return soundfile.read(io.BytesIO(clips.read(Stimulus.objects.get(system=system).audio)))[0]


def gains(cut, whole):
    """Of each tenth of a second, against the same samples of the whole."""
    tenths = [each[: len(cut) // 3200 * 3200].reshape(-1, 3200) for each in (cut, whole)]
    ratios = (tenths[0] * tenths[1]).sum(axis=1) / np.square(tenths[1]).sum(axis=1)
    return ratios / np.median(ratios)


def test_all_that_is_stored_is_of_the_excerpt(create, out):
    notes(out / "tune/human.mid", start=4, pickup=True)
    notes(out / "tune/ours.mid", 1)
    keys = 'references = ["melody"]\nattention_check = true\nshow_score = true\nbars = [1, 2]'
    study = create(keys, "out/{melody}/{system}.mid")
    stimuli = {each.system: each for each in Stimulus.objects.all()}
    assert len(stimuli) == 4
    assert {each.seconds for each in stimuli.values()} == {
        3.15
    }  # nine beats, and 0.9 s around them
    assert len(heard(WRONG_CHORDS)) == frames(3.15)
    assert (stimuli["human"].traits["onset"], stimuli["ours"].traits["onset"]) == (0.1, 0.35)
    assert "onset" in {each["kind"] for each in giveaways(study)}
    assert "length" not in {each["kind"] for each in giveaways(study)}
    assert (study.melodies.get().bars, len(stimuli["ours"].chords.split())) == (3, 6)
    assert len(version_of(stimuli["ours"]).chords) == 2
    ours, human = (
        re.findall("<measure [^>]*>", score_xml(version_of(stimuli[system])))[:3]
        for system in ("ours", "human")
    )
    assert ours == human
    midi = next(data for name, data in stimulus_files(study) if name.endswith("human.mid"))
    played = pretty_midi.PrettyMIDI(io.BytesIO(midi)).instruments[0].notes
    assert [note.pitch for note in played] == [67, *(pitch for _, _, pitch in long_tune(0)[:8])]
    assert "bars 1 to 2" in " ".join(material(study.provenance, "one melody", 0))


def test_an_excerpt_of_notes_is_the_whole_clips_samples_with_fades(create, out):
    pair(out, bpm=120)
    create(stimuli="out/{melody}/{system}.mid")
    whole = heard("ours")
    create("seconds = [2, 7]", "out/{melody}/{system}.mid")
    cut = heard("ours")
    assert len(cut) == frames(5)
    gain = gains(cut, whole[frames(2.1) :])
    assert gain[0] < 0.4
    assert gain[-1] < 0.1
    assert gain[8:35] == pytest.approx(1, abs=0.02)


def test_recordings_and_notes_are_cut_alike_then_levelled_and_restored(create, out, capsys):
    noise = np.random.default_rng(0).normal(0, 0.01, 9 * SAMPLE_RATE)
    noise[: frames(2)] *= 20
    notes(out / "tune/ours.mid", bpm=120)
    soundfile.write(out / "tune/human.wav", noise, SAMPLE_RATE, "FLOAT")
    keys = 'seconds = [2.5, 7.5]\naudio_format = "flac"', "out/{melody}/{system}.*"
    study = create(*keys)
    before = {system: heard(system) for system in ("human", "ours")}
    for samples in before.values():
        assert len(samples) == frames(5)
        lufs = pyloudnorm.Meter(SAMPLE_RATE).integrated_loudness(samples)
        assert lufs == pytest.approx(-20, abs=0.2)
    gain = gains(before["human"], noise[frames(2.5) :])
    assert max(gain[0], gain[-1]) < 0.2
    assert gain[3:35] == pytest.approx(1, abs=0.001)

    enrolment.join(study)
    for each in Stimulus.objects.all():
        (clips.folder() / each.audio.removeprefix(clips.PREFIX)).unlink()
    create(*keys)
    assert "Restored 2 of 2" in capsys.readouterr().err
    assert all(np.array_equal(heard(system), before[system]) for system in before)


def test_a_corpus_is_cut(db, tmp_path):
    save_corpus(corpus := Corpus("tiny", tuple(map(sheet, range(10, 20))), (), (sheet(0),)))
    train_models(corpus, ["template"])
    keys = 'corpus = "tiny"\nsystems = ["human", "template"]\nmelodies = 1\ntrials = 1\ntempo = 240'
    chords = []
    for excerpt in ("", "bars = [2, 2]"):
        (tmp_path / "s.toml").write_text(f'slug = "s"\n{keys}\n{excerpt}')
        call_command("create_study", tmp_path / "s.toml")
        chords.append(Stimulus.objects.get(system="template").chords.split())
    assert chords[1] == chords[0][2:4]
    assert {each.seconds for each in Stimulus.objects.all()} == {1.9}


def test_a_table_overrules_the_study_file_and_what_does_not_fit_is_said(create, out, capsys):
    pair(out, "one")
    pair(out, "two", tunes=[1])
    Image.new("L", (9, 9)).save(out / "score.png")
    rows = [("one", "human", "2\u20132,score.png"), ("one", "ours", ",")]
    table(out, "bars,image", *rows, ("two", "human", ","), ("two", "ours", ","))
    study = create("bars = [3, 8]\nshow_score = true")
    lengths = set(Stimulus.objects.values_list("melody__name", "seconds"))
    assert lengths == {("one", 1.9), ("two", 2.9)}
    said = capsys.readouterr().err
    assert "shorter than bars 3 to 8, so they are played to their end: 'two'." in said
    assert "cannot be cut, so check that it shows only bar 2: 'one/human.mid'." in said
    assert study.provenance["excerpt"]["own"] == {"one": {"unit": "bars", "first": 2, "last": 2}}


def test_seconds_that_miss_the_melody_in_one_version_are_said(create, out, capsys):
    notes(out / "tune/human.mid")
    notes(out / "tune/ours.mid", 1, start=4)
    create("seconds = [0, 3]", "out/{melody}/{system}.mid")
    assert "in `bars` would follow the melody): 'tune/ours.mid'." in capsys.readouterr().err


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("bars = [1, 2]", "tune/ours.wav: a recording has no bars; give the excerpt in `seconds`"),
        ("bars = [5, 8]", "tune/human.mid: it ends before bars 5 to 8"),
        ("seconds = [3, 9]", "tune/ours.wav: it lasts only 3.0 s, so it has nothing in seconds 3"),
        ("seconds = [0, 1]", "tune/ours.wav: it is silent there"),
        ("seconds = [0, 1]", "tune/human.mid: its melody has no note in seconds 0 to 1"),
        ("seconds = [0, 0.5]", "at least 1 s"),
    ],
)
def test_an_excerpt_with_nothing_in_it_is_refused(create, out, keys, cause):
    notes(out / "tune/human.mid", start=4)
    recording(out / "tune/ours.wav", seconds=3, wait=2)
    with pytest.raises(CommandError, match=re.escape(cause)):
        create(keys, "out/{melody}/{system}.*")
    assert not Study.objects.exists()


def test_rows_that_disagree_and_dates_are_refused(create, out):
    pair(out)
    table(out, "Bars", ("tune", "human", "1-2"), ("tune", "ours", "1-3"))
    with pytest.raises(CommandError, match="row 3: it gives bars 1 to 3, and another row"):
        create()
    book = openpyxl.Workbook()
    book.active.append(["melody", "system", "file", "bars"])
    book.active.append(["tune", "human", "tune/human.mid", datetime.date(2026, 1, 8)])
    book.save(out / "list.xlsx")
    with pytest.raises(CommandError, match=r"row 2: .* into a date"):
        create(stimuli="out/list.xlsx")


def test_new_study_proposes_an_excerpt_only_for_long_clips(db, out, tmp_path, capsys):
    for number in range(2):
        pair(out / "short", f"tune{number}", tunes=[number])
        pair(out / "long", f"tune{number}", bpm=100, tunes=range(number, number + 6))
    call_command("new_study", out / "short", "--out", tmp_path / "short.toml")
    assert "Whole clips" not in capsys.readouterr().out
    call_command("new_study", out / "long", "--out", tmp_path / "long.toml")
    said = capsys.readouterr().out
    assert "Whole clips last 58 s on average" in said
    assert "\nbars = [1, 8]" in (tmp_path / "long.toml").read_text("utf-8")
    call_command("create_study", tmp_path / "long.toml")
    before, after = re.findall(r"about (\d+) minutes", said)
    assert int(after) < int(before)
    assert f"about {after} minutes" in summary(Study.objects.get())


def test_a_models_chords_and_all_samples_share_the_excerpt(create, out):
    save_corpus(corpus := Corpus("tiny", tuple(map(sheet, range(10, 20))), (), (sheet(0),)))
    train_models(corpus, ["template"])
    notes(out / "tune/ours_1.mid")
    notes(out / "tune/ours_2.mid", 1, start=8, pickup=True)
    keys = 'corpus = "tiny"\nsystems = ["ours", "template"]\nvoicing = "uniform"\nbars = [1, 2]'
    create(keys, "out/{melody}/{system}_{sample}.mid")
    assert [each.seconds for each in Stimulus.objects.all()] == [3.15] * 4
    ends = {tuple(version_of(each).melody[-8:]) for each in Stimulus.objects.all()}
    assert ends == {tuple((at + 4, 1, pitch) for at, _, pitch in long_tune(0)[:8])}

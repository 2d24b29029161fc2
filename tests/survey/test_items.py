"""Studies whose files have levels and samples, from the build to the archive."""

import csv
import io
import tomllib
import zipfile
from functools import partial
from itertools import product

import pytest
from django.core.management import CommandError, call_command

from analysis import study_music
from analysis.archive.writer import write_archive
from analysis.objective.written.of_files import evaluate_files
from analysis.objective.written.of_study import evaluate_study
from analysis.study_pool import pool_of
from harmonizers import file_versions
from harmonizers.corpus.store import Corpus, save_corpus
from harmonizers.errors import InputError
from harmonizers.folder_scan.sources import scan_files
from harmonizers.systems import train_models
from survey.assignment import enrolment
from survey.models import Stimulus
from survey.stimuli import create as building
from survey.stimuli.check import check_study
from survey.stimuli.pool import draw_pool
from survey.stimuli.selection import draw_rows, factors_named, protocol_for
from survey.studyfile.reader import StudyFile
from survey.studyfile.schema import MELODY_ALONE, WRONG_CHORDS
from tests.harmonizers.folder_scan.test_levels_and_samples import touch
from tests.own_files import recording, save, track, version
from tests.survey.test_building import sheet
from tests.survey.test_own_files import create, out  # noqa: F401

# ruff: noqa: F811

MOODS = "out/{melody}/{system}_{mood}.mid"
SAMPLES = "out/{melody}/{system}_{sample}.mid"


def moods(out, glad=240, sad=240):
    for tune in range(2):
        version(out / f"t{tune}/human.mid", tune, 0)
        version(out / f"t{tune}/ours_glad.mid", tune, 2, bpm=glad)
        version(out / f"t{tune}/ours_sad.mid", tune, 1, bpm=sad)


@pytest.mark.slow
def test_versions_without_a_level_are_made_once_and_stand_in_every_item(
    create, out, tmp_path, monkeypatch
):
    corpus = Corpus("tiny", tuple(map(sheet, range(10, 20))), (), tuple(map(sheet, range(2))))
    save_corpus(corpus)
    train_models(corpus, ["template"])
    moods(out)
    paths, read = [], file_versions.read_performance
    monkeypatch.setattr(file_versions, "read_performance", lambda x: paths.append(x) or read(x))
    keys = 'factors = ["mood"]\nreferences = ["melody"]\ncorpus = "tiny"\nattention_check = true\n'
    study = create(keys + 'systems = ["human", "ours", "template"]', MOODS)
    assert len(paths) == 6
    assert [(x.melody_name, x.song, x.levels) for x in study.melodies.order_by("pk")] == [
        (tune, tune, {"mood": mood}) for tune in ("t0", "t1") for mood in ("glad", "sad")
    ]
    assert (study.protocol.melodies, study.protocol.trials) == (2, 3)
    for system, clips in {"human": 2, "template": 2, MELODY_ALONE: 2, "ours": 4}.items():
        audio = Stimulus.objects.filter(system=system).values_list("audio", flat=True)
        assert (len(audio), len(set(audio))) == (4, clips)
    assert Stimulus.objects.filter(system=WRONG_CHORDS).count() == 4

    write_archive(study, tmp_path / "a.zip")
    with zipfile.ZipFile(tmp_path / "a.zip") as archive:
        rows = list(csv.DictReader(io.StringIO(archive.read("stimuli.csv").decode("utf-8-sig"))))
        assert sorted({row["midi"] for row in rows}) == sorted(
            name for name in archive.namelist() if name.startswith("midi/")
        )
    names = {(row["melody"], row["system"], row["mood"]): row["midi"] for row in rows}
    assert names["t0", "human", "glad"] == names["t0", "human", "sad"] == "midi/0001-t0-human.mid"
    assert names["t1", "ours", "sad"].endswith("-t1-ours-sad.mid")


def test_the_checks_look_at_each_level_and_count_melodies(create, out):
    moods(out, glad=280, sad=200)
    version(out / "t1/base_glad.mid", 1, 3)
    for name in ("t0/base_glad.mid", "t0/base_sad.mid", "t1/base_sad.mid"):
        version(out / name, int(name[1]), 3)
    found = {each["message"]: each for each in check_study(create('factors = ["mood"]', MOODS))}
    [slower] = [message for message in found if "slower" in message]
    assert slower.startswith(
        "Where mood is 'sad', 'ours' is slower than the other versions in 2 of"
    )
    assert found[slower]["melodies"] == ["t0", "t1"]
    [identical] = [each for each in found.values() if each["kind"] == "identical"]
    assert identical["systems"] == ["base"]


def chords(path, tune, count):
    """Model-labelled: `count` different triads, each a bar long."""
    melody = [(beat, 1, 72 + (beat * (tune + 2)) % 7) for beat in range(16)]
    roots = [(48, 53, 55, 50)[bar % count] for bar in range(4)]
    triads = [(4 * bar, 4, root + step) for bar, root in enumerate(roots) for step in (0, 4, 7)]
    save(path, track(melody, name="melody"), track(triads, channel=1, name="chords"))


@pytest.mark.slow
def test_each_melody_weighs_the_same_however_many_samples_it_has(create, out):
    counts = {"t0/ours_1": 1, "t0/ours_2": 2, "t0/ours_3": 3, "t0/base_0": 1, "t0/base_1": 4}
    counts |= {"t0/human": 1, "t1/ours_1": 4, "t1/base_0": 1, "t1/human": 3}
    for name, count in counts.items():
        chords(out / f"{name}.mid", int(name[1]), count)
    study = create("tempo = 300", SAMPLES)
    own = Stimulus.objects.filter(melody__variant_of="t0").order_by("melody")
    samples = {
        name: "".join(x.sample for x in own if x.system == name) for name in ("ours", "base")
    }
    assert samples == {"ours": "123123", "base": "010101"}

    expected = {"human": 2, "ours": 3, "base": 1.75}
    of_files = evaluate_files(str(out.parent / SAMPLES), None, None, may_spawn=False).evaluation
    pool = pool_of(study)
    for evaluation in (of_files, evaluate_study(pool, study.protocol).evaluation):
        means = {name: row["cc"] for name, row in evaluation["systems"].items()}
        assert means == pytest.approx(expected)
        assert {row["n"] for row in evaluation["systems"].values()} == {2}
        assert {x["n"] for x in evaluation["differences"] if x["metric"] == "cc"} == {2}
        clips = [f"{x['melody']}/{x['system']}_{x['sample']}" for x in evaluation["melodies"]]
        assert sorted(name.rstrip("_") for name in clips) == sorted(counts)
    results = {"notes": []}
    study_music.add_objective_results(results, pool, study_music.heard_in(pool))
    assert {name: row["cc"] for name, row in results["objective"].items()} == pytest.approx(
        expected
    )


@pytest.mark.slow
@pytest.mark.parametrize("reads_samples", [True, False])
def test_lost_recordings_come_back_as_they_were_heard(
    create, out, home, monkeypatch, reads_samples
):
    """Release 1.1.0 did not read the column, so its rows sounded together."""
    rows = ["melody,system,sample,file"]
    for seed, (system, sample) in enumerate([("a", 1), ("a", 2), ("b", 1), ("b", 2)]):
        rows.append(f"t,{system},{sample},{recording(out / f'{seed}.wav', seed).name}")
    (out / "t.csv").write_text("\n".join(rows))
    monkeypatch.setattr(building, "scan_files", partial(scan_files, reads_samples=reads_samples))
    study = create('audio_format = "flac"', "out/t.csv")
    enrolment.enrol(study)
    heard = {x.audio: (home / x.audio).read_bytes() for x in Stimulus.objects.all()}
    assert len(heard) == (4 if reads_samples else 2)
    for name in heard:
        (home / name).unlink()
    create('audio_format = "flac"', "out/t.csv")
    assert {name: (home / name).read_bytes() for name in heard} == heard


def drawn(folder, names, keys="", stimuli=MOODS):
    touch(folder / "out", [f"{name}.mid" for name in names])
    factors = 'factors = ["mood"]\n' if "mood" in stimuli else ""
    file = StudyFile(f'slug = "s"\nstimuli = "{stimuli}"\n{factors}{keys}', "s.toml")
    with scan_files(stimuli, folder, factors=factors_named(file)) as grid:
        protocol = protocol_for(file, grid)
        return protocol, draw_rows(protocol, grid)


def crossed(melodies, values):
    return [f"t{m}/{s}_{value}" for m, s, value in product(range(melodies), "ab", values)]


@pytest.mark.parametrize(
    ("names", "keys", "stimuli", "cause"),
    [
        (crossed(3, ["sad"]), "", MOODS, "'mood' has only the level 'sad'"),
        (crossed(1, range(13)), "", MOODS, "13 levels .* over the limit of 12"),
        (crossed(2, "xy"), "trials = 5", MOODS, "5 trials need .* at each level, .* give 4"),
        (crossed(4, "xy"), "trials = 5\nmelodies = 2", MOODS, "5 trials need .* give 4"),
        (crossed(2, "123"), "trials = 3", SAMPLES, "3 trials need as many melodies, .* give 2"),
        (crossed(2, "12"), "practice = 2", SAMPLES, "3 trials, with the practice and optional"),
        (
            [f"t/{s}_{n}" for s, most in (("a", 47), ("b", 43)) for n in range(most)],
            *("", SAMPLES, "2,021 items.* equally many samples: 't' has 43, 47"),
        ),
    ],
)
def test_what_cannot_work_is_refused_with_the_reason(tmp_path, names, keys, stimuli, cause):
    with pytest.raises(InputError, match=cause):
        drawn(tmp_path, names, keys, stimuli)


def test_the_default_trials_leave_room_for_practice_and_optional_ones(tmp_path):
    protocol, _ = drawn(tmp_path, crossed(2, "xy"), "practice = 1\noptional_trials = 1")
    assert protocol.trials == 2
    corpus = Corpus("tiny", (), (), tuple(map(sheet, range(3))))
    with pytest.raises(InputError, match="too few for 4 trials with the practice"):
        draw_pool(corpus, protocol)


@pytest.mark.parametrize("seed", range(3))
def test_melodies_that_have_one_level_each_are_drawn_evenly(tmp_path, seed):
    names = [f"t{m}/{s}_{'sad' if m < 3 else 'glad'}" for m in range(20) for s in "ab"]
    _, rows = drawn(tmp_path, names, f"melodies = 4\nseed = {seed}")
    assert sorted(row.levels["mood"] for row in rows) == ["glad", "glad", "sad", "sad"]


def test_new_study_writes_the_pattern_that_it_guessed(out, tmp_path, capsys):
    for tune, system, sample in product(range(2), ("ours", "base"), (1, 2)):
        version(out / f"t{tune}/{system}_{sample}.mid", tune, sample)
    call_command("new_study", out, "--out", tmp_path / "a.toml")
    assert "taken as samples" in capsys.readouterr().out
    keys = tomllib.loads((tmp_path / "a.toml").read_text())
    assert (keys["stimuli"], keys["systems"]) == (SAMPLES, ["base", "ours"])
    call_command("new_study", out, "--out", tmp_path / "b.toml", "--table")
    assert "t1,ours,out/t1/ours_2.mid,,,2" in (tmp_path / "b.csv").read_text()


def test_new_study_takes_a_placeholder_or_a_column_as_a_factor(out, tmp_path):
    moods(out)
    call_command("new_study", tmp_path / MOODS, "--out", tmp_path / "a.toml", "--table")
    assert "t1,ours,out/t1/ours_sad.mid,,,sad" in (tmp_path / "a.csv").read_text()
    call_command("new_study", tmp_path / "a.csv", "--out", tmp_path / "b.toml", "--factors", "Mood")
    for name in ("a.toml", "b.toml"):
        assert tomllib.loads((tmp_path / name).read_text())["factors"] == ["mood"]
    with pytest.raises(CommandError, match="no column for the factor 'style'"):
        call_command("new_study", tmp_path / "a.csv", "--out", tmp_path / "c", "--factors", "style")

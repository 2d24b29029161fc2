"""Studies of recordings: every format comes in, and lost clips come back as they were heard."""

import hashlib
import shutil

import numpy as np
import pytest
import soundfile
import soxr
from django.core.management import CommandError

from benchmarks.reader_checks.audio import difference, ffmpeg, generated, music
from harmonizers.formats import AUDIO_SUFFIXES
from harmonizers.render.decode import MIXED_DOWN
from harmonizers.render.level import TARGET_LUFS, gain_to
from harmonizers.render.samples import fade
from survey.assignment import enrolment
from survey.models import Stimulus
from tests.lacking import program
from tests.own_files import recording
from tests.survey.admin_fixtures import client_of
from tests.survey.editor.making import Maker
from tests.survey.test_own_files import create, out  # noqa: F401

# ruff: noqa: F811


@pytest.mark.parametrize("stimuli", ["out", "out.zip", "out/table.csv"])
def test_every_format_is_read_from_a_folder_a_zip_and_a_table(create, out, stimuli, capsys):
    program("ffmpeg")
    rows, source = ["melody,system,file"], recording(out.with_name("source.wav"))
    for number in range(len(AUDIO_SUFFIXES)):
        recording(out / f"tune{number}/ours.wav", number, channels=4)
    names = [f"tune{number}/human{suffix.upper()}" for number, suffix in enumerate(AUDIO_SUFFIXES)]
    ffmpeg("-i", source, *(out / name for name in names))
    if stimuli.endswith(".csv"):
        names = [path.relative_to(out).as_posix() for path in out.glob("*/*")]
        rows += [f"{name.split('.')[0].replace('/', ',')},{name}" for name in names]
        (out / "table.csv").write_text("\n".join(rows))
    shutil.make_archive(out, "zip", out)
    create('audio_format = "flac"', stimuli)
    seconds = Stimulus.objects.filter(system="human").values_list("seconds", flat=True)
    assert list(seconds) == pytest.approx([1] * len(AUDIO_SUFFIXES), abs=0.03)
    assert MIXED_DOWN in " ".join("".join(capsys.readouterr()).split())


def test_the_editor_takes_m4a_opus_and_aiff(db, out, tmp_path):
    program("ffmpeg")
    names = [f"tune{tune}/{name}" for tune in range(2) for name in ("a.m4a", "b.opus", "c.aiff")]
    for seed, name in enumerate(names):
        (out / name).parent.mkdir(parents=True, exist_ok=True)
        ffmpeg("-i", recording(tmp_path / "source.wav", seed), out / name)
    maker = Maker(client_of("Study managers"))
    maker.upload(out)
    maker.build()
    assert Stimulus.objects.count() == len(names)


def as_released(path):
    """The name and the sound of the stereo clip that release 1.1.0 made of a file."""
    with path.open("rb") as raw, soundfile.SoundFile(raw) as file:
        stream, blocks = soxr.ResampleStream(file.samplerate, 32_000, 2), []
        while len(block := file.read(2**18, "float32")):
            blocks.append(stream.resample_chunk(block))
        samples = np.concatenate([*blocks, stream.resample_chunk(block, last=True)])
    recipe = ("own", 2, hashlib.sha256(samples.data).hexdigest()[:32], False, 2)
    for channel in samples.T:
        fade(channel, 0.005, 0.005)
    name = f"audio/{hashlib.sha256(repr(recipe).encode()).hexdigest()[:32]}.flac"
    return name, samples * gain_to(TARGET_LUFS, samples)


@pytest.fixture
def frozen(create, out, tmp_path):
    """Builds a study in which `ours` has these formats, and lets a participant begin it."""
    program("ffmpeg")

    def frozen(*forms):
        for number, form in enumerate(forms):
            folder = recording(out / f"tune{number}/human.wav", number).parent
            made = generated(form, tmp_path)
            shutil.copy(made, folder / f"ours{made.suffix}")
        enrolment.join(create('audio_format = "flac"'))
        return Stimulus.objects.filter(system="ours").order_by("melody__name")

    return frozen


@pytest.mark.slow
def test_lost_clips_of_lossy_recordings_are_made_again_byte_for_byte(frozen, create, home):
    stimuli = frozen("piped.mp3", "chained.ogg", "plain.m4a", "plain.opus")
    before = {home / each.audio: (home / each.audio).read_bytes() for each in stimuli}
    for clip in before:
        clip.unlink()
    create('audio_format = "flac"')
    assert {clip: clip.read_bytes() for clip in before} == before


@pytest.mark.slow
def test_a_released_clip_is_made_again_with_the_faults_that_listeners_heard(
    frozen, create, out, home, tmp_path
):
    stimuli = frozen("variable.mp3", "joined.mp3", "chained.ogg", "plain.wav", "plain.flac")
    dropouts, _, _, cut, offset = files = sorted(out.glob("*/ours.*"))
    soundfile.write(tmp_path / "long.wav", music(7), 44_100)
    ffmpeg("-i", tmp_path / "long.wav", "-q:a", "6", dropouts)
    cut.write_bytes(cut.read_bytes()[:300_000])  # which is refused today
    soundfile.write(offset, music(1) / 2 + 0.02, 44_100)
    heard = dict(map(as_released, files))
    for stimulus, (name, samples) in zip(stimuli, heard.items(), strict=True):
        stimuli.filter(pk=stimulus.pk).update(audio=name, seconds=len(samples) / 32_000)

    create('audio_format = "flac"')
    for name, samples in heard.items():
        assert difference(soundfile.read(home / name)[0], samples, tolerance=0.001) == ""

    (lost := home / next(iter(heard))).unlink()
    ffmpeg("-i", tmp_path / "long.wav", "-q:a", "5", dropouts)
    with pytest.raises(CommandError, match="cannot be made again exactly"):
        create('audio_format = "flac"')
    assert not lost.exists()

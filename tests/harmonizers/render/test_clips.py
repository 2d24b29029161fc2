from dataclasses import replace

import numpy as np
import pyloudnorm
import pytest
import soundfile

from harmonizers import save
from harmonizers.errors import InputError
from harmonizers.music.leadsheet import Note
from harmonizers.render.clips import ClipSpec, RenderSettings, render_clips
from harmonizers.render.level import PEAK_CEILING, TARGET_LUFS
from harmonizers.render.samples import LEAD_IN_SECONDS, SAMPLE_RATE, clip_seconds, frames
from harmonizers.render.sound import Sound
from tests.harmonizers.own_versions import read
from tests.harmonizers.render.tunes import ALONE, render, tune, voiced

HARMONIZATIONS = ["C F G C", "Bdim Abaug F#m Eb", "N.C. N.C. N.C. C"]


def heard(sheets, sound, folder):
    return [soundfile.read(clip)[0] for clip in render(sheets, sound, folder)]


def lufs(samples):
    return pyloudnorm.Meter(32_000).integrated_loudness(samples)


@pytest.mark.parametrize(
    "instruments", [(), ("Flute", "String Ensemble 1"), ("Woodblock", "Xylophone")]
)
def test_harmonized_clips_are_level_unclipped_and_free_of_clicks(tmp_path, engine, instruments):
    sheets = [tune(chords, tempo=tempo) for chords in HARMONIZATIONS for tempo in (45, 200)]
    for samples in heard(sheets, Sound(*instruments, engine=engine), tmp_path):
        assert lufs(samples) == pytest.approx(TARGET_LUFS, abs=0.5)
        assert np.abs(samples).max() <= PEAK_CEILING + 1e-4
        assert np.abs([*samples[:100], *samples[-100:]]).max() < 1e-3


def test_all_clips_of_a_melody_have_the_stated_length(tmp_path, engine):
    sheets = [tune(chords, tempo=97.3) for chords in (ALONE, *HARMONIZATIONS)]
    clips = render(sheets, Sound(engine=engine), tmp_path)
    assert len({clip.name for clip in clips}) == 4
    assert {soundfile.info(clip).duration for clip in clips} == {clip_seconds(voiced(sheets[0]))}


@pytest.mark.parametrize("instruments", [(), ("Flute", "Church Organ")])
def test_the_melody_is_as_loud_alone_as_with_chords(tmp_path, instruments):
    alone, harmonized = heard([tune(ALONE), tune("Am Dm G Em")], Sound(*instruments), tmp_path)
    melody_in_harmonized = (harmonized @ alone) / (alone @ alone)
    assert abs(20 * np.log10(melody_in_harmonized)) < 1.5


def test_the_chords_that_were_given_are_the_ones_heard(tmp_path, engine):
    sheet = tune("F#m F#m N.C. N.C.", notes=[Note(7, 1, 72)])
    [samples] = heard([sheet], Sound(engine=engine), tmp_path)
    spectrum = np.abs(np.fft.rfft(samples[frames(LEAD_IN_SECONDS) :][: frames(1)]))
    strength = {pitch: 440 * 2 ** ((pitch - 69) / 12) for pitch in range(54, 65)}
    strength = {p: spectrum[int(hz) - 2 : int(hz) + 3].max() for p, hz in strength.items()}
    assert set(sorted(strength, key=strength.get)[-3:]) == {54, 57, 61}
    assert not samples[frames(3) : frames(3.5)].any()


def test_silence_can_be_saved_but_is_no_studys_clip(tmp_path):
    assert render([tune(ALONE, notes=[])], Sound(), tmp_path) == [tmp_path / ""]
    assert not any(tmp_path.glob("*.flac"))
    save(tune(ALONE, notes=[]), tmp_path / "silence.flac")
    samples, _ = soundfile.read(tmp_path / "silence.flac")
    assert len(samples) == frames(4.9)
    assert not samples.any()


@pytest.mark.parametrize("channels", [1, 2])
def test_a_recording_keeps_its_two_channels_or_has_both_in_one(tmp_path, channels):
    time, specs = np.arange(SAMPLE_RATE) / SAMPLE_RATE, []
    for right in 600, 700:
        sides = np.column_stack([0.1 * np.sin(2 * np.pi * hertz * time) for hertz in (400, right)])
        soundfile.write(path := tmp_path / f"{right}.wav", sides, SAMPLE_RATE)
        specs.append(ClipSpec(read(path)))
    names = render_clips(specs, RenderSettings(None, channels), tmp_path)
    for name, right in zip(names, (600, 700), strict=True):
        spectra = abs(np.fft.rfft(soundfile.read(tmp_path / name, always_2d=True)[0].T))
        heard = [list(np.flatnonzero(each > each.max() / 2)) for each in spectra]
        assert heard == ([[400], [right]] if channels == 2 else [[400, right]])


def test_a_note_beyond_the_last_bar_does_not_click(tmp_path):
    [samples] = heard([tune(notes=[Note(7, 8, 72)])], Sound("Flute"), tmp_path)
    assert np.abs(samples[-5:]).max() < 1e-3


def test_a_rebuild_renders_only_what_is_new(tmp_path):
    def files():
        return {path.name: path.stat().st_mtime_ns for path in tmp_path.iterdir()}

    render([tune(ALONE), tune()], Sound(), tmp_path)
    before = files()
    renamed = replace(tune(), id="another name")
    *_, new = render([tune(ALONE), renamed, tune(ALONE), tune("C C C C")], Sound(), tmp_path)
    assert {name for name, _ in files().items() - before.items()} == {new.name}


def test_a_clip_is_the_same_whatever_is_rendered_with_it(tmp_path, engine):
    sound = Sound(engine=engine)
    [alone] = render([tune()], sound, tmp_path / "alone")
    others = [tune("Am Em F G", tempo=tempo) for tempo in (60, 120, 150)]
    render([*others, tune()], sound, tmp_path / "together")
    first, second = (tmp_path / folder / alone.name for folder in ("alone", "together"))
    assert first.read_bytes() == second.read_bytes()


def test_whatever_changes_the_sound_changes_the_name(tmp_path):
    sounds = [Sound(), Sound("Flute"), Sound(chord_instrument="Flute")]
    sheets = [tune(), tune(tempo=121), tune(notes=[Note(0, 1, 67)])]
    clips = [clip for sound in sounds for clip in render(sheets, sound, tmp_path)]
    assert len({clip.name for clip in clips}) == 9


def test_each_engine_names_its_clips_apart(tmp_path):
    engines = ("fluidsynth", "midirenderer")
    [one], [other] = (render([tune()], Sound(engine=name), tmp_path) for name in engines)
    assert one.name != other.name


def test_clips_carry_no_tags(tmp_path):
    [clip] = render([replace(tune(), id="secret", song="secret")], Sound(), tmp_path)
    with soundfile.SoundFile(clip) as file:
        assert (file.format, file.channels, file.copy_metadata()) == ("FLAC", 1, {})


def test_a_failed_write_leaves_no_clip_behind(tmp_path, monkeypatch):
    def fill_the_disk(path, content):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("pathlib.Path.write_bytes", fill_the_disk)
    with pytest.raises(OSError, match="No space"):
        render([tune()], Sound(), tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("suffix", [".wav", ".flac", ".ogg", ".MP3"])
def test_audio_is_written_in_the_format_of_its_suffix(tmp_path, suffix):
    save(tune(), path := tmp_path / f"tune{suffix}")
    assert soundfile.info(path).format == suffix[1:].upper()
    assert lufs(soundfile.read(path)[0]) == pytest.approx(TARGET_LUFS, abs=0.5)


@pytest.mark.slow
def test_a_long_piece_is_written_whole(tmp_path):
    save(tune("C G " * 100), tmp_path / "long.ogg")
    assert soundfile.info(tmp_path / "long.ogg").duration == pytest.approx(200.9)


@pytest.mark.parametrize(
    ("name", "tempo", "message"), [("a.aac", 120, "must end in"), ("a.wav", 0.01, "limit")]
)
def test_what_cannot_be_written_is_refused(tmp_path, name, tempo, message):
    with pytest.raises(InputError, match=message):
        save(tune(tempo=tempo), tmp_path / name)
    assert not list(tmp_path.iterdir())

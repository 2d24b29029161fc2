"""Recordings in every form, held against the ffmpeg program and libsndfile."""

import struct
import tracemalloc

import av
import numpy as np
import pytest
import soundfile

from benchmarks.reader_checks import audio
from benchmarks.reader_checks.audio import FORMS, JOINED, by_ffmpeg, difference, ffmpeg, music
from harmonizers.errors import InputError
from harmonizers.file_versions import read_versions
from harmonizers.folder_scan.listing import Source
from harmonizers.render import containers, decode
from harmonizers.render.clips import CLICK_SECONDS, ClipSpec, RenderSettings, render_clips
from harmonizers.render.level import TARGET_LUFS, gain_to, loudness
from harmonizers.render.recordings import DC_OFFSET, read_recording
from harmonizers.render.samples import SAMPLE_RATE, fade
from tests.harmonizers.own_versions import read
from tests.lacking import program

PLAIN = [name for name in FORMS if name.startswith("plain")]


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    program("ffmpeg")
    folder = tmp_path_factory.mktemp("forms")
    return lambda name: audio.generated(name, folder)


def written(path, content):
    path.write_bytes(content)
    return path


def saved(path, samples, rate=44_100, **keys):
    soundfile.write(path, samples, rate, **keys)
    return path


def seconds_and_remarks(path):
    samples, remarks = read_recording(path)
    return round(len(samples) / SAMPLE_RATE, 2), remarks


def clip_of(path):
    [name] = render_clips([ClipSpec(read(path))], RenderSettings(None, 2), path.parent)
    return soundfile.read(path.with_name(name), dtype="float32")[0]


def as_a_clip(samples):
    samples = samples.copy()
    for channel in samples.T:
        fade(channel, CLICK_SECONDS, CLICK_SECONDS)
    return samples * gain_to(TARGET_LUFS, samples)


@pytest.mark.parametrize("name", [*FORMS, "joined.mp3"])
def test_a_recording_and_its_clip_are_what_other_decoders_give(made, name):
    samples, remarks = read_recording(path := made(name))
    assert difference(samples, theirs := by_ffmpeg(path)) == ""
    assert difference(clip_of(path), as_a_clip(theirs)) == ""
    if name in FORMS and audio.libsndfile_reads(name):
        assert difference(samples, audio.by_libsndfile(path)) == ""
    expected = {"surround": [decode.MIXED_DOWN], "joined": [decode.GAP]}
    assert remarks == expected.get(path.stem, [])


def test_the_comparison_notices_a_dropout_a_delay_and_a_lost_end():
    samples = music(3, SAMPLE_RATE)
    holed = samples.copy()
    holed[40_000:40_100] = 0
    for wrong in holed, np.roll(samples, 1, axis=0), samples[:-100]:
        assert difference(wrong, samples)


@pytest.mark.parametrize("name", JOINED)
def test_joined_files_are_played_whole_and_in_turn(made, name):
    path = made(name)
    assert audio.holds_its_parts(path)
    seconds, remarks = seconds_and_remarks(path)
    assert seconds == pytest.approx(len(by_ffmpeg(path)) / SAMPLE_RATE, abs=0.02)
    assert remarks == [decode.GAP if name.endswith("mp3") else containers.CHAINED]


def test_a_long_variable_rate_mp3_has_no_dropouts(tmp_path):
    program("ffmpeg")
    ffmpeg("-i", saved(tmp_path / "a.wav", music(14)), "-q:a", "6", path := tmp_path / "a.mp3")
    assert difference(clip_of(path), as_a_clip(audio.by_libsndfile(path))) == ""


@pytest.mark.parametrize("name", PLAIN)
def test_the_encoders_delay_is_taken_off(made, name):
    ours, source = (read_recording(made(each)).samples for each in (name, "plain.wav"))
    assert difference(ours[: len(source)], source, tolerance=0.6) == ""


@pytest.mark.parametrize("name", PLAIN)
def test_a_wrong_suffix_or_a_tag_at_the_end_changes_nothing(made, name, tmp_path):
    content = made(name).read_bytes() + b"TAG" + "Größe".encode("cp1252").ljust(125)
    samples, remarks = read_recording(written(tmp_path / "曲 %d: a.WAV", content))
    assert (difference(samples, read_recording(made(name)).samples), remarks) == ("", [])


@pytest.mark.parametrize("share", [0.4, 0.85])
@pytest.mark.parametrize(
    "name", [*PLAIN, "variable.mp3", "cover.mp3", "rf64.wav", "adpcm.wav", "piped.flac"]
)
def test_a_cut_off_file_is_refused(made, name, share, tmp_path):
    content = made(name).read_bytes()
    with pytest.raises(InputError, match="cut off"):
        read_recording(written(tmp_path / name, content[: int(share * len(content))]))


def test_a_cut_off_wav_is_refused_with_both_lengths(tmp_path):
    content = saved(tmp_path / "a.wav", music(8, 8000), 8000).read_bytes()
    with pytest.raises(InputError, match="its header says 8 s, and it holds 4 s"):
        read_recording(written(tmp_path / "a.wav", content[: -4 * 8000 * 4 + 1]))


@pytest.mark.parametrize("name", ["plain.flac", "plain.ogg", "plain.opus", "plain.mp3"])
def test_a_damaged_stretch_is_refused_or_named(made, name, tmp_path):
    content = bytearray(made(name).read_bytes())
    content[len(content) // 2 : len(content) // 2 + 600] = np.random.default_rng(0).bytes(600)
    found = read_versions({"a": [Source(name, written(tmp_path / name, content))]})
    [(_, told)] = found.remarks if name.endswith("mp3") else found.faults
    assert "damaged" in told


@pytest.mark.parametrize("size", [0, 0x7FFF_F000, 0x7FFF_FFFF, 0x8000_0000, 0xFFFF_FFFF])
def test_a_streamed_wav_with_a_placeholder_for_its_length_is_ordinary(tmp_path, size):
    content = bytearray(saved(tmp_path / "a.wav", music(2)).read_bytes())
    content[4:8] = content[40:44] = struct.pack("<I", size)
    assert seconds_and_remarks(written(tmp_path / "a.wav", content)) == (2, [])


def test_what_follows_the_stated_end_of_a_wav_is_named_unless_it_is_a_tag(tmp_path):
    content = saved(path := tmp_path / "a.wav", music(2)).read_bytes()
    assert seconds_and_remarks(written(path, content * 2)) == (2, [containers.GOES_ON])
    tag = b"id3 " + struct.pack("<I", 5000) + bytes(5000)
    assert seconds_and_remarks(written(path, content + tag)) == (2, [])


def test_an_ogg_file_with_no_end_mark_is_named(made, tmp_path):
    content = made("plain.opus").read_bytes()
    path = written(tmp_path / "a.opus", content[: content.rindex(b"OggS")])
    assert read_recording(path).remarks == [containers.NO_END]


def test_joined_flac_files_of_different_forms_are_refused(made, tmp_path):
    content = made("plain.flac").read_bytes() + made("24-bit.flac").read_bytes()
    with pytest.raises(InputError, match="damaged"):
        read_recording(written(tmp_path / "a.flac", content))


def test_a_second_audio_track_is_named(made, tmp_path):
    ffmpeg("-i", made("plain.m4a"), "-map", "0", "-map", "0", "-c", "copy", tmp_path / "a.m4a")
    assert read_recording(tmp_path / "a.m4a").remarks == [decode.OTHER_TRACKS]


@pytest.mark.parametrize("value", [np.nan, np.inf, -1e30])
def test_samples_that_are_not_numbers_are_refused(tmp_path, value):
    samples = music(1)
    samples[-1, 1] = value
    with pytest.raises(InputError, match="not numbers"):
        read_recording(saved(tmp_path / "a.wav", samples, subtype="FLOAT"))


def test_floats_beyond_full_scale_are_not_clipped(tmp_path):
    loud, usual = (saved(tmp_path / f"{x}.wav", x * music(1), subtype="FLOAT") for x in (32768, 1))
    assert difference(clip_of(loud), clip_of(usual)) == ""


@pytest.mark.parametrize("suffix", [".mp3", ".wav", ".m4a", ".ogg"])
@pytest.mark.parametrize(
    "script",
    [
        "ffconcat version 1.0\nfile other.flac\n",
        "#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,\nother.flac\n#EXT-X-ENDLIST\n",
    ],
    ids=["concat", "playlist"],
)
def test_a_list_of_other_files_is_not_followed(tmp_path, script, suffix):
    saved(tmp_path / "other.flac", music(2))
    with pytest.raises(InputError, match="not WAV, FLAC"):
        read_recording(written(tmp_path / f"list{suffix}", script.encode()))


@pytest.mark.parametrize("guard", [None, "format_whitelist", "protocol_whitelist"])
def test_either_guard_alone_stops_a_script_that_ffmpeg_would_follow(tmp_path, monkeypatch, guard):
    saved(tmp_path / "other.flac", music(2))
    path = written(tmp_path / "list.mp3", b"ffconcat version 1.0\nfile other.flac\n")
    monkeypatch.setattr(decode, "OPTIONS", {guard: decode.OPTIONS[guard]} if guard else {})
    found = read_versions({"a": [Source(path.name, path)]})
    assert bool(found.faults) == bool(guard)


@pytest.mark.parametrize("stated_seconds", [0, 1, 3600])
def test_an_hour_is_refused_in_little_memory_whatever_its_header_says(tmp_path, stated_seconds):
    content = bytearray(
        saved(tmp_path / "a.flac", np.zeros(3_600_000, np.int16), 1000).read_bytes()
    )
    content[22:26] = struct.pack(">I", stated_seconds * 1000)
    path = written(tmp_path / "a.flac", content)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="limit of 10 minutes"):
            read_recording(path)
        assert tracemalloc.get_traced_memory()[1] < 120e6  # ten minutes are 77 MB
    finally:
        tracemalloc.stop()


def test_a_file_that_is_as_long_as_it_says_is_refused_without_decoding(tmp_path, monkeypatch):
    monkeypatch.delattr(av, "AudioFifo")
    with pytest.raises(InputError, match="limit of 10 minutes"):
        read_recording(saved(tmp_path / "a.flac", np.zeros(605 * 8000, np.int16), 8000))


def test_a_short_mp3_whose_bit_rate_suggests_a_long_one_is_read(made, tmp_path, monkeypatch):
    sparse_start = np.concatenate([np.zeros((3 * 44_100, 2)), music(3)])
    source = saved(tmp_path / "a.wav", sparse_start)
    path = written(tmp_path / "a.mp3", ffmpeg("-i", source, "-q:a", "0", "-f", "mp3", "-"))
    with av.open(str(path)) as container:
        assert container.duration / av.time_base > 8
    monkeypatch.setattr(decode, "MOST_SECONDS", 7)
    assert seconds_and_remarks(path) == (6.03, [])


OFFSETS = {
    "steady": lambda share: 0.06,
    "one side": lambda share: [0, -0.3],
    "drifting": lambda share: 0.04 + 0.005 * share,
    "within silence": lambda share: 0.06 * ((share > 0.05) & (share < 0.95)),
}


@pytest.mark.parametrize("kind", OFFSETS)
def test_a_dc_offset_changes_neither_the_level_nor_the_onset(tmp_path, kind):
    samples = np.pad(0.03 * music(3, 8000), [(4000, 4000), (0, 0)])
    offset = OFFSETS[kind](np.linspace(0, 1, len(samples))[:, None])
    plain = saved(tmp_path / "plain.flac", samples, 8000)
    shifted = saved(tmp_path / "shifted.flac", samples + offset, 8000)
    assert read(shifted).recording.traits["onset"] == pytest.approx(0.5, abs=0.002)
    assert loudness(clip := clip_of(shifted)) == pytest.approx(TARGET_LUFS, abs=0.1)
    assert difference(clip, clip_of(plain), tolerance=0.05) == ""
    assert [read_recording(path).remarks for path in (plain, shifted)] == [[], [DC_OFFSET]]


def test_a_low_bass_is_no_offset_and_an_offset_alone_is_silence(tmp_path):
    bass = 0.5 * np.sin(2 * np.pi * 27.5 * np.arange(88_200) / 44_100)
    assert read_recording(saved(tmp_path / "a.wav", bass)).remarks == []
    with pytest.raises(InputError, match="silent"):
        read_recording(saved(tmp_path / "a.wav", np.full(88_200, 0.2)))

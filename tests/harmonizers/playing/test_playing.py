import io
from xml.etree import ElementTree

import mido
import numpy as np
import pytest
from harmonizers.playing.midi_form import stored_performance
from harmonizers.playing.performing import Manner
from harmonizers.playing.score_writer import musicxml
from harmonizers.playing.versions import Treatment, read_versions
from PIL import Image, PngImagePlugin

from harmonizers.engrave import pictures
from harmonizers.errors import InputError
from harmonizers.folder_scan.listing import Source
from harmonizers.formats.musicxml import score
from harmonizers.music.piece import Choices
from harmonizers.render import Sound
from harmonizers.render.samples import SAMPLE_RATE, frames
from harmonizers.render.sequencer import play
from harmonizers.render.tone_bank import ToneBank
from tests.lacking import need_engine
from tests.own_files import CHORDS, TUNES, recording, save, tempo, track, version

PEDALLING = [(0.1, 127), (2, 0)]
AS_WRITTEN = Treatment(Manner(0, 0, 100))


def read(*paths, **treatment):
    files = {"ours": [Source(path.name, path) for path in paths]}
    found = read_versions(files, AS_WRITTEN._replace(**treatment))
    assert not found.faults
    return found.versions["ours"]


def parts_of(played):
    return [part.notes for part in stored_performance(played.midi).parts]


def abc(tmp_path, music, meter="3/4"):
    (path := tmp_path / "a.abc").write_text(f"X:1\nT:SecretNet\nM:{meter}\nL:1/4\nK:C\n{music}\n")
    return path


@pytest.fixture(params=["fluidsynth", "midirenderer"])
def sounded(request, tmp_path):
    need_engine(request.param)
    bank = ToneBank(Sound(engine=request.param).checked())
    return lambda *tracks: play(
        stored_performance(read(save(tmp_path / "a.mid", *tracks)).midi), bank
    )


def height(samples, start, end):
    return np.sqrt(np.square(samples[frames(start) : frames(end)]).mean())


def hertz(samples, start, end):
    spectrum = np.abs(np.fft.rfft(samples[frames(start) : frames(end)], SAMPLE_RATE))
    return int(spectrum.argmax())


def test_velocities_and_tempo_changes_are_played(sounded):
    notes = [(0, 0.5, 69, 110), (3, 0.5, 69, 40)]
    samples = sounded(track(notes, extra=[tempo(0, 120), tempo(1, 60)]))
    assert len(samples) == frames(0.1 + 3.5 + 0.8)
    assert (
        height(samples, 0.1, 0.3) > 3 * height(samples, 2.6, 2.8) > 30 * height(samples, 2.3, 2.55)
    )


def test_the_pedal_bends_and_drums_are_played(sounded):
    pedal = (0, mido.Message("control_change", control=64, value=127))
    bend = (1, mido.Message("pitchwheel", pitch=8191))
    samples = sounded(track([(0, 0.25, 69)], program=73, extra=[pedal, bend]))
    assert hertz(samples, 0.2, 0.55) == pytest.approx(440, abs=6)
    assert hertz(samples, 1.0, 1.5) == pytest.approx(494, abs=6)
    assert height(samples, 1.5, 1.9) > height(samples, 0.2, 0.5) / 4
    assert hertz(sounded(track([(0, 0, 36)], channel=9)), 0.1, 0.4) < 150


def test_the_pedal_holds_a_note_until_it_is_lifted(sounded):
    pedal = [(at, mido.Message("control_change", control=64, value=v)) for at, v in PEDALLING]
    samples = sounded(track([(0, 0.25, 69), (2.5, 0.25, 81)], program=73, extra=pedal))
    assert hertz(samples, 0.5, 1) == pytest.approx(440, abs=6)
    assert height(samples, 0.8, 1) > 10 * height(samples, 1.95, 2.1)


def test_tracks_that_share_a_channel_keep_their_instruments_and_lose_their_names(tmp_path):
    tracks = [track([(0, 1, 60 + n)], program=n * 24, name="SecretNet") for n in range(3)]
    played = read(save(tmp_path / "a.mid", *tracks))
    assert len(played.traits["instruments"]) == 3
    assert b"Secret" not in played.midi


def test_symbols_sound_with_their_sevenths_and_bass_at_their_own_times(tmp_path):
    _, chords = parts_of(read(abc(tmp_path, '"Cmaj7"e2 "G7/B"d|]')))
    assert [(at, span) for at, span, _ in chords] == [(0, 2)] * 4 + [(2, 1)] * 4
    assert [pitch % 12 for _, _, pitch in chords] == [0, 4, 7, 11, 11, 2, 5, 7]


def test_a_score_with_parts_is_played_and_scored_by_its_notes_and_not_its_symbols(tmp_path):
    played = read(abc(tmp_path, 'V:1\n"F"e3|]\nV:2\nC3|]\nV:3\nA,3|]'))
    assert [[note.pitch for note in part] for part in parts_of(played)] == [[76], [60], [57]]
    assert {chord.quality for chord in played.sheet.chords} == {"minor"}


def test_uniform_voicing_keeps_sevenths_bass_and_rhythm_however_they_were_played(tmp_path):
    tune = [(beat, 1, pitch) for beat, pitch in enumerate(TUNES[0])]
    times = [(0, 1.5), (1.5, 2.5)]
    close = [(*time, pitch) for time in times for pitch in CHORDS[2]]
    wide = [(*time, pitch, 30) for time in times for pitch in (35, 55, 62, 65, 67)]
    one = read(save(tmp_path / "a.mid", track(tune), track(close, 24, 1)), uniform=True)
    other = read(save(tmp_path / "b.mid", track(tune + wide, 40)), uniform=True)
    assert parts_of(one) == parts_of(other)
    assert one.traits == other.traits
    chords = [(at, span, pitch % 12) for at, span, pitch in parts_of(one)[1]]
    assert chords == [(*time, tone) for time in times for tone in (11, 2, 5, 7)]


def test_a_chord_that_the_pedal_holds_lasts_in_the_uniform_voicing_and_is_scored(tmp_path):
    tune = [(beat, 1, pitch) for beat, pitch in enumerate(TUNES[0])]
    short = [(at, 0.25, pitch) for at, chord in ((0, 0), (2, 3)) for pitch in CHORDS[chord]]
    moves = [(0.1, 127), (2.1, 0), (2.2, 127), (3.5, 0)]
    pedal = [(at, mido.Message("control_change", control=64, value=x)) for at, x in moves]
    path = save(tmp_path / "a.mid", track(tune), track(short, extra=pedal))
    played = read(path, uniform=True)
    assert {(at, span) for at, span, _ in parts_of(played)[1]} == {(0, 2), (2, 1.5)}
    assert [str(chord) for chord in played.sheet.chords] == ["C", "F"]


def test_two_files_sound_together_each_at_its_own_tempo(tmp_path):
    chords = version(tmp_path / "a.mid", None, 0, bpm=120)
    tune, accompaniment = parts_of(read(chords, version(tmp_path / "b.mid", 0, None, bpm=240)))
    assert [(at, pitch) for at, _, pitch in tune] == list(
        zip([0, 0.5, 1, 1.5], TUNES[0], strict=True)
    )
    assert len(accompaniment) == 3


@pytest.mark.parametrize(
    ("name", "rate", "channels", "band"),
    [
        ("a.wav", 96000, 2, 16),
        ("a.flac", 11025, 1, 5.5),
        ("a.ogg", 22050, 1, 11),
        ("a.mp3", 48000, 1, 16),
    ],
)
def test_recordings_of_any_rate_keep_their_length_and_show_their_band(
    tmp_path, name, rate, channels, band
):
    played = read(recording(tmp_path / name, rate=rate, channels=channels, wait=0.25))
    assert played.seconds == pytest.approx(1, abs=0.01)
    assert played.traits["onset"] == pytest.approx(0.25, abs=0.04)
    assert played.traits["channels"] == channels
    assert played.traits["bandwidth"] == pytest.approx(band * 1000, rel=0.08)


@pytest.mark.parametrize(
    ("music", "meter"),
    [
        ("^f>g (3abc' _b-|b/4c/4d/2 z =b|]", "3/4"),
        ("c3/2 d/e/f/|g/a c'3/2-|c'3|]", "6/8"),
        ("c/ d e/ [CEG]2 z|c5|]", "5/4"),
    ],
)
def test_the_score_holds_the_notes_that_are_played(tmp_path, music, meter):
    played = read(abc(tmp_path, music, meter))
    written = musicxml(stored_performance(played.midi))
    [voice] = score.read(written, "", Choices(every_voice=True)).voices
    assert np.allclose(sorted(voice.notes), parts_of(played)[0])
    assert not list(ElementTree.fromstring(written).iter("work-title"))


def test_the_accidentals_of_chord_symbols_are_drawn(tmp_path, monkeypatch):
    drawn, draw = [], pictures.resvg_py.svg_to_bytes

    def noted(svg, **options):
        drawn.append(svg)
        return draw(svg, **options)

    monkeypatch.setattr(pictures.resvg_py, "svg_to_bytes", noted)
    pictures.engraved(read(abc(tmp_path, '"Bb"d "F#m7b5"ce|]')).midi)
    assert [sign for sign in drawn[0] if not sign.isascii()] == list("♭♯♭")


def test_a_supplied_image_keeps_its_pixels_and_nothing_else(tmp_path):
    tags = PngImagePlugin.PngInfo()
    tags.add_text("Author", "SecretNet")
    Image.new("RGBA", (2400, 100), (0, 0, 0, 0)).save(tmp_path / "a.png", pnginfo=tags)
    svg = '<svg xmlns="http://www.w3.org/2000/svg" width="240" height="10">{}</svg>'
    (tmp_path / "a.svg").write_text(svg.format("<script>SecretNet()</script>"))
    for name in ("a.png", "a.svg"):
        image = Image.open(io.BytesIO(png := pictures.supplied(tmp_path / name)))
        assert (image.format, image.size, image.getpixel((0, 0))) == ("PNG", (1200, 50), (255,) * 3)
        assert b"Secret" not in png
    (tmp_path / "a.svg").write_text(svg.format('<image href="a.png"/>'))
    with pytest.raises(InputError, match="refers to other files"):
        pictures.supplied(tmp_path / "a.svg")

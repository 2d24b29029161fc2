"""What DAWs, karaoke programs and harmonizers write besides the melody and its chords."""

import mido
import pytest

from harmonizers.formats.melody_choice import Candidate, choose_melody
from tests.harmonizers.formats.midi.sequences import markers, midi_file, track
from tests.harmonizers.formats.reading import chords, pitches

PITCHES = [60, 62, 64, 65, 67, 65, 64, 60]
LINE = [(at, 1, pitch) for at, pitch in enumerate(PITCHES)]


def texts(kind, *marks):
    return [(at, mido.MetaMessage(kind, text=text)) for at, text in marks]


@pytest.mark.parametrize(
    ("lead", "other"),
    [
        ("Vocals", "Bkg Vocals"),
        ("Ld Vox", "Bk Vox"),
        ("Melody", "Melody Harmony"),
        ("Melody", "Melody 8va"),
        ("Voice", "Vocal Adlibs"),
        ("Lead", "Vocal Chops"),
        ("Topline", "Arp"),
        ("Main", "Strings"),
    ],
)
def test_the_lead_wins_over_a_higher_and_busier_track(lead, other):
    candidates = [Candidate(other, [72] * 20, 20), Candidate(lead, [60] * 16, 16)]
    assert choose_melody(candidates, None, "track", in_score_order=False)[0] == 1


def test_drums_on_the_first_channel_are_no_chords(read, capsys):
    drums = track([(at, 0.25, pitch) for at in range(8) for pitch in (36, 39, 42, 46)], "Drum Rack")
    keys = track([(0, 8, pitch) for pitch in (48, 52, 55)], "Keys")
    assert chords(read(midi_file(track(LINE, "Lead"), drums, keys))) == "C C C C"
    assert "named for drums is passed over: 'Drum Rack'" in capsys.readouterr().err


def test_key_switches_are_no_melody(read):
    assert pitches(read(midi_file(track([*LINE[1:], (0, 0.1, 24)])))) == PITCHES[1:]


def test_karaoke_lyrics_show_the_sung_track(read):
    lyrics = texts("text", (0, "@LENGL"), *((at, " la") for at, _, _ in LINE))
    busy = track([(at / 2, 0.5, 79) for at in range(16)], channel=1)
    sheet = read(midi_file(track([], "Words", meta=lyrics), track(LINE), busy))
    assert (pitches(sheet), chords(sheet)) == (PITCHES, "N.C. N.C. N.C. N.C.")


@pytest.mark.parametrize(
    ("kind", "first", "second"),
    [
        ("lyrics", "%C", "%Dm7"),
        ("marker", "[C]", "[Dm7]"),
        ("marker", "C_M", "D_m7_D"),
        ("marker", "chord_C:maj", "chord_D:min7"),
    ],
)
def test_chords_in_wrappings(read, kind, first, second):
    data = midi_file(track(LINE, meta=texts(kind, (0, first), (4, second))))
    assert chords(read(data)) == "C C Dm Dm"


def test_rehearsal_letters_are_no_chords(read):
    alone, beside = [(0, "A"), (4, "B")], [(0, "C"), (4, "G7")]
    assert set(chords(read(midi_file(track(LINE, meta=markers(*alone))))).split()) == {"N.C."}
    assert chords(read(midi_file(track(LINE, meta=markers(*alone, *beside))))) == "C C G G"


def test_a_short_first_bar_is_told(read, capsys):
    meters = [(at, mido.MetaMessage("time_signature", numerator=n)) for at, n in ((0, 3), (3, 4))]
    assert read(midi_file(track(LINE, meta=meters))).melody.notes[0].onset == 1
    assert "read as a pickup" in capsys.readouterr().err


def test_swing_follows_the_beat(read, capsys):
    sheet = read(midi_file(track([(at // 2 + at % 2 * 0.64, 0.3, 60) for at in range(16)])))
    assert sheet.melody.notes[1].onset == pytest.approx(2 / 3)
    assert "do not follow" not in capsys.readouterr().err

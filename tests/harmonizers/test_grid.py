"""Any meter, from the file through a model to each kind of output."""

import json

import pretty_midi
import pytest
import soundfile
from django.core.management import call_command
from music21 import converter, harmony, stream

import harmonizers
from harmonizers.formats.files import entries
from harmonizers.music.grid import on_grid
from harmonizers.music.passages import whole_version
from harmonizers.music.triad_view import triad_sheet
from harmonizers.new_melodies import harmonized
from harmonizers.systems import train_models
from tests.harmonizers.formats.reading import abc
from tests.harmonizers.models.songs import chords, stored_corpus

# In D major, model-labelled. Each chord's time is filled with its own tones.
TONES = {"D": "DFA", "G": "GBd", "A": "Ace"}
CHANGING = """"D"D2F2 "G"G2B2 | [M:3/4] "A"A2c2e2 |
[M:7/8] "D"DFAF "G"GBd | [M:4/4] "A"Acec "D"DFAD |"""
LENGTHS = {
    "2/4": [2],
    "3/4": [3],
    "3/8": [1.5],
    "5/8": [2.5],
    "2/2": [2, 2],
    "6/8": [1.5, 1.5],
    "12/8": [3, 3],
    "5/4": [3, 2],
    "6/4": [3, 3],
    "7/8": [2, 1.5],
    "9/8": [1.5, 1.5, 1.5],
    "3/2": [2, 2, 2],
    "7/4": [2, 2, 3],
}


@pytest.fixture
def corpus():
    made = stored_corpus("chorales")
    train_models(made, ["template"])
    return made


@pytest.fixture
def write(tmp_path):
    def write(music, meter):
        path = tmp_path / "tune.abc"
        path.write_text(abc(music, "D", f"M:{meter}\nL:1/8"))
        return path

    return write


def arpeggios(lengths):
    names, music = iter("DGAD" * 4), ""
    for _ in range(4):
        for length, name in zip(lengths, names, strict=False):
            music += (TONES[name] * 3)[: int(length * 2)]
        music += "|"
    return music


@pytest.mark.parametrize("meter", LENGTHS)
def test_every_meter_gets_its_chords_at_its_own_times(corpus, write, meter, capsys):
    lengths = LENGTHS[meter] * 4
    path = write(arpeggios(LENGTHS[meter]), meter)
    call_command("harmonize", str(path), "--key", "D", "--json")
    found = json.loads(capsys.readouterr().out)
    assert found["meter"] == meter
    assert found["chord_times"] == [[sum(lengths[:at]), n] for at, n in enumerate(lengths)]
    assert found["chords"] == list("DGAD" * 3)[: len(lengths)]


@pytest.mark.parametrize(
    ("meter", "music", "expected"),
    [
        ("3/4", "A2 | DFADFA | GBdGBd | D4 |]", "N.C. D G"),
        ("6/8", "A | DFA GBd | Ace DF |]", "N.C."),
        ("4/4", "A2 | DFAF GBdB | DFAF |]", "N.C."),
    ],
)
def test_nothing_sounds_before_a_pickup(corpus, write, tmp_path, meter, music, expected):
    sheet = harmonizers.harmonize(write(music, meter), key="D")
    assert " ".join(harmonizers.chord_names(sheet)).startswith(expected)
    harmonizers.save(sheet, tmp_path / "out.mid")
    melody, accompaniment = pretty_midi.PrettyMIDI(str(tmp_path / "out.mid")).instruments
    assert accompaniment.notes[0].start >= melody.notes[0].start > 0


def test_a_short_opening_rest_is_harmonized(corpus, write):
    sheet = harmonizers.harmonize(write("zDFA GBdB | Acec DFAD |", "4/4"))
    assert harmonizers.chord_names(sheet) == list("DGAD")


def test_a_change_of_meter_is_printed_where_it_happens(corpus, write, capsys):
    call_command("harmonize", str(write(CHANGING, "4/4")), "--model", "human")
    assert capsys.readouterr().out.splitlines()[1:] == [
        "Meter: 4/4",
        "   1 | D G | (3/4) A | (7/8) D G | (4/4) A D |",
    ]


def test_other_programs_find_the_meters_and_the_chords(write, tmp_path):
    sheet = harmonizers.harmonize(write(CHANGING, "4/4"), model="human")
    for suffix in (".mid", ".musicxml", ".wav"):
        harmonizers.save(sheet, tmp_path / f"out{suffix}")
    onsets, beat = [0, 2, 4, 7, 9, 10.5, 12.5], 0.6

    midi = pretty_midi.PrettyMIDI(str(tmp_path / "out.mid"))
    assert midi.get_downbeats()[:4] / beat == pytest.approx([0, 4, 7, 10.5])
    assert [note.start / beat for note in midi.instruments[1].notes[::3]] == pytest.approx(onsets)

    score = converter.parse(tmp_path / "out.musicxml", forceSource=True, storePickle=False)
    meters = [bar.timeSignature.ratioString for bar in score[stream.Measure]]
    assert meters == ["4/4", "3/4", "7/8", "4/4"]
    symbols = [(each.offset, each.figure) for each in score.flatten()[harmony.ChordSymbol]]
    assert symbols == list(zip(onsets, "DGADGAD", strict=True))

    assert soundfile.info(tmp_path / "out.wav").duration == pytest.approx(14.5 * beat + 0.9)


@pytest.mark.parametrize("suffix", [".mid", ".musicxml"])
@pytest.mark.parametrize(
    ("meter", "music"),
    [
        ("4/4", CHANGING),
        ("6/8", "A | DFA GBd | Ace D2 |]"),
        ("3/4", "DFADFA | DFADFA | GBdGBdG | D6 |]"),
        ("none", "DFAF GBdB Acec DFAF GBd"),
    ],
)
def test_a_written_score_reads_back(corpus, write, tmp_path, suffix, meter, music):
    sheet = harmonizers.harmonize(write(music, meter))
    harmonizers.save(sheet, tmp_path / f"out{suffix}")
    again = harmonizers.harmonize(tmp_path / f"out{suffix}", model="human")
    assert (again.melody, again.chords, again.meters) == (sheet.melody, sheet.chords, sheet.meters)


def test_a_piece_is_accompanied_in_its_own_key_and_meter(corpus, write):
    piece = next(entries(write('A2 | "D"DFADFA | "G7"GBdGBd | "D"DFAD |]', "3/4"))).read()
    (played,) = harmonized(corpus, "template", [whole_version(piece)], has_marked_pickup=True)
    assert [(onset, end, str(symbol.triad())) for onset, end, symbol in played.chords] == [
        (3, 6, "D"),
        (6, 9, "G"),
        (9, 12, "D"),
    ]
    reduced = on_grid(triad_sheet(whole_version(piece)))
    assert reduced.chords == chords("N.C. N.C. C F C C")
    assert reduced.melody.notes[1] == pytest.approx((4, 1 / 3, 60), abs=1e-5)

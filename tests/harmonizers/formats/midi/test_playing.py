"""The notes that a study plays of a MIDI file, and the chords that it scores."""

import random

import mido
import pytest

from benchmarks.reader_checks.midi import compare
from harmonizers.errors import InputError
from harmonizers.formats.midi import channels, devices, heard, keystrokes
from harmonizers.formats.midi.tracks import read as read_lead_sheet
from harmonizers.formats.performance import read_performance
from harmonizers.music.parts import DRUMS
from tests.harmonizers.formats.midi.sequences import midi_file, track
from tests.harmonizers.own_versions import read
from tests.lacking import need_engine

MELODY = track([(at, 1, 76 + at % 3) for at in range(8)], "Melody")
C_THEN_F = [(0, 4, p) for p in (48, 52, 55)] + [(4, 4, p) for p in (53, 57, 60)]
CLUSTER = [(at, 4, pitch) for at in (0, 4) for pitch in (42, 46, 49, 51)]
GS_RESET, XG_ON, GM2_ON = "4110421240007f0041", "43104c00007e00", "7e7f0903"


def on(at, channel=1, velocity=80, pitch=50):
    return at, mido.Message("note_on", note=pitch, channel=channel, velocity=velocity)


def off(at, channel=1, pitch=50):
    return at, mido.Message("note_off", note=pitch, channel=channel)


def control(at, number, value, channel=2):
    return at, mido.Message("control_change", control=number, value=value, channel=channel)


def program(at, number, channel=2):
    return at, mido.Message("program_change", program=number, channel=channel)


def exclusive(text, at=0):
    return at, mido.Message("sysex", data=bytes.fromhex(text))


def port(number):
    return 0, mido.MetaMessage("midi_port", port=number)


@pytest.fixture
def saved(tmp_path):
    def save(*tracks):
        (path := tmp_path / "a.mid").write_bytes(midi_file(*tracks))
        return path

    return save


def roots(path, voicing="written"):
    return [chord.symbol.root for chord in read(path, voicing=voicing).chords]


@pytest.mark.parametrize(
    ("messages", "notes", "remark"),
    [
        ([on(0), on(1), off(2), on(4), off(5)], [(0, 1), (1, 1), (4, 1)], None),
        ([on(0), on(0), off(1), on(4), off(5)], [(0, 1), (4, 1)], None),
        ([on(0), on(1), off(1), off(2)], [(0, 1), (1, 1)], None),
        ([on(0), on(1), off(1.25), off(3)], [(0, 1), (1, 0.25)], channels.CUT_SHORT),
        ([on(0), off(0), on(4), off(5)], [(4, 1)], channels.NO_LENGTH),
        ([off(0), on(0), on(4), off(5), on(6), off(7)], [(4, 1), (6, 1)], channels.NO_LENGTH),
        ([off(0), on(0), off(2)], [(0, 2)], None),
        ([on(0), off(1), on(1), off(1), on(4), off(5)], [(0, 1), (4, 1)], channels.NO_LENGTH),
        ([on(0), on(0.5), on(4)], [(0, 0.5), (0.5, 1), (4, 1)], keystrokes.UNRELEASED),
        ([on(0), control(3, 123, 0, 1), on(4), off(5)], [(0, 3), (4, 1)], None),
        ([on(0), control(3, 120, 0, 1), off(6)], [(0, 3)], None),
        ([on(0), control(3, 127, 0, 1)], [(0, 3)], None),
        ([on(0), control(0, 123, 0, 1), control(2, 123, 0, 1)], [(0, 2)], None),
        ([on(0), control(1, 123, 0, 5), off(2)], [(0, 2)], None),
    ],
)
def test_a_key_sounds_until_it_is_released_or_struck_again(saved, messages, notes, remark):
    performance = read_performance(saved(MELODY, messages))
    assert [note[:2] for note in performance.parts[1].played] == notes
    assert performance.remarks == ([remark] if remark else [])


def test_only_a_track_without_notes_stops_those_of_another(saved):
    held, stop = [on(0), off(4)], control(2, 123, 0, 1)
    assert read_performance(saved(MELODY, held, [stop])).parts[1].played[0].length == 2
    other = [on(0, pitch=40), stop]
    assert read_performance(saved(MELODY, held, other)).parts[1].played[0].length == 4


def test_a_lead_sheet_keeps_the_lengths_of_overlapping_notes_and_has_no_drone():
    def lengths(messages):
        return [note.length for note in read_lead_sheet(midi_file(messages), "").notes]

    assert lengths([on(0), on(1), off(1.05), off(3)]) == [1, 2]
    assert lengths([on(0), on(1), off(2), on(4), off(5), on(8), off(9)]) == [1, 1, 1, 1]


@pytest.mark.parametrize(
    ("setup", "channel"),
    [
        ([exclusive(GS_RESET), exclusive("41104212401a15020f")], 10),
        ([exclusive("411042124013150117")], 2),
        ([exclusive(XG_ON), control(0, 0, 127), program(0, 0)], 2),
        ([exclusive(XG_ON), exclusive("43104c08020701")], 2),
        ([control(0, 0, 127), program(0, 0)], 2),
        ([exclusive(GM2_ON), control(0, 0, 120), control(0, 32, 0), program(0, 8)], 2),
        ([control(0, 0, 0, 9), program(0, 0, 9)], 9),
    ],
)
def test_further_drum_channels_are_drums_and_are_not_scored(saved, setup, channel):
    path = saved(setup, MELODY, track(C_THEN_F, channel=1), track(CLUSTER, channel=channel))
    performance = read_performance(path)
    assert [len(part.played) for part in performance.parts if part.role == DRUMS] == [8]
    assert (roots(path), performance.remarks) == ([0, 5], [])


@pytest.mark.parametrize(
    ("setup", "channel"),
    [
        ([exclusive("41104212401015001b")], 9),
        ([exclusive(GM2_ON), control(0, 0, 121, 9), program(0, 0, 9)], 9),
        ([exclusive(XG_ON), control(0, 0, 0, 9), program(0, 0, 9)], 9),
        ([exclusive(GS_RESET), control(0, 0, 127), program(0, 0)], 2),
        ([exclusive("411042124013150117"), exclusive(GS_RESET)], 2),
        ([port(1), exclusive("411042124013150117")], 2),
    ],
)
def test_a_channel_that_is_set_to_pitches_is_scored(saved, setup, channel):
    assert roots(saved(setup, MELODY, track(C_THEN_F, channel=channel))) == [0, 5]


def test_a_channel_may_turn_to_drums_and_a_drum_needs_no_length(saved):
    notes = [on(0, 2), off(2, 2), control(4, 0, 120), program(4, 0), on(4, 2), off(4, 2)]
    _, pitched, drums = read_performance(saved(MELODY, notes)).parts
    assert (pitched.notes, drums.role, drums.notes) == ([(0, 2, 50)], DRUMS, [(4, 0, 50)])


def test_each_port_has_its_own_channels(saved):
    silenced = track(CLUSTER, channel=2, meta=[port(1), control(0, 7, 0), program(0, 40)])
    path = saved(MELODY, track(C_THEN_F, channel=2, meta=[port(0)]), silenced)
    assert [part.programs for part in read_performance(path).parts] == [{0}, {0}]
    assert roots(path) == [0, 5]


@pytest.mark.parametrize("voicing", ["written", "uniform"])
@pytest.mark.parametrize(
    "mute",
    [
        [control(0, 7, 0)],
        [control(0, 11, 0)],
        [control(0, 7, 100), control(0, 7, 0), control(7.99, 7, 100)],
        [control(0, 7, 0), control(2, 121, 0)],
        [control(0, 7, 0), control(4, 11, 0), control(4, 7, 90)],
    ],
)
def test_muted_notes_are_neither_played_nor_scored(saved, mute, voicing):
    path = saved(mute, MELODY, track(C_THEN_F, channel=1), track(CLUSTER, channel=2))
    performance = read_performance(path)
    assert (len(performance.parts), performance.remarks) == (2, [heard.MUTED])
    assert roots(path, voicing) == [0, 5]


@pytest.mark.parametrize(
    ("mute", "onsets"),
    [
        ([control(4, 7, 0)], {0}),
        ([control(0, 11, 0), control(4, 121, 0)], {4}),
        ([control(0, 11, 0), control(1, 11, 90), control(7, 11, 0)], {0, 4}),
    ],
)
def test_a_muted_stretch_loses_only_its_own_notes(saved, mute, onsets):
    parts = read_performance(saved(MELODY, track(C_THEN_F, channel=2, meta=mute))).parts
    assert {note.onset for note in parts[1].played} == onsets


def test_a_file_that_is_muted_throughout_is_refused(saved):
    with pytest.raises(InputError, match="volume of every track is 0"):
        read_performance(saved(track(C_THEN_F, channel=2, meta=[control(0, 11, 0)])))


@pytest.mark.parametrize(
    ("setup", "remark"),
    [
        ([control(0, 0, 8), program(0, 4)], devices.BANKS),
        ([exclusive(XG_ON), control(0, 32, 3), program(0, 4)], devices.BANKS),
        ([exclusive("7f7f080200013c3c4000")], devices.TUNING),
        ([exclusive("7e7f0808037f7f" + "40" * 11 + "0e")], devices.TUNING),
        ([exclusive("7f7f04040042")], devices.TUNING),
        ([exclusive("411042124000054279")], devices.TUNING),
        ([exclusive("43104c0000063e")], devices.TUNING),
        ([exclusive("7f7f0401007f"), exclusive("7f7f04010020", at=6)], devices.FADE),
        ([control(0, 101, 0), control(0, 100, 2), control(0, 6, 66)], heard.TRANSPOSED),
        ([control(0, 126, 1)], channels.MONO),
        ([on(0, 9), program(0, 8, 9), control(0, 0, 120, 4), on(0, 4)], heard.ONE_KIT),
        (track([(0, 1, 36)], "Drums", channel=3), heard.DRUMS_BY_NAME),
    ],
)
def test_what_is_not_played_is_named(saved, setup, remark):
    assert read_performance(saved(setup, MELODY, track(C_THEN_F, channel=2))).remarks == [remark]


def test_the_usual_setup_gets_no_remark(saved):
    neutral = [GS_RESET, "7f7f0401007f", "7f7f04040040", "41104212400005407b", "411042124001300a05"]
    controls = [(0, 0), (32, 2), (91, 40), (93, 20), (10, 30), (121, 0), (101, 0), (100, 0), (6, 2)]
    setup = [*map(exclusive, neutral), *(control(0, *each) for each in controls), program(0, 4)]
    assert read_performance(saved(setup, MELODY, track(C_THEN_F, channel=2))).remarks == []


def generated(rng, is_tidy):
    """An untidy file has overlapping notes of one pitch, a further drum channel and a mute."""
    tempos = [
        (at, mido.MetaMessage("set_tempo", tempo=rng.randrange(300_000, 900_000)))
        for at in rng.sample(range(8), 3)
    ]
    setup = [exclusive(GS_RESET), exclusive("411042124013150117"), program(0, 0)]
    tracks = [tempos + ([] if is_tidy else [*setup, control(rng.randrange(8), 7, 0, 1)])]
    for channel in (0, 1, 2, 9):
        messages = [program(0, 0 if channel in (2, 9) else rng.choice([0, 19, 48]), channel)]
        for at in rng.sample(range(16), 10):
            pitch, length = (
                rng.randrange(48, 52),
                rng.choice([0.25, 0.5] if is_tidy else [0.25, 1.25]),
            )
            messages += [on(at / 2, channel, rng.randrange(1, 128), pitch)]
            messages += [off(at / 2 + length, channel, pitch)]
        tracks.append(messages)
    return tracks


@pytest.mark.parametrize("seed", range(10))
def test_tidy_files_read_as_in_pretty_midi(saved, seed):
    assert compare(saved(*generated(random.Random(seed), is_tidy=True))).difference == ""


@pytest.mark.parametrize("seed", range(10))
def test_where_pretty_midi_differs_fluidsynth_agrees(saved, seed):
    need_engine("fluidsynth")
    assert compare(saved(*generated(random.Random(seed), is_tidy=False))).arbiter == "FluidSynth"

from dataclasses import replace

import pretty_midi
import pytest
from django.core.management import CommandError, call_command
from music21 import chord, note, stream

from harmonizers.corpus.store import save_corpus
from harmonizers.formats.lead_sheet_files import write_lead_sheet
from harmonizers.music.leadsheet import Key, LeadSheet, Melody, Note
from harmonizers.music.triads import INTERVALS, VOCABULARY
from tests.harmonizers.formats.reading import abc
from tests.harmonizers.models.songs import chords, stored_corpus

# A pickup and three bars, model-labelled.
NOTES = [(3, 1, 67), (4, 1.5, 72), (5.5, 0.5, 74), (6, 2, 76), (8, 1, 77), (9, 1, 76)]
NOTES += [(10, 1, 74), (11, 1, 71), (12, 4, 72)]
MELODY = Melody(tuple(map(Note._make, NOTES)), 4, Key(0, "major"))
TUNE = LeadSheet(MELODY, chords("N.C. N.C. C Am Dm G C C"), "Tune-bar001")
IN_ABC = 'G | "C"c>d "Am"e2 | "Dm7"f e "G7/B"d B | "C"c4 |]'
# Within a half bar: onset, length, and the chord's tones counted upward from its root.
PATTERNS = {
    "block": [(0, 2, [0, 1, 2])],
    "first inversion": [(0, 2, [1, 2, 3])],
    "second inversion, staccato": [(0, 0.1, [2, 3, 4]), (1, 0.1, [2, 3, 4])],
    "Alberti": [(0, 0.5, [0]), (0.5, 0.5, [2]), (1, 0.5, [1]), (1.5, 0.5, [2])],
    "falling and overlapping": [(0, 0.75, [4]), (0.67, 0.75, [3]), (1.33, 0.75, [2])],
    "oom-pah": [(0, 1, [-3]), (1, 1, [1, 2])],
    "strummed": [(-0.04, 2, [0]), (0.03, 2, [1]), (0.09, 2, [2])],
    "open fifths": [(0, 2, [0, 2])],
}


def accompaniment(pattern, progression=TUNE.chords):
    return [
        Note(2 * place + onset, length, 48 + each.root + 12 * (tone // 3) + steps[tone % 3])
        for place, each in enumerate(progression)
        if (steps := INTERVALS.get(each.quality))
        for onset, length, tones in PATTERNS[pattern]
        for tone in tones
    ]


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "out").mkdir()
    return tmp_path / "out"


def write_midi(path, *tracks, beat=0.5, late=0, up=0):
    midi = pretty_midi.PrettyMIDI()
    for notes in tracks:
        midi.instruments.append(pretty_midi.Instrument(0))
        midi.instruments[-1].notes = [
            pretty_midi.Note(80, pitch + up, (at + late) * beat, (at + late + length) * beat)
            for at, length, pitch in notes
        ]
    midi.write(str(path))


@pytest.mark.parametrize("kind", ["json", "midi", "musicxml"])
def test_exported_chords_come_back_whole(bring, folder, kind):
    held = Melody((Note(0, 100, 72),), 25, Key(0, "minor"))
    late = Melody((Note(3.75, 0.25, 60), *MELODY.notes[1:]), 4, MELODY.key)
    sheets = (
        TUNE,
        LeadSheet(held, (*VOCABULARY, VOCABULARY[0]), "Tune-bar001-2"),
        LeadSheet(late, chords("N.C. G C N.C. N.C. G C N.C."), "con"),
    )
    save_corpus(replace(stored_corpus(), test=sheets, fingerprint=""))
    call_command("export_corpus", "toy", "--chords", "--format", kind, "--out", str(folder))
    assert bring(sheets, folder)[0] == [sheet.chords for sheet in sheets]


@pytest.mark.parametrize("pattern", PATTERNS)
@pytest.mark.parametrize("layout", ["two tracks", "one track", "no melody"])
def test_played_chords_are_named_however_they_are_voiced(bring, folder, pattern, layout):
    notes, melody = accompaniment(pattern), list(MELODY.notes)
    tracks = {"two tracks": [notes, melody], "one track": [notes + melody], "no melody": [notes]}
    write_midi(folder / "Tune-bar001.mid", *tracks[layout])
    assert bring([TUNE], folder)[0] == [TUNE.chords]


def test_a_chord_may_be_broken_over_a_bar_or_struck_once_in_it(bring, folder):
    broken = [Note(4 + at, 1, pitch) for at, pitch in enumerate([45, 52, 60, 52])]
    seventh = [Note(8 + at / 2, 0.5, pitch) for at, pitch in enumerate([43, 47, 50, 53] * 2)]
    struck = [Note(12, 1, pitch) for pitch in (48, 52, 55)]
    write_midi(folder / "Tune-bar001.mid", MELODY.notes, broken + seventh + struck)
    assert bring([TUNE], folder)[0] == [chords("N.C. N.C. Am Am G G C C")]


@pytest.mark.parametrize(
    ("change", "remark"),
    [
        ({"late": -3}, "other times"),
        ({"late": 4}, "other times"),
        ({"beat": 0.6}, "other times"),
        ({"up": 2}, "transposed down 2 semitones"),
        ({"up": -12}, "named from the notes"),
    ],
)
def test_the_chords_follow_a_melody_that_was_moved(bring, folder, change, remark):
    write_midi(folder / "Tune-bar001.mid", MELODY.notes, accompaniment("block"), **change)
    stored, said = bring([TUNE], folder)
    assert stored == [TUNE.chords]
    assert remark in said
    assert "--track" not in said


@pytest.mark.parametrize(
    "name", ["tune-BAR001.abc", "out_Tune-bar001_v2.abc", "Tune-bar001/chords.abc", "all.abc"]
)
def test_a_file_is_found_by_its_name_its_folder_or_its_title(bring, folder, name):
    (folder / name).parent.mkdir(exist_ok=True)
    (folder / name).write_text(abc(IN_ABC).replace("Test", "Tune-bar001"))
    (folder / "._Tune-bar001.abc").write_bytes(b"\0")
    (folder / "log.txt").write_text("done")
    assert bring([TUNE], folder)[0] == [TUNE.chords]


def test_a_second_part_of_a_score_is_read_as_chords(bring, folder):
    melody, harmony = stream.Part([note.Rest(3)]), stream.Part([note.Rest(4)])
    melody.append([note.Note(pitch, quarterLength=length) for _, length, pitch in NOTES])
    for each in TUNE.chords[2:]:
        harmony.append(chord.Chord([48 + tone for tone in each.tones], quarterLength=2))
    stream.Score([melody, harmony]).write("musicxml", folder / "Tune-bar001.musicxml")
    assert bring([TUNE], folder)[0] == [TUNE.chords]


def test_symbols_over_rests_need_no_melody(bring, folder):
    (folder / "Tune-bar001.abc").write_text(abc('z4 | "C"z2 "Am"z2 | "Dm"z2 "G"z2 | "C"z4 |]'))
    assert bring([TUNE], folder)[0] == [TUNE.chords]


def test_notes_count_before_the_human_symbols_that_came_with_the_input(bring, folder):
    voices = f"V:1\n{IN_ABC}\nV:2\nz | [C,E,G,]4 | [F,A,C]4 | [E,G,C]4 |]"
    (folder / "Tune-bar001.abc").write_text(abc(voices))
    assert bring([TUNE], folder)[0] == [chords("N.C. N.C. C C F F C C")]


def test_every_unusable_file_is_named_at_once(bring, folder):
    sheets = [replace(TUNE, id=name) for name in ("bare", "broken", "short", "fine")]
    write_midi(folder / "bare.mid", MELODY.notes)
    (folder / "broken.mid").write_bytes(b"MThd")
    write_midi(folder / "short.mid", accompaniment("block", chords("C G")))
    write_lead_sheet(TUNE, folder / "fine.mid")
    causes = r"(?s)3 of the 4.*bare.mid: it has neither.*broken.mid: .*short.mid: .*1 bars"
    with pytest.raises(CommandError, match=causes):
        bring(sheets, folder)


def test_a_missing_or_doubled_melody_is_named(bring, folder):
    with pytest.raises(CommandError, match="no MIDI, MusicXML or ABC files"):
        bring([TUNE], folder)
    write_lead_sheet(TUNE, folder / "other.mid")
    with pytest.raises(CommandError, match=r"no chords for 1 .* 'Tune-bar001'\. It has 'other'"):
        bring([TUNE], folder)
    for system in "ab":
        write_lead_sheet(TUNE, folder / system / "Tune-bar001.mid")
    with pytest.raises(CommandError, match="is there twice"):
        bring([TUNE], folder)


def test_a_doubled_melody_is_no_accompaniment(bring, folder):
    octave_up = [note._replace(pitch=note.pitch + 12) for note in MELODY.notes]
    write_midi(folder / "Tune-bar001.mid", MELODY.notes, octave_up, accompaniment("open fifths"))
    assert bring([TUNE], folder)[0] == [TUNE.chords]


@pytest.mark.parametrize(
    ("name", "expected"), [("Bassline", "Am"), ("SynthBass", "Am"), ("Bassoon", "C")]
)
def test_only_a_bass_counts_beside_a_track_of_chords(bring, folder, name, expected):
    path, third = folder / "Tune-bar001.mid", [Note(4, 12, 60), Note(4, 12, 64)]
    write_midi(path, MELODY.notes, third, [Note(4, 12, 45)])
    midi = pretty_midi.PrettyMIDI(str(path))
    for track, own in zip(midi.instruments, ("Melody", "Chords", name), strict=True):
        track.name = own
    midi.write(str(path))
    assert str(bring([TUNE], folder)[0][0][-1]) == expected

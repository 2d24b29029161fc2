from random import Random

import pytest

from harmonizers.file_versions import read_versions
from harmonizers.folder_scan.listing import Source
from harmonizers.music.leadsheet import Note
from harmonizers.music.tunes import share_held, songs_by_tune
from tests.own_files import long_tune, save, track

TUNE = long_tune(0)
BLOCKS = [(bar * 4, 4, pitch) for bar in range(4) for pitch in (48, 52, 55)]
BASS = [(beat, 1, pitch) for beat, pitch in enumerate([36, 43, 41, 38, 45, 40, 43, 36] * 2)]


def arpeggio(*roots):
    """Above the tune, so that it looks like the melody."""
    steps = (0, 4, 7, 12) * 2
    return [
        (bar * 4 + at / 2, 0.5, root + step)
        for bar, root in enumerate(roots)
        for at, step in enumerate(steps)
    ]


def moved(semitones):
    return [(onset, length, pitch + semitones) for onset, length, pitch in TUNE]


HIGH = arpeggio(84, 89, 91, 84)


@pytest.fixture
def read(tmp_path):
    def read(melody_tracks=None, **systems):
        """A system is a list of tracks, each its notes or a name and its notes."""
        files = {}
        for system, own in systems.items():
            named = (each if isinstance(each, tuple) else ("", each) for each in own)
            tracks = [track(notes, 0, at, name) for at, (name, notes) in enumerate(named)]
            files[system] = [Source(system, save(tmp_path / f"{system}.mid", *tracks))]
        return read_versions(files, melody_tracks=melody_tracks)

    return read


def pitches(notes):
    return [note[2] for note in notes]


@pytest.mark.parametrize(
    "systems",
    [
        {"reference": [TUNE], "band": [HIGH, TUNE]},
        {"band": [HIGH, TUNE], "blocks": [TUNE, BLOCKS]},
        {"band": [HIGH, TUNE], "other": [TUNE, arpeggio(84, 89, 86, 91)]},
        {"band": [("Melody", HIGH), ("Chords", TUNE)], "blocks": [TUNE, BLOCKS]},
        {"reference": [TUNE], "band": [moved(12), TUNE], "fifths": [moved(7), TUNE, BLOCKS]},
        {"octaves": [moved(12), TUNE], "plain": [TUNE, BLOCKS]},
        {"band": [HIGH, TUNE], "same": [TUNE, HIGH, BASS], "reference": [TUNE]},
    ],
)
def test_the_track_that_the_versions_share_is_the_melody(read, systems):
    found = read(**systems)
    assert [pitches(x.melody) for x in found.versions.values()] == [pitches(TUNE)] * len(systems)
    assert any("since the other versions have it" in remark for _, remark in found.remarks)


def test_the_melody_is_found_in_another_octave_and_rhythm(read):
    dotted = [(at + at % 2 / 2, 1.5 - at % 2, pitch - 12) for at, _, pitch in TUNE]
    found = read(reference=[TUNE], band=[HIGH, dotted])
    assert pitches(found.versions["band"].melody) == pitches(dotted)
    assert not any("is not that of the other" in remark for _, remark in found.remarks)


@pytest.mark.parametrize("shared", [BASS, BLOCKS, ("Accompaniment", HIGH)])
def test_a_shared_accompaniment_is_not_taken_for_the_melody(read, shared):
    found = read(one=[TUNE, shared], other=[long_tune(1), shared])
    assert pitches(found.versions["other"].melody) == pitches(long_tune(1))


def test_a_shared_low_melody_is_found_under_different_arpeggios(read):
    found = read(one=[HIGH, moved(-24)], other=[arpeggio(72, 74, 81, 79), moved(-24)])
    assert pitches(found.versions["other"].melody) == pitches(moved(-24))


def test_a_version_without_the_pickup_does_not_take_it_from_the_first(read):
    overlapping = [*TUNE, (8, 1, 60)]
    found = read(whole=[overlapping], cut=[TUNE[2:], BLOCKS], too=[TUNE[2:], BASS])
    assert pitches(found.lead.melody) == pitches(TUNE)


def test_a_file_of_chords_alone_does_not_lead(read):
    found = read(chords=[BLOCKS], one=[TUNE, BLOCKS], other=[HIGH, TUNE])
    assert pitches(found.lead.melody) == pitches(found.versions["other"].melody) == pitches(TUNE)


def test_a_choice_that_nothing_bears_out_is_called_a_guess(read):
    remarks = dict(read(one=[HIGH, TUNE], other=[TUNE, HIGH, BASS]).remarks)
    assert remarks["one"].startswith("track 1 is taken as the melody by its name and pitch alone")
    assert not read(one=[TUNE, BLOCKS], other=[TUNE, BASS]).remarks


@pytest.mark.parametrize("wanted", ["2", "oboe"])
def test_the_users_choice_overrules_the_comparison(read, wanted):
    found = read({"band": wanted}, reference=[HIGH], band=[HIGH, ("Oboe", TUNE)])
    assert pitches(found.versions["band"].melody) == pitches(TUNE)


def test_a_track_that_is_not_there_is_refused_with_those_that_are(read):
    ((name, cause),) = read({"band": "Flute"}, band=[HIGH, ("Oboe", TUNE)]).faults
    assert name == "band"
    assert cause == "`melody_tracks`: 'Flute' names no one track with notes. It has: 1, 2 ('Oboe')"


def notes(tune, later=0, higher=0):
    return [Note(onset + later, length, pitch + higher) for onset, length, pitch in tune]


def test_unrelated_tunes_do_not_hold_each_other():
    seeds = Random(0).sample(range(1000), 30)
    tunes = [notes(long_tune(seed)) for seed in seeds]
    assert not any(share_held(a, b) for a in tunes for b in tunes if a is not b)


def test_equal_tunes_are_one_song_in_any_key_but_a_given_song_stays():
    tunes = {"a": notes(TUNE), "b": notes(TUNE, 4, 3), "c": notes(long_tune(1)), "d": notes(TUNE)}
    assert songs_by_tune(tunes, {}) == {"a": "a", "b": "a", "c": "c", "d": "a"}
    assert songs_by_tune(tunes, {"b": "x", "d": "y"}) == {"a": "x", "b": "x", "c": "c", "d": "y"}

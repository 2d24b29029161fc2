import gzip
import json
import shutil

import pytest
from hypothesis import given
from hypothesis import strategies as st

from harmonizers.errors import InputError
from harmonizers.formats import files, hooktheory
from harmonizers.music.keys import key_name
from tests.harmonizers.formats.reading import chords, pitches, read_lead_sheet, rhythm

DORIAN = [2, 1, 2, 2, 2, 1]


def clip(**annotations):
    melody = [{"onset": 0, "offset": 3, "octave": -1, "pitch_class": 9}]
    harmony = [
        {"onset": 0, "offset": 2, "root_pitch_class": 7, "root_position_intervals": [5, 2]},
        {"onset": 3.5, "offset": 4, "root_pitch_class": 2, "root_position_intervals": [3, 4, 3]},
    ]
    usual = {
        "num_beats": 4,
        "meters": [{"beat": 0, "beats_per_bar": 4, "beat_unit": 4}],
        "keys": [{"beat": 0, "tonic_pitch_class": 2, "scale_degree_intervals": DORIAN}],
        "melody": melody,
        "harmony": harmony,
    }
    alignment = {"refined": None, "user": {"beats": [0, 4], "times": [10, 12]}}
    return {"alignment": alignment, "annotations": usual | annotations}


def test_a_hooktheory_clip(read):
    sheet = read(json.dumps({"a": clip()}, indent=2))
    assert (pitches(sheet), rhythm(sheet), sheet.tempo) == ([57], [(0, 3)], 120)
    # Dorian's fourth chord is major, and silence outlasts the second chord.
    assert (key_name(sheet.melody.key), chords(sheet)) == ("D minor", "G N.C.")


def test_gzip_and_utf_16_read_the_same(read):
    text = json.dumps({"a": clip()})
    assert read(gzip.compress(text.encode())) == read(text.encode("utf-16")) == read(text)


@pytest.mark.parametrize("nothing", [None, []])
def test_a_missing_track_may_be_null_or_empty(read, nothing):
    assert chords(read(json.dumps({"a": clip(harmony=nothing)}))) == "N.C. N.C."
    with pytest.raises(InputError, match="a: it has no melody notes"):
        read(json.dumps({"a": clip(melody=nothing)}))


@pytest.mark.parametrize("spelling", ["VALID", "valid", "VALIDATION", "val"])
def test_the_validation_split_has_many_spellings(spelling):
    assert hooktheory.read_clip("a", clip() | {"split": spelling}).split == "validation"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (json.dumps({"a": clip()})[:-9].encode(), "damaged or cut off"),
        (gzip.compress(json.dumps({"a": clip()}).encode())[:-9], "cut off"),
        (json.dumps({"a": clip(num_beats=1e9)}).encode(), "limit of 4,000 bars"),
        (json.dumps({"a": clip(melody=[{"onset": 0}])}).encode(), "'offset' is missing"),
        (b'{"annotations": ' + b"[" * 100_000, "damaged"),
        (b'{"other": 1}', "not MusicXML, ABC"),
        (b"", "empty"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_names_its_cause(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


@pytest.mark.parametrize("members", [1, 3])
def test_a_file_that_unpacks_past_the_limit_is_refused(read, monkeypatch, members):
    monkeypatch.setitem(files.LIMITS, "JSON", 2**20)
    with pytest.raises(InputError, match="limit of 1 MB"):
        read(gzip.compress(b"{" + b" " * (2**21 // members)) * members)


VALUES = st.recursive(st.none() | st.floats() | st.text(max_size=3), st.lists, max_leaves=4)


@pytest.mark.slow
@given(st.dictionaries(st.text(), VALUES, min_size=1), st.sampled_from([None, 2]))
def test_clips_are_found_one_by_one_whatever_they_hold(document, indent):
    found = hooktheory.entries(json.dumps(document, indent=indent), "file")
    assert [entry.source for entry in found] == [f"file: {name}" for name in document]


def hlsd(tonic):
    note = {"pitch": tonic + 3.0, "isRest": False, "event_on": 0.0, "event_off": 4.0}
    chord = {"root": tonic, "composition": [tonic + 12, tonic + 3, tonic + 7]} | note
    about = {"beats_in_measure": "4", "BPM": "90", "key": "F#", "mode": "6"}
    tracks = {"melody": [None, note], "chord": [chord, None]}
    return json.dumps({"metadata": about, "tracks": tracks, "num_measures": 1.0})


@pytest.mark.parametrize(
    ("name", "tonic", "key"),
    [
        ("verse_symbol_key.json", 6, "F# minor"),
        ("verse_symbol_nokey.json", 0, "C minor"),
        ("renamed.json", 6, "F# minor"),
        ("renamed.json", 0, "C minor"),
    ],
)
def test_an_hlsd_section_is_in_its_true_key(tmp_path, name, tonic, key):
    (tmp_path / name).write_text(hlsd(tonic))
    sheet = read_lead_sheet(tmp_path / name)
    assert (key_name(sheet.melody.key), pitches(sheet), sheet.tempo) == (key, [63 + tonic], 90)
    assert chords(sheet).split() == [key.split()[0] + "m"] * 2


def test_real_hlsd_sections_keep_their_key_when_renamed(reference_data, tmp_path):
    paths = [*reference_data.glob("hlsd/x/xi*/*/*.json"), *reference_data.glob("hlsd/*/*/story/*")]
    assert paths
    for path in paths:
        renamed = shutil.copy(path, tmp_path / "section.json")
        assert read_lead_sheet(renamed).melody == read_lead_sheet(path).melody, path


def test_the_real_hooktheory_record(reference_data):
    sheet = read_lead_sheet(reference_data / "hooktheory-one-clip.json")
    assert (sheet.melody.bars, sheet.melody.notes[0]) == (11, (1, 1, 71))
    assert chords(sheet).startswith("G A Bm D")
    assert sheet.tempo == pytest.approx(93, abs=1)

import json

import pytest
from django.core.management import call_command

from harmonizers.corpus.import_corpus import import_corpus
from harmonizers.corpus.store import load_corpus
from harmonizers.music.triads import NO_CHORD
from harmonizers.symbols import parse_chord
from tests.harmonizers.formats.reading import TUNES, read_lead_sheet


@pytest.fixture
def corpus():
    import_corpus("tunes", [TUNES])
    return load_corpus("tunes")


def exported(folder, split, *options):
    call_command("export_corpus", "tunes", "--split", split, "--out", str(folder), *options)
    return json.loads((folder / f"{split}.json").read_text())["melodies"]


def test_test_melodies_come_without_their_chords(corpus, tmp_path):
    sheet = corpus.test[0]
    assert exported(tmp_path, "test")[0] == {
        "id": sheet.id,
        "song": sheet.song,
        "key": f"C {sheet.melody.key.mode}",
        "half_bars": len(sheet.chords),
        "melody": [list(note) for note in sheet.melody.notes],
    }


@pytest.mark.parametrize(("split", "options"), [("train", []), ("test", ["--chords"])])
def test_chords_come_for_training_or_on_request(corpus, tmp_path, split, options):
    written = [tuple(map(parse_chord, m["chords"])) for m in exported(tmp_path, split, *options)]
    assert written == [sheet.chords for sheet in corpus.splits[split]]


@pytest.mark.parametrize("kind", ["midi", "musicxml"])
def test_one_file_per_melody_is_named_by_its_id(corpus, tmp_path, kind):
    call_command("export_corpus", "tunes", "--format", kind, "--out", str(tmp_path / "out"))
    sheets = {path.stem: read_lead_sheet(path) for path in (tmp_path / "out").iterdir()}
    assert {name: sheet.melody for name, sheet in sheets.items()} == {
        sheet.id: sheet.melody for sheet in corpus.test
    }
    assert {chord for sheet in sheets.values() for chord in sheet.chords} == {NO_CHORD}

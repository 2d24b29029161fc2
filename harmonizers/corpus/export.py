"""Writing a split's melodies for a model that runs elsewhere."""

import json
from dataclasses import replace
from pathlib import Path

from harmonizers.corpus.store import Corpus
from harmonizers.errors import InputError
from harmonizers.formats.lead_sheet_files import write_lead_sheet
from harmonizers.io.home import atomic_write
from harmonizers.io.paths import portable_name
from harmonizers.io.progress import track
from harmonizers.music.keys import key_name
from harmonizers.music.leadsheet import LeadSheet
from harmonizers.music.triads import NO_CHORD
from harmonizers.symbols import spell_chord

FORMAT_VERSION = 1
SUFFIXES = {"midi": ".mid", "musicxml": ".musicxml"}


def export_split(corpus: Corpus, split: str, kind: str, folder: Path, chords: bool) -> Path:
    """Write `SPLIT.json`, or one file per melody named by its id. Returns where to look."""
    if not (sheets := corpus.splits[split]):
        raise InputError(f"The {split} split of '{corpus.name}' is empty. Import more songs.")
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: this is a file. Give --out a folder.")
    if kind == "json":
        return _write_json(corpus, split, folder, chords)
    for sheet in track(sheets, "Writing melodies", len(sheets)):
        shown = sheet if chords else replace(sheet, chords=(NO_CHORD,) * len(sheet.chords))
        write_lead_sheet(shown, folder / portable_name(f"{sheet.id}{SUFFIXES[kind]}"))
    return folder


def _write_json(corpus: Corpus, split: str, folder: Path, chords: bool) -> Path:
    document = {
        "version": FORMAT_VERSION,
        "corpus": corpus.name,
        "fingerprint": corpus.fingerprint,
        "split": split,
        "melodies": [_record(sheet, chords) for sheet in corpus.splits[split]],
    }
    path = folder / f"{split}.json"
    with atomic_write(path) as scratch:
        scratch.write_text(json.dumps(document) + "\n", encoding="utf-8")
    return path


def _record(sheet: LeadSheet, chords: bool) -> dict[str, object]:
    melody = sheet.melody
    record: dict[str, object] = {
        "id": sheet.id,
        "song": sheet.song,
        "key": key_name(melody.key),
        "half_bars": melody.half_bars,
        "melody": melody.notes,
    }
    if chords:
        record["chords"] = [spell_chord(chord, melody.key) for chord in sheet.chords]
    return record

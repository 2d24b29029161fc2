"""Event JSON of the Hooktheory Lead Sheet Dataset (HLSD), the paper's own source."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TypedDict

from harmonizers.errors import InputError
from harmonizers.music.chords import TimedChord
from harmonizers.music.keys import Signature, parse_key
from harmonizers.music.leadsheet import Note
from harmonizers.music.meters import Meter
from harmonizers.music.piece import MIDDLE_C, Piece, plausible_tempo
from harmonizers.symbols import symbol_of_tones

# The dataset's layout is ARTIST/SONG/SECTION_symbol_key.json.
SECTION_FILE = re.compile(
    r"((?:intro|verse|pre|chorus|bridge|solo|instrumental|outro|lead|out|and|-|\d)+)_symbol_\w+"
)


class TrackEvent(TypedDict, total=False):
    """A note has a `pitch`; a chord has a `root`, a `bass` and its `composition`."""

    event_on: float
    event_off: float
    isRest: bool
    pitch: float
    root: int
    bass: int
    composition: list[int]


class SectionMetadata(TypedDict, total=False):
    beats_in_measure: str
    key: str
    mode: str
    BPM: str
    YouTubeID: str | None


def read(text: str, path: Path) -> Piece:
    document = json.loads(text)
    about, tracks = document["metadata"], document["tracks"]
    notes = [_note(event) for event in _sounding(tracks.get("melody"))]
    chords = [_chord(event) for event in _sounding(tracks.get("chord"))]
    meter = Meter.checked(int(float(about["beats_in_measure"])), 4)
    ends = [note.onset + note.length for note in notes] + [chord.end for chord in chords]
    title, song = _names(about, path)
    return Piece(
        title=title,
        notes=notes,
        chords=chords,
        length=max([float(document.get("num_measures") or 0) * meter.beats, *ends]),
        meters=[(0, meter)],
        signatures=[(0, _signature(about, path, notes, chords))],
        tempo=_tempo(str(about.get("BPM"))),
        section=True,
        song=song,
    )


def _sounding(events: list[TrackEvent | None] | None) -> list[TrackEvent]:
    return [event for event in events or () if event and not event.get("isRest")]


def _note(event: TrackEvent) -> Note:
    if "pitch" not in event:
        raise InputError("it holds scale degrees; use the dataset's *_symbol_key.json files")
    onset, end = float(event["event_on"]), float(event["event_off"])
    return Note(onset, end - onset, MIDDLE_C + round(float(event["pitch"])))


def _chord(event: TrackEvent) -> TimedChord:
    root = int(event["root"])
    steps = ((int(tone) - root) % 12 for tone in event["composition"])
    symbol = symbol_of_tones(root, steps, int(event.get("bass", root)))
    return TimedChord(float(event["event_on"]), float(event["event_off"]), symbol)


def _signature(
    about: SectionMetadata, path: Path, notes: Sequence[Note], chords: Sequence[TimedChord]
) -> Signature:
    """`nokey` files are already in C but still name their old key."""
    degree = int(about.get("mode") or 1) - 1
    stated = Signature.of_mode(parse_key(about["key"]).tonic, degree, certain=True)
    in_c = Signature.of_mode(0, degree, certain=True)
    if path.stem.endswith(("_key", "_nokey")):
        return in_c if path.stem.endswith("_nokey") else stated
    # The file was renamed, so the music must tell: by its scale first, then by its tonic.
    tones = [note.pitch % 12 for note in notes] + [chord.symbol.root for chord in chords]
    return max(stated, in_c, key=lambda s: (sum(map(tones.count, s.scale)), tones.count(s.tonic)))


def _names(about: SectionMetadata, path: Path) -> tuple[str, str]:
    """The title and the song. Titles in the metadata differ between sections of one song."""
    if section := SECTION_FILE.fullmatch(path.stem):
        folder = path.absolute().parent
        return f"{folder.name}-{section[1]}", f"{folder.parent.name}/{folder.name}"
    video = about.get("YouTubeID")
    return path.stem, "" if video in (None, "null") else str(video)


def _tempo(text: str) -> float | None:
    return plausible_tempo(float(text)) if re.fullmatch(r"\d+(\.\d*)?", text) else None

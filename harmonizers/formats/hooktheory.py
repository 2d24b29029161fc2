"""Hooktheory JSON, as Sheet Sage publishes it: one object that maps ids to clips."""

import json
import re
from collections.abc import Iterator
from functools import partial
from itertools import accumulate
from typing import TypedDict

from harmonizers.errors import InputError
from harmonizers.music.chords import TimedChord
from harmonizers.music.keys import Signature
from harmonizers.music.leadsheet import Note
from harmonizers.music.meters import Meter
from harmonizers.music.piece import MIDDLE_C, Entry, Piece, plausible_tempo
from harmonizers.symbols import symbol_of_tones

SPLIT_NAMES = {"tra": "train", "val": "validation", "dev": "validation", "tes": "test"}
PUNCTUATION = re.compile(r"\s*([{:,}]?)\s*")


class MeterMark(TypedDict):
    beat: float
    beats_per_bar: int
    beat_unit: int


class KeyMark(TypedDict):
    beat: float
    tonic_pitch_class: int
    scale_degree_intervals: list[int]


class MelodyMark(TypedDict):
    onset: float
    offset: float
    octave: int
    pitch_class: int


class HarmonyMark(TypedDict, total=False):
    onset: float
    offset: float
    root_pitch_class: int
    root_position_intervals: list[int]
    inversion: int


class Annotations(TypedDict, total=False):
    num_beats: float
    meters: list[MeterMark]
    keys: list[KeyMark]
    melody: list[MelodyMark] | None
    harmony: list[HarmonyMark] | None


# For each way of aligning, the lists "beats" and "times".
Alignments = dict[str, dict[str, list[float]] | None]


class AnnotatedClip(TypedDict, total=False):
    annotations: Annotations
    alignment: Alignments | None
    hooktheory: dict[str, str]
    split: str


def entries(text: str, source: str) -> Iterator[Entry]:
    for name, clip in _members(text):
        yield Entry(f"{source}: {name}", partial(read_clip, name, clip))


def read_clip(name: str, clip: AnnotatedClip) -> Piece:
    annotations = clip["annotations"]
    meters = [(mark["beat"], _meter(mark)) for mark in annotations.get("meters") or ()]
    quarters = 2 if meters and all(meter == (2, 2) for _, meter in meters) else 1
    notes = [_note(note, quarters) for note in annotations.get("melody") or ()]
    chords = [_chord(chord, quarters) for chord in annotations.get("harmony") or ()]
    keys = annotations.get("keys") or ()
    about = clip.get("hooktheory") or {}
    return Piece(
        title=name,
        notes=notes,
        chords=chords,
        length=float(annotations["num_beats"]) * quarters,
        meters=[(float(beat) * quarters, meter) for beat, meter in meters],
        signatures=[(float(key["beat"]) * quarters, _signature(key)) for key in keys],
        tempo=plausible_tempo(_beats_per_minute(clip.get("alignment") or {}) * quarters),
        section=True,
        song=f"{about.get('artist')}/{about['song']}" if about.get("song") else "",
        split=SPLIT_NAMES.get(str(clip.get("split")).lower()[:3], ""),
    )


def _members(text: str) -> Iterator[tuple[str, AnnotatedClip]]:
    """Decode one clip at a time: as one document, the real file would take gigabytes."""
    decode = json.JSONDecoder().raw_decode
    try:
        sign, place = _punctuation(text, 0, "{")
        while sign != "}":
            name, place = decode(text, place)
            clip, place = decode(text, _punctuation(text, place, ":")[1])
            yield str(name), clip
            sign, place = _punctuation(text, place, ",", "}")
    except (ValueError, RecursionError) as error:
        raise InputError(f"its JSON is damaged or cut off ({error})") from error


def _punctuation(text: str, place: int, *expected: str) -> tuple[str, int]:
    match = PUNCTUATION.match(text, place)
    if not match or match[1] not in expected:
        raise json.JSONDecodeError(f"Expecting '{expected[0]}'", text, place)
    return match[1], match.end()


def _meter(mark: MeterMark) -> Meter:
    return Meter.checked(mark["beats_per_bar"], mark["beat_unit"])


def _note(note: MelodyMark, quarters: int) -> Note:
    onset, offset = float(note["onset"]) * quarters, float(note["offset"]) * quarters
    return Note(onset, offset - onset, int(MIDDLE_C + 12 * note["octave"] + note["pitch_class"]))


def _chord(chord: HarmonyMark, quarters: int) -> TimedChord:
    root = int(chord["root_pitch_class"])
    steps = list(accumulate(map(int, chord["root_position_intervals"]), initial=0))
    symbol = symbol_of_tones(root, steps, root + steps[(chord.get("inversion") or 0) % len(steps)])
    return TimedChord(float(chord["onset"]) * quarters, float(chord["offset"]) * quarters, symbol)


def _signature(key: KeyMark) -> Signature:
    steps = tuple(map(int, key["scale_degree_intervals"]))
    return Signature(int(key["tonic_pitch_class"]) % 12, steps, certain=True)


def _beats_per_minute(alignment: Alignments) -> float:
    """Zero if the clip was never aligned with a recording."""
    marks = alignment.get("refined") or alignment.get("user") or {}
    beats, times = marks.get("beats"), marks.get("times")
    if not beats or not times or times[-1] <= times[0]:
        return 0
    return 60 * (beats[-1] - beats[0]) / (times[-1] - times[0])

"""The arguments of `chordjury.score`, checked and turned into a timeline."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import pairwise
from math import inf
from operator import itemgetter
from typing import Any, TypeVar

from analysis.objective.written.timeline import Timeline
from harmonizers.errors import InputError
from harmonizers.music.chords import NO_SYMBOL, Symbol, TimedChord
from harmonizers.music.keys import parse_key
from harmonizers.music.leadsheet import BAR, Key, Note
from harmonizers.music.meters import TOLERANCE, Meter
from harmonizers.music.piece import MOST_BARS
from harmonizers.music.triads import Chord
from harmonizers.symbols import read_symbol

T = TypeVar("T")
ARGUMENTS = ("notes", "chords", "meter", "key", "reference")
MOST_BEATS = MOST_BARS * BAR  # LD and TPSD take time with the square of their number
# A time this near to a twelfth of a quarter note is a rounded triplet, such as 0.333.
ROUNDED = 0.001
LONGEST_SHOWN = 80
VALUES_KEPT = 10_000  # times, pitches and chords recur, so each is checked once


def timeline_of(
    notes: object, chords: object, meter: object, key: object, reference: object = None
) -> Timeline:
    human = None if reference is None else _chords(reference, "reference")
    melody, own, signature = _melody(notes), _chords(chords, "chords"), _meter(str(meter))
    timeline = Timeline(melody, own, [(0, signature)], _key(key), human)
    if (timeline.end - timeline.start) * signature.unit / 4 > MOST_BEATS:
        raise InputError(f"The music is longer than the limit of {MOST_BEATS:,} beats. Split it.")
    return timeline


def timelines_of(pairs: Any, meter: object, key: object) -> Iterator[Timeline]:
    if hasattr(pairs, "itertuples"):  # a DataFrame
        pairs = pairs.to_dict("records")
    for place, pair in enumerate(pairs):
        try:
            yield timeline_of(**{"meter": meter, "key": key, **_by_name(pair)})
        except InputError as error:
            raise InputError(f"pairs[{place}]: {error}") from None


def _by_name(pair: object) -> Mapping[str, object]:
    if isinstance(pair, tuple | list) and len(pair) == 3 and not isinstance(pair[2], str):
        pair = dict(zip(("notes", "chords", "reference"), pair, strict=True))
    elif isinstance(pair, tuple | list) and len(pair) <= len(ARGUMENTS):
        pair = dict(zip(ARGUMENTS, pair, strict=False))
    if not (isinstance(pair, Mapping) and {"notes", "chords"} <= pair.keys() <= set(ARGUMENTS)):
        raise InputError(
            "Give (notes, chords), (notes, chords, reference), or a dict with notes, chords and "
            "any of meter, key and reference."
        )
    return pair


def _melody(rows: object) -> list[Note]:
    notes, melody = _timed(rows, "notes", "MIDI pitch", _pitch), []
    for (onset, end, pitch, place), (following, _, _, other) in pairwise([*notes, (inf, 0, 0, 0)]):
        if following - onset < TOLERANCE:
            raise InputError(
                f"notes[{place}] and notes[{other}] both begin at {onset:g}. "
                "A melody has one note at a time."
            )
        melody.append(Note(onset, min(end, following) - onset, pitch))
    return melody


def _chords(rows: object, name: str) -> list[TimedChord]:
    chords = _timed(rows, name, "chord", _symbol)
    for (_, end, _, place), (onset, _, _, other) in pairwise(chords):
        if onset < end - TOLERANCE:
            raise InputError(
                f"{name}[{other}] begins at {onset:g}, before {name}[{place}] ends at {end:g}. "
                "Each is (onset, length, chord), and not (onset, end, chord)."
            )
    return [TimedChord(onset, end, symbol) for onset, end, symbol, _ in chords]


def _timed(
    rows: Any, name: str, third: str, read: Callable[[Any], T]
) -> list[tuple[float, float, T, int]]:
    """In time order: each row's onset, its end, what it holds, and its place."""
    form = f"(onset, length, {third})"
    if hasattr(rows, "itertuples"):  # a DataFrame
        rows = rows.itertuples(index=False, name=None)
    if isinstance(rows, str | Mapping) or not isinstance(rows, Iterable):
        raise InputError(f"{name} is {_shown(rows)}. Give a list of {form}.")
    timed = []
    for place, row in enumerate(rows):
        try:
            onset, length, content = row
            start, end = _times(float(onset), float(length))
            timed.append((start, end, read(content), place))
        except (TypeError, ValueError, OverflowError) as error:
            cause = error if isinstance(error, InputError) else f"Give {form}."
            raise InputError(f"{name}[{place}] is {_shown(row)}. {cause}") from None
    return sorted(timed, key=itemgetter(0))


@lru_cache(VALUES_KEPT)
def _times(onset: float, length: float) -> tuple[float, float]:
    if not (abs(onset) <= MOST_BEATS and abs(length) <= MOST_BEATS):  # NaN fails too
        raise InputError(f"Times are in quarter notes, up to {MOST_BEATS:,}.")
    start, end = _exact(onset), _exact(onset + length)
    if end - start <= TOLERANCE:
        raise InputError("Its length must be more than 0.")
    return start, end


def _exact(time: float) -> float:
    twelfths = round(time * 12) / 12
    return twelfths if abs(time - twelfths) < ROUNDED else time


@lru_cache(VALUES_KEPT, typed=True)
def _pitch(pitch: Any) -> int:
    if isinstance(pitch, str | bool) or not 0 <= pitch <= 127 or pitch != int(pitch):
        raise InputError("A MIDI pitch is a whole number from 0 to 127.")
    return int(pitch)


@lru_cache(VALUES_KEPT)
def _symbol(chord: object) -> Symbol:
    if isinstance(chord, Chord):
        return Symbol.of_chord(chord)
    symbol = read_symbol(chord) if isinstance(chord, str) else None
    # A small letter is major to some programs and minor to others.
    if symbol is None or (symbol != NO_SYMBOL and str(chord).lstrip("( ")[0].islower()):
        raise InputError(
            f"{_shown(chord)} is not a chord. Write it like Am7, F/C, Bb:maj7, E:min/5 or N.C."
        )
    return symbol


@lru_cache
def _meter(text: str) -> Meter:
    if not (written := re.fullmatch(r"\s*([0-9]{1,3})\s*/\s*([0-9]{1,3})\s*", text)):
        raise InputError(f"meter is {_shown(text)}. Write it like '4/4' or '6/8'.")
    return Meter.checked(int(written[1]), int(written[2]))


def _key(key: object) -> Key:
    if isinstance(key, Key):
        return key
    if not isinstance(key, str):
        raise InputError(f"key is {_shown(key)}. Write it like 'G', 'Bb major' or 'F#m'.")
    if re.fullmatch(r"\s*[a-g][#b]?\s*", key):  # minor to some programs, and major to others
        raise InputError(f"key is {key!r}. Write it like 'A' or 'Am'.")
    return parse_key(key)


def _shown(value: object) -> str:
    text = repr(value)
    return text if len(text) <= LONGEST_SHOWN else f"{text[:LONGEST_SHOWN]}..."

"""From a MIDI, MusicXML or ABC file to what is played of it."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from harmonizers.errors import InputError
from harmonizers.formats.files import contents, entries
from harmonizers.formats.midi.accompaniment import marked_chords
from harmonizers.formats.midi.events import CONTROL
from harmonizers.music.keys import Signature
from harmonizers.music.leadsheet import Key, Note
from harmonizers.music.piece import Choices, Piece, TimedChord
from harmonizers.playing.midi_form import read_midi
from harmonizers.playing.performance import (
    DRUMS,
    OTHER,
    OVERHANG,
    SYMBOLS,
    TUNE,
    Part,
    Performance,
    Stroke,
    on_instrument,
    with_one_tune,
)
from harmonizers.symbols import NO_SYMBOL, Symbol

TUNE_VELOCITY, VOICE_VELOCITY, SYMBOL_VELOCITY = 96, 80, 60
# With fewer other notes than this share of the melody's, a score is a lead sheet.
STRAY_NOTES = 0.25
# The chords stay under the melody's lowest note, where that lies in this range.
CHORD_CEILINGS = range(60, 73)
VOLUMES = (7, 11)  # MIDI controllers
UNPLAYED_SYMBOLS = "its notes are played, and its chord symbols are neither played nor scored"
# What a reader says of finding the melody is beside the point when every voice is played.
AUDIBLE_REMARKS = ("passed over", "count as rests", "filled with a rest", "N.C.")


class Manner(NamedTuple):
    """How to play what a file leaves open. Instruments are General MIDI programs."""

    melody_program: int
    chord_program: int
    tempo: float


class Played(NamedTuple):
    performance: Performance
    signature: Signature | None
    remarks: list[str]


def perform(path: Path, manner: Manner) -> Played:
    data = contents(path)
    if data.startswith(b"MThd") or data[8:12] == b"RMID":
        return _of_midi(data, manner)
    first, *others = entries(path, Choices(every_voice=True))
    if others:
        raise InputError(f"it holds {len(others) + 1} tunes, so it is ambiguous; give each a file")
    return _of_score(first.read(), manner)


def with_symbols(
    performance: Performance, symbols: Sequence[TimedChord], manner: Manner
) -> Performance:
    """With a part that plays each chord once, in the one voicing that all symbols get."""
    symbols = [each for each in symbols if each.symbol != NO_SYMBOL and each.end > each.onset]
    tune = [stroke for part in performance.parts if part.role == TUNE for stroke in part.strokes]
    lowest = min((stroke.pitch for stroke in tune), default=127)
    ceiling = min(max(lowest, CHORD_CEILINGS[0]), CHORD_CEILINGS[-1])
    notes = [
        Note(onset, end - onset, pitch)
        for onset, end, symbol in symbols
        for pitch in voiced(symbol, ceiling)
    ]
    if not notes:
        return performance
    dynamics = [_dynamic_at(note.onset, tune) for note in notes] if tune else ()
    chords = on_instrument(SYMBOLS, notes, manner.chord_program, SYMBOL_VELOCITY, dynamics)
    return replace(performance, parts=[*performance.parts, chords], symbols=symbols)


def voiced(symbol: Symbol, ceiling: int) -> list[int]:
    """Its tones in the octave under the ceiling, and its bass in the octave under those."""
    own = {(symbol.root + step) % 12 for step in symbol.steps}
    upper = own - {symbol.bass} if len(own) > 3 else own
    bass = ceiling - 24 + (symbol.bass - ceiling) % 12
    return sorted([bass, *(ceiling - 12 + (tone - ceiling) % 12 for tone in upper)])


def _dynamic_at(time: float, tune: Sequence[Stroke]) -> float:
    """Chords follow the melody, so that they never drown a soft one."""
    begun = bisect_right(tune, time + OVERHANG, key=lambda stroke: stroke.onset)
    return tune[max(begun - 1, 0)].velocity / TUNE_VELOCITY


def _of_midi(data: bytes, manner: Manner) -> Played:
    performance, events = read_midi(data)
    if all(map(_is_muted, performance.parts)):
        raise InputError("the volume of every track is 0, so it is silent")
    parts = [
        part if part.role == DRUMS else part._replace(role=OTHER) for part in performance.parts
    ]
    parts = with_one_tune(parts, [part.role for part in performance.parts], top_first=False)
    performance = replace(performance, parts=parts)
    # Sequencers write C major when nobody has chosen a key.
    keys = [key for _, key in events.keys if key != Key(0, "major")]
    signature = Signature.of_key(keys[0]) if keys else None
    if events.texts and parts[0].role == TUNE and _is_unaccompanied(parts):
        scale = signature.scale if signature else frozenset()
        symbols = marked_chords(events.texts, parts[0].notes, scale, [])
        performance = with_symbols(performance, symbols, manner)
    return Played(performance, signature, events.remarks)


def _of_score(piece: Piece, manner: Manner) -> Played:
    # A corpus's JSON has a melody, but no voices.
    voices = piece.voices if piece.voices is not None else [(TUNE, list(piece.notes))]
    tune = set(piece.notes)
    voices = sorted(voices, key=lambda voice: len(tune.intersection(voice[1])) * 2 <= len(tune))
    parts: list[Part] = []
    for name, notes in voices:
        if not all(0 <= note.pitch <= 127 for note in notes):
            raise InputError("a note lies outside MIDI's range of pitches")
        role, velocity = (OTHER, VOICE_VELOCITY) if parts else (TUNE, TUNE_VELOCITY)
        program = piece.programs.get(name, manner.chord_program if parts else manner.melody_program)
        parts.append(on_instrument(role, notes, program, velocity, piece.dynamics.get(name, ())))
    tempos = dict([(0.0, piece.tempo or manner.tempo), *piece.tempos])
    performance = Performance(parts, sorted(tempos.items()), piece.meters, pauses=piece.pauses)
    remarks = [each for each in piece.remarks if any(words in each for words in AUDIBLE_REMARKS)]
    if _is_unaccompanied(parts):
        performance = with_symbols(performance, piece.chords, manner)
    elif piece.chords:
        remarks.append(UNPLAYED_SYMBOLS)
    if not performance.parts:
        raise InputError("it has no notes, so it is silent")
    return Played(performance, piece.signatures[0][1] if piece.signatures else None, remarks)


def _is_unaccompanied(parts: Sequence[Part]) -> bool:
    strokes = [stroke for part in parts if part.role != DRUMS for stroke in part.strokes]
    melody = len({round(stroke.onset, 1) for part in parts[:1] for stroke in part.strokes})
    return len(strokes) <= melody * (1 + STRAY_NOTES)


def _is_muted(part: Part) -> bool:
    settings = [(data[0], data[1]) for _, kind, data in part.controls if kind == CONTROL]
    return any({value for number, value in settings if number == each} == {0} for each in VOLUMES)

"""All that is played of a MIDI, MusicXML or ABC file, before its melody and chords are known."""

from bisect import bisect_right
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from harmonizers.errors import InputError
from harmonizers.formats.files import contents, entries, is_midi
from harmonizers.formats.melody_choice import (
    Candidate,
    choose_melody,
    is_chord_track,
    is_named_for_bass,
)
from harmonizers.formats.midi.accompaniment import marked_chords
from harmonizers.formats.midi.events import read_events
from harmonizers.formats.midi.heard import heard_parts
from harmonizers.formats.remarks import without_melody_choices
from harmonizers.formats.unplayed import LATE_TEMPO
from harmonizers.music.chords import NO_SYMBOL, TimedChord
from harmonizers.music.keys import Signature
from harmonizers.music.leadsheet import DEFAULT_TEMPO, Key
from harmonizers.music.meters import Meter
from harmonizers.music.parts import (
    DRUMS,
    MELODY,
    MELODY_VELOCITY,
    NO_CHORD_PROGRAMS,
    OTHER,
    ChordPrograms,
    Part,
    PlayedNote,
)
from harmonizers.music.piece import Choices, Piece
from harmonizers.music.quantize import SIXTEENTHS
from harmonizers.music.version import Tempos, clock

MIDI_TEMPO = 120.0  # of a MIDI file that states none
VOICE_VELOCITY = 80
# With fewer other notes than this share of the melody's, a file is a lead sheet.
STRAY_NOTES = 0.25
NO_NOTES = "it has no notes, so it is silent"
UNPLAYED_SYMBOLS = "its notes are played, and its chord symbols are neither played nor scored"


class Performance(NamedTuple):
    """The melody's part comes first. Only a lead sheet's chord `symbols` are played.

    Those that stand above an accompaniment are `unplayed`, since they often just came with the
    system's input. If a part is named for the chords, the `chord_parts` are those and any that is
    named for the bass. `tracks` has the parts with their names, in the file's order.
    """

    parts: Sequence[Part]
    symbols: Sequence[TimedChord]
    tempos: Tempos
    meters: Sequence[tuple[float, Meter]]
    signature: Signature | None
    remarks: Sequence[str]
    fermatas: Sequence[float] = ()
    unplayed: Sequence[TimedChord] = ()
    chord_parts: Sequence[Part] = ()
    tracks: Sequence[tuple[str, Part]] = ()
    chord_programs: ChordPrograms = NO_CHORD_PROGRAMS


def read_performance(path: Path) -> Performance:
    if is_midi(data := contents(path)):
        return _of_midi(data)
    first, *others = entries(path, Choices(every_voice=True, as_played=True))
    if others:
        raise InputError(f"it holds {len(others) + 1} tunes, so it is ambiguous; give each a file")
    return _of_score(first.read())


def together(performances: Sequence[Performance]) -> Performance:
    """Files that sound at once, each at its own tempo, on the bars of the first."""
    first, *others = performances
    if not others:
        return first
    moved = [first, *(_at_tempos(each, first.tempos) for each in others)]
    parts = [part for each in moved for part in each.parts]
    sheet = next((each for each in moved if each.symbols), first)
    first = first._replace(symbols=sheet.symbols, chord_programs=sheet.chord_programs)
    parts = _with_melody_first(parts, [part.role for part in parts])
    tracks = [track for each in moved for track in each.tracks]
    return first._replace(parts=parts, chord_parts=(), tracks=tracks)


def _of_midi(data: bytes) -> Performance:
    events = read_events(data)
    parts, names, remarks = heard_parts(events)
    if not parts:
        raise InputError(NO_NOTES)
    tracks = list(zip(names, parts, strict=True))
    chord_parts, parts = _named_for_chords(parts, names), _with_melody_first(parts, names)
    # Sequencers write C major when nobody has chosen a key.
    keys = [key for _, key in events.keys if key != Key(0, "major")]
    signature, symbols = Signature.of_key(keys[0]) if keys else None, []
    if events.texts and parts[0].role == MELODY:
        scale = signature.scale if signature else frozenset()
        symbols = _sounding(marked_chords(events.texts, parts[0].notes, scale, []))
    tempos = sorted(dict([(0.0, MIDI_TEMPO), *events.tempos]).items())
    symbols, unplayed = (symbols, []) if _is_unaccompanied(parts) else ([], symbols)
    remarks += [UNPLAYED_SYMBOLS] if unplayed else []
    return Performance(
        parts, symbols, tempos, events.meters, signature, remarks, (), unplayed, chord_parts, tracks
    )


def _of_score(piece: Piece) -> Performance:
    # A corpus's JSON has a melody, but no voices.
    voices = piece.voices if piece.voices is not None else [(MELODY, list(piece.notes))]
    tune = set(piece.notes)
    order = [name for name, _ in voices]
    voices = sorted(voices, key=lambda voice: len(tune.intersection(voice[1])) * 2 <= len(tune))
    parts: list[Part] = []
    scale = _headroom_scale(piece, voices[0][0]) if voices else 1
    for name, notes in voices:
        if not all(0 <= note.pitch <= 127 for note in notes):
            raise InputError("a note lies outside MIDI's range of pitches")
        role, velocity = (OTHER, VOICE_VELOCITY) if parts else (MELODY, MELODY_VELOCITY)
        marked = zip(piece.dynamics.get(name, ()), piece.velocities.get(name, ()), strict=True)
        dynamics = [stated / velocity if stated else share * scale for share, stated in marked]
        part = Part.of_notes(role, notes, velocity, dynamics)
        if name in piece.programs:
            part = part.with_default_program(piece.programs[name])
        parts.append(part)
    symbols, remarks = _sounding(piece.chords), without_melody_choices(piece.remarks)
    symbols, unplayed = (symbols, []) if _is_unaccompanied(parts) else ([], symbols)
    if unplayed:
        remarks = [*remarks, UNPLAYED_SYMBOLS]
    if not (parts or symbols):
        raise InputError(NO_NOTES)
    # A mark on a pickup holds for the silence before it too.
    is_late = bool(piece.tempos) and piece.tempos[0][0] > piece.padding
    first = piece.tempos[0][1] if piece.tempos else piece.tempo
    opening = first if first and not is_late else DEFAULT_TEMPO
    tempos = sorted(dict([(0.0, opening), *piece.tempos]).items())
    if is_late:
        remarks = [*remarks, LATE_TEMPO]
    signature = piece.signatures[0][1] if piece.signatures else None
    named = _named_for_chords(parts, [name for name, _ in voices])
    by_name = {name: part for (name, _), part in zip(voices, parts, strict=True)}
    return Performance(
        parts, symbols, tempos, piece.meters, signature, remarks, piece.pauses, unplayed, named
    )._replace(
        tracks=[(name, by_name[name]) for name in order], chord_programs=piece.chord_programs
    )


def _headroom_scale(piece: Piece, melody: str) -> float:
    """All parts are lowered alike, until the melody's loudest mark fits MIDI's velocities."""
    marked = zip(piece.dynamics.get(melody, ()), piece.velocities.get(melody, ()), strict=True)
    loudest = max((share for share, stated in marked if not stated), default=1)
    return 127 / max(loudest * MELODY_VELOCITY, 127)


def _named_for_chords(parts: Sequence[Part], names: Sequence[str]) -> list[Part]:
    named = [(part, name) for part, name in zip(parts, names, strict=True) if part.role != DRUMS]
    if not any(is_chord_track(name) for _, name in named):
        return []
    return [part for part, name in named if is_chord_track(name) or is_named_for_bass(name)]


def _sounding(symbols: Sequence[TimedChord]) -> list[TimedChord]:
    return [each for each in symbols if each.symbol != NO_SYMBOL and each.end > each.onset]


def _with_melody_first(parts: Sequence[Part], names: Sequence[str]) -> list[Part]:
    pitched = [index for index, part in enumerate(parts) if part.role != DRUMS]
    if not pitched:
        return list(parts)
    candidates = [candidate_of(parts[index], names[index]) for index in pitched]
    chosen = pitched[choose_melody(candidates, None, "part", in_score_order=False)[0]]
    others = [
        part._replace(role=OTHER) if part.role == MELODY else part
        for index, part in enumerate(parts)
        if index != chosen
    ]
    return [parts[chosen]._replace(role=MELODY), *others]


def candidate_of(part: Part, name: str) -> Candidate:
    times = {round(note.onset * SIXTEENTHS) for note in part.played}
    return Candidate(name, [note.pitch for note in part.played], len(times))


def _at_tempos(performance: Performance, tempos: Tempos) -> Performance:
    """The same sound in seconds, counted in the quarter notes of these tempos."""
    if performance.tempos == tempos:
        return performance
    seconds = clock(performance.tempos)
    changes = list(map(clock(tempos), [at for at, _ in tempos]))

    def moved(quarters: float) -> float:
        index = bisect_right(changes, time := seconds(quarters)) - 1
        start, tempo = tempos[index]
        return start + (time - changes[index]) * tempo / 60

    def moved_part(part: Part) -> Part:
        played = [
            PlayedNote(moved(onset), moved(onset + length) - moved(onset), pitch, velocity)
            for onset, length, pitch, velocity in part.played
        ]
        controls = [control._replace(time=moved(control.time)) for control in part.controls]
        return Part(part.role, tuple(played), tuple(controls))

    symbols = [TimedChord(moved(at), moved(end), symbol) for at, end, symbol in performance.symbols]
    parts = list(map(moved_part, performance.parts))
    tracks = [(name, moved_part(part)) for name, part in performance.tracks]
    return performance._replace(parts=parts, symbols=symbols, tracks=tracks)


def _is_unaccompanied(parts: Sequence[Part]) -> bool:
    """Notes that double the melody, in any octave, are no accompaniment."""
    pitched = (note for part in parts if part.role != DRUMS for note in part.played)
    notes = len({(round(note.onset, 1), note.pitch % 12) for note in pitched})
    melody = len({round(note.onset, 1) for part in parts[:1] for note in part.played})
    return notes <= melody * (1 + STRAY_NOTES)

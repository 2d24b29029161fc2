"""Reading the versions of one melody into what is played, compared and scored of each."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import NamedTuple

from pretty_midi import INSTRUMENT_MAP

from harmonizers.errors import InputError
from harmonizers.folder_scan.listing import Source, is_recording
from harmonizers.formats.one_melody import whole_sheet
from harmonizers.music.alignment import Alignment
from harmonizers.music.grid import on_grid
from harmonizers.music.keys import Signature
from harmonizers.music.leadsheet import Key, LeadSheet, Note
from harmonizers.music.piece import Piece, TimedChord
from harmonizers.playing.hearing import chords_of_notes, lines_of
from harmonizers.playing.midi_form import write_midi
from harmonizers.playing.performance import (
    DRUMS,
    OVERHANG,
    SYMBOLS,
    TUNE,
    Performance,
    on_instrument,
    together,
)
from harmonizers.playing.performing import TUNE_VELOCITY, Manner, Played, perform, with_symbols
from harmonizers.render.mix import LEAD_IN_SECONDS
from harmonizers.render.recordings import check_minutes, mixed, read_recording, traits_of_recording
from harmonizers.render.samples import SAMPLE_RATE
from harmonizers.render.sequencer import clip_length
from harmonizers.symbols.chord_names import chord_name
from harmonizers.traits import Traits

OTHER_MELODY = "its melody is not that of the other versions"


class Treatment(NamedTuple):
    """`tempo` replaces the files' own. `alone` is the version that is heard without chords."""

    manner: Manner
    tempo: float | None = None
    uniform: bool = False
    alone: str | None = None


class Version(NamedTuple):
    """Either `midi` or recordings in `files` are played. `sheet` is its triads, for the metrics."""

    seconds: float
    traits: Traits
    files: Sequence[Source] = ()
    midi: bytes = b""
    sheet: LeadSheet | None = None


class Lead(NamedTuple):
    """A melody that other chords can be put under."""

    performance: Performance
    piece: Piece
    key: Key


@dataclass
class MelodyVersions:
    """`faults` and `remarks` pair a file's name with what is said of it."""

    versions: dict[str, Version] = field(default_factory=dict)
    lead: Lead | None = None
    faults: list[tuple[str, str]] = field(default_factory=list)
    remarks: list[tuple[str, str]] = field(default_factory=list)


def read_versions(files: Mapping[str, Sequence[Source]], treatment: Treatment) -> MelodyVersions:
    """`files` are by system. The first version that has notes gives the lead."""
    found = MelodyVersions()
    for system, sources in files.items():
        try:
            if version := _read(sources, treatment, system == treatment.alone, found):
                found.versions[system] = version
        except InputError as error:
            found.faults.append((" + ".join(source.name for source in sources), str(error)))
    return found


def accompanied(lead: Lead, chords: Sequence[TimedChord], manner: Manner) -> Version:
    performance = with_symbols(lead.performance, chords, manner)
    return _version(performance, replace(lead.piece, chords=chords), lead.key)


def _read(
    sources: Sequence[Source], treatment: Treatment, alone: bool, found: MelodyVersions
) -> Version | None:
    if len({is_recording(source.name) for source in sources}) > 1:
        raise InputError("a recording and a file of notes cannot sound together")
    recordings, played = [], []
    for source in sources:
        try:
            if is_recording(source.name):
                recordings.append(read_recording(source.path))
            else:
                played.append(perform(source.path, treatment.manner))
                found.remarks += [(source.name, remark) for remark in played[-1].remarks]
        except InputError as error:
            found.faults.append((source.name, str(error)))
    if len(recordings) == len(sources):
        samples = mixed(recordings)
        return Version(len(samples) / SAMPLE_RATE, traits_of_recording(samples), sources)
    if len(played) == len(sources):
        return _of_notes(played, treatment, alone, found, sources[0].name)._replace(files=sources)
    return None


def _of_notes(
    played: Sequence[Played], treatment: Treatment, alone: bool, found: MelodyVersions, name: str
) -> Version:
    performance, manner = together([each.performance for each in played]), treatment.manner
    if treatment.tempo:
        performance = replace(performance, tempos=[(0, treatment.tempo)])
    if alone and (kept := [part for part in performance.parts if part.role != SYMBOLS]):
        performance = replace(performance, parts=kept, symbols=())
    check_minutes(clip_length(performance))
    lines = lines_of(performance, found.lead.piece.notes if found.lead else ())
    if not lines.melody:
        if treatment.uniform:
            raise InputError("it has no melody, which the uniform voicing needs")
        return _version(performance, None, performance.key)
    chords = chords_of_notes(performance, lines, completed=True)
    piece = Piece("", lines.melody, chords, performance.length, performance.meters)
    if found.lead and lines.alignment:
        # The lead's key and fermatas, so that the scores differ in their notes alone.
        key = found.lead.key._replace(tonic=(found.lead.key.tonic - lines.alignment.semitones) % 12)
        pauses = _pauses_like(found.lead, lines.melody, lines.alignment)
        performance = replace(performance, pauses=pauses)
    else:
        key = _key(piece, played[0].signature)
        found.remarks += [(name, OTHER_MELODY)] if found.lead else []
    tune = on_instrument(TUNE, lines.melody, manner.melody_program, TUNE_VELOCITY)
    bare = Performance([tune], performance.tempos, performance.meters, pauses=performance.pauses)
    if not found.lead:
        is_a_line = len(performance.parts[0].strokes) == len(lines.melody)
        own = replace(bare, parts=performance.parts[:1])
        # Without its signature, a model would be given the key that eight bars merely suggest.
        keyed = replace(piece, signatures=[(0, Signature.of_key(key, certain=True))])
        found.lead = Lead(own if is_a_line and not treatment.uniform else bare, keyed, key)
    if treatment.uniform:
        performance = with_symbols(bare, chords_of_notes(performance, lines), manner)
    return _version(performance, piece, key)


def _pauses_like(lead: Lead, melody: Sequence[Note], alignment: Alignment) -> list[float]:
    ends, pauses = (note.onset + note.length for note in melody), lead.performance.pauses
    return [end for end in ends if any(abs(alignment.time(end) - at) < OVERHANG for at in pauses)]


def _key(piece: Piece, signature: Signature | None) -> Key:
    return whole_sheet(replace(piece, signatures=[(0, signature)] if signature else ())).melody.key


def _version(performance: Performance, piece: Piece | None, key: Key) -> Version:
    changes = (next(same) for _, same in groupby(performance.symbols, lambda each: each.symbol))
    labels = [(onset, chord_name(symbol, key)) for onset, _, symbol in changes]
    midi = write_midi(replace(performance, key=key, labels=labels))
    sheet = on_grid(whole_sheet(piece, key)) if piece else None
    return Version(clip_length(performance), _traits(performance), (), midi, sheet)


def _traits(performance: Performance) -> Traits:
    seconds, length = performance.clock(), performance.length
    strokes = [stroke for part in performance.parts for stroke in part.strokes]
    heard = sorted({(round(seconds(onset), 2), pitch) for onset, _, pitch, _ in strokes})
    instruments = {
        DRUMS if part.role == DRUMS else INSTRUMENT_MAP[program]
        for part in performance.parts
        for program in part.programs
    }
    return {
        "onset": round(LEAD_IN_SECONDS + heard[0][0], 3),
        "channels": 1,
        "tempo": round(60 * length / seconds(length), 1),
        "instruments": sorted(instruments),
        "symbols": bool(performance.symbols),
        "fermatas": bool(performance.pauses),
        "content": hashlib.sha256(repr(heard).encode()).hexdigest()[:32],
    }

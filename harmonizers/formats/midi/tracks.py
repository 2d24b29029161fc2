"""Reading MIDI: a melody track, with chords from markers or from a chord track.

Muted notes are kept here, since a muted guide track may well be the melody.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from statistics import median

from harmonizers.errors import InputError
from harmonizers.formats import pickups
from harmonizers.formats.melody_choice import (
    Candidate,
    choose_chord_player,
    choose_melody,
    label,
)
from harmonizers.formats.midi.accompaniment import marked_chords
from harmonizers.formats.midi.events import Events, read_events
from harmonizers.formats.remarks import HIGHEST_NOTES, MelodyChoice, passed_over
from harmonizers.music.keys import Signature
from harmonizers.music.leadsheet import Key, Note
from harmonizers.music.passages import bar_meters
from harmonizers.music.piece import (
    NO_CHOICES,
    SOFTWARE,
    Choices,
    Piece,
    Track,
    check_length,
    plausible_tempo,
)
from harmonizers.music.quantize import SIXTEENTHS, ignores_the_beat, quantize
from harmonizers.music.recognition import recognise_chords

# A track is the sung one if syllables and its notes meet at this share of the times of either.
SUNG_SHARE = 0.6
# In quarter notes. Programs start a note a tick or two late, which is not worth a word.
NOTICEABLE = 0.02
# DAWs write every track on channel 1, so only its name shows that it is drums.
DRUM_NAME = re.compile(
    r"(?i)[\d\W_]*(drums?( ?(set|rack|machine))?|.*(\b|drum)kit"
    r"|perc(ussion)?|kick|snare|(hi.?)?hats?)[\d\W_]*"
)
# Notes under a cello's lowest, and two octaves under the melody, steer a sampler.
LOWEST_PLAYED, KEY_SWITCH_DEPTH = 36, 24


def read(data: bytes, title: str, choices: Choices = NO_CHOICES) -> Piece:
    events = read_events(data)
    if not events.tracks:
        drums = ", only drums on channel 10 or another drum channel" if events.has_drums else ""
        raise InputError(f"it has no melody notes{drums}")
    check_length(0, sum(len(track.notes) for track in events.tracks))
    events = _without_drums(events, choices.track)
    syllables = {round(at * SIXTEENTHS) for at in events.syllables}
    candidates = [_candidate(track, syllables) for track in events.tracks]
    index, remarks = choose_melody(candidates, choices.track, "track", in_score_order=False)
    if ours := any(text == SOFTWARE for _, text in events.texts):
        remarks = []  # Our own files leave no choice.
    events, padding = _with_pickup(events, events.tracks[index], choices.pickup, ours)
    meter, melody = pickups.opening_meter(events.meters), events.tracks[index]
    notes = _melody_line(melody.notes, events.tick, remarks)
    if choices.pickup is None and not ours and (pickup := pickups.likely_pickup(notes, meter)):
        remarks.append(
            MelodyChoice(
                f"if it begins with an unmarked pickup, harmonize needs --pickup {pickup:g}"
            )
        )
    signatures = [(at, Signature.of_key(key, ours)) for at, key in _stated_keys(events, ours)]
    scale = signatures[0][1].scale if signatures else frozenset()
    chords = marked_chords(events.texts, notes, scale, remarks)
    player = None if chords or choices.every_voice else choose_chord_player(candidates, index)
    if player is not None:
        played = events.tracks[player].notes
        end = max(note.onset + note.length for note in played)
        chords = recognise_chords(played, bar_meters(events.meters, end), notes)
        if not ours:
            name = label(candidates, player)
            remarks.append(f"its chords are named from the notes of track {name}")
    return Piece(
        title=title,
        notes=notes,
        chords=chords,
        length=max([*(note.onset + note.length for note in notes), *(one.end for one in chords)]),
        meters=events.meters,
        signatures=signatures,
        tempo=plausible_tempo(_opening_tempo(events, melody)),
        remarks=[*events.remarks, *remarks],
        padding=padding,
        voices=events.tracks if choices.every_voice else None,
    )


def _without_drums(events: Events, wanted: str | None) -> Events:
    names = [track.name for track in events.tracks]
    drums = [name for name in names if DRUM_NAME.fullmatch(name[:100]) and name != wanted]
    if not (pitched := [track for track in events.tracks if track.name not in drums]):
        return events
    remarks = [*events.remarks, *passed_over("a track that is named for drums", drums)]
    return replace(events, tracks=pitched, remarks=remarks)


def _candidate(track: Track, syllables: set[int]) -> Candidate:
    strokes = {round(note.onset * SIXTEENTHS) for note in track.notes}
    is_sung = len(strokes & syllables) >= SUNG_SHARE * len(strokes | syllables)
    return Candidate(track.name, [note.pitch for note in track.notes], len(strokes), is_sung)


def _with_pickup(
    events: Events, melody: Track, pickup: float | None, ours: bool
) -> tuple[Events, float]:
    """With silence before the pickup. Notation programs give it a time signature of its own."""
    meters, padding = sorted(set(events.meters)), 0.0
    if not ours and len(meters) > 1 and (meters[0][0], meters[1][0]) == (0, meters[0][1].quarters):
        padding = max(meters[1][1].quarters - meters[1][0], 0)
    meters = [(0, meters[1][1]), *meters[2:]] if padding else events.meters
    said = ["its short first bar is read as a pickup"] if padding else []
    if pickup is not None:
        first = quantize(melody.notes, events.tick)[0].onset + padding
        meter = pickups.opening_meter(meters)
        padding = (padding + pickups.padding_for(pickup, first, meter)) % meter.quarters
    moved = replace(
        events,
        tracks=[Track(name, pickups.later_notes(notes, padding)) for name, notes in events.tracks],
        meters=pickups.later_changes(meters, padding) if padding else meters,
        keys=pickups.later(events.keys, padding),
        tempos=pickups.later(events.tempos, padding),
        texts=pickups.later(events.texts, padding),
        remarks=[*events.remarks, *said],
    )
    return moved, padding


def _melody_line(played: Sequence[Note], tick: float, remarks: list[str]) -> list[Note]:
    """On the grid, and without the accompaniment that starts under a held note."""
    lowest = min(LOWEST_PLAYED, median(note.pitch for note in played) - KEY_SWITCH_DEPTH)
    if any(note.pitch < lowest for note in played):
        remarks.append(
            MelodyChoice("melody notes far below the rest, such as key switches, are passed over")
        )
        played = [note for note in played if note.pitch >= lowest]
    notes = quantize(played, tick)
    if ignores_the_beat(played, tick):
        remarks.append("its notes do not follow the file's beat, so its bar lines may be wrong")
    elif any(abs(a.onset - b.onset) > NOTICEABLE for a, b in zip(played, notes, strict=True)):
        remarks.append("its notes are moved to the nearest sixteenth or triplet")
    line: list[Note] = []
    for note in sorted(notes, key=lambda note: (note.onset, -note.pitch)):
        held = line[-1] if line else None
        middle = note.onset + note.length / 2
        if not (held and held.pitch > note.pitch and held.onset + held.length > middle):
            line.append(note)
    if len({note.onset for note in line}) < len(notes):
        remarks.append(HIGHEST_NOTES)
    return line


def _stated_keys(events: Events, ours: bool) -> list[tuple[float, Key]]:
    """Sequencers write C major when nobody has chosen a key."""
    return events.keys if ours or {key for _, key in events.keys} != {Key(0, "major")} else []


def _opening_tempo(events: Events, melody: Track) -> float | None:
    before = [tempo for at, tempo in sorted(events.tempos) if at <= melody.notes[0].onset]
    return before[-1] if before else None

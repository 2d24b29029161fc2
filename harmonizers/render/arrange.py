"""A lead sheet as notes: the melody, over a root-position block triad for each chord."""

from collections.abc import Iterable

import pretty_midi

from harmonizers.music.leadsheet import DEFAULT_TEMPO, LeadSheet, Melody, Note
from harmonizers.music.meters import meter_changes
from harmonizers.music.padding import late_entry
from harmonizers.music.triads import INTERVALS, NO_CHORD, Chord
from harmonizers.render.sound import Sound, program_of

MELODY_VELOCITY, CHORD_VELOCITY = 100, 72
TICKS_PER_QUARTER = 960
OCTAVE = 12
# With the melody's lowest note at E4 or above, no root is below G#2. Lower triads are muddy,
# and a phone's speaker hardly plays them.
LOWEST_FOR_LISTENING = 64
TOP_OF_PIANO = 108


def arrange(sheet: LeadSheet, sound: Sound = Sound()) -> pretty_midi.PrettyMIDI:  # noqa: B008
    """Two tracks, `melody` at its written pitch and `chords` below it."""
    midi = pretty_midi.PrettyMIDI(resolution=TICKS_PER_QUARTER, initial_tempo=tempo_of(sheet))
    midi.time_signature_changes += [
        pretty_midi.TimeSignature(*meter.in_midi, onset * 60 / tempo_of(sheet))
        for onset, meter in meter_changes(sheet.meters_by_bar)
    ]
    tonic, mode = sheet.melody.key
    key_number = tonic + OCTAVE if mode == "minor" else tonic
    midi.key_signature_changes.append(pretty_midi.KeySignature(key_number, 0))
    midi.instruments += [melody_track(sheet, sound), chord_track(sheet, sound)]
    return midi


def tempo_of(sheet: LeadSheet) -> float:
    return sheet.tempo or DEFAULT_TEMPO


def seconds_of(sheet: LeadSheet) -> float:
    return sheet.length * 60 / tempo_of(sheet)


def in_listening_register(sheet: LeadSheet) -> LeadSheet:
    """The sheet moved by whole octaves, so that its lowest note is from E4 to D#5."""
    highest = max((note.pitch for note in sheet.melody.notes), default=0)
    octaves_down = (_lowest_pitch(sheet.melody) - LOWEST_FOR_LISTENING) // OCTAVE
    room_above = (TOP_OF_PIANO - highest) // OCTAVE
    return sheet.transposed(OCTAVE * min(-octaves_down, room_above))


def voicing(chord: Chord, below: int) -> list[int]:
    """The highest root-position triad that lies wholly under the pitch `below`."""
    if chord == NO_CHORD:
        return []
    intervals = INTERVALS[chord.quality]
    highest_root = below - 1 - intervals[-1]
    root = highest_root - (highest_root - chord.root) % OCTAVE
    # MIDI has no pitch under 0, however low the melody goes.
    return [max(root, chord.root) + interval for interval in intervals]


def chord_notes(sheet: LeadSheet, waits_for_pickup: bool = True) -> list[Note]:
    """Each chord is struck anew, and none before a pickup."""
    lowest, entry = _lowest_pitch(sheet.melody), (waits_for_pickup and late_entry(sheet)) or 0
    notes = []
    for slot, chord in zip(sheet.chord_times, sheet.chords, strict=False):
        onset = max(slot.onset, entry)
        notes += [Note(onset, slot.end - onset, pitch) for pitch in voicing(chord, below=lowest)]
    return notes


def melody_track(sheet: LeadSheet, sound: Sound) -> pretty_midi.Instrument:
    track = pretty_midi.Instrument(program_of(sound.melody_instrument), name="melody")
    track.notes = _played(sheet.melody.notes, MELODY_VELOCITY, tempo_of(sheet))
    return track


def chord_track(sheet: LeadSheet, sound: Sound) -> pretty_midi.Instrument:
    track = pretty_midi.Instrument(program_of(sound.chord_instrument), name="chords")
    track.notes = _played(
        chord_notes(sheet, sound.waits_for_pickup), CHORD_VELOCITY, tempo_of(sheet)
    )
    return track


def _played(notes: Iterable[Note], velocity: int, tempo: float) -> list[pretty_midi.Note]:
    beat = 60 / tempo
    return [
        pretty_midi.Note(velocity, pitch, onset * beat, (onset + length) * beat)
        for onset, length, pitch in notes
    ]


def _lowest_pitch(melody: Melody) -> int:
    return min((note.pitch for note in melody.notes), default=LOWEST_FOR_LISTENING)

"""The paper's voicing, which a corpus gets: a root-position triad, struck in every half bar.

A voicing depends only on its chord and the melody, never on the neighbouring chords, so all systems
share one rhythm and differ in nothing but their chord labels.
"""

from dataclasses import replace
from itertools import groupby

from harmonizers.music.chords import Symbol, TimedChord
from harmonizers.music.leadsheet import LeadSheet, Note
from harmonizers.music.padding import late_entry
from harmonizers.music.parts import CHORDS, MELODY, Part
from harmonizers.music.triad_view import triad_sheet
from harmonizers.music.triads import BY_NAME, INTERVALS, NO_CHORD, Chord
from harmonizers.music.version import Accompaniment, Version
from harmonizers.voicings.rule import TOP_OF_PIANO, Instruments, Voicing

MELODY_VELOCITY, CHORD_VELOCITY = 100, 72
# With the melody's lowest note at E4 or above, no root is below G#2. Lower triads are muddy,
# and a phone's speaker hardly plays them.
LOWEST_FOR_LISTENING = 64


def voice(version: Version, instruments: Instruments, waits_for_pickup: bool = True) -> Version:
    """Only release 1.0.0 did not wait for a pickup."""
    sheet, pitches = triad_sheet(version), [note.pitch for note in version.melody]
    lowest, entry = min(pitches, default=LOWEST_FOR_LISTENING), late_entry(sheet) or 0

    def struck(triads: tuple[Chord, ...], entry: float) -> Part:
        notes = [
            Note(max(slot.onset, entry), slot.end - max(slot.onset, entry), pitch)
            for slot, triad in zip(slots, triads, strict=True)
            for pitch in triad_under(triad, lowest)
        ]
        return Part.of_notes(CHORDS, notes, CHORD_VELOCITY).with_default_program(instruments.chords)

    slots = version.slots
    chords = struck(sheet.chords, entry if waits_for_pickup else 0)
    # One fixed accompaniment sets the chords' gain, so that no system has its own.
    yardstick = struck((BY_NAME["C"],) * len(slots), 0)
    melody = Part.of_notes(MELODY, version.melody, MELODY_VELOCITY)
    octaves_down = (lowest - LOWEST_FOR_LISTENING) // 12
    room_above = (TOP_OF_PIANO - max(pitches, default=0)) // 12
    return replace(
        version,
        parts=[melody.with_default_program(instruments.melody)],
        accompaniment=Accompaniment(chords, _labels(sheet, entry), yardstick),
        octaves=min(-octaves_down, room_above),
    )


def triad_under(chord: Chord, ceiling: int) -> list[int]:
    """The highest root-position triad that lies wholly under that pitch."""
    if chord == NO_CHORD:
        return []
    intervals = INTERVALS[chord.quality]
    highest_root = ceiling - 1 - intervals[-1]
    root = highest_root - (highest_root - chord.root) % 12
    return [root + interval for interval in intervals]


def _labels(sheet: LeadSheet, entry: float) -> list[TimedChord]:
    """Each change, with N.C. for a silence after the first chord."""
    labels: list[TimedChord] = []
    timed = zip(sheet.chord_times, sheet.chords, strict=True)
    for chord, held in groupby(timed, key=lambda each: each[1]):
        slots = [slot for slot, _ in held]
        if labels or chord != NO_CHORD:
            onset = max(slots[0].onset, entry)
            labels.append(TimedChord(onset, slots[-1].end, Symbol.of_chord(chord)))
    return labels


VOICING = Voicing(voice, label="", method="as root-position triads")

"""Every part as its file has it. Chord symbols get the notes of the uniform voicing."""

from bisect import bisect_right
from dataclasses import replace

from harmonizers.music.parts import CHORDS, DRUMS, MELODY, MELODY_VELOCITY, Part
from harmonizers.music.version import OVERHANG, Accompaniment, Version
from harmonizers.voicings.rule import CHORD_VELOCITY, Instruments, Voicing, with_parts
from harmonizers.voicings.uniform import chord_notes


def voice(version: Version, instruments: Instruments) -> Version:
    parts = version.parts
    if version.melody and not parts:
        parts = [Part.of_notes(MELODY, version.melody, MELODY_VELOCITY)]
    notes = [] if version.is_recognised else chord_notes(version)
    dynamics = [_dynamic_at(note.onset, parts[0]) for note in notes] if version.melody else ()
    chords = Part.of_notes(CHORDS, notes, CHORD_VELOCITY, dynamics)
    parts = [_on_instrument(part, instruments) for part in parts]
    for_chords, for_bass = version.chord_programs
    chords = chords.with_default_program(instruments.chords if for_chords is None else for_chords)
    voiced = with_parts(version, parts, chords)
    if for_bass is None or not voiced.accompaniment:
        return voiced
    return replace(voiced, accompaniment=_with_own_bass(voiced.accompaniment, for_bass))


def _with_own_bass(accompaniment: Accompaniment, program: int) -> Accompaniment:
    chords = accompaniment.part
    lowest = {note.onset: note for note in reversed(chords.played)}
    bass = Part(CHORDS, tuple(sorted(lowest.values()))).with_default_program(program)
    upper = tuple(note for note in chords.played if note != lowest[note.onset])
    return accompaniment._replace(part=chords._replace(played=upper), bass=bass)


def _on_instrument(part: Part, instruments: Instruments) -> Part:
    if part.role == DRUMS:
        return part
    is_melody = part.role == MELODY
    return part.with_default_program(instruments.melody if is_melody else instruments.chords)


def _dynamic_at(time: float, melody: Part) -> float:
    """Chords follow the melody's dynamics, so that they never drown a soft one."""
    begun = bisect_right(melody.played, time + OVERHANG, key=lambda note: note.onset)
    return melody.played[max(begun - 1, 0)].velocity / MELODY_VELOCITY


VOICING = Voicing(voice, label="As written in the files", method="as written", keeps_files=True)

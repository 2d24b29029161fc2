"""Every part as its file has it. Chord symbols get the notes of the uniform voicing."""

from bisect import bisect_right

from harmonizers.music.parts import CHORDS, DRUMS, MELODY, MELODY_VELOCITY, Part
from harmonizers.music.version import OVERHANG, Version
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
    return with_parts(version, parts, _on_instrument(chords, instruments))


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

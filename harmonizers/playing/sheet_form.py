"""A corpus's lead sheet in the form that is engraved."""

from itertools import groupby

from harmonizers.music.leadsheet import DEFAULT_TEMPO, LeadSheet
from harmonizers.music.meters import meter_changes
from harmonizers.music.padding import late_entry
from harmonizers.music.triads import NO_CHORD
from harmonizers.playing.midi_form import write_midi
from harmonizers.playing.performance import TUNE, Performance, on_instrument
from harmonizers.playing.performing import TUNE_VELOCITY
from harmonizers.symbols import Symbol
from harmonizers.symbols.chord_names import chord_name


def sheet_as_midi(sheet: LeadSheet) -> bytes:
    """The melody, with a label wherever the chord changes."""
    key, entry, labels = sheet.melody.key, late_entry(sheet) or 0, []
    timed = zip(sheet.chord_times, sheet.chords, strict=True)
    for chord, held in groupby(timed, key=lambda each: each[1]):
        onset = max(next(held)[0].onset, entry)
        if chord != NO_CHORD:
            labels.append((onset, chord_name(Symbol.of_chord(chord), key)))
        elif labels:
            labels.append((onset, str(chord)))
    tune = on_instrument(TUNE, sheet.melody.notes, program=0, velocity=TUNE_VELOCITY)
    tempos, meters = [(0, sheet.tempo or DEFAULT_TEMPO)], meter_changes(sheet.meters_by_bar)
    return write_midi(Performance([tune], tempos, meters, key=key, labels=labels))

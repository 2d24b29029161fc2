"""What a score asks for and a study does not play, in words that hold for MusicXML and ABC.

A reader adds these to a staff's `playing_remarks`, since they do not concern a corpus.
"""

from harmonizers.formats.remarks import PlayingRemark


def _kept_by_midi(clause: str, what: str = "them") -> PlayingRemark:
    return PlayingRemark(f"{clause}; export MIDI from your editor to keep {what}")


GRACE_NOTES = _kept_by_midi("its grace notes are not played")
ORNAMENTS = _kept_by_midi("its trills, turns and other ornaments are played as plain notes")
TREMOLOS = _kept_by_midi("its tremolos are played as plain notes")
ARPEGGIOS = _kept_by_midi("its rolled chords are struck at once", "the arpeggios")
GLISSANDI = _kept_by_midi("its glissandi, slides and bends are played as plain notes")
ARTICULATION = _kept_by_midi("its staccatos, accents and other articulation are not played")
HAIRPINS = _kept_by_midi("its crescendos and diminuendos are not played")
PEDAL = _kept_by_midi("its pedal marks are not played")
SWING = _kept_by_midi("its swing is not played, so the notes are even", "it")
FERMATAS = _kept_by_midi("its fermatas and other pauses are not held")
PERCUSSION = _kept_by_midi("its percussion is not played", "it")
TECHNIQUES = _kept_by_midi("its changes of sound, such as pizzicato or a mute, are not played")
DECORATIONS = _kept_by_midi("it has decorations that are not played")
BALANCE = _kept_by_midi("its parts' volume settings are not followed")
TEMPO_WORDS = PlayingRemark(
    "its tempo words, such as Allegro, rit. or accel., are not followed; "
    "add metronome marks, or export MIDI from your editor to keep them"
)
LATE_TEMPO = PlayingRemark(
    "it begins without a tempo, so it is played at 100 until its first mark; "
    "put a mark on its first note"
)
ODD_TEMPO = PlayingRemark(
    "a tempo below 20 or above 400 quarter notes a minute is not followed; change its mark"
)
FIGURED_BASS = PlayingRemark("its figured bass is not played; write it as notes or chord symbols")
ONE_PASS = PlayingRemark(
    "notes and marks for one pass of a repeat are played on every pass; write the repeat out"
)

# These change the notes themselves, so they also hold where only chords are taken from a score.
SLASHES = "its rhythm slashes are not played; write them out as notes"
MICROTONES = "its microtones are played at the nearest semitone; use a recording to keep them"
HIDDEN_NOTES = "its hidden notes are played, as editors play them; delete any that should not sound"
SILENT_NOTES = (
    "its cue notes, ossia staves and muted notes are not played; make them plain notes if they "
    "should sound"
)

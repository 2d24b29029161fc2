"""What a score asks for and a study does not play, in words that hold for MusicXML and ABC.

A reader adds these to a staff's `playing_remarks`, or only if `Choices.every_voice` is set,
since they do not concern a corpus.
"""

REMEDY = "export MIDI from your editor to keep"

GRACE_NOTES = f"its grace notes are not played; {REMEDY} them"
ORNAMENTS = f"its trills, turns and other ornaments are played as plain notes; {REMEDY} them"
TREMOLOS = f"its tremolos are played as plain notes; {REMEDY} them"
ARPEGGIOS = f"its rolled chords are struck at once; {REMEDY} the arpeggios"
GLISSANDI = f"its glissandi, slides and bends are played as plain notes; {REMEDY} them"
ARTICULATION = f"its staccatos, accents and other articulation are not played; {REMEDY} them"
HAIRPINS = f"its crescendos and diminuendos are not played; {REMEDY} them"
PEDAL = f"its pedal marks are not played; {REMEDY} them"
SWING = f"its swing is not played, so the notes are even; {REMEDY} it"
FERMATAS = f"its fermatas and other pauses are not held; {REMEDY} them"
TEMPO_WORDS = (
    "its tempo words, such as Allegro, rit. or accel., are not followed; "
    f"add metronome marks, or {REMEDY} them"
)
PERCUSSION = f"its percussion is not played; {REMEDY} it"
SLASHES = "its rhythm slashes and crossed noteheads are not played; write them out as notes"
MICROTONES = "its microtones are played at the nearest semitone; use a recording to keep them"
TECHNIQUES = f"its changes of sound, such as pizzicato or a mute, are not played; {REMEDY} them"
LATE_TEMPO = (
    "it begins without a tempo, so it is played at 100 until its first mark; "
    "put a mark on its first note"
)
ODD_TEMPO = "a tempo below 20 or above 400 quarter notes a minute is not followed; change its mark"
FIGURED_BASS = "its figured bass is not played; write it out as notes or chord symbols"
ONE_PASS = "notes and marks for one pass of a repeat are played on every pass; write the repeat out"
SILENT_NOTES = (
    "its cue notes, its ossia staves and what it sets to a volume of 0 are not played; "
    "make them plain notes if they should sound"
)
HIDDEN_NOTES = "its hidden notes are played, as editors play them; delete any that should not sound"
BALANCE = f"its parts' volume settings are not followed; use dynamic marks, or {REMEDY} them"

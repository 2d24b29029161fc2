from harmonizers.music.leadsheet import Key, LeadSheet, Melody, Note
from harmonizers.music.triads import BY_NAME

NOTES = (Note(0, 1, 67), Note(1, 1, 69), Note(2, 2, 72), Note(4, 1.5, 71), Note(6, 2, 72))


def tune(chords="C F G C", notes=NOTES, tempo=120):
    names = chords.split()
    melody = Melody(tuple(notes), len(names) // 2, Key(0, "major"))
    return LeadSheet(melody, tuple(BY_NAME[name] for name in names), tempo=tempo)


ALONE = "N.C. N.C. N.C. N.C."

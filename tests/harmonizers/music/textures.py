"""One progression of chords, played in many ways."""

from harmonizers.music.chords import NO_SYMBOL, TimedChord
from harmonizers.music.leadsheet import Note
from harmonizers.music.meters import Meter
from harmonizers.symbols import read_symbol

COMMON, WALTZ, JIG, MARCH = Meter(4, 4), Meter(3, 4), Meter(6, 8), Meter(2, 4)
# The meter, the length of a step, and what each step of one chord plays. R is the root and F
# the fifth in the bass, and f the fifth under that. 1, 3 and 5 lie an octave up, 8 and X (the
# tenth) two. 7 is the seventh, or else the fifth. A dot is a rest.
TEXTURES = {
    "held": (COMMON, 4, "R1357"),
    "short": (COMMON, 0.5, "1357 . . . . . . ."),
    "repeated": (COMMON, 1, "R357 R357 R357 ."),
    "afterbeats": (COMMON, 1, ". 1357 . 1357"),
    "bass with the first chord": (COMMON, 1, "R3578 3578 3578 3578"),
    "oom-pah": (COMMON, 1, "R 1357 F 1357"),
    "oom-pah down to the fifth": (COMMON, 1, "R 3578 f 3578"),
    "oom-pah from the fifth": (COMMON, 1, "f 3578 R 3578"),
    "staccato oom-pah": (COMMON, 0.5, "R . 357 . f . 357 ."),
    "stride": (COMMON, 1, "R3 578X F5 578X"),
    "tenths": (COMMON, 1, "R F 3 7"),
    "rising": (COMMON, 0.5, "R F 1 3 7 3 1 F"),
    "Alberti": (COMMON, 0.5, "1 5 3 7 1 5 3 7"),
    "Alberti in half bars": (COMMON, 0.5, "1 5 3 7"),
    "triplets": (COMMON, 1 / 3, "R F 3 7 3 F"),
    "polka": (MARCH, 0.5, "R 357 f 357"),
    "waltz": (WALTZ, 1, "R 357 357"),
    "waltz over two bars": (WALTZ, 1, "R 1357 1357 f 1357 1357"),
    "broken waltz": (WALTZ, 0.5, "R F 1 3 7 3"),
    "jig": (JIG, 0.5, "R . 1357 F . 1357"),
    "barcarolle": (JIG, 0.5, "R F 3 7 3 F"),
    "jig in half bars": (JIG, 0.5, "R 357 357"),
    "five": (Meter(5, 4), 1, "R 1357 1357 f 1357"),
    "seven": (Meter(7, 8), 0.5, "R F 3 7 3 F 3"),
}
PROGRESSIONS = ["C Am F G C Dm G C", "Am Dm E Am F Bdim E Am", "C A7 Dm7 G7 Em7 Fmaj7 D7 G"]


def timed(names, length, up=0):
    symbols = [read_symbol(name).transposed(up) for name in names.split()]
    chords = [TimedChord(at * length, (at + 1) * length, each) for at, each in enumerate(symbols)]
    return [chord for chord in chords if chord.symbol != NO_SYMBOL]


def in_texture(texture, names, up=0):
    """The notes, the bars, and the chords that they play."""
    meter, step, pattern = TEXTURES[texture]
    chords = timed(names, round(step * len(pattern.split()), 6), up)
    notes = []
    for onset, _, (root, steps, _) in chords:
        low = {"R": 0, "F": steps[2], "f": steps[2] - 12, "8": 24, "X": 24 + steps[1]}
        above = low | {"1": 12, "3": 12 + steps[1], "5": 12 + steps[2], "7": 12 + steps[-1]}
        for place, signs in enumerate(pattern.split()):
            pitches = {36 + root + above[sign] for sign in signs.strip(".")}
            notes += [Note(onset + place * step, step, pitch) for pitch in pitches]
    return notes, [meter] * round(chords[-1].end / meter.quarters), chords


def line(pitches, length=1):
    return [Note(place * length, length, pitch) for place, pitch in enumerate(pitches)]

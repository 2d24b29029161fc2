"""What the metrics on triads and those on chords as written both measure with."""

from math import cos, pi, sin

# Harte, Sandler and Gasser (2006): the circles of fifths, minor thirds and major thirds.
_CIRCLES = ((7 * pi / 6, 1), (3 * pi / 2, 1), (2 * pi / 3, 0.5))
PITCH_POINTS = [
    [radius * wave(pitch * angle) for wave in (sin, cos) for angle, radius in _CIRCLES]
    for pitch in range(12)
]
# For PCS, by the semitones from a chord's tone up to the melody's note.
INTERVAL_SCORES = (1, -1, -1, 1, 1, 0, -1, 1, 1, 1, -1, -1)

"""The vocabulary: 48 root-position triads and "no chord".

Pitch classes count semitones from C. The order of VOCABULARY is part of every stored model.
"""

from dataclasses import dataclass
from typing import Literal

Quality = Literal["major", "minor", "diminished", "augmented", "none"]

INTERVALS: dict[Quality, tuple[int, ...]] = {
    "major": (0, 4, 7),
    "minor": (0, 3, 7),
    "diminished": (0, 3, 6),
    "augmented": (0, 4, 8),
}
SUFFIXES: dict[Quality, str] = {"major": "", "minor": "m", "diminished": "dim", "augmented": "aug"}
PITCH_NAMES = ("C", "Db", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")


@dataclass(frozen=True, slots=True)
class Chord:
    root: int
    quality: Quality

    @property
    def tones(self) -> tuple[int, ...]:
        """Pitch classes of root, third and fifth; none for NO_CHORD."""
        return tuple((self.root + step) % 12 for step in INTERVALS.get(self.quality, ()))

    def transposed(self, semitones: int) -> "Chord":
        return self if self == NO_CHORD else Chord((self.root + semitones) % 12, self.quality)

    def __str__(self) -> str:
        return "N.C." if self == NO_CHORD else PITCH_NAMES[self.root] + SUFFIXES[self.quality]


NO_CHORD = Chord(0, "none")
VOCABULARY = (*(Chord(root, quality) for quality in INTERVALS for root in range(12)), NO_CHORD)
INDEX = {chord: index for index, chord in enumerate(VOCABULARY)}
BY_NAME = {str(chord): chord for chord in VOCABULARY}

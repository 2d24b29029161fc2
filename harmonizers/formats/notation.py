"""Written measures, as MusicXML and ABC have them."""

import re
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from harmonizers.formats.remarks import MelodyChoice
from harmonizers.formats.signs import Signs
from harmonizers.music.keys import Signature
from harmonizers.music.meters import COMMON_TIME, Meter
from harmonizers.symbols import Symbol

# Editors round the lengths of tuplets, so a measure may miss its length by this much.
ROUNDING = Fraction(1, 24)
GRACE_NOTES = MelodyChoice("grace notes are passed over")
ADDITIVE_METER = "an additive time signature counts as its sum, so chords may cross its groups"
NO_PITCH = MelodyChoice("rhythm slashes, crossed noteheads and percussion count as rests")
# As shares of the velocity of mezzo forte.
DYNAMICS = {"ppp": 0.3, "pp": 0.4, "p": 0.6, "mp": 0.8, "mf": 1, "f": 1.2, "ff": 1.4, "fff": 1.6}


class Written(NamedTuple):
    """A note within its measure. `tied` ties it to the next. `dynamic` is 1 at mezzo forte.

    A MIDI `velocity` overrules the dynamic. A note that `ends_tie` may take that tie over from
    another voice of its `staff`.
    """

    onset: Fraction
    length: Fraction
    pitch: int
    tied: bool = False
    fermata: bool = False
    dynamic: float = 1
    velocity: int | None = None
    ends_tie: bool = False
    staff: int = 0


@dataclass
class Form:
    """What all parts share of a measure: its length, tempo marks and the signs that steer."""

    length: Fraction = Fraction(0)
    pickup: bool = False
    double_bar: bool = False
    repeat_start: bool = False
    plays: int = 0  # of the passage that ends here with a repeat sign
    endings: frozenset[int] = frozenset()
    repeats_after_jump: bool = False
    signs: Signs = field(default_factory=dict)
    tempos: dict[Fraction, float] = field(default_factory=dict)


@dataclass
class Measure:
    """`notes` are its staff's melody; `voices` has the notes of all lines, by their names."""

    form: Form = field(default_factory=Form)
    meter: Meter = COMMON_TIME
    signature: Signature | None = None
    is_free: bool = False  # of any meter
    notes: list[Written] = field(default_factory=list)
    voices: dict[str, list[Written]] = field(default_factory=dict)
    chords: list[tuple[Fraction, Symbol]] = field(default_factory=list)

    @property
    def bar_length(self) -> Fraction:
        return Fraction(4 * self.meter.beats, self.meter.unit)

    @property
    def missing(self) -> Fraction:
        """Quarter notes short of a full bar; negative if it is too long."""
        missing = self.bar_length - self.form.length
        return missing if abs(missing) > ROUNDING else Fraction(0)


def ending_numbers(text: str) -> frozenset[int]:
    """Of `1`, `1,3` or `1-3`."""
    ranges = re.findall(r"(\d\d?)(?:-(\d\d?))?", text)
    return frozenset(n for first, last in ranges for n in range(int(first), int(last or first) + 1))

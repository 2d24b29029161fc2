"""What a MusicXML part's attributes have set so far, and the times and pitches that follow."""

import math
import re
from fractions import Fraction
from functools import lru_cache
from xml.etree.ElementTree import Element

from harmonizers.music.keys import LETTERS, MODE_DEGREES, Signature
from harmonizers.music.meters import COMMON_TIME, Meter

EVERY_STAFF = 0


class Attributes:
    def __init__(self) -> None:
        self.meter = COMMON_TIME
        self.states_meter = False
        self.is_free = False
        self.slashed_staves: set[int] = set()
        self.repeated_measures = 0  # how many, while a simile sign stands for them
        self.percussion_staves: set[int] = set()
        self.tablature: set[int] = set()  # every staff that has been one
        self.ossia_staves: set[int] = set()
        self._transpositions = {EVERY_STAFF: 0}
        self._divisions = "1"
        self._sharps: int | None = None
        self._mode = ""

    @property
    def signature(self) -> Signature | None:
        if self._sharps is None:
            return None
        degree = MODE_DEGREES.get(self._mode, 0)
        tonic = self._sharps * 7 + list(LETTERS.values())[degree]
        signature = Signature.of_mode(tonic + self.transposition(1), degree)
        return signature._replace(mode="default" if self._mode in MODE_DEGREES else "absent")

    def read(self, element: Element) -> None:
        self._divisions = element.findtext("divisions") or self._divisions
        if (time := element.find("time")) is not None:
            self.meter, self.states_meter = _meter(time), True
            self.is_free = time.find("senza-misura") is not None
        if (key := element.find("key")) is not None:
            self._read_key(key)
        for shift in element.iterfind("transpose"):
            octaves = int(shift.findtext("octave-change") or 0)
            semitones = round(float(shift.findtext("chromatic") or 0)) + 12 * octaves
            staff = int(shift.get("number") or EVERY_STAFF)
            self._transpositions = (self._transpositions if staff else {}) | {staff: semitones}
        for clef in element.iterfind("clef"):
            staff = int(clef.get("number") or 1)
            self.percussion_staves.discard(staff)
            if clef.findtext("sign") == "percussion":
                self.percussion_staves.add(staff)
            elif clef.findtext("sign") == "TAB":
                self.tablature.add(staff)
        for details in element.iterfind("staff-details"):
            staff, kind = int(details.get("number") or 1), details.findtext("staff-type")
            if kind == "alternate":
                self.tablature.add(staff)
            elif kind == "ossia":
                self.ossia_staves.add(staff)
        for styles in element.iterfind("measure-style"):
            for style in styles:
                self._read_style(style, int(styles.get("number") or EVERY_STAFF))

    def is_slashed(self, staff: int) -> bool:
        return bool({staff, EVERY_STAFF} & self.slashed_staves)

    def transposition(self, staff: int) -> int:
        return self._transpositions.get(staff, self._transpositions.get(EVERY_STAFF, 0))

    def quarters(self, divisions: str) -> Fraction:
        return _ratio(divisions, self._divisions)

    def sounding(self, pitch: Element, staff: int) -> int:
        """The nearest MIDI pitch. An octave-shift moves only the print."""
        alter = math.floor(float(pitch.findtext("alter") or 0) + 0.5)
        step = LETTERS[(pitch.findtext("step") or "").strip().upper()]
        octave = int(pitch.findtext("octave") or "")
        return 12 * (octave + 1) + step + alter + self.transposition(staff)

    def _read_style(self, style: Element, staff: int) -> None:
        starts = style.get("type") == "start"
        if style.tag == "slash" and not starts:
            self.slashed_staves -= {staff, EVERY_STAFF} if staff else set(self.slashed_staves)
        elif style.tag == "slash" and style.find("except-voice") is None:
            self.slashed_staves.add(staff)
        elif style.tag == "measure-repeat" and staff in (EVERY_STAFF, 1):
            self.repeated_measures = max(int(style.text or 1), 1) if starts else 0

    def _read_key(self, key: Element) -> None:
        """A signature that is restated without its mode keeps it."""
        fifths, mode = key.findtext("fifths"), (key.findtext("mode") or "").strip().lower()
        sharps = int(fifths) if fifths else None
        if mode or sharps != self._sharps:
            self._sharps, self._mode = sharps, mode[:3]


def number_in(text: str | None) -> float:
    match = re.search(r"\d+(\.\d+)?", text or "")
    return float(match[0]) if match else 0


@lru_cache(maxsize=1024)
def _ratio(numerator: str, denominator: str) -> Fraction:
    # Through float, because Fraction would work out "1e999999999" digit by digit.
    return (Fraction(float(numerator)) / Fraction(float(denominator))).limit_denominator(10**5)


def _meter(time: Element) -> Meter:
    """Composite signatures, such as 3+2/8 or 2/4 + 3/8, are added up."""
    pairs = zip(time.iterfind("beats"), time.iterfind("beat-type"), strict=False)
    terms = [
        Meter.checked(sum(map(int, (beats.text or "").split("+"))), int(unit.text or ""))
        for beats, unit in pairs
    ]
    if not terms:
        return COMMON_TIME
    unit = max(term.unit for term in terms)
    return Meter(sum(term.beats * unit // term.unit for term in terms), unit)

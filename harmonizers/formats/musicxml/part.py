"""One part of a MusicXML score, read measure by measure at sounding pitch."""

import re
from collections import defaultdict
from fractions import Fraction
from functools import lru_cache
from xml.etree.ElementTree import Element

from harmonizers.errors import InputError
from harmonizers.formats.musicxml.harmony import read_harmony
from harmonizers.formats.notation import SIGN_WORDS, Form, Measure, Written, signs_in
from harmonizers.keys import LETTERS, MODE_DEGREES, Signature
from harmonizers.meters import COMMON_TIME, Meter
from harmonizers.symbols import NO_SYMBOL, Symbol

DOUBLE_BARS = ("light-light", "light-heavy", "heavy-heavy")
BEAT_UNITS = {"whole": 4, "half": 2, "quarter": 1, "eighth": 0.5}


class Part:
    """Keeps the first voice of the top staff, which by convention has the tune."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.measures: list[Measure] = []
        self.remarks: list[str] = []
        self.tempo: float | None = None
        self.has_lyrics = False
        self._divisions = "1"
        self._meter = COMMON_TIME
        self._key: tuple[int, int] | None = None  # sharps, and the mode's degree
        self._transposition = 0
        self._endings: frozenset[int] = frozenset()
        self._time = self._last_onset = Fraction(0)

    @property
    def has_notes(self) -> bool:
        return any(measure.notes for measure in self.measures)

    @property
    def has_chords(self) -> bool:
        return any(measure.chords for measure in self.measures)

    def read_measure(self, element: Element, form: Form) -> None:
        measure = Measure(form)
        voices: dict[tuple[int, int], list[Written]] = defaultdict(list)
        self._time = self._last_onset = Fraction(0)
        form.endings = form.endings or self._endings
        for child in element:
            self._read(child, measure, voices)
        measure.meter, measure.signature = self._meter, self._signature()
        if _only_slashes(element) and (measure.chords or self.has_chords):
            self.remarks.append("bars of rhythm slashes count as rests")
        elif voices and min(voices)[0] == 1:
            measure.notes = voices[min(voices)]
        if sum(map(bool, voices.values())) > 1:
            self.remarks.append("of several voices, the first on the top staff is taken")
        form.pickup = element.get("implicit") == "yes"
        form.length = form.length or measure.bar_length
        self.measures.append(measure)

    def _read(
        self, element: Element, measure: Measure, voices: dict[tuple[int, int], list[Written]]
    ) -> None:
        match element.tag:
            case "note" if element.find("grace") is None:
                _spread_chords(measure, self._time, self._duration(element))
                self._read_note(element, voices[_voice(element)])
                measure.form.length = max(measure.form.length, self._time)
            case "forward":
                self._time += self._duration(element)
                measure.form.length = max(measure.form.length, self._time)
            case "backup":
                self._time = max(self._time - self._duration(element), Fraction(0))
            case "attributes":
                self._read_attributes(element)
            case "harmony":
                self._read_harmony(element, measure)
            case "barline":
                self._read_barline(element, measure.form)
            case "direction" | "sound":
                self._read_direction(element, measure.form)

    def _quarters(self, divisions: str) -> Fraction:
        return _ratio(divisions, self._divisions)

    def _duration(self, element: Element) -> Fraction:
        if (text := element.findtext("duration")) is None or text.strip().startswith("-"):
            raise InputError(f"a {element.tag} in measure {len(self.measures) + 1} has no duration")
        return self._quarters(text)

    def _read_note(self, element: Element, voice: list[Written]) -> None:
        length = self._duration(element)
        if element.find("chord") is None:
            self._last_onset = self._time
            self._time += length
        if (pitch := element.find("pitch")) is None or element.find("cue") is not None:
            return
        ties = (*element.iter("tie"), *element.iter("tied"))
        tied = any(tie.get("type") in ("start", "continue") for tie in ties)
        fermata = next(element.iter("fermata"), None) is not None
        sounding = _midi_pitch(pitch) + self._transposition
        voice.append(Written(self._last_onset, length, sounding, tied, fermata))
        self.has_lyrics = self.has_lyrics or element.find("lyric") is not None

    def _read_attributes(self, element: Element) -> None:
        self._divisions = element.findtext("divisions") or self._divisions
        if (time := element.find("time")) is not None:
            self._meter = _meter(time)
        if (key := element.find("key")) is not None:
            fifths, mode = key.findtext("fifths"), (key.findtext("mode") or "").strip().lower()
            self._key = (int(fifths), MODE_DEGREES.get(mode[:3], 0)) if fifths else None
        if (shift := element.find("transpose")) is not None:
            octaves = int(shift.findtext("octave-change") or 0)
            self._transposition = round(float(shift.findtext("chromatic") or 0)) + 12 * octaves

    def _signature(self) -> Signature | None:
        if self._key is None:
            return None
        sharps, degree = self._key
        tonic = sharps * 7 + list(LETTERS.values())[degree]
        return Signature.of_mode(tonic + self._transposition, degree)

    def _read_harmony(self, element: Element, measure: Measure) -> None:
        if (symbol := read_harmony(element)) is None:
            self.remarks.append("a chord symbol that names no root or no known kind counts as N.C.")
        onset = self._time + self._quarters(element.findtext("offset") or "0")
        sounding = (symbol or NO_SYMBOL).transposed(self._transposition)
        measure.chords.append((max(onset, Fraction(0)), sounding))

    def _read_barline(self, element: Element, form: Form) -> None:
        if element.get("location", "right") == "right":
            form.double_bar = form.double_bar or element.findtext("bar-style") in DOUBLE_BARS
        form.signs.update(sign for sign in ("segno", "coda") if element.find(sign) is not None)
        if (ending := element.find("ending")) is not None:
            numbers = frozenset(map(int, re.findall(r"\d+", ending.get("number") or "")))
            self._endings = numbers if ending.get("type") == "start" else frozenset()
            form.endings = self._endings or form.endings or numbers
        if (repeat := element.find("repeat")) is None:
            return
        if repeat.get("direction") == "forward":
            form.repeat_start = True
        else:
            form.plays, self._endings = int(repeat.get("times") or 2), frozenset()

    def _read_direction(self, element: Element, form: Form) -> None:
        form.signs.update(child.tag for child in element.iter() if child.tag in ("segno", "coda"))
        for words in element.iter("words"):
            form.signs |= signs_in(words.text or "")
        for sound in element.iter("sound"):
            form.signs.update(sign for sign in SIGN_WORDS if sound.get(sign, "no") != "no")
            self.tempo = self.tempo or _number(sound.get("tempo"))
        for mark in element.iter("metronome"):
            unit = BEAT_UNITS.get(mark.findtext("beat-unit") or "", 0)
            self.tempo = self.tempo or unit * _number(mark.findtext("per-minute"))


@lru_cache(maxsize=1024)
def _ratio(numerator: str, denominator: str) -> Fraction:
    # Through float, because Fraction would work out "1e999999999" digit by digit.
    return (Fraction(float(numerator)) / Fraction(float(denominator))).limit_denominator(10**5)


def _number(text: str | None) -> float:
    match = re.search(r"\d+(\.\d+)?", text or "")
    return float(match[0]) if match else 0


def _voice(note: Element) -> tuple[int, int]:
    return int(note.findtext("staff") or 1), int(_number(note.findtext("voice")) or 1)


def _midi_pitch(pitch: Element) -> int:
    alter = float(pitch.findtext("alter") or 0)
    if not alter.is_integer():
        raise InputError("it has microtones, which lie outside the twelve pitch classes")
    step = LETTERS[(pitch.findtext("step") or "").strip().upper()]
    return 12 * (int(pitch.findtext("octave") or "") + 1) + step + int(alter)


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


def _spread_chords(measure: Measure, onset: Fraction, length: Fraction) -> None:
    """Several symbols over one note, with no offsets, follow one another during that note."""
    together: list[Symbol] = []
    while length and measure.chords and measure.chords[-1][0] == onset:
        together.append(measure.chords.pop()[1])
    for place, symbol in enumerate(reversed(together)):
        measure.chords.append((onset + length * place / len(together), symbol))


def _only_slashes(measure: Element) -> bool:
    """Slashes tell a band to keep playing; the pitches under them mean nothing."""
    slashes = sum(head.text == "slash" for head in measure.iter("notehead"))
    return bool(slashes) and slashes == len(measure.findall("note/pitch"))

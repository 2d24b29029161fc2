"""The ABC fields that hold for one voice: key, meter, unit length and transposition."""

import math
import re
from dataclasses import dataclass, field
from fractions import Fraction

from harmonizers.errors import InputError
from harmonizers.formats.abc.directives import Playback
from harmonizers.formats.abc.tokens import multiple
from harmonizers.formats.notation import ADDITIVE_METER
from harmonizers.formats.remarks import passed_over
from harmonizers.music.keys import (
    ACCIDENTALS,
    LETTERS,
    LETTERS_BY_FIFTHS,
    MODE_DEGREES,
    Signature,
    alteration_in_key,
    pitch_class,
)
from harmonizers.music.meters import COMMON_TIME, Meter
from harmonizers.music.parts import DRUM_CHANNEL

ALTERATIONS = {"^^": 2, "^": 1, "=": 0, "_": -1, "__": -2}
KEY = re.compile(
    rf"([A-Ga-g])([#b]?)[\s-]*((?i:(?:{'|'.join(MODE_DEGREES)})[a-z]*|m))?(?:(?<=\s)|(?![\w#]))"
)
KEY_WORDS = {r"[\s-]*flat": "b", r"[\s-]*sharp": "#", r"[\s-]*moll": " min", r"[\s-]*dur": " maj"}
CLEF = r"(treble|bass|alto|tenor|baritone|mezzo|soprano|perc)\d?([+-]8)?"
NOT_A_KEY = re.compile(rf"(?i)none|hp|{CLEF}|\w+=|[_^=]|$")
KEY_ACCIDENTAL = re.compile(r"(?<![a-z]{4})(\^\^?|__?|=)([A-Ga-g])(?![a-z])")
SETTING = re.compile(r'\b[a-z]{2,}=(?:"[^"]*"|\S+)')
PITCH = r"(\^\^?|__?|=)?([A-Ga-g])([,']*)"
# Fifths from the major scale's tonic up to the tonic of the mode on each degree.
MODE_FIFTHS = (0, 2, 4, -1, 1, 3, 5)
SWUNG_LENGTHS = {COMMON_TIME: Fraction(1, 2), Meter(2, 4): Fraction(1, 4)}  # as in abc2midi


@dataclass
class Fields:
    """What has been set so far. `unit` is in quarter notes."""

    meter: Meter = COMMON_TIME
    states_meter: bool = False
    is_free: bool = False
    unit: Fraction | None = None
    key_accidentals: dict[str, int] = field(default_factory=dict)
    accidentals_reach: str = "pitch"
    shows_rhythm_only: bool = False
    has_drum_clef: bool = False
    is_hornpipe: bool = False
    playback: Playback = field(default_factory=Playback)
    written_signature: Signature | None = None
    shifts: dict[str, int] = field(default_factory=dict)

    @property
    def transposition(self) -> int:
        return sum(self.shifts.values())

    @property
    def is_percussion(self) -> bool:
        return self.has_drum_clef or self.playback.channel == DRUM_CHANNEL + 1

    @property
    def swung_length(self) -> Fraction | None:
        """Of the notes that a hornpipe plays in uneven pairs."""
        return SWUNG_LENGTHS.get(self.meter) if self.is_hornpipe else None

    @property
    def signature(self) -> Signature | None:
        if not (written := self.written_signature):
            return None
        return written._replace(tonic=(written.tonic + self.transposition) % 12)

    @property
    def unit_length(self) -> Fraction:
        return self.unit or (Fraction(1, 4) if self.meter.quarters < 3 else Fraction(1, 2))

    def read(self, letter: str, value: str, remarks: list[str]) -> None:
        match letter:
            case "K":
                self._read_key(value, remarks)
                self.shifts |= {"tune": 0} if "transpose" in value else {}
                self._read_settings(value)
            case "M":
                self.meter, self.states_meter = _meter(value), bool(value)
                self.is_free = value.lower() == "none"
                remarks += [ADDITIVE_METER] if "+" in value else []
            case "R":
                self.is_hornpipe = value.lower().startswith("hornpipe")
            case "L":
                self.unit = _unit(value)
            case "V":
                self._read_settings(re.sub(r'^\S+|"[^"]*"', "", value))
            case "I" if value.startswith("propagate-accidentals"):
                self.accidentals_reach = value.split()[-1]
            case "I" if re.match(r"octave|sound|shift|clef", value):
                self._read_settings(value)
            case "I" if value.startswith("transpose"):
                remarks += passed_over("a transposition of the print alone", [value])

    def read_directive(self, text: str, for_all_voices: bool = False) -> None:
        """What follows %%MIDI. A transposition for all voices adds to that of a V: field."""
        if shift := re.match(r"(r?)transpose\s+([+-]?\d+)", text):
            name = "tune" if for_all_voices else "transpose"
            if not shift[1]:
                self.shifts |= {"tune": 0, "transpose": 0}
            self.shifts[name] = self.shifts.get(name, 0) + int(shift[2])
        elif text in ("nobarlines", "barlines"):
            self.accidentals_reach = "not" if text == "nobarlines" else "pitch"
        else:
            self.playback.read(text)

    def _read_key(self, value: str, remarks: list[str]) -> None:
        value = value.translate(ACCIDENTALS)
        for word, usual in KEY_WORDS.items():
            value = re.sub(rf"(?i)^([A-G][#b]?){word}", rf"\1{usual}", value)
        if value.lower().startswith(("none", "hp")):  # HP is the Highland pipes' scale
            self.written_signature = None
            self.key_accidentals = _accidentals(2 if value.lower().startswith("hp") else 0)
        elif not NOT_A_KEY.match(value):
            if not (key := KEY.match(value)):
                raise InputError(f"K:{value[:20]} is not a key")
            self._read_tonic_and_mode(key, is_exact=bool(re.search(r"\bexp\b", value)))
            rest = KEY_ACCIDENTAL.sub("", SETTING.sub("", value[key.end() :]))
            unknown = re.sub(rf"(?i){CLEF}|\bexp\b", "", rest).split()
            remarks += passed_over("a word after the key", unknown)
            if key[1].islower() and not key[3]:
                remarks.append(f"K:{key[0].strip()} is read as major; for minor, add an m")
        for sign, letter in KEY_ACCIDENTAL.findall(SETTING.sub("", value)):
            self.key_accidentals[letter.upper()] = ALTERATIONS[sign]

    def _read_tonic_and_mode(self, key: re.Match[str], is_exact: bool) -> None:
        letter, accidental, mode = key[1].upper(), key[2], key[3] or "maj"
        degree = MODE_DEGREES["min" if mode in ("m", "M") else mode[:3].lower()]
        fifths = LETTERS_BY_FIFTHS.index(letter) - 1 + {"#": 7, "b": -7, "": 0}[accidental]
        self.key_accidentals = _accidentals(0 if is_exact else fifths - MODE_FIFTHS[degree])
        stated, before = (
            Signature.of_mode(pitch_class(letter + accidental), degree),
            self.written_signature,
        )
        if not before or (before.tonic, before.steps) != (stated.tonic, stated.steps):
            self.written_signature = stated._replace(mode="explicit" if key[3] else "default")

    def _read_settings(self, value: str) -> None:
        """The transpositions of ABC 2.1 and 2.2. `score=` moves only the print."""
        if match := re.search(rf"\b(?:sound|shift)[= ]\s*{PITCH}{PITCH}", value):
            self.shifts["transpose"] = _pitch(*match.groups()[3:]) - _pitch(*match.groups()[:3])
        if match := re.search(rf"\binstrument=(?:{PITCH}/)?{PITCH}(?![a-z])", value):
            is_concert = "concert" in value
            self.shifts["transpose"] = 0 if is_concert else _pitch(*match.groups()[3:]) - 12
        if match := re.search(r"\btranspose[= ]\s*([+-]?\d+)", value):
            self.shifts["transpose"] = int(match[1])
        if match := re.search(r"\boctave[= ]\s*([+-]?\d+)", value):
            self.shifts["octave"] = 12 * int(match[1])
        if match := re.search(rf"(?:clef[= ]|(?<!\S)){CLEF}", value):
            self.shifts["clef"] = {"+8": 12, "-8": -12}.get(match[2], 0)
            self.has_drum_clef = match[1] == "perc"
        if match := re.search(r"\bstyle=(\w+)", value):
            self.shows_rhythm_only = match[1] in ("rhythm", "x")


def _pitch(sign: str | None, letter: str, marks: str) -> int:
    """In semitones above middle C."""
    return 12 * octave_of(letter, marks) + LETTERS[letter.upper()] + ALTERATIONS[sign or "="]


def alteration(sign: str) -> int:
    """In semitones. A microtone, such as `^/` or `_3/2`, is rounded; a half towards 0."""
    plain = sign.rstrip("0123456789/")
    if plain == sign:
        return ALTERATIONS[sign]
    steps = len(plain) - 1 + math.ceil(multiple(sign.removeprefix(plain)) - Fraction(1, 2))
    return steps if plain[0] == "^" else -steps


def octave_of(letter: str, marks: str) -> int:
    return letter.islower() + marks.count("'") - marks.count(",")


def _accidentals(sharps: int) -> dict[str, int]:
    return {letter: alteration_in_key(letter, sharps) for letter in LETTERS}


def _meter(value: str) -> Meter:
    if match := re.match(r"\(?([\d+ ]+)\)?/\s*(\d+)", value):
        return Meter.checked(sum(map(int, match[1].split("+"))), int(match[2]))
    if value.lower() in ("c", "c|", "none", ""):
        return Meter(2, 2) if "|" in value else COMMON_TIME
    raise InputError(f"M:{value[:20]} is not a time signature")


def _unit(value: str) -> Fraction:
    if not (match := re.fullmatch(r"([1-9]\d{0,2})(?:\s*/\s*([1-9]\d{0,2}))?", value)):
        raise InputError(f"L:{value[:20]} is not a note length such as 1/8")
    return Fraction(4 * int(match[1]), int(match[2] or 1))


def tempo_of(value: str, unit: Fraction) -> float | None:
    """In quarter notes a minute. A beat may be a sum; a bare number, or C, counts unit lengths.

    That follows the standard. abc2midi counts a bare number in quarter notes.
    """
    text = re.sub(r'"[^"]*"', " ", value).strip()
    beats = r"(?:\d{1,3}/[1-9]\d?\s*){1,4}"
    count = r"(\d{1,4}(?:\.\d+)?)"
    if match := re.search(rf"({beats})=\s*{count}", text):
        parts = re.findall(r"(\d+)/(\d+)", match[1])
        return 4 * sum(int(top) / int(bottom) for top, bottom in parts) * float(match[2])
    if match := re.fullmatch(rf"(?:[CL]([1-9]?)\s*=\s*)?{count}", text):
        return float(unit * int(match[1] or 1)) * float(match[2])
    return None

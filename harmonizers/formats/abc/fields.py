"""ABC's information fields: key, meter, unit length, tempo, voices and part order."""

import re
from fractions import Fraction

from harmonizers.errors import InputError
from harmonizers.formats.piece import MOST_BARS
from harmonizers.keys import ACCIDENTALS, LETTERS_BY_FIFTHS, MODE_DEGREES, Signature, pitch_class
from harmonizers.meters import COMMON_TIME, Meter

ALTERATIONS = {"^^": 2, "^": 1, "=": 0, "_": -1, "__": -2}
KEY = re.compile(
    rf"([A-Ga-g])([#b]?)\s*((?i:(?:{'|'.join(MODE_DEGREES)})[a-z]*|m))?(?:(?<=\s)|(?![\w#]))"
)
NOT_A_KEY = re.compile(r"(?i)none|hp|treble|bass|alto|tenor|perc|\w+=|$")
# Fifths from the major scale's tonic up to the tonic of the mode on each degree.
MODE_FIFTHS = (0, 2, 4, -1, 1, 3, 5)


class Fields:
    """What the fields have set so far. Only the first voice is followed."""

    def __init__(self) -> None:
        self.in_body = False
        self.meter = COMMON_TIME
        self.unit: Fraction | None = None  # in quarter notes
        self.key_accidentals: dict[str, int] = {}
        self.accidentals_reach = "pitch"
        self.tempo: float | None = None
        self.order = ""
        self.in_first_voice = True
        self._first_voice: str | None = None
        self._signature: Signature | None = None
        self._shifts: dict[str, int] = {}

    @property
    def transposition(self) -> int:
        return sum(self._shifts.values())

    @property
    def signature(self) -> Signature | None:
        if not (written := self._signature):
            return None
        return written._replace(tonic=(written.tonic + self.transposition) % 12)

    @property
    def unit_length(self) -> Fraction:
        return self.unit or (Fraction(1, 4) if self.meter.quarters < 3 else Fraction(1, 2))

    def begin_body(self) -> None:
        if not self.in_body:
            self.in_body, self.in_first_voice, self.unit = True, True, self.unit_length

    def read(self, letter: str, value: str) -> None:
        if letter == "V":
            voice = next(iter(value.split()), "")
            self._first_voice = self._first_voice or voice
            self.in_first_voice = voice == self._first_voice
        if not self.in_first_voice and (self.in_body or letter == "V"):
            return
        match letter:
            case "K":
                self._read_key(value)
                self._read_shifts(value)
                self.begin_body()
            case "M":
                self.meter = _meter(value)
            case "L":
                self.unit = _unit(value)
            case "Q":
                self.tempo = self.tempo or _tempo(value, self.unit_length)
            case "P" | "Y":  # The Nottingham collection keeps its part order in Y.
                self.order = value
            case "V":
                self._read_shifts(value)
            case "I" if value.startswith("propagate-accidentals"):
                self.accidentals_reach = value.split()[-1]
            case "I" if value.startswith("MIDI"):
                self._read_shifts(value)

    def _read_key(self, value: str) -> None:
        value = value.translate(ACCIDENTALS)
        if value.lower().startswith(("none", "hp")):  # HP is the Highland pipes' scale
            self._signature = None
            self.key_accidentals = _accidentals(2 if value.lower().startswith("hp") else 0)
        elif not NOT_A_KEY.match(value):
            self._read_tonic_and_mode(value)
        for sign, letter in re.findall(r"(?<![a-z]{4})(\^\^?|__?|=)([A-Ga-g])(?![a-z])", value):
            self.key_accidentals[letter.upper()] = ALTERATIONS[sign]

    def _read_tonic_and_mode(self, value: str) -> None:
        if not (key := KEY.match(value)):
            raise InputError(f"K:{value[:20]} is not a key")
        letter, accidental, mode = key[1].upper(), key[2], key[3] or "maj"
        degree = MODE_DEGREES["min" if mode in ("m", "M") else mode[:3].lower()]
        fifths = LETTERS_BY_FIFTHS.index(letter) - 1 + {"#": 7, "b": -7, "": 0}[accidental]
        self._signature = Signature.of_mode(pitch_class(letter + accidental), degree)
        self.key_accidentals = _accidentals(0 if "exp" in value else fifths - MODE_FIFTHS[degree])

    def _read_shifts(self, value: str) -> None:
        if match := re.search(r"\btranspose[= ]\s*([+-]?\d+)", value):
            self._shifts["transpose"] = int(match[1])
        if match := re.search(r"\boctave=([+-]?\d+)", value):
            self._shifts["octave"] = 12 * int(match[1])
        if match := re.search(r"(?:treble|bass|alto|tenor)\d?([+-]8)?", value):
            self._shifts["clef"] = {"+8": 12, "-8": -12}.get(match[1], 0)


def part_order(text: str) -> str:
    """Expand an order such as `A(BC)2` to `ABCBC`. Words, such as `Verse`, are no order."""
    if not re.fullmatch(r"[A-Z\d(). ]*", text):
        return ""
    groups, last = [""], ""
    for token in re.findall(r"[A-Z()]|\d{1,4}", text):
        if token == "(":
            groups.append("")
        elif token.isdigit():
            groups[-1] += last * (int(token) - 1)
        elif token != ")" or len(groups) > 1:
            last = groups.pop() if token == ")" else token
            groups[-1] += last
        if len(groups[-1]) > MOST_BARS:
            raise InputError(f"with its parts it is longer than the limit of {MOST_BARS:,} bars")
    return "".join(groups)


def _accidentals(sharps: int) -> dict[str, int]:
    return {letter: (sharps - place + 6) // 7 for place, letter in enumerate(LETTERS_BY_FIFTHS)}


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


def _tempo(value: str, unit: Fraction) -> float | None:
    """Quarter notes a minute. A bare number counts unit lengths."""
    if match := re.search(r"(\d{1,3})/([1-9]\d?)\s*=\s*(\d{1,4})", value):
        return 4 * int(match[1]) / int(match[2]) * int(match[3])
    return float(unit * int(value)) if value.isdecimal() else None

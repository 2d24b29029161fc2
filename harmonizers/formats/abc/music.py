"""ABC's lines of music, read token by token into measures."""

import re
from fractions import Fraction

from harmonizers.errors import InputError
from harmonizers.formats.abc.fields import ALTERATIONS, Fields
from harmonizers.formats.notation import Measure, Written, signs_in
from harmonizers.formats.piece import MIDDLE_C
from harmonizers.keys import LETTERS
from harmonizers.symbols import read_symbol

LENGTH = r"\d{0,4}/{0,6}\d{0,4}"
NOTE = re.compile(rf"(\^\^?|__?|=)?([A-Ga-g])([,']*)({LENGTH})(-?)")
TOKEN = re.compile(
    rf"""
      (?P<text>"[^"]*")
    | (?P<decoration>![^!|\s]+!|\+[a-z.DCS()<>\d]+\+|[OS])
    | (?P<field>\[[A-Za-z]:[^\]]*\])
    | (?P<bar>(?::*\[?\|[|\]:]*|::+|:\])(?:\s*\[(?=\d))?(?:\d[\d,-]*)?|\[\d[\d,-]*)
    | (?P<tuplet>\(\d(?::\d?){{0,2}})
    | (?P<notes>\[[^\[\]|"]*\]{LENGTH}|{NOTE.pattern})
    | (?P<rest>[zx]{LENGTH}|[ZX]\d*)
    | (?P<broken>>{{1,3}}|<{{1,3}})
    | (?P<tie>-)
    | (?P<overlay>&[^|:]*)
    | (?P<ignored>\{{[^}}]*\}}|y\d*|[\s()\\`$!.~\#*;?@H-Wh-w])
    """,
    re.VERBOSE,
)
# "(3" puts three notes in the time of two, and so on.
TUPLET_TIMES = {2: 3, 3: 2, 4: 3, 6: 2, 8: 3}
SHORT_SIGNS = {"O": "coda", "S": "segno", "D.C.alcoda": "D.C.", "D.S.alcoda": "D.S."}


class Music:
    def __init__(self, fields: Fields) -> None:
        self.fields = fields
        self.measures: list[Measure] = []
        self.part_starts: dict[str, int] = {}
        self.remarks: list[str] = []
        self._measure = Measure()
        self._accidentals: dict[tuple[str, int], int] = {}
        self._tied_pitches: dict[tuple[str, int], int] = {}
        self._last_pitches: dict[tuple[str, int], int] = {}
        self._last_length = Fraction(0)
        self._next_factor = Fraction(1)
        self._tuplet: list[Fraction] = []
        self._seen_coda = False

    @property
    def has_begun(self) -> bool:
        return bool(self.measures or self._measure.form.length)

    def read_field(self, letter: str, value: str) -> None:
        if letter == "P" and self.fields.in_body:
            if self.fields.in_first_voice:
                self._read_bar("||")
                self.part_starts.setdefault(value.strip(), len(self.measures))
            return
        self.fields.read(letter, value.strip())
        if letter == "V" and not self.fields.in_first_voice:
            self.remarks.append("of several voices, the first is taken")

    def read_line(self, line: str) -> None:
        if not self.fields.in_body:
            raise InputError("music comes before the key; add a line such as K:G above it")
        place = 0
        while place < len(line):
            if not (token := TOKEN.match(line, place)):
                raise InputError(f"'{line[place : place + 12]}' is not ABC music")
            if token.lastgroup == "field":
                self.read_field(token[0][1], token[0][3:-1])
            elif self.fields.in_first_voice:
                self._read_token(token.lastgroup, token[0])
            place = token.end()

    def finish(self) -> None:
        self._read_bar("|")

    def _read_token(self, kind: str | None, text: str) -> None:
        match kind:
            case "notes":
                self._read_notes(text)
            case "rest" if text[0] in "ZX":
                self._add({}, int(text[1:] or 1) * Fraction(self.fields.meter.quarters))
            case "rest":
                self._add({}, self.fields.unit_length * _multiple(text[1:]))
            case "bar":
                self._read_bar(text)
            case "text":
                self._read_text(text.strip('"').strip())
            case "decoration":
                self._read_sign(SHORT_SIGNS.get(text.strip("!+"), text.strip("!+")))
            case "tuplet":
                self._read_tuplet(text)
            case "broken":
                self._read_broken_rhythm(text)
            case "tie":
                self._tie()

    def _read_notes(self, text: str) -> None:
        """A note, or a chord of notes, which lasts as long as its first."""
        inside, _, after = text.partition("]")
        if not (found := NOTE.findall(re.sub(r"![^!]*!", "", inside))):
            raise InputError(f"'{text[:12]}' is not ABC music")
        pitches = dict(self._pitch(sign, letter, marks) for sign, letter, marks, _, _ in found)
        self._add(pitches, self.fields.unit_length * _multiple(found[0][3]) * _multiple(after))
        if any(tie for *_, tie in found):
            self._tie()

    def _pitch(self, sign: str, letter: str, marks: str) -> tuple[tuple[str, int], int]:
        """The note's place on the staff and its pitch. An accidental lasts the bar, or the tie."""
        name, octave = letter.upper(), letter.islower() + marks.count("'") - marks.count(",")
        reach = (name, octave if self.fields.accidentals_reach == "octave" else 0)
        if sign and self.fields.accidentals_reach != "not":
            self._accidentals[reach] = ALTERATIONS[sign]
        standing = self._accidentals.get(reach, self.fields.key_accidentals.get(name, 0))
        pitch = MIDDLE_C + 12 * octave + LETTERS[name] + ALTERATIONS.get(sign, standing)
        pitch += self.fields.transposition
        return (name, octave), pitch if sign else self._tied_pitches.get((name, octave), pitch)

    def _add(self, pitches: dict[tuple[str, int], int], length: Fraction) -> None:
        length *= self._next_factor * (self._tuplet.pop() if self._tuplet else 1)
        measure = self._measure
        if not measure.form.length:
            measure.meter, measure.signature = self.fields.meter, self.fields.signature
        if pitches:
            measure.notes.append(Written(measure.form.length, length, max(pitches.values())))
        measure.form.length += length
        self._last_pitches, self._tied_pitches = pitches, {}
        self._last_length, self._next_factor = length, Fraction(1)

    def _tie(self) -> None:
        if self._last_pitches:
            notes = self._measure.notes or self.measures[-1].notes
            notes[-1] = notes[-1]._replace(tied=True)
            self._tied_pitches = self._last_pitches

    def _read_broken_rhythm(self, text: str) -> None:
        """`A>B` dots A and halves B."""
        if not self._measure.form.length:
            raise InputError(f"'{text}' has no note before it in its bar")
        moved = (1 - Fraction(1, 2 ** len(text))) * (1 if text[0] == ">" else -1)
        self._measure.form.length += self._last_length * moved
        self._last_length *= 1 + moved
        if self._last_pitches:
            self._measure.notes[-1] = self._measure.notes[-1]._replace(length=self._last_length)
        self._next_factor = 1 - moved

    def _read_tuplet(self, text: str) -> None:
        notes, time, count = (int(number or 0) for number in [*text[1:].split(":"), "", ""][:3])
        compound = self.fields.meter.beats in (6, 9, 12)
        time = time or TUPLET_TIMES.get(notes, 3 if compound else 2)
        self._tuplet = [Fraction(time, notes)] * (count or notes)

    def _read_text(self, text: str) -> None:
        """Text in quotes is a chord, unless it is an annotation or an alternative in brackets."""
        if self._read_sign(text.lstrip("^_<>@")) or not re.match(r"[A-G]|N\.?C", text):
            return
        if symbol := read_symbol(re.sub(r";.*|\([A-G].*", "", text)):
            sounding = symbol.transposed(self.fields.transposition)
            self._measure.chords.append((self._measure.form.length, sounding))
        else:
            self.remarks.append(f"'{text[:20]}' is not a chord and is passed over")

    def _read_sign(self, words: str) -> bool:
        signs = signs_in(words)
        form = self._measure.form
        is_first_coda = signs == {"coda"} and not self._seen_coda
        self._seen_coda = self._seen_coda or "coda" in signs
        # A sign that ends something belongs to the bar before it, if it stands on the bar line.
        if not form.length and self.measures and (signs - {"segno", "coda"} or is_first_coda):
            form = self.measures[-1].form
        form.signs |= signs
        return bool(signs)

    def _read_bar(self, text: str) -> None:
        if self._measure.form.length:
            self.measures.append(self._measure)
            self._measure, self._accidentals = Measure(), {}
        form = self._measure.form
        line = re.sub(r"\s*\[?\d.*", "", text)
        closes, opens = line.startswith(":"), line.endswith(":")
        double = any(sign in line for sign in ("||", "|]", "[|"))
        if self.measures:
            before = self.measures[-1].form
            before.double_bar = before.double_bar or double
            if closes:  # "::|" plays three times
                before.plays = 1 + (len(line) - len(line.lstrip(":")) if "|" in line else 1)
        form.repeat_start = form.repeat_start or opens
        form.endings = _ending_numbers(text) or form.endings


def _multiple(text: str) -> Fraction:
    """Of the unit length: `3`, `/`, `//`, `3/2`."""
    top, slash, bottom = text.partition("/")
    halvings = text.count("/")
    divisor = int(bottom.strip("/") or 2) * 2 ** (halvings - 1) if slash else 1
    if not divisor or not int(top or 1):
        raise InputError(f"'{text}' is not a note length")
    return Fraction(int(top or 1), divisor)


def _ending_numbers(text: str) -> frozenset[int]:
    """Of `[1`, `[1,3` or `[1-3`."""
    ranges = re.findall(r"(\d)(?:-(\d))?", text)
    return frozenset(n for first, last in ranges for n in range(int(first), int(last or first) + 1))

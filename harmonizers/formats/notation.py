"""Written measures, as MusicXML and ABC have them, and laying them out in time."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from harmonizers.formats.piece import Piece, check_length, until_the_next
from harmonizers.keys import Signature
from harmonizers.leadsheet import Note
from harmonizers.meters import COMMON_TIME, Meter
from harmonizers.symbols import Symbol

# Editors round the lengths of tuplets, so a measure may miss its length by this much.
ROUNDING = Fraction(1, 24)
SIGN_WORDS = {
    "dacapo": r"D\. ?C\b.*|DC( al .*)?|(?i:da ?capo.*)",
    "dalsegno": r"D\. ?S\b.*|DS( al .*)?|(?i:dal? ?segno.*)",
    "fine": r"(?i:fine\.?)",
    "tocoda": r"(?i:(to|al|da) ?coda.*)",
    "coda": r"(?i:coda)",
    "segno": r"(?i:segno)",
}


class Written(NamedTuple):
    """A note within its measure. `tied` ties it to the next."""

    onset: Fraction
    length: Fraction
    pitch: int
    tied: bool = False
    fermata: bool = False


@dataclass
class Form:
    """What all parts share of a measure: its length and the signs that steer the player."""

    length: Fraction = Fraction(0)
    pickup: bool = False
    double_bar: bool = False
    repeat_start: bool = False
    plays: int = 0  # of the passage that ends here with a repeat sign
    endings: frozenset[int] = frozenset()
    signs: set[str] = field(default_factory=set)  # the keys of SIGN_WORDS


@dataclass
class Measure:
    form: Form = field(default_factory=Form)
    meter: Meter = COMMON_TIME
    signature: Signature | None = None
    notes: list[Written] = field(default_factory=list)
    chords: list[tuple[Fraction, Symbol]] = field(default_factory=list)

    @property
    def bar_length(self) -> Fraction:
        return Fraction(4 * self.meter.beats, self.meter.unit)

    @property
    def missing(self) -> Fraction:
        """Quarter notes short of a full bar; negative if it is too long."""
        missing = self.bar_length - self.form.length
        return missing if abs(missing) > ROUNDING else Fraction(0)


class Placed(NamedTuple):
    measure: Measure
    start: Fraction
    end: Fraction  # with any padding


def signs_in(words: str) -> set[str]:
    """The sign that words such as "D.S. al Coda" stand for, if any."""
    return {sign for sign, pattern in SIGN_WORDS.items() if re.fullmatch(pattern, words.strip())}


def lay_out(
    measures: Sequence[Measure], title: str, tempo: float | None, remarks: Sequence[str] = ()
) -> Piece:
    """The piece that the measures give when they are played in this order."""
    check_length(float(sum(m.form.length for m in measures)), sum(len(m.notes) for m in measures))
    placed = list(place(measures))
    length = float(placed[-1].end) if placed else 0
    chords = [(float(start + at), symbol) for m, start, _ in placed for at, symbol in m.chords]
    return Piece(
        title=title,
        notes=tied_notes(placed),
        chords=until_the_next(chords, length),
        length=length,
        meters=list(_meters(placed)),
        signatures=[(float(start), m.signature) for m, start, _ in placed if m.signature],
        phrase_ends=[
            float(now.end)
            for now, then in pairwise(placed)
            if _ends_part(now.measure.form, then.measure.form)
        ],
        tempo=tempo,
        padding=float(placed[0].start) if placed else 0,
        remarks=list(dict.fromkeys(remarks)),
    )


def place(measures: Sequence[Measure]) -> Iterator[Placed]:
    """Keep downbeats on bar lines: short measures are joined into one bar, or padded."""
    time, room = Fraction(0), Fraction(0)  # `room` is what the previous measure left of its bar
    for index, measure in enumerate(measures):
        missing, length = measure.missing, measure.form.length
        following = measures[index + 1] if index + 1 < len(measures) else None
        if room:
            start, room = time + room - length, Fraction(0)
            end = start + length
        elif missing <= 0:
            start, end = time, time + measure.bar_length - missing
        elif following and _completes(measure, following) and (index or following.form.pickup):
            start, end, room = time, time + length, missing
        elif _is_pickup(measure, measures[index - 1] if index else None, following):
            start, end = time + missing, time + missing + length
        else:
            start, end = time, time + length + missing
        yield Placed(measure, start, end)
        time = end


def tied_notes(placed: Sequence[Placed]) -> list[Note]:
    """The top note of each written chord, with ties joined."""
    notes: list[Written] = []
    for measure, start, _ in placed:
        tops = {note.onset: note for note in sorted(measure.notes, key=lambda note: note.pitch)}
        for onset, note in sorted(tops.items()):
            last, onset = notes[-1] if notes else None, start + onset
            touches = last and last.tied and abs(last.onset + last.length - onset) <= ROUNDING
            if last and touches and last.pitch == note.pitch:
                notes[-1] = note._replace(onset=last.onset, length=onset + note.length - last.onset)
            else:
                notes.append(note._replace(onset=onset))
    return [Note(float(note.onset), float(note.length), note.pitch) for note in notes]


def _completes(measure: Measure, following: Measure) -> bool:
    return following.meter == measure.meter and following.form.length <= measure.missing


def _is_pickup(measure: Measure, before: Measure | None, following: Measure | None) -> bool:
    if following is None:
        return measure.form.pickup and before is None
    if before is None or measure.form.pickup:
        return True
    opens_a_part = _ends_part(before.form, measure.form) or following.form.repeat_start
    return opens_a_part and not (measure.form.plays or measure.form.endings)


def _ends_part(form: Form, following: Form) -> bool:
    return form.double_bar or bool(form.plays) or following.repeat_start


def _meters(placed: Sequence[Placed]) -> Iterator[tuple[float, Meter]]:
    """A measure that is too long is in a meter of its own, unless it merely lacks bar lines."""
    bar_line = Fraction(0)
    for measure, _, end in placed:
        meter = measure.meter
        if measure.missing < 0 and measure.missing % measure.bar_length:
            quarters = measure.form.length.limit_denominator(16)
            meter = Meter(quarters.numerator, quarters.denominator * 4)
        yield float(bar_line), meter
        bar_line = end

"""A performance as MusicXML. Every format is written by this one rule, so none stands out.

music21 is not used for this: it takes seconds over a piece, and a web worker could not load it.
"""

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import groupby
from statistics import median
from xml.sax.saxutils import quoteattr

from harmonizers.formats.piece import MIDDLE_C
from harmonizers.formats.quantize import quantize
from harmonizers.keys import LETTERS, LETTERS_BY_FIFTHS, sharps, spell
from harmonizers.leadsheet import Key, Note
from harmonizers.meters import TOLERANCE, Bar, lay_bars
from harmonizers.playing.midi_form import TICKS
from harmonizers.playing.note_values import QUARTER, SLACK, Value, bar_values
from harmonizers.playing.performance import DRUMS, SYMBOLS, Performance

ACCIDENTALS = {-2: "flat-flat", -1: "flat", 0: "natural", 1: "sharp", 2: "double-sharp"}
# A part that spans more semitones than this gets two staves.
ONE_STAFF = 30
LONGEST_BREATH = 0.25  # in quarter notes
TRIPLET = (
    "<time-modification><actual-notes>3</actual-notes><normal-notes>2</normal-notes>"
    "</time-modification>"
)


def musicxml(performance: Performance, most_bars: int | None = None) -> str:
    """With no title, names or tempo. Drums are left out, and chord symbols stand for their part."""
    bars = list(lay_bars(performance.bars))
    staves = list(_staves(performance)) or [[]]
    names = "".join(f'<score-part id="P{n}"><part-name/></score-part>' for n in range(len(staves)))
    if len(staves) > 1:
        names = (
            '<part-group type="start" number="1"><group-symbol>bracket</group-symbol></part-group>'
            f'{names}<part-group type="stop" number="1"/>'
        )
    parts = []
    for number, notes in enumerate(staves):
        staff = StaffWriter(notes, performance.key, () if number else performance.labels)
        measures = "".join(staff.measure(bar, bar is bars[-1]) for bar in bars[:most_bars])
        parts.append(f'<part id="P{number}">{measures}</part>')
    return (
        '<?xml version="1.0" encoding="UTF-8"?><score-partwise version="4.0">'
        f"<part-list>{names}</part-list>{''.join(parts)}</score-partwise>"
    )


def _staves(performance: Performance) -> Iterator[list[Note]]:
    for part in performance.parts:
        if part.role not in (DRUMS, SYMBOLS):
            notes = _legato(quantize(part.notes, 1 / TICKS))
            pitches = [note.pitch for note in notes]
            if max(pitches) - min(pitches) > ONE_STAFF and min(pitches) < MIDDLE_C <= max(pitches):
                yield [note for note in notes if note.pitch >= MIDDLE_C]
                notes = [note for note in notes if note.pitch < MIDDLE_C]
            yield notes


def _legato(notes: Sequence[Note]) -> list[Note]:
    """A note that is merely played short is written up to the next, and not with a tiny rest."""
    onsets, joined = sorted({note.onset for note in notes}), []
    for onset, length, pitch in notes:
        following = onsets[bisect_left(onsets, onset + length - TOLERANCE) :][:1]
        is_detached = following and following[0] - onset - length <= LONGEST_BREATH + TOLERANCE
        joined.append(Note(onset, following[0] - onset if is_detached else length, pitch))
    return joined


class StaffWriter:
    def __init__(self, notes: list[Note], key: Key, labels: Sequence[tuple[float, str]]) -> None:
        self._notes, self._key, self._labels = notes, key, labels
        self._number = 0
        self._meter = ""
        self._tied: frozenset[int] = frozenset()
        self._altered: dict[tuple[str, int], int] = {}  # in this bar, by letter and octave

    def measure(self, bar: Bar, is_last: bool) -> str:
        length = max(round(bar.meter.quarters * QUARTER), 1)
        is_compound = bar.meter.unit == 8 and bar.meter.beats % 3 == 0
        pulse = QUARTER * 3 // 2 if is_compound else QUARTER
        notes = [
            Note((onset - bar.onset) * QUARTER, span * QUARTER, pitch)
            for onset, span, pitch in self._notes
            if bar.onset - SLACK / QUARTER < onset + span and onset < bar.onset + length / QUARTER
        ]
        labels = [(round((at - bar.onset) * QUARTER), text) for at, text in self._labels]
        written = [self._attributes(bar), *(_harmony(*x) for x in labels if 0 <= x[0] < length)]
        self._altered, self._number = {}, self._number + 1
        values = bar_values(notes, length, pulse)
        if any(value.pitches for value in values):
            beams = _beams(values, pulse)
            written += [self._value(value, beams.get(value.start)) for value in values]
        else:
            written.append(f'<note><rest measure="yes"/><duration>{length}</duration></note>')
        if is_last:
            written.append("<barline><bar-style>light-heavy</bar-style></barline>")
        return f'<measure number="{self._number}">{"".join(written)}</measure>'

    def _attributes(self, bar: Bar) -> str:
        meter = "<time><beats>{}</beats><beat-type>{}</beat-type></time>".format(*bar.meter)
        changed, self._meter = meter != self._meter, meter
        if self._number:
            return f"<attributes>{meter}</attributes>" if changed else ""
        is_low = self._notes and median(note.pitch for note in self._notes) <= MIDDLE_C
        return (
            f"<attributes><divisions>{QUARTER}</divisions>"
            f"<key><fifths>{sharps(self._key)}</fifths></key>{meter}"
            f"<clef><sign>{'F' if is_low else 'G'}</sign><line>{4 if is_low else 2}</line></clef>"
            "</attributes>"
        )

    def _value(self, value: Value, beam: str | None) -> str:
        name, is_dotted = value.shape
        duration = f"<duration>{value.length}</duration>"
        shape = f"<type>{name}</type>{'<dot/>' if is_dotted else ''}"
        triplet, bracket = (TRIPLET, _bracket(value)) if value.is_triplet else ("", "")
        notes: list[str] = []
        for pitch in value.pitches:
            ties = '<tied type="stop"/>' if pitch in self._tied else ""
            ties += '<tied type="start"/>' if pitch in value.tied_on else ""
            written, accidental = self._spelled(pitch)
            beamed = f'<beam number="1">{beam}</beam>' if beam and not notes else ""
            notes.append(
                f"<note>{'<chord/>' if notes else ''}{written}{duration}{shape}{accidental}"
                f"{triplet}{beamed}<notations>{ties}{'' if notes else bracket}</notations></note>"
            )
        self._tied = value.tied_on
        rest = f"<note><rest/>{duration}{shape}{triplet}<notations>{bracket}</notations></note>"
        return "".join(notes) or rest

    def _spelled(self, pitch: int) -> tuple[str, str]:
        """The pitch, and the accidental that it needs at this place in the bar."""
        name = spell(pitch, self._key, flattest=-2 if self._key.mode == "minor" else -3)
        letter, alter = name[0], name.count("#") - name.count("b")
        octave = (pitch - alter - LETTERS[letter]) // 12 - 1
        by_key = (sharps(self._key) - LETTERS_BY_FIFTHS.index(letter) + 6) // 7
        accidental = ""
        if pitch not in self._tied and alter != self._altered.get((letter, octave), by_key):
            accidental = f"<accidental>{ACCIDENTALS[alter]}</accidental>"
            self._altered[letter, octave] = alter
        place = f"<step>{letter}</step><alter>{alter}</alter><octave>{octave}</octave>"
        return f"<pitch>{place}</pitch>", accidental


def _beams(values: Sequence[Value], pulse: int) -> dict[int, str]:
    """By each value's start. Short notes are joined within their beat."""

    def beat(value: Value) -> int | None:
        is_short = value.shape[0] in ("eighth", "16th", "32nd")
        return value.start // pulse if value.pitches and is_short else None

    beams: dict[int, str] = {}
    for within, group in groupby(values, key=beat):
        starts = [value.start for value in group]
        if within is not None and len(starts) > 1:
            beams |= dict.fromkeys(starts, "continue") | {starts[0]: "begin", starts[-1]: "end"}
    return beams


def _bracket(value: Value) -> str:
    if value.start % QUARTER == 0 or value.start % 12 == 0:
        return '<tuplet type="start"/>'
    return '<tuplet type="stop"/>' if (value.start + value.length) % 12 == 0 else ""


def _harmony(offset: int, label: str) -> str:
    """The label is printed as it stands, in place of the root's letter."""
    text = re.sub(r"(?<=[A-G])b|b(?=\d)", "\u266d", label).replace("#", "\u266f")
    return (
        f"<harmony><root><root-step text={quoteattr(text)}>C</root-step></root>"
        f'<kind text="">major</kind><offset>{offset}</offset></harmony>'
    )

"""One staff of a score as MusicXML, bar by bar."""

import re
from collections.abc import Mapping, Sequence
from itertools import groupby
from xml.sax.saxutils import quoteattr

from harmonizers.formats.musicxml.note_values import GRIDS, QUARTER, SLACK, Value, bar_values
from harmonizers.formats.musicxml.spelling import letter_and_alteration
from harmonizers.music.keys import LETTERS, LETTERS_BY_FIFTHS, sharps
from harmonizers.music.leadsheet import Note
from harmonizers.music.meters import Bar
from harmonizers.playing.performance import Performance

ACCIDENTALS = {-2: "flat-flat", -1: "flat", 0: "natural", 1: "sharp", 2: "double-sharp"}
TRIPLET = (
    "<time-modification><actual-notes>3</actual-notes><normal-notes>2</normal-notes>"
    "</time-modification>"
)


class StaffWriter:
    """`marks` gives the key, the labels and the fermatas."""

    def __init__(
        self,
        notes: list[Note],
        clef: str,
        spelled: Mapping[Note, int],
        marks: Performance,
        entry: int,
    ) -> None:
        self._clef = clef
        self._notes, self._spelled, self._marks, self._entry = notes, spelled, marks, entry
        self._number = 0 if entry else 1
        self._sounding: list[tuple[Note, int]] = []  # in this bar and in steps, with their names
        self._meter = ""
        self._tied: frozenset[int] = frozenset()
        self._altered: dict[tuple[str, int], int] = {}  # in this bar, by letter and octave

    def measure(self, bar: Bar, is_last: bool) -> str:
        length = max(round(bar.meter.quarters * QUARTER), 1)
        is_compound = bar.meter.unit == 8 and bar.meter.beats % 3 == 0
        pulse = QUARTER * 3 // 2 if is_compound else QUARTER
        number, entry = self._number, 0 if self._number else self._entry
        self._altered, self._number = {}, number + 1

        def steps(quarters: float) -> float:
            return (quarters - bar.onset) * QUARTER

        self._sounding = [
            (Note(steps(note.onset), note.length * QUARTER, note.pitch), self._spelled[note])
            for note in self._notes
            if steps(note.onset + note.length) > -SLACK and steps(note.onset) < length
        ]
        labels = [(round(steps(at)), text) for at, text in self._marks.labels]
        pauses = {round(steps(at)) for at in self._marks.pauses}
        written = [self._attributes(bar)]
        written += [_harmony(at - entry, text) for at, text in labels if 0 <= at < length]
        values = bar_values([note for note, _ in self._sounding], length, pulse, entry)
        if entry or any(value.pitches for value in values):
            beams = _beams(values, pulse)
            written += [self._value(value, beams.get(value.start), pauses) for value in values]
        else:
            written.append(f'<note><rest measure="yes"/><duration>{length}</duration></note>')
        if is_last:
            written.append("<barline><bar-style>light-heavy</bar-style></barline>")
        pickup = ' implicit="yes"' if entry else ""
        return f'<measure number="{number}"{pickup}>{"".join(written)}</measure>'

    def _attributes(self, bar: Bar) -> str:
        meter = "<time><beats>{}</beats><beat-type>{}</beat-type></time>".format(*bar.meter)
        before, self._meter = self._meter, meter
        if before:
            return f"<attributes>{meter}</attributes>" if meter != before else ""
        return (
            f"<attributes><divisions>{QUARTER}</divisions>"
            f"<key><fifths>{sharps(self._marks.key)}</fifths></key>{meter}"
            f"<clef>{self._clef}</clef></attributes>"
        )

    def _value(self, value: Value, beam: str | None, pauses: set[int]) -> str:
        name, is_dotted = value.shape
        duration = f"<duration>{value.length}</duration>"
        shape = f"<type>{name}</type>{'<dot/>' if is_dotted else ''}"
        triplet, bracket = (TRIPLET, _bracket(value)) if value.is_triplet else ("", "")
        signs = bracket + ("<fermata/>" if value.start + value.length in pauses else "")
        notes: list[str] = []
        for pitch in value.pitches:
            ties = '<tied type="stop"/>' if pitch in self._tied else ""
            ties += '<tied type="start"/>' if pitch in value.tied_on else ""
            written, accidental = self._pitch(pitch, value.start)
            beamed = f'<beam number="1">{beam}</beam>' if beam and not notes else ""
            notes.append(
                f"<note>{'<chord/>' if notes else ''}{written}{duration}{shape}{accidental}"
                f"{triplet}{beamed}<notations>{ties}{'' if notes else signs}</notations></note>"
            )
        self._tied = value.tied_on
        rest = f"<note><rest/>{duration}{shape}{triplet}<notations>{bracket}</notations></note>"
        return "".join(notes) or rest

    def _pitch(self, pitch: int, start: int) -> tuple[str, str]:
        """The pitch, and the accidental that it needs at this place in the bar."""
        own = [(note.onset, name) for note, name in self._sounding if note.pitch == pitch]
        _, name = max((each for each in own if each[0] <= start + GRIDS[0] / 2), default=own[0])
        letter, alter = letter_and_alteration(name)
        octave = (pitch - alter - LETTERS[letter]) // 12 - 1
        by_key = (sharps(self._marks.key) - LETTERS_BY_FIFTHS.index(letter) + 6) // 7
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

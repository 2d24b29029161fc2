"""One staff of a score as MusicXML, bar by bar."""

import math
import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from harmonizers.formats.musicxml.chord_kinds import kind_and_degrees
from harmonizers.formats.musicxml.note_values import (
    GRIDS,
    QUARTER,
    SLACK,
    Value,
    bar_values,
    exact,
    exact_values,
)
from harmonizers.formats.musicxml.spelling import letter_and_alteration
from harmonizers.music.chords import NO_SYMBOL, Symbol
from harmonizers.music.keys import LETTERS, alteration_in_key, sharps
from harmonizers.music.leadsheet import Key, Note
from harmonizers.music.meters import Bar
from harmonizers.symbols.chord_names import name_parts

ACCIDENTALS = {-2: "flat-flat", -1: "flat", 0: "natural", 1: "sharp", 2: "double-sharp"}
TIES = ("tie", "tied")


class Marks(NamedTuple):
    """What a staff shows beside its notes. Times are in quarter notes."""

    key: Key
    chords: Sequence[tuple[float, Symbol]]
    fermatas: Sequence[float]
    tempo: float | None = None


class StaffWriter:
    """`entry` is the step at which a pickup bar begins. Unless it `is_exact`, times are rounded."""

    def __init__(
        self,
        notes: list[Note],
        clef: str,
        spelled: Mapping[Note, int],
        marks: Marks,
        entry: int = 0,
        is_exact: bool = False,
    ) -> None:
        self._clef, self._is_exact = clef, is_exact
        self._notes, self._spelled, self._marks, self._entry = notes, spelled, marks, entry
        times = (time for onset, length, _ in notes for time in (onset, onset + length))
        fractions = [exact(time * QUARTER) for time in times] if is_exact else []
        self._divisions = math.lcm(*(each.denominator for each in fractions))  # of a step
        self._sounding: list[tuple[Note, int]] = []  # in this bar and in steps, with their names
        self._meter = ""
        self._tied: frozenset[int] = frozenset()
        self._altered: dict[tuple[str, int], int] = {}  # in this bar, by letter and octave

    def measures(self, bars: Sequence[Bar], most: int | None = None) -> str:
        numbered = enumerate(bars[:most], start=0 if self._entry else 1)
        return "".join(self._measure(bar, number, bar is bars[-1]) for number, bar in numbered)

    def _measure(self, bar: Bar, number: int, is_last: bool) -> str:
        length = max(round(bar.meter.quarters * QUARTER), 1)
        is_compound = bar.meter.unit == 8 and bar.meter.beats % 3 == 0
        pulse = QUARTER * 3 // 2 if is_compound else QUARTER
        entry, self._altered = 0 if number else self._entry, {}

        def steps(quarters: float) -> float:
            return (quarters - bar.onset) * QUARTER

        self._sounding = [
            (Note(steps(note.onset), note.length * QUARTER, note.pitch), self._spelled[note])
            for note in self._notes
            if steps(note.onset + note.length) > -SLACK and steps(note.onset) < length
        ]
        notes = [note for note, _ in self._sounding]
        if self._is_exact:
            values = exact_values(notes, length, pulse)
        else:
            values = bar_values(notes, length, pulse, entry)
        chords = [(round(steps(at)), symbol) for at, symbol in self._marks.chords]
        fermatas = {round(steps(at)) for at in self._marks.fermatas}
        written = [self._attributes(bar)]
        written += [self._harmony(at - entry, symbol) for at, symbol in chords if 0 <= at < length]
        if entry or any(value.pitches for value in values):
            beams = _beams(values, pulse)
            written += [self._value(value, beams.get(value.start), fermatas) for value in values]
        else:
            written.append(f'<note><rest measure="yes"/>{self._duration(length)}</note>')
        if is_last:
            written.append("<barline><bar-style>light-heavy</bar-style></barline>")
        pickup = ' implicit="yes"' if entry else ""
        return f'<measure number="{number}"{pickup}>{"".join(written)}</measure>\n'

    def _attributes(self, bar: Bar) -> str:
        meter = "<time><beats>{}</beats><beat-type>{}</beat-type></time>".format(*bar.meter)
        before, self._meter = self._meter, meter
        if before:
            return f"<attributes>{meter}</attributes>" if meter != before else ""
        key, tempo = self._marks.key, self._marks.tempo
        return (
            f"<attributes><divisions>{QUARTER * self._divisions}</divisions>"
            f"<key><fifths>{sharps(key)}</fifths><mode>{key.mode}</mode></key>{meter}"
            f"<clef>{self._clef}</clef></attributes>{_metronome(tempo) if tempo else ''}"
        )

    def _duration(self, steps: int | Fraction) -> str:
        return f"<duration>{round(steps * self._divisions)}</duration>"

    def _harmony(self, offset: int, symbol: Symbol) -> str:
        """Its text shows all its tones. A picture needs no more, so its kind is its triad's."""
        if symbol == NO_SYMBOL:
            chord = '<root><root-step text="">C</root-step></root><kind text="N.C.">none</kind>'
        else:
            root, suffix, bass = name_parts(symbol, self._marks.key)
            text = re.sub(r"b(?=\d)", "\u266d", suffix).replace("#", "\u266f")
            name, degrees = (
                kind_and_degrees(symbol) if self._is_exact else (symbol.triad().quality, "")
            )
            kind = f'<kind text="{text}">{name}</kind>'
            chord = (
                _spelled("root", root) + kind + (_spelled("bass", bass) if bass else "") + degrees
            )
        return f"<harmony>{chord}<offset>{offset * self._divisions}</offset></harmony>"

    def _value(self, value: Value, beam: str | None, fermatas: set[int]) -> str:
        name, is_dotted = value.shape
        duration, tuplet = self._duration(value.length), _tuplet(value)
        shape = f"<type>{name}</type>{'<dot/>' if is_dotted else ''}"
        bracket = _bracket(value) if value.is_triplet else ""
        signs = bracket + ("<fermata/>" if value.start + value.length in fermatas else "")
        notes: list[str] = []
        for pitch in value.pitches:
            ends = ["stop"] * (pitch in self._tied) + ["start"] * (pitch in value.tied_on)
            # MusicXML has one element for a tie's sound, and another for its sign.
            ties, tied = ("".join(f'<{tag} type="{end}"/>' for end in ends) for tag in TIES)
            written, accidental = self._pitch(pitch, value.start)
            beamed = f'<beam number="1">{beam}</beam>' if beam and not notes else ""
            notes.append(
                f"<note>{'<chord/>' if notes else ''}{written}{duration}{ties}{shape}{accidental}"
                f"{tuplet}{beamed}<notations>{tied}{'' if notes else signs}</notations></note>"
            )
        self._tied = value.tied_on
        rest = f"<note><rest/>{duration}{shape}{tuplet}<notations>{bracket}</notations></note>"
        return "".join(notes) or rest

    def _pitch(self, pitch: int, start: int | Fraction) -> tuple[str, str]:
        """The pitch, and the accidental that it needs at this place in the bar."""
        own = [(note.onset, name) for note, name in self._sounding if note.pitch == pitch]
        _, name = max((each for each in own if each[0] <= start + GRIDS[0] / 2), default=own[0])
        letter, alter = letter_and_alteration(name)
        octave = (pitch - alter - LETTERS[letter]) // 12 - 1
        by_key = alteration_in_key(letter, sharps(self._marks.key))
        accidental = ""
        if pitch not in self._tied and alter != self._altered.get((letter, octave), by_key):
            accidental = f"<accidental>{ACCIDENTALS[alter]}</accidental>"
            self._altered[letter, octave] = alter
        place = f"<step>{letter}</step><alter>{alter}</alter><octave>{octave}</octave>"
        return f"<pitch>{place}</pitch>", accidental


def _beams(values: Sequence[Value], pulse: int) -> dict[int | Fraction, str]:
    """By each value's start. Short notes are joined within their beat."""

    def beat(value: Value) -> int | None:
        is_short = value.shape[0] in ("eighth", "16th", "32nd")
        return value.start // pulse if value.pitches and is_short else None

    beams: dict[int | Fraction, str] = {}
    for within, group in groupby(values, key=beat):
        starts = [value.start for value in group]
        if within is not None and len(starts) > 1:
            beams |= dict.fromkeys(starts, "continue") | {starts[0]: "begin", starts[-1]: "end"}
    return beams


def _bracket(value: Value) -> str:
    if value.start % QUARTER == 0 or value.start % 12 == 0:
        return '<tuplet type="start"/>'
    return '<tuplet type="stop"/>' if (value.start + value.length) % 12 == 0 else ""


def _tuplet(value: Value) -> str:
    actual, normal = Fraction(value.written_length, value.length).as_integer_ratio()
    if actual == normal:
        return ""
    return (
        f"<time-modification><actual-notes>{actual}</actual-notes>"
        f"<normal-notes>{normal}</normal-notes></time-modification>"
    )


def _spelled(tag: str, name: str) -> str:
    alter = name.count("#") - name.count("b")
    sign = f"<{tag}-alter>{alter}</{tag}-alter>" if alter else ""
    return f"<{tag}><{tag}-step>{name[0]}</{tag}-step>{sign}</{tag}>"


def _metronome(tempo: float) -> str:
    return (
        "<direction><direction-type><metronome><beat-unit>quarter</beat-unit>"
        f"<per-minute>{tempo:g}</per-minute></metronome></direction-type>"
        f'<sound tempo="{tempo:g}"/></direction>'
    )

"""From the parts or voices of a score to one line of measures: a melody with all the chords."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import accumulate

from harmonizers.errors import InputError
from harmonizers.formats.melody_choice import (
    BLOCK_CHORDS,
    Candidate,
    choose_chord_player,
    choose_melody,
    label,
)
from harmonizers.formats.notation import Measure
from harmonizers.music.leadsheet import Note
from harmonizers.music.meters import COMMON_TIME, Meter
from harmonizers.music.piano_roll import QUARTER
from harmonizers.music.piece import Choices, check_length
from harmonizers.music.recognition import recognise_chords
from harmonizers.symbols import NO_SYMBOL, Symbol

Chords = dict[Fraction, Symbol]  # by written time, before repeats are unfolded


@dataclass(eq=False)
class Staff:
    """A MusicXML part or an ABC voice. Remarks are told only if its notes or chords are used.

    `playing_remarks` are told only where every voice is read.
    """

    name: str = ""
    alias: str = ""
    measures: list[Measure] = field(default_factory=list)
    has_lyrics: bool = False
    program: int | None = None  # of General MIDI, from 0
    states_meter: bool = False
    note_remarks: list[str] = field(default_factory=list)
    chord_remarks: list[str] = field(default_factory=list)
    playing_remarks: list[str] = field(default_factory=list)

    @cached_property
    def starts(self) -> list[Fraction]:
        """The written time of each measure, and of the end. Only for a staff that is complete."""
        return list(accumulate((m.form.length for m in self.measures), initial=Fraction(0)))

    @property
    def has_notes(self) -> bool:
        return any(measure.notes for measure in self.measures)

    @property
    def timed_notes(self) -> list[Note]:
        """By written time, without ties."""
        return [
            Note(float(start + note.onset), float(note.length), note.pitch)
            for start, measure in zip(self.starts, self.measures, strict=False)
            for note in measure.notes
        ]

    @property
    def chords(self) -> Chords:
        """A symbol that hangs past the end of a measure gives way to the next measure's own."""
        placed = zip(self.starts, self.measures, strict=False)
        return {start + at: symbol for start, measure in placed for at, symbol in measure.chords}

    @property
    def loses_chords(self) -> bool:
        """Whether a symbol gives way to another one."""
        kept, placed = self.chords, zip(self.starts, self.measures, strict=False)
        hanging = (
            (start + at, x) for start, m in placed for at, x in m.chords if at >= m.form.length
        )
        return any(kept[time] != symbol for time, symbol in hanging)

    def locate(self, time: Fraction) -> tuple[Measure, Fraction] | None:
        """The measure that holds a written time, and the time within it."""
        if time >= self.starts[-1]:
            return None
        index = bisect_right(self.starts, time) - 1
        return self.measures[index], time - self.starts[index]

    def as_candidate(self) -> Candidate:
        pitches = [note.pitch for measure in self.measures for note in measure.notes]
        strokes = sum(len({note.onset for note in measure.notes}) for measure in self.measures)
        return Candidate(self.name, pitches, strokes, self.has_lyrics, self.alias)


def melody_staff(staves: Sequence[Staff], choices: Choices, noun: str, remarks: list[str]) -> Staff:
    sounding = [staff for staff in staves if staff.has_notes]
    if not sounding and choices.every_voice and any(staff.measures for staff in staves):
        return max(staves, key=lambda staff: len(staff.measures))
    if not sounding:
        causes = dict.fromkeys([*remarks, *(one for s in staves for one in s.note_remarks)])
        raise InputError("; ".join(["it has no melody notes", *causes]))
    candidates = [staff.as_candidate() for staff in sounding]
    index, said = choose_melody(candidates, choices.track, noun, in_score_order=True)
    melody = sounding[index]
    remarks += [*said, *melody.note_remarks]
    _settle_meters(melody, remarks)
    if choices.every_voice:
        _lengthen(melody, max(staves, key=lambda staff: len(staff.measures)))
    return melody


def gather_chords(
    melody: Staff, staves: Sequence[Staff], choices: Choices, noun: str, remarks: list[str]
) -> None:
    """Put the score's chords into the melody's measures."""
    chords = _symbols(melody, staves, noun, remarks)
    if not _count(chords) and not choices.every_voice:
        chords |= _played(melody, staves, noun, remarks)
    for measure in melody.measures:
        measure.chords = []
    for time, symbol in sorted(chords.items()):
        if place := melody.locate(time):
            place[0].chords.append((place[1], symbol))
        else:
            remarks.append("chord symbols after the melody's last bar are passed over")


def gather_voices(melody: Staff, staves: Sequence[Staff], remarks: list[str]) -> dict[str, int]:
    """Put the notes of every staff into the melody's measures. Returns the voices' programs."""
    remarks += [one for staff in staves for one in (*staff.note_remarks, *staff.playing_remarks)]
    lines = [
        (f"{staff.name or staff.alias} ({number}{voice})", number, staff.program, start, notes)
        for number, staff in enumerate(staves, start=1)
        for start, measure in zip(staff.starts, staff.measures, strict=False)
        for voice, notes in (measure.voices or {"": measure.notes}).items()
    ]
    for measure in melody.measures:
        measure.voices = defaultdict(list)
    for name, number, _, start, notes in lines:
        for note in notes:
            if place := melody.locate(start + note.onset):
                place[0].voices[name].append(note._replace(onset=place[1], staff=number))
            else:
                remarks.append("notes after the melody's last bar are passed over; add bars to it")
    return {
        name: program for name, _, program, *_ in lines if program is not None and program < 128
    }


def _lengthen(melody: Staff, longest: Staff) -> None:
    """Other staves may play on after the melody's last measure."""
    count, end = len(melody.measures), sum(measure.form.length for measure in melody.measures)
    if count < len(longest.measures) and longest.starts[count] == end:
        melody.measures += [Measure(m.form, m.meter, m.signature) for m in longest.measures[count:]]


def _count(chords: Chords) -> int:
    return sum(symbol != NO_SYMBOL for symbol in chords.values())


def _symbols(melody: Staff, staves: Sequence[Staff], noun: str, remarks: list[str]) -> Chords:
    """The melody's own, unless another staff has far more; others fill in if they agree."""
    own = {staff: staff.chords for staff in staves}
    richest = max(staves, key=lambda staff: _count(own[staff]))
    first = melody if 2 * _count(own[melody]) >= _count(own[richest]) else richest
    merged: Chords = {}
    for staff in sorted(staves, key=lambda staff: (staff is not first, -_count(own[staff]))):
        chords, name = own[staff], staff.name or staff.alias
        pairs = [(merged[at], chords[at]) for at in chords.keys() & merged.keys()]
        if any(NO_SYMBOL not in pair and pair[0].root != pair[1].root for pair in pairs):
            remarks.append(f"the chord symbols of {noun} '{name}' differ, and are passed over")
        elif chords.keys() - merged.keys() or not chords:
            merged = chords | merged
            remarks += staff.chord_remarks
            if staff.loses_chords:
                remarks.append("a chord symbol that lies past its bar gives way to the next bar's")
            if chords and staff is not melody:
                remarks.append(f"chord symbols are taken from {noun} '{name}'")
    return merged


def _played(melody: Staff, staves: Sequence[Staff], noun: str, remarks: list[str]) -> Chords:
    """A score without symbols may have a staff of block chords."""
    sounding = [staff for staff in staves if staff.has_notes]
    candidates = [staff.as_candidate() for staff in sounding]
    index = choose_chord_player(candidates, sounding.index(melody))
    if index is None or candidates[index].notes_at_once < BLOCK_CHORDS:
        return {}
    remarks.append(f"its chords are named from the notes of {noun} {label(candidates, index)}")
    check_length(float(melody.starts[-1]))
    bars = [
        Meter.of_length(float(m.form.length)) if m.missing else m.meter for m in melody.measures
    ]
    chords: Chords = {}
    for chord in recognise_chords(sounding[index].timed_notes, bars, melody.timed_notes):
        onset, end = (Fraction(time).limit_denominator(QUARTER) for time in chord[:2])
        # Stated again in each measure, since a repeat may lead there from another chord.
        starts = melody.starts[bisect_right(melody.starts, onset) : bisect_left(melody.starts, end)]
        chords |= dict.fromkeys([onset, *starts], chord.symbol)
        if end < melody.starts[-1]:
            chords[end] = NO_SYMBOL
    return chords


def _settle_meters(staff: Staff, remarks: list[str]) -> None:
    """A measure in free time is as long as it is. A missing meter is that of most measures."""
    for measure in staff.measures:
        if measure.is_free:
            measure.meter = Meter.of_length(float(measure.form.length))
    if not staff.states_meter:
        lengths = Counter(measure.form.length for measure in staff.measures)
        length, count = lengths.most_common(1)[0]
        meter = Meter.of_length(float(length)) if count > 1 and length % 4 else COMMON_TIME
        for measure in staff.measures:
            measure.meter = meter
        remarks.append(f"it has no time signature, and is read in {meter}")

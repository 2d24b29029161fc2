"""Laying written measures out in time."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from harmonizers.formats.notation import ROUNDING, Form, Measure, Written
from harmonizers.formats.remarks import HIGHEST_NOTES, PlayingRemark
from harmonizers.music.chords import until_the_next
from harmonizers.music.leadsheet import Note
from harmonizers.music.meters import Meter
from harmonizers.music.piece import NO_CHOICES, Choices, Piece, Track, check_length, plausible_tempo

SHORT_BAR = (
    "a bar that is shorter than its meter, such as a repeated pickup, is played that short; "
    "fill it with rests to keep the beat"
)


class Placed(NamedTuple):
    measure: Measure
    start: Fraction
    end: Fraction  # with any padding


def lay_out(
    measures: Sequence[Measure],
    title: str,
    tempo: float | None,
    remarks: Sequence[str] = (),
    choices: Choices = NO_CHOICES,
) -> Piece:
    """The piece that the measures give when they are played in this order."""
    check_length(float(sum(m.form.length for m in measures)), sum(len(m.notes) for m in measures))
    check_length(0, sum(len(measure.chords) for measure in measures))
    if choices.as_played:
        measures, remarks = _with_short_bars(measures, remarks)
    else:
        remarks = [remark for remark in remarks if not isinstance(remark, PlayingRemark)]
    placed, every_voice = list(place(measures)), choices.every_voice
    length = float(placed[-1].end) if placed else 0
    chords = [(float(start + at), symbol) for m, start, _ in placed for at, symbol in m.chords]
    lines = _voices(placed) if every_voice else {}
    held = ((start, note) for m, start, _ in placed for note in m.notes if note.fermata)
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
        tempos=_tempos(placed),
        padding=float(placed[0].start) if placed else 0,
        remarks=list(dict.fromkeys([*remarks, *_remarks(placed)])),
        voices=[Track(name, _timed(line)) for name, line in lines.items()] if every_voice else None,
        dynamics={name: [note.dynamic for note in line] for name, line in lines.items()},
        velocities={name: [note.velocity for note in line] for name, line in lines.items()},
        pauses=sorted({float(start + note.onset + note.length) for start, note in held}),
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
            measure = replace(measure, meter=measures[index - 1].meter)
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


def _with_short_bars(
    measures: Sequence[Measure], remarks: Sequence[str]
) -> tuple[list[Measure], Sequence[str]]:
    """Players add no rest, so a short measure that no neighbour completes gets its own meter."""
    played, index = list(measures), 0
    while index + 1 < len(played):
        measure, following = played[index : index + 2]
        fills_it = abs(following.form.length - measure.missing) <= ROUNDING
        if measure.missing > 0 and fills_it and _completes(measure, following):
            index += 1 if index or following.form.pickup else 0
        elif measure.missing > 0 and index:
            played[index] = replace(measure, meter=Meter.of_length(float(measure.form.length)))
            remarks = [*remarks, SHORT_BAR] if SHORT_BAR not in remarks else remarks
        index += 1
    return played, remarks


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
    return _timed(notes)


def _timed(notes: Sequence[Written]) -> list[Note]:
    return [Note(float(note.onset), float(note.length), note.pitch) for note in notes]


def _voices(placed: Sequence[Placed]) -> dict[str, list[Written]]:
    """Each voice's notes, with ties joined. A tied note stays in the voice that struck it."""
    check_length(0, sum(len(notes) for one in placed for notes in one.measure.voices.values()))
    lines: dict[str, list[Written]] = {name: [] for one in placed for name in one.measure.voices}
    # By staff and pitch, then by the voice that wrote the tie: a line, and an index into it.
    ties: dict[tuple[int, int], dict[str, tuple[list[Written], int]]] = defaultdict(dict)
    for measure, start, _ in placed:
        notes = [(name, note) for name, own in measure.voices.items() for note in own]
        for name, note in sorted(
            notes, key=lambda one: (one[1].onset, one[1].length, one[1].pitch)
        ):
            onset, waiting = start + note.onset, ties[note.staff, note.pitch]
            givers = [name, *waiting] if note.ends_tie else [name]
            for giver in filter(waiting.__contains__, givers):
                line, at = waiting[giver]
                if abs(line[at].onset + line[at].length - onset) <= ROUNDING:
                    line[at] = line[at]._replace(length=onset + note.length - line[at].onset)
                    del waiting[giver]
                    break
            else:
                line, at = lines[name], len(lines[name])
                line.append(note._replace(onset=onset))
            if note.tied:
                waiting[name] = line, at
    return {name: line for name, line in lines.items() if line}


def _tempos(placed: Sequence[Placed]) -> list[tuple[float, float]]:
    check_length(0, sum(len(one.measure.form.tempos) for one in placed))
    marks = ((start + at, qpm) for m, start, _ in placed for at, qpm in m.form.tempos.items())
    return sorted((float(at), tempo) for at, qpm in marks if (tempo := plausible_tempo(qpm)))


def _remarks(placed: Sequence[Placed]) -> Iterator[str]:
    if any(end - start - m.form.length > ROUNDING for m, start, end in placed[:-1]):
        yield "a bar that is shorter than its meter is filled with a rest"
    if any(one.measure.missing < 0 for one in placed):
        yield "a bar that is longer than its meter keeps its length"
    if any(len({note.onset for note in m.notes}) < len(m.notes) for m, _, _ in placed):
        yield HIGHEST_NOTES


def _completes(measure: Measure, following: Measure) -> bool:
    """A change of meter is often written before the pickup that fills the old meter's last bar."""
    if following.meter != measure.meter:
        return following.form.length == measure.missing and following.missing > 0
    return following.form.length <= measure.missing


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
            meter = Meter.of_length(float(measure.form.length.limit_denominator(16)))
        yield float(bar_line), meter
        bar_line = end

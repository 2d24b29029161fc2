"""Music as it is played, whichever format it came in. Times are in quarter notes."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from harmonizers.formats.melody_choice import Candidate, choose_melody
from harmonizers.music.leadsheet import Key, Note
from harmonizers.music.meters import Meter
from harmonizers.music.passages import bar_meters
from harmonizers.music.piece import Piece, TimedChord
from harmonizers.music.quantize import SIXTEENTHS

# A part's role. Its name in the file is dropped, since that may tell who made it.
TUNE, SYMBOLS, DRUMS, OTHER = "melody", "chord symbols", "drums", "part"
PROGRAM_CHANGE = 0xC0
# A note may hang this far over the last bar line without beginning another bar.
OVERHANG = 0.125


class Stroke(NamedTuple):
    onset: float
    length: float
    pitch: int
    velocity: int


class Control(NamedTuple):
    """A MIDI message other than a note, such as the pedal. `kind` is its status, less channel."""

    time: float
    kind: int
    data: bytes


class Part(NamedTuple):
    role: str
    strokes: Sequence[Stroke]
    controls: Sequence[Control]

    @property
    def notes(self) -> list[Note]:
        return [Note(onset, length, pitch) for onset, length, pitch, _ in self.strokes]

    @property
    def programs(self) -> set[int]:
        """The General MIDI programs that its notes are played with."""
        changes = [(at, data[0]) for at, kind, data in self.controls if kind == PROGRAM_CHANGE]
        times, programs = [at for at, _ in changes], [0, *(program for _, program in changes)]
        return {programs[bisect_right(times, stroke.onset)] for stroke in self.strokes}


@dataclass(frozen=True)
class Performance:
    """`tempos` begin at 0, in quarter notes a minute. `symbols` are those that a part plays.

    Only the score shows the `key`, the symbols' `labels`, and a fermata before each of `pauses`.
    """

    parts: Sequence[Part]
    tempos: Sequence[tuple[float, float]]
    meters: Sequence[tuple[float, Meter]] = ()
    symbols: Sequence[TimedChord] = ()
    key: Key = Key(0, "major")  # noqa: RUF009
    labels: Sequence[tuple[float, str]] = ()
    pauses: Sequence[float] = ()

    @property
    def bars(self) -> list[Meter]:
        end = max(onset + length for part in self.parts for onset, length, _, _ in part.strokes)
        length = max(end - OVERHANG, OVERHANG)
        return bar_meters(Piece("", (), (), length, self.meters, voices=()))

    @property
    def length(self) -> float:
        """To the last bar line, so that versions which fill the same bars are equally long."""
        return sum(meter.quarters for meter in self.bars)

    def clock(self) -> Callable[[float], float]:
        """From quarter notes to seconds."""
        times, elapsed = [at for at, _ in self.tempos], [0.0]
        for (start, tempo), (end, _) in pairwise(self.tempos):
            elapsed.append(elapsed[-1] + (end - start) * 60 / tempo)

        def seconds(quarters: float) -> float:
            index = bisect_right(times, quarters) - 1
            return elapsed[index] + (quarters - times[index]) * 60 / self.tempos[index][1]

        return seconds


def on_instrument(
    role: str, notes: Sequence[Note], program: int, velocity: int, dynamics: Sequence[float] = ()
) -> Part:
    """`velocity` is that of mezzo forte, and `dynamics` has each note's share of it."""
    marked = zip(notes, dynamics or [1] * len(notes), strict=True)
    strokes = sorted(Stroke(*note, min(round(velocity * share), 127)) for note, share in marked)
    return Part(role, strokes, [Control(0, PROGRAM_CHANGE, bytes([program]))])


def with_one_tune(parts: Sequence[Part], names: Sequence[str], top_first: bool) -> list[Part]:
    """The parts, with the melody's in its role and in the first place."""
    pitched = [index for index, part in enumerate(parts) if part.role not in (DRUMS, SYMBOLS)]
    if not pitched:
        return list(parts)
    candidates = [_candidate(parts[index], names[index]) for index in pitched]
    tune = pitched[choose_melody(candidates, None, "part", top_first)[0]]
    others = [
        part._replace(role=OTHER) if part.role == TUNE else part
        for index, part in enumerate(parts)
        if index != tune
    ]
    return [parts[tune]._replace(role=TUNE), *others]


def together(performances: Sequence[Performance]) -> Performance:
    """Files that sound at once, each at its own tempo, on the bars of the first."""
    first, *others = performances
    if not others:
        return first
    parts = [part for each in performances for part in _retimed(each, first)]
    parts = with_one_tune(parts, [part.role for part in parts], top_first=False)
    symbols = next((each.symbols for each in performances if each.symbols), ())
    return replace(first, parts=parts, symbols=symbols)


def _retimed(performance: Performance, model: Performance) -> Sequence[Part]:
    if performance.tempos == model.tempos:
        return performance.parts
    seconds, model_seconds = performance.clock(), model.clock()
    changes = [model_seconds(at) for at, _ in model.tempos]

    def moved(quarters: float) -> float:
        index = bisect_right(changes, time := seconds(quarters)) - 1
        start, tempo = model.tempos[index]
        return start + (time - changes[index]) * tempo / 60

    return [
        Part(
            role,
            [Stroke(moved(at), moved(at + span) - moved(at), *how) for at, span, *how in strokes],
            [control._replace(time=moved(control.time)) for control in controls],
        )
        for role, strokes, controls in performance.parts
    ]


def _candidate(part: Part, name: str) -> Candidate:
    times = {round(stroke.onset * SIXTEENTHS) for stroke in part.strokes}
    return Candidate(name, [stroke.pitch for stroke in part.strokes], len(times))

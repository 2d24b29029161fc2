"""Cutting a version's notes, chords and controls to a window. Times are in quarter notes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from harmonizers.music.alignment import Alignment
from harmonizers.music.chords import TimedChord
from harmonizers.music.controllers import BANK, BANK_VARIATION
from harmonizers.music.leadsheet import DEFAULT_TEMPO, Note
from harmonizers.music.meters import TOLERANCE, Meter
from harmonizers.music.parts import CONTROL, DRUMS, Control, Part, PlayedNote
from harmonizers.music.version import OVERHANG, Accompaniment, Tempos, Version, steady

# Pianists change the pedal just after a new chord. What it holds no longer than this is over.
LATE_PEDAL = 0.5
# Bank selects and registered parameters, such as the bend's range, work only as a sequence.
SEQUENCE_CONTROLLERS = frozenset({BANK, BANK_VARIATION, 6, 38, *range(96, 102)})


class Window(NamedTuple):
    """What is kept, from `start` to `end`, in the `bars` that hold it and counted from their start.

    `alignment` takes the version's own times there. Its semitones are not used.
    """

    alignment: Alignment
    bars: Sequence[Meter]
    start: float
    end: float

    def time(self, quarters: float) -> float:
        return round(self.alignment.time(quarters), 9)

    def kept(self, onset: float, end: float) -> tuple[float, float] | None:
        """The new onset and length. None also for a sliver that only hangs over a cut."""
        onset, end = self.time(onset), self.time(end)
        start, stop = max(onset, self.start), min(end, self.end)
        is_whole = self.start <= onset < self.end and end <= self.end
        if is_whole or stop - start > min(OVERHANG, (end - onset) / 2):
            return start, round(stop - start, 9)
        return None


def cut_to(version: Version, window: Window) -> Version:
    """Whatever is in force at the window's start carries over, and a held note is struck there."""
    parts = [_part(part, window, version.length) for part in version.parts]
    melody = [
        Note(*kept, pitch)
        for onset, length, pitch in version.melody
        if (kept := window.kept(onset, onset + length))
    ]
    fermatas = map(window.time, version.fermatas)
    return replace(
        version,
        melody=melody,
        chords=_chords(version.chords, window),
        bars=window.bars,
        tempos=_tempos(version.tempos, window),
        fermatas=[at for at in fermatas if window.start < at <= window.end + TOLERANCE],
        parts=[part for part in parts if part.played],
        accompaniment=_accompaniment(version, window),
    )


def _accompaniment(version: Version, window: Window) -> Accompaniment | None:
    if not (whole := version.accompaniment):
        return None
    part = _part(whole.part, window, version.length)
    yardstick, bass = (
        each and _part(each, window, version.length) for each in (whole.yardstick, whole.bass)
    )
    if not any(each and each.played for each in (part, yardstick, bass)):
        return None
    return Accompaniment(part, _chords(whole.labels, window), yardstick, bass)


def _chords(chords: Sequence[TimedChord], window: Window) -> list[TimedChord]:
    return [
        TimedChord(kept[0], round(sum(kept), 9), symbol)
        for onset, end, symbol in chords
        if (kept := window.kept(onset, end))
    ]


def _part(part: Part, window: Window, last: float) -> Part:
    played = []
    for note, held in zip(part.played, part.with_pedal_as_lengths(last).played, strict=True):
        kept = window.kept(note.onset, note.onset + note.length)
        if window.time(note.onset) < window.start - OVERHANG:
            if part.role == DRUMS:
                continue
            if not kept and window.time(held.onset + held.length) > window.start + LATE_PEDAL:
                kept = window.kept(held.onset, held.onset + held.length)
        if kept:
            played.append(PlayedNote(*kept, note.pitch, note.velocity))
    # The pedal may hold several strokes of one key, which are now struck as one.
    carried = {note.pitch: note for note in played if note.onset == window.start}
    later = [note for note in played if note.onset > window.start]
    return Part(part.role, tuple(sorted([*carried.values(), *later])), _controls(part, window))


def _controls(part: Part, window: Window) -> tuple[Control, ...]:
    in_force: dict[object, Control] = {}
    later = []
    for index, control in enumerate(part.controls):
        if (time := window.time(control.time)) <= window.start:
            number = control.data[0] if control.kind == CONTROL else None
            subject = index if number in SEQUENCE_CONTROLLERS else (control.kind, number)
            in_force.pop(subject, None)  # so that they stay in their order
            in_force[subject] = control._replace(time=0)
        elif time < window.end:
            later.append(control._replace(time=time))
    return *in_force.values(), *later


def _tempos(tempos: Tempos, window: Window) -> Tempos:
    scale = window.alignment.scale
    if not tempos and scale == 1:
        return ()
    moved = [(window.time(at), tempo * scale) for at, tempo in tempos or steady(DEFAULT_TEMPO)]
    opening = [moved[0], *(each for each in moved if each[0] <= window.start)][-1][1]
    return [(0, opening), *(each for each in moved[1:] if window.start < each[0] < window.end)]

"""What a voicing is, and the steps that voicings share."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from harmonizers.music.chords import TimedChord, merge_repeats
from harmonizers.music.leadsheet import Note
from harmonizers.music.meters import TOLERANCE, lay_bars
from harmonizers.music.parts import CHORDS, MELODY, MELODY_VELOCITY, Part
from harmonizers.music.version import OVERHANG, Accompaniment, Version

CHORD_VELOCITY = 60
TOP_OF_PIANO = 108
# In quarter notes. A chord that begins or ends nearer than this to a bar line is tied over it.
SHORTEST_STRIKE = 1


class Instruments(NamedTuple):
    """General MIDI programs."""

    melody: int = 0
    chords: int = 0


class Voicing(NamedTuple):
    """`voice` gives a version the parts and the accompaniment that are heard.

    `label` is its name in the editor; without one, no study file can choose it. `method` completes
    "Notes were played ..." in the report. Only a voicing that `keeps_files` can take a recording,
    or a file without a melody.
    """

    voice: Callable[[Version, Instruments], Version]
    label: str
    method: str
    keeps_files: bool = False


def strikes(version: Version) -> list[TimedChord]:
    """Each chord where it begins, and again at each bar line.

    How often a source states a chord does not count, so equal chords are struck alike.
    """
    chords = list(merge_repeats(version.chords))
    if chords and version.melody:
        chords[0] = _waiting_for_pickup(chords[0], version)
    bar_lines, struck = [bar.onset for bar in lay_bars(version.bars)], []
    for onset, end, symbol in chords:
        first = bisect_left(bar_lines, onset + SHORTEST_STRIKE - TOLERANCE)
        stop = bisect_right(bar_lines, end - SHORTEST_STRIKE + TOLERANCE)
        times = [onset, *bar_lines[first:stop], end]
        struck += [TimedChord(start, until, symbol) for start, until in pairwise(times)]
    return struck


def melody_over(version: Version, notes: Sequence[Note], instruments: Instruments) -> Version:
    """The plain melody with these notes of its chords, which are mixed 3 LU under it."""
    melody = Part.of_notes(MELODY, version.melody, MELODY_VELOCITY)
    chords = Part.of_notes(CHORDS, notes, CHORD_VELOCITY).with_default_program(instruments.chords)
    parts = [melody.with_default_program(instruments.melody)]
    return with_parts(version, parts, chords, yardstick=chords)


def with_parts(
    version: Version, parts: Sequence[Part], chords: Part, yardstick: Part | None = None
) -> Version:
    """It ends with the last bar in which anything sounds."""
    labels = merge_repeats(strikes(version))
    accompaniment = Accompaniment(chords, labels, yardstick) if chords.played else None
    notes = (note for part in (*parts, chords) for note in part.played)
    end = max((note.onset + note.length for note in notes), default=0) - OVERHANG
    bars = [bar.meter for bar in lay_bars(version.bars) if bar.onset < max(end, OVERHANG)]
    return replace(version, bars=bars, parts=parts, accompaniment=accompaniment)


def _waiting_for_pickup(first: TimedChord, version: Version) -> TimedChord:
    """A model gives a chord to the whole half bar in which a pickup enters."""
    entry = version.melody[0].onset
    slot = next((slot for slot in version.slots if entry < slot.end - TOLERANCE), None)
    if slot and 0 < slot.onset <= first.onset < entry < first.end:
        return first._replace(onset=entry)
    return first

"""A performance as MusicXML. Every format is written by this one rule, so none stands out.

music21 is not used for this: it takes seconds over a piece, and a web worker could not load it.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import median

from harmonizers.formats.musicxml.note_values import QUARTER
from harmonizers.formats.musicxml.spelling import spellings
from harmonizers.formats.musicxml.staff_writer import StaffWriter
from harmonizers.music.leadsheet import Note
from harmonizers.music.meters import TOLERANCE, Bar, lay_bars
from harmonizers.music.piece import MIDDLE_C
from harmonizers.music.quantize import SIXTEENTHS, quantize
from harmonizers.playing.midi_form import TICKS
from harmonizers.playing.performance import DRUMS, SYMBOLS, Performance

# A part that spans more semitones than this gets two staves.
ONE_STAFF = 30
TREBLE, BASS = "<sign>G</sign><line>2</line>", "<sign>F</sign><line>4</line>"
TENOR = f"{TREBLE}<clef-octave-change>-1</clef-octave-change>"
# The pitches on which a tenor's line may centre.
LOWEST_TENOR, HIGHEST_TENOR = 53, 67
LONGEST_BREATH = 0.25  # in quarter notes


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
    notes = [note for staff in staves for note in staff]
    spelled, parts = spellings(notes, performance.key), []
    entry = _entry([*(note.onset for note in notes), *(at for at, _ in performance.labels)], bars)
    for number, own in enumerate(staves):
        marks = replace(performance, labels=()) if number else performance
        staff = StaffWriter(own, _clef(own, staves), spelled, marks, entry)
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


def _entry(onsets: Sequence[float], bars: Sequence[Bar]) -> int:
    """In steps, where a pickup in the second half of the first bar begins; 0 without one."""
    first, bar = min(onsets, default=0), bars[0].meter.quarters
    if len(bars) == 1 or not bar / 2 <= first < bar:
        return 0
    # One that begins within a triplet keeps the rest of its beat.
    return round(QUARTER * (int(first) if first * SIXTEENTHS % 1 else first))


def _clef(notes: Sequence[Note], staves: Sequence[Sequence[Note]]) -> str:
    middle = median(note.pitch for note in notes) if notes else HIGHEST_TENOR
    is_a_line = len({note.onset for note in notes}) == len(notes)
    is_third_of_four = len(staves) == 4 and notes is staves[2]
    if is_third_of_four and is_a_line and LOWEST_TENOR <= middle <= HIGHEST_TENOR:
        return TENOR
    return BASS if middle < MIDDLE_C else TREBLE


def _legato(notes: Sequence[Note]) -> list[Note]:
    """A note that is merely played short is written up to the next, and not with a tiny rest."""
    onsets, joined = sorted({note.onset for note in notes}), []
    for onset, length, pitch in notes:
        following = onsets[bisect_left(onsets, onset + length - TOLERANCE) :][:1]
        is_detached = following and following[0] - onset - length <= LONGEST_BREATH + TOLERANCE
        joined.append(Note(onset, following[0] - onset if is_detached else length, pitch))
    return joined

"""The melody and the chords that a performance's notes make."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from harmonizers.formats.voicings import block_chord
from harmonizers.music.alignment import Alignment, find_melody, mark
from harmonizers.music.leadsheet import Note
from harmonizers.music.meters import Slot, lay_bars
from harmonizers.music.piece import TimedChord, top_line
from harmonizers.music.quantize import quantize
from harmonizers.playing.midi_form import TICKS
from harmonizers.playing.pedal import with_pedal_as_lengths
from harmonizers.playing.performance import DRUMS, SYMBOLS, TUNE, Performance

# In quarter notes. A note that is let go this soon after a chord is struck is no part of it.
LATE_RELEASE = 0.125
FULL_CHORD = 3
# Of a broken chord's tones, those that sound for less than this share of the longest are passing.
PASSING_SHARE, MOST_TONES = 0.25, 4


class Lines(NamedTuple):
    """`alignment` puts the melody onto the guide, and is None if it is another melody."""

    melody: list[Note]
    accompaniment: list[Note]
    alignment: Alignment | None


def lines_of(performance: Performance, guide: Sequence[Note] = ()) -> Lines:
    """`guide` is the melody as another version has it, which tells it from chords on its track."""
    tune: list[Note] = []
    others: list[Note] = []
    for part in performance.parts:
        if part.role not in (DRUMS, SYMBOLS):
            notes = quantize(part.notes, 1 / TICKS)
            (tune if part.role == TUNE else others).extend(n for n in notes if n.length > 0)
    melody, alignment = _skyline(tune), None
    if guide and tune and (found := find_melody(guide, sorted(tune))):
        alignment, sung = found[1], set(map(mark, guide))
        if len(melody) < len(tune):
            melody = [note for note in tune if mark(alignment.note(note)) in sung]
    under = Counter(tune) - Counter(melody)
    return Lines(top_line(melody), sorted([*others, *under.elements()]), alignment)


def chords_of_notes(
    performance: Performance, lines: Lines, completed: bool = False
) -> list[TimedChord]:
    """A chord wherever one is struck, with all its tones. A broken chord fills its half bar.

    If `completed`, the melody supplies what a chord of fewer than three tones lacks.
    """
    if performance.symbols:
        return list(performance.symbols)
    strokes = list(_strokes(lines.accompaniment))
    onsets = [onset for onset, _ in strokes]
    chords: list[TimedChord] = []
    for slot in (slot for bar in lay_bars(performance.bars) for slot in bar.slots):
        within = strokes[bisect_left(onsets, slot.onset) : bisect_left(onsets, slot.end)]
        if within and _is_broken(within):
            within = [(within[0][0], _broken_chord(within, slot))]
        for onset, notes in within:
            pitches = {note.pitch for note in notes}
            if completed and len({pitch % 12 for pitch in pitches}) < FULL_CHORD:
                above = lines.melody[: bisect_left(lines.melody, (onset + LATE_RELEASE,))][-1:]
                pitches |= {note.pitch for note in above if _end(note) > onset}
            if chords and chords[-1].end > onset:
                chords[-1] = chords[-1]._replace(end=onset)
            chords.append(TimedChord(onset, max(map(_end, notes)), block_chord(pitches)))
    return list(_held_by_the_pedal(chords, performance, lines.accompaniment))


def _held_by_the_pedal(
    chords: Sequence[TimedChord], performance: Performance, accompaniment: Sequence[Note]
) -> Iterator[TimedChord]:
    """The keys tell which chord it is, since a pedal blurs. The pedal tells how long it rings."""
    last, accompanying = performance.length, set(map(mark, accompaniment))
    ringing = sorted(
        held
        for part in performance.parts
        for note, held in zip(part.notes, with_pedal_as_lengths(part, last).notes, strict=True)
        if held.length > note.length + LATE_RELEASE and mark(note) in accompanying
    )
    for chord, following in zip(chords, [*(each.onset for each in chords), last][1:], strict=True):
        start = bisect_left(ringing, (chord.onset - LATE_RELEASE,))
        stop = bisect_left(ringing, (following - LATE_RELEASE,))
        ends = (min(_end(note), following) for note in ringing[start:stop])
        yield chord._replace(end=max([chord.end, *ends]))


def _strokes(notes: Sequence[Note]) -> Iterator[tuple[float, list[Note]]]:
    """Each time that notes begin, with all that then sound."""
    sounding: list[Note] = []
    for onset, struck in groupby(notes, key=lambda note: note.onset):
        sounding = [*(note for note in sounding if _end(note) > onset + LATE_RELEASE), *struck]
        yield onset, sounding


def _is_broken(strokes: Sequence[tuple[float, list[Note]]]) -> bool:
    """Its notes mostly sound apart, or they pile up one by one and are held."""
    is_thin = sum(len(notes) >= FULL_CHORD for _, notes in strokes) * 2 < len(strokes)
    piling = sum(len(now) == len(before) + 1 for (_, before), (_, now) in pairwise(strokes))
    return is_thin or (piling > 0 and piling * 2 >= len(strokes))


def _broken_chord(strokes: Sequence[tuple[float, list[Note]]], slot: Slot) -> list[Note]:
    notes = sorted({note for _, sounding in strokes for note in sounding})
    time = Counter[int]()
    for note in notes:
        time[note.pitch % 12] += round(TICKS * (min(_end(note), slot.end) - max(note[0], slot[0])))
    longest = time.most_common(MOST_TONES)
    tones = {tone for tone, ticks in longest if ticks >= PASSING_SHARE * longest[0][1]}
    tones.add(min(note.pitch for note in notes) % 12)
    return [note for note in notes if note.pitch % 12 in tones]


def _skyline(notes: Sequence[Note]) -> list[Note]:
    """The top notes, without those that start under a held one."""
    line: list[Note] = []
    for note in sorted(notes, key=lambda note: (note.onset, -note.pitch)):
        held = line[-1] if line else None
        overlap = _end(held) - note.onset if held and held.pitch >= note.pitch else 0
        is_under = overlap > min(note.length / 2, 2 * LATE_RELEASE)
        if not (is_under or (held and held.onset == note.onset)):
            line.append(note)
    return line


def _end(note: Note) -> float:
    return note.onset + note.length

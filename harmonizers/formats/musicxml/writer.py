"""Writing MusicXML: a lead sheet for other programs, or the score of what is played.

music21 is not used for this: it takes seconds over a piece, and a web worker could not load it.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from statistics import median
from xml.sax.saxutils import escape

from harmonizers.formats.midi.writer import TICKS
from harmonizers.formats.musicxml.note_values import QUARTER
from harmonizers.formats.musicxml.spelling import spellings
from harmonizers.formats.musicxml.staff_writer import Marks, StaffWriter
from harmonizers.io.text import printable
from harmonizers.music.chords import NO_SYMBOL, Symbol, chords_between, merge_repeats
from harmonizers.music.leadsheet import Note
from harmonizers.music.meters import TOLERANCE, Bar, lay_bars
from harmonizers.music.parts import DRUMS
from harmonizers.music.piece import MIDDLE_C, SOFTWARE
from harmonizers.music.quantize import SIXTEENTHS, quantize
from harmonizers.music.version import Version, quarters_at

# A part that spans more semitones than this gets two staves.
ONE_STAFF = 30
TREBLE, BASS = "<sign>G</sign><line>2</line>", "<sign>F</sign><line>4</line>"
TENOR = f"{TREBLE}<clef-octave-change>-1</clef-octave-change>"
# The pitches on which a tenor's line may centre.
LOWEST_TENOR, HIGHEST_TENOR = 53, 67
LONGEST_BREATH = 0.25  # in quarter notes


def lead_sheet_xml(version: Version, title: str) -> str:
    """The melody at its exact times, with its chord symbols, tempo and title."""
    notes, bars = list(version.melody), list(lay_bars(version.bars))
    labels = [label for bar in bars for label in _symbols_in(bar, version)]
    tempo = version.tempos[0][1] if version.tempos else None
    marks = Marks(version.key, labels if version.chords else (), version.fermatas, tempo)
    spelled = spellings(notes, version.key)
    staff = StaffWriter(notes, _clef(notes, [notes]), spelled, marks, is_exact=True)
    head = (
        f"<work><work-title>{escape(printable(title) or 'Lead sheet')}</work-title></work>"
        f"<identification><encoding><software>{SOFTWARE}</software></encoding></identification>"
    )
    return _document([staff.measures(bars)], head, part_name="Melody")


def score_xml(version: Version, most_bars: int | None = None) -> str:
    """A voiced version, by one rule for every source, and with no title, names or tempo.

    Drums are left out, and chord symbols stand for the accompaniment.
    """
    bars, staves = list(lay_bars(version.bars)), list(_staves(version)) or [[]]
    notes = [note for staff in staves for note in staff]
    played = version.accompaniment.labels if version.accompaniment else ()
    labels = [(onset, symbol) for onset, _, symbol in played]
    onsets = [*(note.onset for note in notes), *(at for at, _ in labels)]
    if version.cut and min(onsets, default=0) >= bars[0].meter.quarters:
        # It rests during the other versions' pickup, and must number its bars as they do.
        onsets.append(round(quarters_at(version.tempos, version.cut.start), 2))
    entry = _entry(onsets, bars)
    spelled, parts = spellings(notes, version.key), []
    for number, own in enumerate(staves):
        marks = Marks(version.key, () if number else labels, version.fermatas)
        staff = StaffWriter(own, _clef(own, staves), spelled, marks, entry)
        parts.append(staff.measures(bars, most_bars))
    return _document(parts)


def _document(staves: Sequence[str], head: str = "", part_name: str = "") -> str:
    names = "".join(
        f'<score-part id="P{number}"><part-name>{part_name}</part-name></score-part>'
        for number in range(len(staves))
    )
    if len(staves) > 1:
        names = (
            '<part-group type="start" number="1"><group-symbol>bracket</group-symbol></part-group>'
            f'{names}<part-group type="stop" number="1"/>'
        )
    parts = "".join(f'<part id="P{number}">{each}</part>' for number, each in enumerate(staves))
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<score-partwise version="4.0">'
        f"{head}<part-list>{names}</part-list>\n{parts}</score-partwise>\n"
    )


def _symbols_in(bar: Bar, version: Version) -> Iterator[tuple[float, Symbol]]:
    """Every bar states its first chord, and every gap is N.C."""
    reached, end = bar.onset, bar.end
    for chord in merge_repeats(chords_between(version.chords, bar.onset, end - TOLERANCE)):
        if chord.onset > reached + TOLERANCE:
            yield reached, NO_SYMBOL
        if chord.end > chord.onset + TOLERANCE:
            yield chord.onset, chord.symbol
        reached = chord.end
    if reached < end - 2 * TOLERANCE:
        yield reached, NO_SYMBOL


def _staves(version: Version) -> Iterator[list[Note]]:
    for part in version.parts:
        if part.role != DRUMS and part.played:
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

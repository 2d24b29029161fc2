"""The traits of a clip that show only beside its melody's other versions."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import fmean

from harmonizers.chord_sources import is_one_chord_track
from harmonizers.folder_scan.clip_grid import Cell
from harmonizers.music.alignment import Alignment, find_melody
from harmonizers.music.leadsheet import Note
from harmonizers.music.meters import lay_bars
from harmonizers.music.parts import DRUMS, MELODY
from harmonizers.music.tunes import share_held
from harmonizers.music.version import Version
from harmonizers.traits import Traits
from survey.studyfile.schema import MELODY_ALONE, Protocol

TUNES_TRIED = 3
SHORTEST_EXCERPT, FEWEST_MISSING = 6, 3  # notes
WHOLE = 0.9  # of the longest version of a tune
# In quarter notes: less than swing moves a quaver. A length may also differ by a share of itself.
SLACK, LENGTH_SHARE = 0.13, 0.2
OTHER_RHYTHM = 0.02  # the share of a melody's notes that may differ
NEAR = 0.25  # in quarter notes: how far a played note may lie from its written time


def compared_traits(
    protocol: Protocol, written: Mapping[Cell, Version], voiced: Mapping[Cell, Version]
) -> dict[Cell, Traits]:
    order = [*protocol.reference_systems, *filter(None, [protocol.human]), *protocol.systems]
    found: dict[Cell, Traits] = {}
    for melody in dict.fromkeys(cell.melody for cell in written):
        cells = [Cell(melody, system) for system in order]
        cells = [cell for cell in cells if cell in written and not written[cell].recording]
        row = {cell.system: written[cell] for cell in cells}
        heard = {cell.system: voiced[cell] for cell in cells if cell.system in protocol.systems}
        found |= {Cell(melody, name): own for name, own in _of_one_melody(row, heard).items()}
    return found


def _of_one_melody(row: Mapping[str, Version], heard: Mapping[str, Version]) -> dict[str, Traits]:
    """`heard` has the judged versions as they are voiced."""
    holders = _holding_the_tune(row)
    if not holders:
        return {}
    standard, rhythms = row[holders[0]], list[Sequence[Note]]()
    traits: dict[str, Traits] = {system: {} for system in row}
    for system in row.keys() - holders:
        # If no two share a tune, each may have its own. Then only a missing part counts.
        is_given = len(holders) > 1 or holders[0] == MELODY_ALONE
        if is_given or _completeness(row[system]) < _completeness(standard):
            traits[system]["lacks_melody"] = True
    sung, accompanied = {}, {}
    for system in holders:
        version, alignment = row[system], _onto(standard.melody, row[system].melody)
        melody = list(map(alignment.note, version.melody))
        if not any(_has_rhythm_of(each, melody) for each in rhythms):
            rhythms.append(melody)
        rhythm = next(at for at, each in enumerate(rhythms) if _has_rhythm_of(each, melody))
        # A voicing may have moved the melody by octaves.
        register = fmean(note.pitch for note in heard.get(system, version).melody)
        traits[system] |= {"rhythm": rhythm, "register": round(register, 1)}
        if system in heard:
            sung[system] = _bars_of(melody, standard)
            accompanied[system] = _bars_of(
                [*map(alignment.note, _backing(heard[system]))], standard
            )
            missing = _missing(standard, melody)
            under = [note for note in missing if _bars_of([note], standard) & accompanied[system]]
            traits[system]["lacks_melody"] = len(under) >= FEWEST_MISSING
    expected = set().union(*accompanied.values()) - _short_bars(standard)
    for system in sung:
        if bare := (sung[system] & expected) - accompanied[system]:
            traits[system]["bare_bars"] = sorted(bare)
    return traits


def _holding_the_tune(row: Mapping[str, Version]) -> list[str]:
    """The systems that have the tune which most share. The first has it whole."""

    def holders(system: str) -> list[str]:
        tune = row[system].melody
        others = (name for name in row if name != system)
        return [system, *(name for name in others if _is_one_tune(tune, row[name].melody))]

    def merit(systems: list[str]) -> tuple[int, int]:
        return len(systems), max((_completeness(row[x]) for x in systems), default=0)

    if MELODY_ALONE in row and row[MELODY_ALONE].melody:
        return holders(MELODY_ALONE)
    sung = [system for system, version in row.items() if version.melody]
    sung.sort(key=lambda system: is_one_chord_track(row[system]))
    best: list[str] = []
    for system in sung[:TUNES_TRIED]:
        # Two files of chords alone may agree with each other, and are still not the melody.
        if best and (len(best) == len(sung) or is_one_chord_track(row[system])):
            break
        best = max(best, holders(system), key=merit)
    longest = max((_span(row[system].melody) for system in best), default=0)
    return sorted(best, key=lambda system: _span(row[system].melody) < WHOLE * longest)


def _span(melody: Sequence[Note]) -> float:
    return melody[-1].onset - melody[0].onset


def _missing(standard: Version, melody: Sequence[Note]) -> list[Note]:
    """The standard's notes before or after this melody, or in bars in which it is silent."""
    start, end = melody[0].onset - NEAR, melody[-1].onset + melody[-1].length - NEAR
    silent = _bars_of(standard.melody, standard) - _bars_of(melody, standard)
    return [
        note
        for note in standard.melody
        if not start <= note.onset < end or (silent and _bars_of([note], standard) <= silent)
    ]


def _is_one_tune(one: Sequence[Note], other: Sequence[Note]) -> bool:
    """Also if the other is an excerpt, with too many notes to fit by chance."""
    if one == other or share_held(one, other):
        return True
    return share_held(other, one) * len(other) >= SHORTEST_EXCERPT


def _completeness(version: Version) -> int:
    """0 for chords alone, 1 for a single track, and 2 for a melody with symbols or more parts."""
    if not version.melody or is_one_chord_track(version):
        return 0
    has_symbols = version.chords and not version.is_recognised
    return 2 if has_symbols or sum(part.role != DRUMS for part in version.parts) > 1 else 1


def _onto(tune: Sequence[Note], melody: Sequence[Note]) -> Alignment:
    if tune == melody:
        return Alignment()
    if found := find_melody(tune, melody):
        return found[1]
    if found := find_melody(melody, tune):
        return found[1].inverse
    return Alignment(offset=tune[0].onset - melody[0].onset)


def _has_rhythm_of(one: Sequence[Note], other: Sequence[Note]) -> bool:
    """Where both sound. A missing pickup or ending is the clue `onset` or `length`."""
    start, end = max(one[0].onset, other[0].onset), min(one[-1].onset, other[-1].onset)
    ours, theirs = (
        [note for note in melody if start - SLACK <= note.onset <= end + SLACK]
        for melody in (one, other)
    )
    onsets, same = [note.onset for note in theirs], 0
    for note in ours:
        near = theirs[
            bisect_left(onsets, note.onset - SLACK) : bisect_right(onsets, note.onset + SLACK)
        ]
        same += any(
            abs(x.length - note.length) <= max(SLACK, LENGTH_SHARE * note.length) for x in near
        )
    return same >= (1 - OTHER_RHYTHM) * max(len(ours), len(theirs))


def _backing(version: Version) -> list[Note]:
    """All that sounds but the melody and its doublings, on whichever track."""
    sung = defaultdict(list)
    for note in version.melody:
        sung[note.pitch % 12].append(note)
    backing = []
    for part in version.all_parts:
        if part.role == DRUMS or (part.role == MELODY and len(part.played) <= len(version.melody)):
            continue
        for note in part.with_pedal_as_lengths(version.length).notes:
            alike = sung[note.pitch % 12]
            at = bisect_left(alike, (note.onset - NEAR,))
            if at == len(alike) or alike[at].onset > note.onset + NEAR:
                backing.append(note)
    return backing


def _bars_of(notes: Sequence[Note], version: Version) -> set[int]:
    """The bars in which they sound, counted from 1. A note may hang a little over a bar line."""
    starts = [bar.onset for bar in lay_bars(version.bars)]
    bars: set[int] = set()
    for onset, length, _ in notes:
        margin = min(NEAR, length / 2)
        if onset < version.length:
            first = bisect_right(starts, onset + margin)
            bars.update(range(first, bisect_right(starts, onset + length - margin) + 1))
    return bars - {0}


def _short_bars(version: Version) -> set[int]:
    """A pickup, which few harmonize, and a last bar into which the last note only rings on."""
    first, last = version.melody[0], version.melody[-1]
    short = set()
    for number, bar in enumerate(lay_bars(version.bars), start=1):
        if bar.onset + NEAR < first.onset or last.onset < bar.onset - NEAR:
            short.add(number)
    return short

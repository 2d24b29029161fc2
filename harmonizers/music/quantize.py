"""From played times to written ones."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from harmonizers.music.leadsheet import Note

# A notation program puts times on one of these divisions of the quarter note.
WRITTEN_GRIDS = (16, 24, 10)
WRITTEN_SHARE = 0.9
SIXTEENTHS, TRIPLETS = 4, 3
# A note that sounds for this share of the time to the next one was meant to reach it.
LEGATO = 0.8
# Times that ignore the beat lie 1/16 of a quarter from the grid on average.
FREE_TIME_ERROR = 0.05


def quantize(notes: Sequence[Note], tick: float) -> list[Note]:
    """Leave written music as it is; move played music to sixteenths or triplets, beat by beat."""
    onsets = [note.onset for note in notes]
    ends = [note.onset + note.length for note in notes]
    written = _are_written(onsets, tick)
    grids = {} if written else _grid_of_each_beat(onsets)

    def snap(time: float) -> float:
        return _nearest(time, WRITTEN_GRIDS if written else [grids.get(int(time), SIXTEENTHS)])

    starts = sorted(set(map(snap, onsets)))
    following = dict(pairwise(starts))
    exact_ends = written and _are_written(ends, tick)
    result = []
    for note, end in zip(notes, ends, strict=True):
        start = snap(note.onset)
        stop = snap(end) if exact_ends else _meant_end(start, end, following.get(start))
        result.append(Note(start, stop - start, note.pitch))
    return result


def ignores_the_beat(notes: Sequence[Note], tick: float) -> bool:
    onsets = [note.onset for note in notes]
    error = min(_error(onsets, SIXTEENTHS), _error(onsets, TRIPLETS))
    return not _are_written(onsets, tick) and error > FREE_TIME_ERROR


def _are_written(times: Sequence[float], tick: float) -> bool:
    slack = min(tick / 2, 0.005) + 1e-9
    exact = sum(abs(time - _nearest(time, WRITTEN_GRIDS)) <= slack for time in times)
    return exact >= WRITTEN_SHARE * len(times)


def _grid_of_each_beat(onsets: Sequence[float]) -> dict[int, int]:
    """Triplets need clear evidence: a late sixteenth looks much like one."""
    beats = defaultdict(list)
    for onset in onsets:
        if 1 / 6 < onset % 1 < 7 / 8:
            beats[int(onset)].append(onset)
    return {
        beat: TRIPLETS
        for beat, times in beats.items()
        if _error(times, TRIPLETS) * (1 if len(times) > 1 else 4) < _error(times, SIXTEENTHS)
    }


def _meant_end(start: float, end: float, following: float | None) -> float:
    """Players and programs release a note a little early or late."""
    if following is not None and start + LEGATO * (following - start) <= end < following + 0.25:
        return following
    coarse = _nearest(end, [1])
    if 0 <= coarse - end <= (1 - LEGATO) / 2 * (coarse - start) + 1e-9:
        return coarse
    return max(_nearest(end, [SIXTEENTHS]), start + 1 / SIXTEENTHS)


def _error(times: Sequence[float], grid: int) -> float:
    return sum(abs(time - _nearest(time, [grid])) for time in times) / len(times)


def _nearest(time: float, grids: Sequence[int]) -> float:
    return min((round(time * grid) / grid for grid in grids), key=lambda point: abs(point - time))

"""How long the chords last, and where in the bar they change.

HRHE and HRC follow autoharmonizer, whose paper seems to count CBS the other way, with 3 for strong.
CBS follows DualGridEncoderMelHarm, which also counts a chord again at each bar line.
"""

from collections import Counter
from math import remainder

from analysis.objective.written.metric import entropy, mean, written_metric
from analysis.objective.written.timeline import Timeline, sixteenth
from harmonizers.music.meters import TOLERANCE

LONGEST = 33  # sixteenths


@written_metric("HRHE", "entropy of the chords' exact lengths", "rhythm")
def hrhe(timeline: Timeline) -> float | None:
    return entropy(_lengths(timeline).values())


@written_metric("HRC", "number of different lengths", "rhythm")
def hrc(timeline: Timeline) -> int | None:
    return len(_lengths(timeline)) or None


@written_metric("CBS", "weakness of the beats on which chords begin, from 0 to 4", "rhythm")
def cbs(timeline: Timeline) -> float | None:
    return mean((_weakness(event.onset, timeline), 1) for event in timeline.events)


@written_metric("Length entropy", "entropy of all melodies' chord lengths", "rhythm", pool=entropy)
def chord_length_entropy(timeline: Timeline) -> list[int]:
    counts = [0] * (LONGEST + 1)
    for onset, end, _ in timeline.events:
        counts[min(sixteenth(end) - sixteenth(onset), LONGEST)] += 1
    return counts


def _lengths(timeline: Timeline) -> Counter[int]:
    return Counter(round((end - onset) / TOLERANCE) for onset, end, _ in timeline.events)


def _weakness(time: float, timeline: Timeline) -> int:
    bar_line, meter = timeline.meter_at(time)
    beat = 4 / meter.unit
    grids = (meter.quarters, beat, beat / 2, beat / 4)
    for weakness, grid in enumerate(grids):
        if abs(remainder(time - bar_line, grid)) < TOLERANCE:
            return weakness
    return len(grids)

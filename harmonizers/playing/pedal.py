"""What the sustain pedal does to the notes."""

from bisect import bisect_left
from math import inf

from harmonizers.formats.midi.events import CONTROL
from harmonizers.playing.performance import Control, Part

SUSTAIN, PEDAL_DOWN = 64, 64  # a controller, and its least value that holds notes


def with_pedal_as_lengths(part: Part, last: float) -> Part:
    """The sustain pedal only delays a note's end, until it is lifted or the key is struck again.

    A pedal that is never lifted holds until the time `last`.
    """
    pedal = [each for each in part.controls if _is_pedal(each)]
    times = [each.time for each in pedal]
    lifts = [*(each.time for each in pedal if each.data[1] < PEDAL_DOWN), inf]
    strokes, struck_again = [], dict[int, float]()
    for stroke in reversed(part.strokes):
        end = stroke.onset + stroke.length
        if (moves := bisect_left(times, end)) and pedal[moves - 1].data[1] >= PEDAL_DOWN:
            lifted = min(lifts[bisect_left(lifts, end)], last)
            end = max(end, min(lifted, struck_again.get(stroke.pitch, lifted)))
        struck_again[stroke.pitch] = stroke.onset
        strokes.append(stroke._replace(length=end - stroke.onset))
    return Part(part.role, strokes[::-1], [each for each in part.controls if not _is_pedal(each)])


def _is_pedal(control: Control) -> bool:
    return control.kind == CONTROL and control.data[0] == SUSTAIN

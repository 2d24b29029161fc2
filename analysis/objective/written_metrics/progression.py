"""Which chords there are, and how far each lies from the next.

CTD follows EMO_Harmonizer. harmonizers_transformer's tonal space has a cosine in place of a sine.
"""

from collections import defaultdict
from itertools import pairwise
from math import dist

from analysis.objective.written.metric import entropy, mean, written_metric
from analysis.objective.written.timeline import Harmony, Timeline
from harmonizers.music.keys import Signature


@written_metric("CHE", "entropy of the chords' shares of time", "progression")
def che(timeline: Timeline) -> float | None:
    times: dict[Harmony | None, float] = defaultdict(float)
    for onset, end, harmony in timeline.segments:
        times[harmony] += end - onset
    return entropy(times.values())


@written_metric("CC", "number of different chords", "progression")
def cc(timeline: Timeline) -> int | None:
    return len({harmony for _, _, harmony in timeline.segments}) or None


@written_metric("CTD per change", "tonal distance of a chord change", "progression")
def ctd_per_change(timeline: Timeline) -> float | None:
    steps = pairwise(event.harmony for event in timeline.events)
    return mean((dist(one.point, other.point), 1) for one, other in steps if one is not other)


@written_metric("Out of key", "share of chord tones outside the key", "progression")
def out_of_key(timeline: Timeline) -> float | None:
    scale = Signature.of_key(timeline.key).scale
    return mean(
        (len(harmony.tones - scale) / len(harmony.tones), end - onset)
        for onset, end, harmony in timeline.events
    )

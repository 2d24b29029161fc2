"""Agreement with the human chords over time, by the rules of mir_eval (Raffel et al. 2014).

mir_eval compares each distinct pair of chords once, which is much quicker than its `evaluate`.
"""

import sys
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, partial
from importlib import import_module
from importlib.util import find_spec, module_from_spec
from itertools import pairwise
from operator import sub
from types import ModuleType

from analysis.objective.written.metric import WrittenMetric, mean, written_metric
from analysis.objective.written.timeline import Timeline

MOST_PAIRS_KEPT = 100_000
Labels = tuple[str, str]  # the human chord's, and the version's
_compared: dict[str, dict[Labels, float]] = defaultdict(dict)  # by rule


def _by_rule(rule: str, label: str, meaning: str) -> WrittenMetric:
    measure = partial(_agreement, rule)
    return WrittenMetric(rule, label, meaning, "agreement", measure, "higher", needs_human=True)


def _agreement(rule: str, timelines: Sequence[Timeline]) -> Iterator[float | None]:
    if len(known := _compared[rule]) > MOST_PAIRS_KEPT:
        known = _compared[rule] = {}
    if new := list({pair for each in timelines for pair in each.label_pairs if pair not in known}):
        known.update(zip(new, _compare(rule, new), strict=True))
    for timeline in timelines:
        times = timeline.label_pairs.items()
        # A score of -1 says that the human chord lies outside the rule's vocabulary.
        yield mean((score, time) for pair, time in times if (score := known[pair]) >= 0)


def _compare(rule: str, pairs: Sequence[Labels]) -> list[float]:
    """The human chord is N.C. or on C. To every rule but MIREX, all other roots are alike."""
    if rule != "mirex":
        pairs = [(human, own if own[:2] in ("C:", "N") else "D:maj") for human, own in pairs]
    distinct = list(set(pairs))
    scores = getattr(_mir_eval_chord(), rule)(*zip(*distinct, strict=True)).tolist()
    by_pair = dict(zip(distinct, scores, strict=True))
    return [by_pair[pair] for pair in pairs]


ROOT = _by_rule("root", "Root", "share of time with the human chord's root")
MAJMIN = _by_rule("majmin", "Majmin", "with its triad, where that is major or minor")
SEVENTHS = _by_rule("sevenths", "Sevenths", "with its triad and seventh, where those are common")
TETRADS = _by_rule("tetrads", "Tetrads", "with all its tones within the octave")
TETRADS_INV = _by_rule("tetrads_inv", "Tetrads inv", "with those and its bass")
MIREX = _by_rule("mirex", "MIREX", "with three of its tones")


@written_metric(
    "Seg", "agreement of the chords' boundaries", "agreement", better="higher", needs_human=True
)
def seg(timeline: Timeline, human: Timeline) -> float | None:
    """mir_eval's `seg`, whose own loop takes longer than all other metrics together."""
    if not human.segments:
        return None
    ours, theirs = ([*(part[0] for part in each.segments), each.end] for each in (timeline, human))
    return min(_uncut(ours, theirs), _uncut(theirs, ours)) / (human.end - human.start)


def _uncut(boundaries: Sequence[float], cuts: Sequence[float]) -> float:
    """The longest piece that the cuts leave of each segment, added up."""
    total = 0.0
    for start, end in pairwise(boundaries):
        inside = cuts[bisect_right(cuts, start) : bisect_left(cuts, end)]
        total += max(map(sub, [*inside, end], [start, *inside]))
    return total


@cache
def _mir_eval_chord() -> ModuleType:
    """Without the package's `__init__`, which takes a second to import SciPy for other tasks."""
    if "mir_eval" in sys.modules or not (package := find_spec("mir_eval")):
        return import_module("mir_eval.chord")
    sys.modules["mir_eval"] = module_from_spec(package)
    try:
        return import_module("mir_eval.chord")
    finally:  # so that the user's own import gets the whole package
        for name in "mir_eval", "mir_eval.chord", "mir_eval.util":
            sys.modules.pop(name, None)
